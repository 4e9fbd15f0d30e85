//! Sums of a stream of bits under a composition.
//!
//! The plain loop extracts each block as a long integer and adds. Instead, the
//! [mask formula](crate::kernel::swar::sums) works on an integer of any length, so it is applied to
//! the whole stream at once. Its one addition goes by [carry lookahead](crate::kernel::lookahead) over
//! lanes of 64 bits: a lane generates a carry if its sum wraps, and propagates one if that is all ones.
//! Under `12`, the bytes ff 0f 00 plus 01 10 00 are fff + 001 and 000 + 001, which gives 00 10 00.

use std::num::Wrapping;

use fearless_simd::prelude::*;

use crate::kernel::block_ends::BlockEnds;
use crate::kernel::lookahead::{Lookahead, carry_lanes, run_chain};
use crate::kernel::{Chain, Cursor, Kernel, Operands, Outcome, Pace, Sum};
use crate::simd::lanes::little_endian;

/// The mask formula, on one integer as long as the slice.
#[derive(Clone, Copy)]
struct Bits;

impl Lookahead<u8> for Bits {
    #[inline(always)]
    fn element<const SUB: bool>(self, [x, y, tops, _]: [u8; 4], carry: &mut u64) -> Option<u8> {
        let [x, y, tops] = [x, y, tops].map(|byte| Wrapping(u64::from(byte)));
        let sum = match SUB {
            true => ((x | tops) - (y & !tops) - Wrapping(*carry)) ^ (!(x ^ y) & tops),
            false => ((x & !tops) + (y & !tops) + Wrapping(*carry)) ^ ((x ^ y) & tops),
        };
        *carry = sum.0 >> 8 & 1;
        Some(sum.0 as u8)
    }

    #[inline(always)]
    fn register<S: Simd, const SUB: bool>(
        self,
        [x, y, tops, _]: [S::u8s; 4],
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

/// Holds the top bit of every block.
pub(crate) struct BitChain(pub(crate) BlockEnds<u8>);

impl Chain for BitChain {
    fn resume(&self, op: Sum, io: Operands<'_>, at: Cursor) -> Outcome<bool> {
        run_chain(Bits, &self.0, op, io, at)
    }
}

impl Kernel<Sum> for BitChain {
    fn run(&self, op: Sum, io: Operands<'_>) -> Outcome {
        self.resume(op, io, Cursor::default()).map(drop)
    }

    fn pace(&self) -> Pace {
        Pace::by(1)
    }

    fn chain(&self) -> Option<&dyn Chain> {
        Some(self)
    }
}
