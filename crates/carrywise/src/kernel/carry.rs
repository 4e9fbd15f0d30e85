//! Blocks that span elements: packed bits, and one digit per element.
//!
//! The plain loop hands a carry from each element to the next. Instead, add all lanes at once and
//! note which ones *generate* a carry and which would *propagate* one. As bit masks G and P, the
//! carries into all lanes are `(G + (G | P) + carry) ^ P`: one integer addition, whatever the data.

use std::num::Wrapping;

use fearless_simd::prelude::*;

use super::lanes::{Lane, Vector};
use super::level::dispatch;
use super::{Cursor, Kernel, LINE, Operands, Pattern, Sign};

/// The carries into `lanes` lanes. Updates `carry`, 0 or 1, to the carry out of the last.
#[inline(always)]
fn resolve(generate: u64, propagate: u64, carry: &mut u64, lanes: usize) -> u64 {
    if lanes < 64 {
        let sum = 2 * generate + propagate + *carry;
        *carry = sum >> lanes;
        sum ^ propagate
    } else {
        let sum = u128::from(generate) + u128::from(generate | propagate) + u128::from(*carry);
        *carry = (sum >> 64) as u64;
        sum as u64 ^ propagate
    }
}

/// A sum whose carries pass between elements. Both steps return `None` for an operand out of range.
trait Chain<T: Lane>: Copy {
    fn element<const SUB: bool>(self, x: T, y: T, ends: T, carry: &mut u64) -> Option<T>;

    fn vector<S: Simd, const SUB: bool>(
        self,
        operands: [Vector<T, S>; 3],
        carry: &mut u64,
    ) -> Option<Vector<T, S>>;
}

/// The mask formula, on one integer as long as the slice.
#[derive(Clone, Copy)]
struct Bits;

impl Chain<u8> for Bits {
    #[inline(always)]
    fn element<const SUB: bool>(self, x: u8, y: u8, tops: u8, carry: &mut u64) -> Option<u8> {
        let [x, y, tops] = [x, y, tops].map(|byte| Wrapping(u64::from(byte)));
        let sum = match SUB {
            true => ((x | tops) - (y & !tops) - Wrapping(*carry)) ^ (!(x ^ y) & tops),
            false => ((x & !tops) + (y & !tops) + Wrapping(*carry)) ^ ((x ^ y) & tops),
        };
        *carry = sum.0 >> 8 & 1;
        Some(sum.0 as u8)
    }

    #[inline(always)]
    fn vector<S: Simd, const SUB: bool>(
        self,
        [x, y, tops]: [S::u8s; 3],
        carry: &mut u64,
    ) -> Option<S::u8s> {
        let simd = x.token();
        let x = little_endian::<S>(x.bitcast());
        let y = little_endian::<S>(y.bitcast());
        let tops = little_endian::<S>(tops.bitcast());
        let (left, right) = (if SUB { x | tops } else { x & !tops }, y & !tops);
        let sum = if SUB { left - right } else { left + right };
        let generate = if SUB { left.simd_lt(right) } else { sum.simd_lt(left) };
        let propagate = sum.simd_eq(if SUB { 0 } else { u64::MAX });
        let carries = resolve(generate.to_bitmask(), propagate.to_bitmask(), carry, S::u64s::LEN);
        let carried = S::mask64s::from_bitmask(simd, carries);
        let sum = match SUB {
            true => carried.select(sum - 1, sum) ^ (!(x ^ y) & tops),
            false => carried.select(sum + 1, sum) ^ ((x ^ y) & tops),
        };
        Some(little_endian::<S>(sum).bitcast())
    }
}

#[inline(always)]
fn little_endian<S: Simd>(limbs: S::u64s) -> S::u64s {
    if cfg!(target_endian = "big") { limbs.swap_bytes() } else { limbs }
}

/// Digits up to this one. Overflow is found by comparing the operands, never their sum, so the
/// base may fill the element.
#[derive(Clone, Copy)]
struct DigitsUpTo<T>(T);

impl<T: Lane> Chain<T> for DigitsUpTo<T> {
    #[inline(always)]
    fn element<const SUB: bool>(self, x: T, y: T, end: T, carry: &mut u64) -> Option<T> {
        let [x, y, largest]: [u64; 3] = [x.into(), y.into(), self.0.into()];
        if x.max(y) > largest {
            return None;
        }
        let base = largest + 1;
        let sum = if SUB { base + x - y - *carry } else { x + y + *carry };
        *carry = u64::from((sum >= base) != SUB && end == T::zero());
        Some(T::truncate(if sum >= base { sum - base } else { sum }))
    }

    #[inline(always)]
    fn vector<S: Simd, const SUB: bool>(
        self,
        [x, y, ends]: [Vector<T, S>; 3],
        carry: &mut u64,
    ) -> Option<Vector<T, S>> {
        let simd = x.token();
        if x.max(y).simd_gt(self.0).any_true() {
            return None;
        }
        let room = Vector::<T, S>::splat(simd, self.0) - y;
        let generate = if SUB { x.simd_lt(y) } else { x.simd_gt(room) };
        let propagate = x.simd_eq(if SUB { y } else { room });
        let inside = ends.simd_eq(T::zero());
        let (g, p) = ((generate & inside).to_bitmask(), (propagate & inside).to_bitmask());
        let carries = resolve(g, p, carry, Vector::<T, S>::LEN);
        let carried = <Vector<T, S> as SimdBase<S>>::Mask::from_bitmask(simd, carries);
        let wrapped = generate | (propagate & carried);
        let base = self.0.wrapping_add(&T::one());
        Some(if SUB {
            let difference = carried.select(x - y - T::one(), x - y);
            wrapped.select(difference + base, difference)
        } else {
            let sum = carried.select(x + y + T::one(), x + y);
            wrapped.select(sum - base, sum)
        })
    }
}

/// Runs a whole number of vectors.
#[inline(always)]
fn vectors<T: Lane, S: Simd, const SUB: bool>(
    simd: S,
    chain: impl Chain<T>,
    io: Operands<'_, T>,
    ends: &[T],
    carry: &mut u64,
) -> Result<(), usize> {
    let lanes = Vector::<T, S>::LEN;
    let steps = io.out.chunks_exact_mut(lanes).zip(io.y.chunks_exact(lanes));
    let steps = steps.zip(ends.chunks_exact(lanes));
    let mut done = 0;
    macro_rules! step {
        ($x:ident, $y:ident, $ends:ident, $out:ident) => {
            let x = Vector::<T, S>::from_slice(simd, $x);
            let y = Vector::<T, S>::from_slice(simd, $y);
            let ends = Vector::<T, S>::from_slice(simd, $ends);
            chain.vector::<S, SUB>([x, y, ends], carry).ok_or(done)?.store_slice($out);
            done += lanes;
        };
    }
    if let Some(x) = io.x {
        for (((out, y), ends), x) in steps.zip(x.chunks_exact(lanes)) {
            step!(x, y, ends, out);
        }
    } else {
        for ((out, y), ends) in steps {
            step!(out, y, ends, out);
        }
    }
    Ok(())
}

#[inline(always)]
fn sweep<T: Lane, S: Simd, const SUB: bool>(
    simd: S,
    chain: impl Chain<T>,
    pattern: &Pattern<T>,
    mut io: Operands<'_, T>,
    at: Cursor,
) -> Result<bool, usize> {
    let (len, line) = (io.len(), LINE / size_of::<T>());
    let head = if len > 64 * line { io.unaligned_head() } else { 0 };
    let (mut done, mut carry) = (0, u64::from(at.carry));
    while done < len {
        let ends = pattern.from(at.position + done as u64);
        let count = if done < head { 0 } else { ends.len().min((len - done) / line * line) };
        if count > 0 {
            vectors::<T, S, SUB>(simd, chain, io.part(done..done + count), ends, &mut carry)
                .map_err(|finished| done + finished)?;
            done += count;
            continue;
        }
        for (i, &end) in (done..if done < head { head } else { len }).zip(ends) {
            io.out[i] = chain.element::<SUB>(io.left()[i], io.y[i], end, &mut carry).ok_or(i)?;
            done += 1;
        }
    }
    Ok(carry != 0)
}

fn run<T: Lane>(
    chain: impl Chain<T>,
    pattern: &Pattern<T>,
    sign: Sign,
    io: Operands<'_, T>,
    at: Cursor,
) -> Result<bool, usize> {
    match sign {
        Sign::Plus => dispatch!(simd => sweep::<T, _, false>(simd, chain, pattern, io, at)),
        Sign::Minus => dispatch!(simd => sweep::<T, _, true>(simd, chain, pattern, io, at)),
    }
}

/// A stream of bits; the pattern marks the top bit of every block.
pub(crate) struct BitChain(pub(crate) Pattern<u8>);

impl Kernel<u8> for BitChain {
    fn run(&self, sign: Sign, io: Operands<'_, u8>, at: Cursor) -> Result<bool, usize> {
        run(Bits, &self.0, sign, io, at)
    }

    fn chains(&self) -> bool {
        true
    }
}

/// A stream of digits; the pattern is nonzero at the top digit of every block.
pub(crate) struct DigitChain<T> {
    pub(crate) ends: Pattern<T>,
    pub(crate) largest: T,
}

impl<T: Lane> Kernel<T> for DigitChain<T> {
    fn run(&self, sign: Sign, io: Operands<'_, T>, at: Cursor) -> Result<bool, usize> {
        run(DigitsUpTo(self.largest), &self.ends, sign, io, at)
    }

    fn chains(&self) -> bool {
        true
    }
}
