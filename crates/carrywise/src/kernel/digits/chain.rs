//! Sums of rows of digits under a composition, by [carry lookahead](crate::kernel::lookahead), whose
//! header has the plain loop and an example.
//!
//! A sum of two digits generates a carry if it is at least their base b, and propagates one if it is
//! b − 1. All rows are one stream of digits. Beside it lie a stream with the base of each digit, and one
//! with the top bit of an element wherever a block ends. A base that fills its element is stored as 0.

use fearless_simd::prelude::*;

use crate::bases::Bases;
use crate::kernel::block_ends::BlockEnds;
use crate::kernel::lookahead::{Lookahead, carry_lanes, resolve, run_chain, step_lanes};
use crate::kernel::{Chain, Cursor, Kernel, Operands, Outcome, Pace, Sum};
use crate::modular::residues::residue;
use crate::simd::lanes::{Lane, Register, cast, is_negative, ones};

/// One step of the plain loop: p + q + carry, or p − q − borrow, in any base.
#[inline(always)]
pub(super) fn add_digits(subtracts: bool, p: u64, q: u64, base: u64, carry: &mut bool) -> u64 {
    // A sum takes away the room that q and the carry leave below the base, so nothing overflows.
    let moved = q + u64::from(*carry);
    let (digit, is_short) = p.overflowing_sub(if subtracts { moved } else { base - moved });
    *carry = is_short == subtracts;
    digit.wrapping_add(if is_short { base } else { 0 })
}

/// The same for elements of the streams. `None` if x or y is no digit.
#[inline(always)]
pub(super) fn add_elements<T: Lane>(
    subtracts: bool,
    [x, y, end, base]: [T; 4],
    carry: &mut u64,
) -> Option<T> {
    let (largest, mut carries) = (base.wrapping_sub(&T::one()), *carry != 0);
    if x.max(y) > largest {
        return None;
    }
    let digit = add_digits(subtracts, x.into(), y.into(), largest.into() + 1, &mut carries);
    *carry = u64::from(carries && end == T::zero());
    Some(T::from_low_bits(digit))
}

/// Whether each lane of x and y is below that of the bases. `ROOMY` is as for [`Digits`].
#[inline(always)]
pub(super) fn are_digits<T: Lane, S: Simd, const ROOMY: bool, const N: usize>(
    [x, y, bases]: [&[Register<T, S>; N]; 3],
) -> bool {
    let mut all = Register::<T, S>::splat(x[0].token(), T::max_value());
    // AVX2 has no maximum of 64-bit lanes, so there the top bits decide.
    let is_wide = size_of::<T>() == 8;
    for i in 0..N {
        let (x, y, base) = (x[i], y[i], bases[i]);
        all = match (is_wide, ROOMY) {
            (true, true) => all & (x - base) & (y - base) & !(x | y),
            (true, false) => all & ones::<S, Register<T, S>>(x.simd_lt(base) & y.simd_lt(base)),
            (false, true) => all.min(base.saturating_sub(x.max(y))),
            (false, false) => all & !x.max(y).saturating_sub(base - T::one()),
        };
    }
    match (is_wide, ROOMY) {
        (true, _) => is_negative(all).all_true(),
        (false, true) => !all.simd_eq(T::zero()).any_true(),
        (false, false) => all.simd_eq(T::max_value()).all_true(),
    }
}

/// With `ROOMY`, a sum of two digits and a carry fits an element, which saves a third of the work.
/// Without, a base may fill the element.
#[derive(Clone, Copy)]
struct Digits<'a, T, const ROOMY: bool> {
    bases: &'a BlockEnds<T>,
    common_base: Option<T>,
    /// Hidden from the optimiser, which turns a masked addition of a known 1 into two instructions.
    one: T,
}

impl<'a, T: Lane, const ROOMY: bool> Digits<'a, T, ROOMY> {
    fn new(chain: &'a DigitChain<T>) -> Self {
        Self {
            bases: &chain.bases,
            common_base: chain.common_base,
            one: std::hint::black_box(T::one()),
        }
    }

    /// Without AVX-512, turning a bit mask into lanes of digits costs too much. So this lets the
    /// processor carry within 64-bit lanes, as [for BCD](crate::kernel::swar::bcd). It works out
    /// x + y − b, or x − y, as a signed number in each element. As x − b is negative, adding y overflows
    /// the element just when the digit should carry. At a block's end the top bit is flipped before
    /// and after, so that nothing leaves that element. A negative result then gets its base back.
    #[inline(always)]
    fn by_words<S: Simd, const SUB: bool>(
        [x, y, ends, bases]: [Register<T, S>; 4],
        carry: &mut u64,
    ) -> Register<T, S> {
        let start: S::u64s = cast(if SUB { x } else { x - bases } ^ ends);
        let (y, tops): (S::u64s, S::u64s) = (cast(y), cast(ends));
        let sum = if SUB { start - y } else { start + y };
        let generate = is_negative(!tops & if SUB { sum } else { !sum });
        let signed: Register<T, S> = cast(carry_lanes::<S, SUB>(sum, generate, carry) ^ tops);
        residue::<T, S>(signed + bases, signed)
    }
}

impl<T: Lane, const ROOMY: bool> Lookahead<T> for Digits<'_, T, ROOMY> {
    #[inline(always)]
    fn bases(&self, position: u64) -> Option<&[T]> {
        Some(self.bases.from(position).0)
    }

    #[inline(always)]
    fn common_base(&self) -> Option<T> {
        self.common_base
    }

    #[inline(always)]
    fn in_range<S: Simd, const N: usize>(self, operands: [&[Register<T, S>; N]; 3]) -> bool {
        are_digits::<T, S, ROOMY, N>(operands)
    }

    #[inline(always)]
    fn element<const SUB: bool>(self, operands: [T; 4], carry: &mut u64) -> Option<T> {
        add_elements(SUB, operands, carry)
    }

    /// Subtracts by complements: x − y is the complement of (the complement of x) + y.
    #[inline(always)]
    fn register<S: Simd, const SUB: bool>(
        self,
        [x, y, ends, bases]: [Register<T, S>; 4],
        carry: &mut u64,
    ) -> Register<T, S> {
        if const { ROOMY && S::u8s::LEN < 64 && cfg!(target_endian = "little") } {
            return Self::by_words::<S, SUB>([x, y, ends, bases], carry);
        }
        let (simd, largest) = (x.token(), bases - T::one());
        let x = if SUB { largest - x } else { x };
        // Without room for a sum, x is compared with what y leaves of the largest digit.
        let (value, limit) = match ROOMY {
            // With the top bit of a block's end, the limit is more than any sum.
            true => (x + y, largest | ends),
            false => (x, largest - y),
        };
        let inside = if ROOMY { u64::MAX } else { !is_negative(ends).to_bitmask() };
        let carries = resolve(
            value.simd_gt(limit).to_bitmask() & inside,
            value.simd_eq(limit).to_bitmask() & inside,
            carry,
            Register::<T, S>::LEN,
        );
        let carried = <Register<T, S> as SimdBase<S>>::Mask::from_bitmask(simd, carries);
        let value: Register<T, S> = match (S::u8s::LEN, size_of::<T>()) {
            (64, _) => carried.select(value + self.one, value),
            (_, 8) => cast(step_lanes::<S, false>(cast(value), carries)),
            _ => value - ones::<S, Register<T, S>>(carried),
        };
        let digits = match ROOMY {
            true => value.min(value - bases),
            // A carry wraps x only if the base fills the element. That base is 0 here, so no harm is done.
            false => value + y - (ones::<S, Register<T, S>>(value.simd_gt(limit)) & bases),
        };
        if SUB { largest - digits } else { digits }
    }
}

pub(crate) struct DigitChain<T> {
    pub(super) ends: BlockEnds<T>,
    pub(super) bases: BlockEnds<T>,
    common_base: Option<T>,
    roomy: bool,
    /// The digits between two places where the stream may be cut.
    grain: usize,
}

impl<T: Lane> DigitChain<T> {
    /// `tops` are the last digits of the blocks in a period, ascending.
    pub(crate) fn new(
        row: &Bases,
        period: usize,
        tops: impl Iterator<Item = usize>,
    ) -> crate::Result<Self> {
        let half: T = T::max_value() >> 1;
        // The range of mixed digits is checked a row at a time, so their rows must not be cut.
        let (base_period, grain) =
            if row.common().is_some() { (1, 1) } else { (period, row.width() as usize) };
        let bases = row.each().map(T::from_low_bits).take(base_period).enumerate();
        Ok(Self {
            ends: BlockEnds::new(period, tops.map(|top| (top, !half)))?,
            bases: BlockEnds::new(base_period, bases)?,
            common_base: row.common().map(T::from_low_bits),
            roomy: row.greatest() - 1 <= half.into(),
            grain,
        })
    }
}

impl<T: Lane> Chain for DigitChain<T> {
    fn resume(&self, op: Sum, io: Operands<'_>, at: Cursor) -> Outcome<bool> {
        debug_assert!(at.position.is_multiple_of(size_of::<T>() as u64));
        let (io, at) = (io.cast(), Cursor { position: at.position / size_of::<T>() as u64, ..at });
        match self.roomy {
            true => run_chain(Digits::<T, true>::new(self), &self.ends, op, io, at),
            false => run_chain(Digits::<T, false>::new(self), &self.ends, op, io, at),
        }
    }
}

impl<T: Lane> Kernel<Sum> for DigitChain<T> {
    fn run(&self, op: Sum, io: Operands<'_>) -> Outcome {
        self.resume(op, io, Cursor::default()).map(drop)
    }

    fn pace(&self) -> Pace {
        Pace::by(self.grain * size_of::<T>())
    }

    fn chain(&self) -> Option<&dyn Chain> {
        Some(self)
    }
}
