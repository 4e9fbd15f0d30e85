//! Sums of rows of digits under a composition, by [carry lookahead](crate::kernel::lookahead), whose
//! header has the plain loop and an example.
//!
//! A sum of two digits generates a carry if it is at least b, and propagates one if it is b − 1. All
//! rows are one stream of digits in which blocks end from time to time.

use fearless_simd::prelude::*;

use crate::kernel::block_ends::BlockEnds;
use crate::kernel::lookahead::{Lookahead, carry_lanes, resolve, run_chain};
use crate::kernel::{Chain, Cursor, Kernel, Operands, Outcome, Pace, Sum};
use crate::simd::lanes::{Lane, Register, cast, is_negative};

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

    /// Without AVX-512, turning a bit mask into lanes of digits costs too much. So this lets the
    /// processor carry within 64-bit lanes, as [for BCD](crate::kernel::swar::bcd). A digit inside a
    /// block gets a bias of 256 − b (for bytes), and so overflows just when it should carry. If it did
    /// not, the bias is taken away again. The top digit of a block gets no bias and never overflows;
    /// it loses the base if it has reached it.
    #[inline(always)]
    fn by_words<S: Simd, const SUB: bool>(
        self,
        [x, y, ends]: [Register<T, S>; 3],
        carry: &mut u64,
    ) -> Register<T, S> {
        let (bias, excess) = (!ends, (!ends).max(self.largest + T::one()));
        let start: S::u64s = cast(if SUB { x + (excess - bias) } else { x + bias });
        let (y, bias): (S::u64s, S::u64s) = (cast(y), cast(bias));
        let sum = if SUB { start - y } else { start + y };
        // A bias has the top bit, which a carry clears and a borrow sets.
        let generate = is_negative(bias & if SUB { sum } else { !sum });
        let digits: Register<T, S> = cast(carry_lanes::<S, SUB>(sum, generate, carry));
        digits.min(digits - excess)
    }
}

impl<T: Lane, const ROOMY: bool> Lookahead<T> for DigitsUpTo<T, ROOMY> {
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
    fn in_range<S: Simd>(self, highest: Register<T, S>) -> bool {
        !highest.simd_gt(self.largest).any_true()
    }

    /// Subtracts by complements: x − y is the complement of (the complement of x) + y.
    #[inline(always)]
    fn register<S: Simd, const SUB: bool>(
        self,
        [x, y, ends]: [Register<T, S>; 3],
        carry: &mut u64,
    ) -> Register<T, S> {
        if const { ROOMY && S::u8s::LEN < 64 && cfg!(target_endian = "little") } {
            return self.by_words::<S, SUB>([x, y, ends], carry);
        }
        let (simd, base) = (x.token(), self.largest.wrapping_add(&T::one()));
        let largest = Register::<T, S>::splat(simd, self.largest);
        let x = if SUB { largest - x } else { x };
        let sum = x + y;
        let (generate, propagate) = match ROOMY {
            // `ends` holds the largest digit, but where a block ends, more than any sum.
            true => (sum.simd_gt(ends), sum.simd_eq(ends)),
            false => (x.simd_gt(largest - y), x.simd_eq(largest - y)),
        };
        let inside = if ROOMY { u64::MAX } else { ends.simd_eq(T::zero()).to_bitmask() };
        let carries = resolve(
            generate.to_bitmask() & inside,
            propagate.to_bitmask() & inside,
            carry,
            Register::<T, S>::LEN,
        );
        let carried = <Register<T, S> as SimdBase<S>>::Mask::from_bitmask(simd, carries);
        let sum = carried.select(sum + self.one, sum);
        let digits = match ROOMY {
            true => sum.min(sum - base),
            false => (generate | (propagate & carried)).select(sum - base, sum),
        };
        if SUB { largest - digits } else { digits }
    }
}

pub(crate) struct DigitChain<T> {
    ends: BlockEnds<T>,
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
        debug_assert!(largest > T::zero() && period > 0);
        let roomy = largest <= T::max_value() >> 1;
        let blank = if roomy { DigitsUpTo::<T, true>::new(largest).blank() } else { T::zero() };
        Ok(Self {
            ends: BlockEnds::new(period, blank, tops.map(|top| (top, T::max_value())))?,
            largest,
            roomy,
        })
    }
}

impl<T: Lane> Chain for DigitChain<T> {
    fn resume(&self, op: Sum, io: Operands<'_>, at: Cursor) -> Outcome<bool> {
        debug_assert!(at.position.is_multiple_of(size_of::<T>() as u64));
        let (io, at) = (io.cast(), Cursor { position: at.position / size_of::<T>() as u64, ..at });
        match self.roomy {
            true => run_chain(DigitsUpTo::<T, true>::new(self.largest), &self.ends, op, io, at),
            false => run_chain(DigitsUpTo::<T, false>::new(self.largest), &self.ends, op, io, at),
        }
    }
}

impl<T: Lane> Kernel<Sum> for DigitChain<T> {
    fn run(&self, op: Sum, io: Operands<'_>) -> Outcome {
        self.resume(op, io, Cursor::default()).map(drop)
    }

    fn pace(&self) -> Pace {
        Pace::by(size_of::<T>())
    }

    fn chain(&self) -> Option<&dyn Chain> {
        Some(self)
    }
}
