//! Blocks that span elements: packed bits, and one digit per element.
//!
//! The plain loop hands a carry from each element to the next. Instead, add all lanes at once and
//! note which ones *generate* a carry and which would *propagate* one. As bit masks G and P, the
//! carries into all lanes are `(2G + P + carry) ^ P`: one integer addition, whatever the data.

use std::num::Wrapping;

use fearless_simd::prelude::*;

use super::block_ends::Pattern;
use super::{Cursor, Kernel, Op, Operands, unaligned_head};
use crate::simd::lanes::{GROUP, Lane, Vector, cast, is_negative};
use crate::simd::level::dispatch;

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

/// Finishes a sum or difference of 64-bit lanes by passing the carries that they `generate` on.
#[inline(always)]
fn carry_lanes<S: Simd, const SUB: bool>(
    sum: S::u64s,
    generate: S::mask64s,
    carry: &mut u64,
) -> S::u64s {
    /// Four bits as lanes. Without mask registers, a load is the cheapest way there.
    #[repr(align(64))]
    struct Table([[u64; 4]; 16]);
    static LANES: Table = {
        let (mut table, mut i) = ([[0; 4]; 16], 0);
        while i < 64 {
            table[i / 4][i % 4] = ((i / 4) >> (i % 4)) as u64 & 1;
            i += 1;
        }
        Table(table)
    };
    let (simd, lanes) = (sum.token(), S::u64s::LEN);
    let propagate = sum.simd_eq(if SUB { 0 } else { u64::MAX });
    let carries = resolve(generate.to_bitmask(), propagate.to_bitmask(), carry, lanes);
    if const { S::u64s::LEN > 4 } {
        return S::mask64s::from_bitmask(simd, carries)
            .select(if SUB { sum - 1 } else { sum + 1 }, sum);
    }
    let carried = S::u64s::from_slice(simd, &LANES.0[carries as usize % 16][..lanes]);
    if SUB { sum - carried } else { sum + carried }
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
        let x = little_endian::<S>(x.bitcast());
        let y = little_endian::<S>(y.bitcast());
        let tops = little_endian::<S>(tops.bitcast());
        let (left, right) = (if SUB { x | tops } else { x & !tops }, y & !tops);
        let sum = if SUB { left - right } else { left + right };
        let generate = if SUB { left.simd_lt(right) } else { sum.simd_lt(left) };
        let sum = carry_lanes::<S, SUB>(sum, generate, carry)
            ^ (if SUB { !(x ^ y) } else { x ^ y } & tops);
        little_endian::<S>(sum).bitcast()
    }
}

#[inline(always)]
pub(crate) fn little_endian<S: Simd>(limbs: S::u64s) -> S::u64s {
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

    /// Without mask registers, a mask for each digit costs too much, so the processor carries within
    /// 64-bit lanes. A digit inside a block gets a bias, the values that its element has to spare, and
    /// then overflows just when it should carry; the last of a block gets none, and has room. Those
    /// that did not overflow are then too large by their bias, or by the base.
    #[inline(always)]
    fn by_words<S: Simd, const SUB: bool>(
        self,
        [x, y, ends]: [Vector<T, S>; 3],
        carry: &mut u64,
    ) -> Vector<T, S> {
        let (bias, excess) = (!ends, (!ends).max(self.largest + T::one()));
        let start: S::u64s = cast(if SUB { x + (excess - bias) } else { x + bias });
        let (y, bias): (S::u64s, S::u64s) = (cast(y), cast(bias));
        let sum = if SUB { start - y } else { start + y };
        // A bias has the top bit, which a carry clears and a borrow sets.
        let generate = is_negative(bias & if SUB { sum } else { !sum });
        let digits: Vector<T, S> = cast(carry_lanes::<S, SUB>(sum, generate, carry));
        digits.min(digits - excess)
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
        Some(T::from_low_bits(if sum >= base { sum - base } else { sum }))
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
        if const { ROOMY && S::u8s::LEN < 64 && cfg!(target_endian = "little") } {
            return self.by_words::<S, SUB>([x, y, ends], carry);
        }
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
    let (width, len) = (N * lanes, io.len().min(ends.len()));
    let (x, y, ends, out) =
        (io.x.map(|x| &x[..len]), &io.y[..len], &ends[..len], &mut io.out[..len]);
    let mut done = 0;
    while done + width <= len {
        let x = load::<T, S, N>(simd, &x.unwrap_or(out)[done..done + width]);
        let y = load::<T, S, N>(simd, &y[done..done + width]);
        let mut highest = x[0].max(y[0]);
        for i in 1..N {
            highest = highest.max(x[i].max(y[i]));
        }
        if !chain.in_range::<S>(highest) {
            return Err(done);
        }
        let (ends, out) = (&ends[done..done + width], &mut out[done..done + width]);
        for i in 0..N {
            let blank = Vector::<T, S>::splat(simd, chain.blank());
            let given = Vector::<T, S>::from_slice(simd, &ends[i * lanes..][..lanes]);
            let ends = if QUIET {
                blank
            } else if N == 1 {
                given | blank
            } else {
                given
            };
            chain
                .vector::<S, SUB>([x[i], y[i], ends], carry)
                .store_slice(&mut out[i * lanes..][..lanes]);
        }
        done += width;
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
        _ => dispatch!(simd => sweep::<T, _, true>(simd, chain, pattern, io, at)),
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
    pub(crate) largest: T,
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
