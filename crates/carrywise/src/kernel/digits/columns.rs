//! Arithmetic digit by digit, on [columns](super::strips) that hold one position of many vectors.
//!
//! This is the plain loop, with another vector in each lane:
//!
//! ```text
//! for each block, from its lowest position up:
//!     digit = x[position] − y[position] − borrow
//!     borrow = digit < 0; if borrow, digit += b
//! ```
//!
//! A sum subtracts the complement of y, and then a borrow means that there is no carry: in base 10,
//! 7 + 5 is 7 − 4 − 1 = 2 without a borrow, so it carries. A wiring is only the order in which
//! positions are visited. A twisted block is multiplied by long multiplication, and a blockwise
//! operation goes over its block once more, knowing the last borrow.

use std::ops::Range;

use bytemuck::{cast_slice, cast_slice_mut};
use fearless_simd::prelude::*;

use super::strips::COLUMN;
use crate::bases::Bases;
use crate::kernel::{AnyOp, Blockwise, Sum};
use crate::modular::barrett::Divisor;
use crate::modular::product::Times;
use crate::simd::lanes::{
    GROUP, Group, Lane, Register, by_size, each, is_negative, load_group, ones, store_group,
};
use crate::simd::level::dispatch_narrow;
use crate::simd::scratch::with_scratch;

pub(crate) struct ColumnBlock {
    /// Where its positions stand in the order.
    pub(crate) entries: Range<usize>,
    /// The digits of the unit and of its inverse.
    pub(crate) units: Option<[Vec<u32>; 2]>,
}

pub(crate) struct ColumnArithmetic {
    /// Bytes in a digit.
    size: usize,
    /// The positions of all blocks in turn, each with its base.
    order: Vec<(u32, u64)>,
    blocks: Vec<ColumnBlock>,
    /// Bytes in a lane that holds a column's sum of products, if any block has a unit.
    product_size: Option<usize>,
}

impl ColumnArithmetic {
    /// Long multiplication is quadratic: past this, big integers are faster.
    const WIDEST_TWIST: usize = 256;

    /// The bytes that hold a sum of `width` products of digits and a carry, which is at most
    /// width·b·(b − 1). `None` if the block is too large to multiply, or has several bases.
    pub(crate) fn product_size(block: &Bases) -> Option<usize> {
        let (base, width) = (block.common()?, block.width());
        let largest = base.checked_mul(base - 1)?.checked_mul(width.into())?;
        let bytes = (largest.ilog2() as usize / 8 + 1).next_power_of_two().max(2);
        ((width as usize) < Self::WIDEST_TWIST).then_some(bytes)
    }

    /// Every twisted block must have a [product size](Self::product_size).
    pub(crate) fn new(size: usize, order: Vec<(u32, u64)>, blocks: Vec<ColumnBlock>) -> Self {
        let twisted = blocks.iter().filter(|block| block.units.is_some());
        let product_size = twisted
            .map(|block| {
                let bases =
                    Bases::uniform(order[block.entries.start].1, block.entries.len() as u32);
                Self::product_size(&bases).expect("the plan has asked").max(size)
            })
            .max();
        Self { size, order, blocks, product_size }
    }

    pub(crate) fn length(&self) -> usize {
        self.order.len()
    }

    /// `x = op(x, y)`, for the columns of any number of rows.
    pub(crate) fn run(&self, op: AnyOp, x: &mut [u8], y: &[u8]) {
        debug_assert!(x.len() == y.len() && x.len().is_multiple_of(self.length() * COLUMN));
        if op == AnyOp::Sum(Sum::Sub) {
            self.multiply(x, Sum::Sub);
        }
        by_size!(self.size, T => dispatch_narrow!(simd => self.carry::<T, _>(simd, op, x, y)));
        if op == AnyOp::Sum(Sum::Add) {
            self.multiply(x, Sum::Add);
        }
    }

    #[inline(always)]
    fn carry<T: Lane, S: Simd>(&self, simd: S, op: AnyOp, x: &mut [u8], y: &[u8]) {
        let row = self.length() * COLUMN;
        let (adds, keeps_operand) = match op {
            AnyOp::Sum(op) => (op == Sum::Add, false),
            AnyOp::Blockwise(op) => (
                op.starts_from() == Sum::Add,
                matches!(op, Blockwise::Minimum | Blockwise::Maximum),
            ),
        };
        for (x, y) in x.chunks_exact_mut(row).zip(y.chunks_exact(row)) {
            for part in (0..COLUMN).step_by(GROUP * S::u8s::LEN) {
                for block in &self.blocks {
                    let positions = &self.order[block.entries.clone()];
                    let mut borrows = Digits::<T>::first_borrows(simd, adds);
                    for &(position, base) in positions {
                        let at = position as usize * COLUMN + part;
                        let (p, q) = (load_group(simd, &x[at..]), load_group(simd, &y[at..]));
                        let result = Digits::<T>::new(base).step::<S>(adds, p, q, &mut borrows);
                        if !keeps_operand {
                            store_group(result, &mut x[at..]);
                        }
                    }
                    if let AnyOp::Blockwise(op) = op {
                        Digits::<T>::settle(
                            simd,
                            op,
                            positions,
                            borrows,
                            &mut x[part..],
                            &y[part..],
                        );
                    }
                }
            }
        }
    }

    /// Multiplies each twisted block by its unit for a sum, and by the inverse for a difference.
    fn multiply(&self, x: &mut [u8], op: Sum) {
        let which = op as usize;
        let Some(wide) = self.product_size else { return };
        let column = COLUMN / self.size * wide;
        let run = |row: &mut [u8]| match wide {
            2 => dispatch_narrow!(simd => self.products::<u16, _>(simd, row, column, which)),
            4 => dispatch_narrow!(simd => self.products::<u32, _>(simd, row, column, which)),
            _ => dispatch_narrow!(simd => self.products::<u64, _>(simd, row, column, which)),
        };
        if wide == self.size {
            return run(x);
        }
        with_scratch(x.len() / self.size * wide, |[widened]| {
            resize(x, self.size, widened, wide);
            run(widened);
            resize(widened, wide, x, self.size);
        });
    }

    fn divisor<T: Lane>(base: u64) -> Divisor<T> {
        // Narrow quotients are cheaper, and no sum is larger than this.
        let largest = base.saturating_mul(base).saturating_mul(Self::WIDEST_TWIST as u64);
        Divisor::new(base, largest.min(T::max_value().into()))
    }

    /// Long multiplication, in columns of `column` bytes.
    #[inline(always)]
    fn products<T: Lane, S: Simd>(&self, simd: S, x: &mut [u8], column: usize, which: usize) {
        // Making a divisor takes a long division, so it is kept while the base stays.
        let mut kept: Option<(u64, Divisor<T>)> = None;
        let zeros = each!(_i => Register::<T, S>::splat(simd, T::zero()));
        for x in x.chunks_exact_mut(self.length() * column) {
            for block in &self.blocks {
                let Some(units) = &block.units else { continue };
                let (positions, unit) = (&self.order[block.entries.clone()], &units[which]);
                let base = positions[0].1;
                let divisor = kept
                    .filter(|kept| kept.0 == base)
                    .map_or_else(|| Self::divisor(base), |kept| kept.1);
                kept = Some((base, divisor));
                for part in (0..column).step_by(GROUP * S::u8s::LEN) {
                    let at = |(position, _): (u32, u64)| position as usize * column + part;
                    // From the top, since a sum needs the digits below it as they were.
                    for top in (0..positions.len()).rev() {
                        let mut sum = zeros;
                        for (&position, &digit) in positions[..=top].iter().rev().zip(unit) {
                            let digits = load_group(simd, &x[at(position)..]);
                            let product = Times::<T>::of_digits(digit).of::<S>(digits);
                            sum = each!(i => sum[i] + product[i]);
                        }
                        store_group(sum, &mut x[at(positions[top])..]);
                    }
                    let mut carries = zeros;
                    for &position in positions {
                        let sum: Group<T, S> = load_group(simd, &x[at(position)..]);
                        let digits;
                        (carries, digits) = divisor.div_rem::<S>(each!(i => sum[i] + carries[i]));
                        store_group(digits, &mut x[at(position)..]);
                    }
                }
            }
        }
    }
}

/// Subtraction of one digit with a borrow.
#[derive(Clone, Copy)]
struct Digits<T> {
    largest: T,
    /// Wraps to zero if the digits fill the lane.
    base: T,
    half: T,
}

impl<T: Lane> Digits<T> {
    #[inline(always)]
    fn new(base: u64) -> Self {
        Self {
            largest: T::from_low_bits(base - 1),
            base: T::from_low_bits(base),
            half: T::from_low_bits(base / 2),
        }
    }

    #[inline(always)]
    fn first_borrows<S: Simd>(simd: S, add: bool) -> Group<T, S> {
        each!(_i => Register::<T, S>::splat(simd, if add { T::max_value() } else { T::zero() }))
    }

    /// `borrows` are all ones or all zeros.
    #[inline(always)]
    fn step<S: Simd>(
        self,
        add: bool,
        p: Group<T, S>,
        q: Group<T, S>,
        borrows: &mut Group<T, S>,
    ) -> Group<T, S> {
        let largest = Register::<T, S>::splat(p[0].token(), self.largest);
        let q = if add { each!(i => largest - q[i]) } else { q };
        let differences = each!(i => p[i] - q[i] + borrows[i]);
        *borrows = match self.largest.leading_zeros() {
            0 => each!(i => ones::<S, Register<T, S>>(p[i].simd_lt(q[i]))
                | (ones::<S, Register<T, S>>(p[i].simd_eq(q[i])) & borrows[i])),
            _ => each!(i => ones(is_negative(differences[i]))),
        };
        each!(i => differences[i] + (borrows[i] & self.base))
    }

    /// Finishes a blockwise operation on one block, from the `borrows` that left it. `x` holds the
    /// sum or the difference, except that for a minimum or a maximum it still holds the operand.
    #[inline(always)]
    fn settle<S: Simd>(
        simd: S,
        op: Blockwise,
        positions: &[(u32, u64)],
        borrows: Group<T, S>,
        x: &mut [u8],
        y: &[u8],
    ) {
        let mut flags =
            if op.starts_from() == Sum::Add { each!(i => !borrows[i]) } else { borrows };
        for (index, &(position, base)) in positions.iter().enumerate().rev() {
            let (at, digits) = (position as usize * COLUMN, Self::new(base));
            let p: Group<T, S> = load_group(simd, &x[at..]);
            let result = match op {
                Blockwise::SaturatingAdd => each!(i => p[i] ^ ((p[i] ^ digits.largest) & flags[i])),
                Blockwise::SaturatingSub => each!(i => p[i] & !flags[i]),
                Blockwise::Minimum | Blockwise::Maximum => {
                    let q: Group<T, S> = load_group(simd, &y[at..]);
                    let kept = if op == Blockwise::Minimum { q } else { p };
                    each!(i => kept[i] ^ ((p[i] ^ q[i]) & flags[i]))
                }
                // Here a flag says that what lies above the digit is odd.
                Blockwise::Midpoint => {
                    let odd_base = T::zero().wrapping_sub(&(digits.base & T::one()));
                    let odd = each!(i => !((p[i] & T::one()) - T::one()));
                    let half = each!(i => (p[i] >> 1) + (flags[i] & digits.half) - (flags[i] & odd[i] & odd_base));
                    flags = each!(i => odd[i] ^ (flags[i] & odd_base));
                    half
                }
                Blockwise::Overflow | Blockwise::Underflow => {
                    each!(i => flags[i] & T::from_low_bits((index == 0).into()))
                }
            };
            store_group(result, &mut x[at..]);
        }
    }
}

/// Copies integers into others of another size.
fn resize(from: &[u8], from_size: usize, to: &mut [u8], to_size: usize) {
    by_size!(from_size, A => by_size!(to_size, B => {
        let pairs = cast_slice_mut::<_, B>(to).iter_mut().zip(cast_slice::<_, A>(from));
        pairs.for_each(|(to, &from)| *to = B::from_low_bits(Into::into(from)));
    }))
}
