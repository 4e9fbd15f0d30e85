//! Sums of rows of digits that never carry, as in a residue number system.
//!
//! This is the loop of the [chain](super::chain) with the carries left out. x − y gets its base b back
//! where x < y, and x + y is x − (b − y). Modulo 251 in bytes, 200 + 100 is 200 − 151 = 49, and nothing
//! overflows. Where b fills the element, that is plain wrapping arithmetic.

use fearless_simd::prelude::*;

use super::chain::{DigitChain, add_elements, are_digits};
use crate::kernel::block_ends::BlockEnds;
use crate::kernel::lookahead::{Lookahead, run_chain};
use crate::kernel::{Cursor, Kernel, Operands, Outcome, Pace, Sum};
use crate::simd::lanes::{Lane, Register, ones};

#[derive(Clone, Copy)]
struct WithoutCarries<'a, T>(&'a BlockEnds<T>);

impl<T: Lane> Lookahead<T> for WithoutCarries<'_, T> {
    #[inline(always)]
    fn bases(&self, position: u64) -> Option<&[T]> {
        Some(self.0.from(position).0)
    }

    #[inline(always)]
    fn common_base(&self) -> Option<T> {
        None
    }

    #[inline(always)]
    fn in_range<S: Simd, const N: usize>(self, operands: [&[Register<T, S>; N]; 3]) -> bool {
        are_digits::<T, S, false, N>(operands)
    }

    #[inline(always)]
    fn element<const SUB: bool>(self, operands: [T; 4], carry: &mut u64) -> Option<T> {
        add_elements(SUB, operands, carry)
    }

    #[inline(always)]
    fn register<S: Simd, const SUB: bool>(
        self,
        [x, y, _, bases]: [Register<T, S>; 4],
        _: &mut u64,
    ) -> Register<T, S> {
        let taken = if SUB { y } else { bases - y };
        x - taken + (ones::<S, Register<T, S>>(x.simd_lt(taken)) & bases)
    }
}

/// Each of the chain's digits must end a block.
pub(crate) struct DigitResidues<T>(pub(crate) DigitChain<T>);

impl<T: Lane> Kernel<Sum> for DigitResidues<T> {
    fn run(&self, op: Sum, io: Operands<'_>) -> Outcome {
        let DigitChain { ends, bases, .. } = &self.0;
        run_chain(WithoutCarries(bases), ends, op, io.cast(), Cursor::default()).map(drop)
    }

    fn pace(&self) -> Pace {
        self.0.pace()
    }
}
