//! The loop for sums whose blocks span many elements: a stream of bits, or rows of digits.
//!
//! The plain loop hands a carry from each element to the next. Instead, add all lanes at once, and
//! note which lanes *generate* a carry and which would *propagate* one that came in. As bit masks G
//! and P, the carries into all lanes are `(2G + P + carry) ^ P`: one integer addition, whatever the
//! data. In base 10, with the lowest digit on the right:
//!
//! ```text
//! sums of digits      3   9   9  12
//! G                   0   0   0   1
//! P                   0   1   1   0
//! 2G + P              1   0   0   0
//! carries in          1   1   1   0       the digits become 4 0 0 2
//! ```
//!
//! Where a block ends, both masks are cleared. [`BlockEnds`] says where that is.

use fearless_simd::prelude::*;

use super::block_ends::BlockEnds;
use super::{Cursor, Operands, Outcome, Refused, Sum, unaligned_head};
use crate::simd::lanes::{GROUP, Lane, Register};
use crate::simd::level::dispatch;

/// The carries into `lanes` lanes. Updates `carry`, 0 or 1, to the carry out of the last.
#[inline(always)]
pub(crate) fn resolve(generate: u64, propagate: u64, carry: &mut u64, lanes: usize) -> u64 {
    debug_assert!(generate & propagate == 0 && *carry <= 1);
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
pub(crate) fn carry_lanes<S: Simd, const SUB: bool>(
    sum: S::u64s,
    generate: S::mask64s,
    carry: &mut u64,
) -> S::u64s {
    let propagate = sum.simd_eq(if SUB { 0 } else { u64::MAX });
    let carries = resolve(generate.to_bitmask(), propagate.to_bitmask(), carry, S::u64s::LEN);
    step_lanes::<S, SUB>(sum, carries)
}

/// Adds 1 to each lane whose bit is set in `carries`, or takes 1 from it.
#[inline(always)]
pub(crate) fn step_lanes<S: Simd, const SUB: bool>(sum: S::u64s, carries: u64) -> S::u64s {
    /// Turns four bits into four lanes. AVX2 has no mask registers, and a load is its cheapest way.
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
    if const { S::u64s::LEN > 4 } {
        return S::mask64s::from_bitmask(simd, carries)
            .select(if SUB { sum - 1 } else { sum + 1 }, sum);
    }
    let carried = S::u64s::from_slice(simd, &LANES.0[carries as usize % 16][..lanes]);
    if SUB { sum - carried } else { sum + carried }
}

/// A sum whose carries pass between elements.
pub(crate) trait Lookahead<T: Lane>: Copy {
    /// The base of each element from `position` on, for at least a step. Bits have none.
    #[inline(always)]
    fn bases(&self, _position: u64) -> Option<&[T]> {
        None
    }

    /// The base of all elements, if they share one.
    #[inline(always)]
    fn common_base(&self) -> Option<T> {
        Some(T::zero())
    }

    /// The operands are x, y and the bases.
    #[inline(always)]
    fn in_range<S: Simd, const N: usize>(self, _operands: [&[Register<T, S>; N]; 3]) -> bool {
        true
    }

    /// The operands are x, y, the block ends and the bases. `None` if x or y is out of range.
    fn element<const SUB: bool>(self, operands: [T; 4], carry: &mut u64) -> Option<T>;

    fn register<S: Simd, const SUB: bool>(
        self,
        operands: [Register<T, S>; 4],
        carry: &mut u64,
    ) -> Register<T, S>;
}

#[inline(always)]
fn load<T: Lane, S: Simd, const N: usize>(simd: S, slice: &[T]) -> [Register<T, S>; N] {
    let lanes = Register::<T, S>::LEN;
    let mut group = [Register::<T, S>::splat(simd, T::zero()); N];
    for (i, register) in group.iter_mut().enumerate() {
        *register = Register::<T, S>::from_slice(simd, &slice[i * lanes..][..lanes]);
    }
    group
}

/// The streams that a loop reads beside x and y. It needs no bases if all are the same, and no block
/// ends in a stretch that has none.
const NO_STREAM: u8 = 0;
const ENDS: u8 = 1;
const ENDS_AND_BASES: u8 = 2;

/// Runs as many groups of `N` registers as there are. One range check serves a group.
#[inline(always)]
fn groups<T: Lane, S: Simd, const SUB: bool, const N: usize, const READS: u8>(
    simd: S,
    chain: impl Lookahead<T>,
    io: Operands<'_, T>,
    [ends, bases]: [&[T]; 2],
    carry: &mut u64,
) -> Outcome<usize> {
    let lanes = Register::<T, S>::LEN;
    let (width, len) = (N * lanes, io.len().min(ends.len()).min(bases.len()));
    let (x, y, ends, bases, out) =
        (io.x.map(|x| &x[..len]), &io.y[..len], &ends[..len], &bases[..len], &mut io.out[..len]);
    let common = Register::<T, S>::splat(simd, chain.common_base().unwrap_or(T::zero()));
    let mut done = 0;
    while done + width <= len {
        let x = load::<T, S, N>(simd, &x.unwrap_or(out)[done..done + width]);
        let y = load::<T, S, N>(simd, &y[done..done + width]);
        let bases = match READS {
            ENDS_AND_BASES => load::<T, S, N>(simd, &bases[done..done + width]),
            _ => [common; N],
        };
        // Under one base only the highest digit counts, but AVX2 has no maximum of 64-bit lanes.
        let is_in_range = if const { READS != ENDS_AND_BASES && size_of::<T>() < 8 } {
            let mut highest = x[0].max(y[0]);
            for i in 1..N {
                highest = highest.max(x[i].max(y[i]));
            }
            chain.in_range::<S, 1>([&[highest], &[highest], &[common]])
        } else {
            chain.in_range::<S, N>([&x, &y, &bases])
        };
        if !is_in_range {
            return Err(Refused { done: done * size_of::<T>() });
        }
        let (ends, out) = (&ends[done..done + width], &mut out[done..done + width]);
        for i in 0..N {
            let ends = match READS {
                NO_STREAM => Register::<T, S>::splat(simd, T::zero()),
                _ => Register::<T, S>::from_slice(simd, &ends[i * lanes..][..lanes]),
            };
            chain
                .register::<S, SUB>([x[i], y[i], ends, bases[i]], carry)
                .store_slice(&mut out[i * lanes..][..lanes]);
        }
        done += width;
    }
    Ok(done)
}

#[inline(always)]
fn sweep<T: Lane, S: Simd, const SUB: bool>(
    simd: S,
    chain: impl Lookahead<T>,
    block_ends: &BlockEnds<T>,
    mut io: Operands<'_, T>,
    at: Cursor,
) -> Outcome<bool> {
    let (len, lanes) = (io.len(), Register::<T, S>::LEN);
    let head = if len > 64 * lanes { unaligned_head(io.out) } else { 0 };
    let (mut done, mut carry) = (0, u64::from(at.carry));
    while done < len {
        let (ends, quiet) = block_ends.from(at.position + done as u64);
        let bases = chain.bases(at.position + done as u64).unwrap_or(ends);
        let end = if done < head { head } else { len };
        let rest = io.part(done..end);
        let (streams, carry) = ([ends, bases], &mut carry);
        let advanced = match rest.len().min(ends.len()).min(bases.len()) / lanes {
            GROUP.. if chain.common_base().is_none() => {
                groups::<T, S, SUB, GROUP, ENDS_AND_BASES>(simd, chain, rest, streams, carry)
            }
            GROUP.. if quiet => {
                groups::<T, S, SUB, GROUP, NO_STREAM>(simd, chain, rest, streams, carry)
            }
            GROUP.. => groups::<T, S, SUB, GROUP, ENDS>(simd, chain, rest, streams, carry),
            1.. => groups::<T, S, SUB, 1, ENDS_AND_BASES>(simd, chain, rest, streams, carry),
            0 => (0..rest.len()).try_fold(0, |_, i| {
                rest.out[i] = chain
                    .element::<SUB>([rest.left()[i], rest.y[i], ends[i], bases[i]], carry)
                    .ok_or(Refused { done: i * size_of::<T>() })?;
                Ok(i + 1)
            }),
        };
        done += advanced.map_err(|stop| stop.after(done * size_of::<T>()))?;
    }
    Ok(carry != 0)
}

pub(crate) fn run_chain<T: Lane>(
    chain: impl Lookahead<T>,
    block_ends: &BlockEnds<T>,
    op: Sum,
    io: Operands<'_, T>,
    at: Cursor,
) -> Outcome<bool> {
    match op {
        Sum::Add => dispatch!(simd => sweep::<T, _, false>(simd, chain, block_ends, io, at)),
        Sum::Sub => dispatch!(simd => sweep::<T, _, true>(simd, chain, block_ends, io, at)),
    }
}
