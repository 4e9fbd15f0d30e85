//! Blocks that span elements: packed bits, and one digit per element.
//!
//! The plain loop hands a carry from each element to the next. Instead, add all lanes at once and
//! note which ones *generate* a carry and which would *propagate* one. As bit masks G and P, the
//! carries into all lanes are `(2G + P + carry) ^ P`: one integer addition, whatever the data.

use std::num::Wrapping;

use fearless_simd::prelude::*;

use super::lanes::{GROUP, Lane, Vector};
use super::level::dispatch;
use super::{Cursor, Kernel, Op, Operands, Pattern, unaligned_head};

/// The carries into `lanes` lanes. Updates `carry`, 0 or 1, to the carry out of the last.
#[inline(always)]
fn resolve(generate: u64, propagate: u64, carry: &mut u64, lanes: usize) -> u64 {
    if lanes < 64 {
        let sum = 2 * generate + propagate + *carry;
        *carry = sum >> lanes;
        sum ^ propagate
    } else {
        let (sum, overflow) = (generate << 1 | *carry).overflowing_add(propagate);
        *carry = generate >> 63 | u64::from(overflow);
        sum ^ propagate
    }
}

/// A sum whose carries pass between elements.
trait Chain<T: Lane>: Copy {
    /// The pattern's element where no block ends.
    #[inline(always)]
    fn blank(self) -> T {
        T::zero()
    }

    #[inline(always)]
    fn in_range<S: Simd>(self, _highest: Vector<T, S>) -> bool {
        true
    }

    /// `None` for an operand out of range.
    fn element<const SUB: bool>(self, x: T, y: T, ends: T, carry: &mut u64) -> Option<T>;

    fn vector<S: Simd, const SUB: bool>(
        self,
        operands: [Vector<T, S>; 3],
        carry: &mut u64,
    ) -> Vector<T, S>;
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
    ) -> S::u8s {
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
        little_endian::<S>(sum).bitcast()
    }
}

#[inline(always)]
fn little_endian<S: Simd>(limbs: S::u64s) -> S::u64s {
    if cfg!(target_endian = "big") { limbs.swap_bytes() } else { limbs }
}

/// Digits up to this one. With `ROOMY`, a sum of two digits and a carry fits an element, which
/// saves a third of the work; without, the base may fill the element.
#[derive(Clone, Copy)]
struct DigitsUpTo<T, const ROOMY: bool> {
    largest: T,
    /// Hidden from the optimiser, which turns a masked addition of a known 1 into two instructions.
    one: T,
}

impl<T: Lane, const ROOMY: bool> DigitsUpTo<T, ROOMY> {
    fn new(largest: T) -> Self {
        Self { largest, one: std::hint::black_box(T::one()) }
    }
}

impl<T: Lane, const ROOMY: bool> Chain<T> for DigitsUpTo<T, ROOMY> {
    #[inline(always)]
    fn blank(self) -> T {
        if ROOMY { self.largest } else { T::zero() }
    }

    #[inline(always)]
    fn element<const SUB: bool>(self, x: T, y: T, end: T, carry: &mut u64) -> Option<T> {
        let [x, y, largest]: [u64; 3] = [x.into(), y.into(), self.largest.into()];
        if x.max(y) > largest {
            return None;
        }
        let base = largest + 1;
        let sum = if SUB { base + x - y - *carry } else { x + y + *carry };
        *carry = u64::from((sum >= base) != SUB && end != T::max_value());
        Some(T::truncate(if sum >= base { sum - base } else { sum }))
    }

    #[inline(always)]
    fn in_range<S: Simd>(self, highest: Vector<T, S>) -> bool {
        !highest.simd_gt(self.largest).any_true()
    }

    /// Subtracts by complements: x − y is the complement of (the complement of x) + y.
    #[inline(always)]
    fn vector<S: Simd, const SUB: bool>(
        self,
        [x, y, ends]: [Vector<T, S>; 3],
        carry: &mut u64,
    ) -> Vector<T, S> {
        let (simd, base) = (x.token(), self.largest.wrapping_add(&T::one()));
        let largest = Vector::<T, S>::splat(simd, self.largest);
        let x = if SUB { largest - x } else { x };
        let sum = x + y;
        let (generate, propagate) = match ROOMY {
            // The pattern holds the largest digit, and at the end of a block more than any sum.
            true => (sum.simd_gt(ends), sum.simd_eq(ends)),
            false => (x.simd_gt(largest - y), x.simd_eq(largest - y)),
        };
        let inside = if ROOMY { u64::MAX } else { ends.simd_eq(T::zero()).to_bitmask() };
        let carries = resolve(
            generate.to_bitmask() & inside,
            propagate.to_bitmask() & inside,
            carry,
            Vector::<T, S>::LEN,
        );
        let carried = <Vector<T, S> as SimdBase<S>>::Mask::from_bitmask(simd, carries);
        let sum = carried.select(sum + self.one, sum);
        let digits = match ROOMY {
            true => sum.min(sum - base),
            false => (generate | (propagate & carried)).select(sum - base, sum),
        };
        if SUB { largest - digits } else { digits }
    }
}

#[inline(always)]
fn load<T: Lane, S: Simd, const N: usize>(simd: S, slice: &[T]) -> [Vector<T, S>; N] {
    let lanes = Vector::<T, S>::LEN;
    let mut group = [Vector::<T, S>::splat(simd, T::zero()); N];
    for (i, vector) in group.iter_mut().enumerate() {
        *vector = Vector::<T, S>::from_slice(simd, &slice[i * lanes..][..lanes]);
    }
    group
}

/// Runs as many groups of `N` vectors as there are. One range check serves a group.
#[inline(always)]
fn groups<T: Lane, S: Simd, const SUB: bool, const N: usize, const QUIET: bool>(
    simd: S,
    chain: impl Chain<T>,
    io: Operands<'_, T>,
    ends: &[T],
    carry: &mut u64,
) -> Result<usize, usize> {
    let lanes = Vector::<T, S>::LEN;
    let steps = io.out.chunks_exact_mut(N * lanes).zip(io.y.chunks_exact(N * lanes));
    let steps = steps.zip(ends.chunks_exact(N * lanes));
    let mut done = 0;
    macro_rules! step {
        ($x:ident, $y:ident, $ends:ident, $out:ident) => {
            let (x, y) = (load::<T, S, N>(simd, $x), load::<T, S, N>(simd, $y));
            let mut highest = x[0].max(y[0]);
            for i in 1..N {
                highest = highest.max(x[i].max(y[i]));
            }
            if !chain.in_range::<S>(highest) {
                return Err(done);
            }
            let mut ends = [Vector::<T, S>::splat(simd, chain.blank()); N];
            if N == 1 {
                ends[0] |= Vector::<T, S>::from_slice(simd, $ends);
            } else if !QUIET {
                ends = load::<T, S, N>(simd, $ends);
            }
            for i in 0..N {
                chain
                    .vector::<S, SUB>([x[i], y[i], ends[i]], carry)
                    .store_slice(&mut $out[i * lanes..][..lanes]);
            }
            done += N * lanes;
        };
    }
    if let Some(x) = io.x {
        for (((out, y), ends), x) in steps.zip(x.chunks_exact(N * lanes)) {
            step!(x, y, ends, out);
        }
    } else {
        for ((out, y), ends) in steps {
            step!(out, y, ends, out);
        }
    }
    Ok(done)
}

#[inline(always)]
fn sweep<T: Lane, S: Simd, const SUB: bool>(
    simd: S,
    chain: impl Chain<T>,
    pattern: &Pattern<T>,
    mut io: Operands<'_, T>,
    at: Cursor,
) -> Result<bool, usize> {
    let (len, lanes) = (io.len(), Vector::<T, S>::LEN);
    let head = if len > 64 * lanes { unaligned_head(io.out) } else { 0 };
    let (mut done, mut carry) = (0, u64::from(at.carry));
    while done < len {
        let (ends, quiet) = pattern.from(at.position + done as u64);
        let end = if done < head { head } else { len };
        let rest = io.part(done..end);
        let advanced = match (rest.len() / lanes).min(ends.len() / lanes) {
            GROUP.. if quiet => {
                groups::<T, S, SUB, GROUP, true>(simd, chain, rest, ends, &mut carry)
            }
            GROUP.. => groups::<T, S, SUB, GROUP, false>(simd, chain, rest, ends, &mut carry),
            1.. => groups::<T, S, SUB, 1, false>(simd, chain, rest, ends, &mut carry),
            0 => (0..rest.len()).try_fold(0, |_, i| {
                rest.out[i] = chain
                    .element::<SUB>(rest.left()[i], rest.y[i], ends[i], &mut carry)
                    .ok_or(i)?;
                Ok(i + 1)
            }),
        };
        done += advanced.map_err(|finished| done + finished)?;
    }
    Ok(carry != 0)
}

fn run<T: Lane>(
    chain: impl Chain<T>,
    pattern: &Pattern<T>,
    op: Op,
    io: Operands<'_, T>,
    at: Cursor,
) -> Result<bool, usize> {
    match op {
        Op::Add => dispatch!(simd => sweep::<T, _, false>(simd, chain, pattern, io, at)),
        Op::Sub => dispatch!(simd => sweep::<T, _, true>(simd, chain, pattern, io, at)),
    }
}

/// A stream of bits; the pattern marks the top bit of every block.
pub(crate) struct BitChain(pub(crate) Pattern<u8>);

impl Kernel for BitChain {
    fn run(&self, op: Op, io: Operands<'_, u8>, at: Cursor) -> Result<bool, usize> {
        run(Bits, &self.0, op, io, at)
    }

    fn chains(&self) -> bool {
        true
    }
}

/// A stream of digits.
pub(crate) struct DigitChain<T> {
    ends: Pattern<T>,
    pub(super) largest: T,
    roomy: bool,
}

impl<T: Lane> DigitChain<T> {
    /// `tops` are the last digits of the blocks in a period, ascending.
    pub(crate) fn new(
        largest: T,
        period: usize,
        tops: impl Iterator<Item = usize>,
    ) -> crate::Result<Self> {
        let roomy = largest <= T::max_value() >> 1;
        let blank = if roomy { DigitsUpTo::<T, true>::new(largest).blank() } else { T::zero() };
        Ok(Self {
            ends: Pattern::new(period, blank, tops.map(|top| (top, T::max_value())))?,
            largest,
            roomy,
        })
    }
}

impl<T: Lane> Kernel for DigitChain<T> {
    fn run(&self, op: Op, io: Operands<'_>, at: Cursor) -> Result<bool, usize> {
        let (io, at) = (io.cast(), Cursor { position: at.position / size_of::<T>() as u64, ..at });
        let carry = match self.roomy {
            true => run(DigitsUpTo::<T, true>::new(self.largest), &self.ends, op, io, at),
            false => run(DigitsUpTo::<T, false>::new(self.largest), &self.ends, op, io, at),
        };
        carry.map_err(|done| done * size_of::<T>())
    }

    fn grain(&self) -> usize {
        size_of::<T>()
    }

    fn chains(&self) -> bool {
        true
    }
}
