//! Arithmetic on one vector at a time, of any length.

use std::collections::{BTreeMap, HashMap};

use num_bigint::{BigInt, BigUint};
use num_traits::{Signed, ToPrimitive, Zero};

use super::bulk::Bulk;
use super::element::Digit;
use crate::Result;
use crate::bases::Primes;
use crate::error::zeros;
use crate::kernel::permute::rows::{gather, scatter};
use crate::kernel::radix::scalar::Fields;
use crate::kernel::{Cursor, Op, Operand};
use crate::modular::long::Factor;
use crate::number::{power, product, valuation};
use crate::plan::Layout;
use crate::plan::scalar::scalar_fields;
use crate::plan::shape::Shape;
use crate::simd::lanes::Lane;

/// Calls a method that is generic over digits with the narrowest of two types that holds them.
macro_rules! by_digit {
    ($shape:ident . $method:ident ($($argument:expr),*)) => {
        if $shape.bases.greatest() <= 256 { $shape.$method::<u8>($($argument),*) } else { $shape.$method::<u64>($($argument),*) }
    };
}

impl Shape {
    fn scalar(&self) -> Option<&Fields> {
        self.plans.get().scalar.get_or_init(|| scalar_fields(self)).as_ref()
    }

    #[inline(never)]
    pub(super) fn combine_words(&self, op: Op, x: u128, y: u128, bits: u32) -> Result<u128> {
        self.check_op(op)?;
        match self.scalar() {
            Some(fields) if x.max(y) <= fields.largest && fields.largest.ilog2() < bits => {
                Ok(fields.apply(op.into(), x, y))
            }
            _ => {
                let largest = self.check_word_bits(bits)?;
                Err(self.value_error(&if x > largest { x } else { y }.into()))
            }
        }
    }

    pub(crate) fn combine_big(&self, op: Op, x: &BigUint, y: &BigUint) -> Result<BigUint> {
        if let (Some(_), Some(x), Some(y)) = (self.scalar(), x.to_u128(), y.to_u128()) {
            return self.combine_words(op, x, y, 128).map(BigUint::from);
        }
        self.check_op(op)?;
        self.check_value(x)?;
        self.check_value(y)?;
        let Some(bits) = self.digit_bits().filter(|_| self.is_plain()) else {
            return by_digit!(self.combine_digits(op, x, y));
        };
        let [mut x, mut y] = [x, y].map(BigUint::to_bytes_le);
        // A sum is at most one bit longer than its operands; a borrow may run to the end.
        let whole = (self.length * bits).div_ceil(8) as usize;
        let len = if op == Op::Add { whole.min(x.len().max(y.len()) + 1) } else { whole };
        x.resize(len, 0);
        y.resize(len, 0);
        self.combine_slices(Layout::Bits, op, &mut x, &y)?;
        Ok(BigUint::from_bytes_le(&x))
    }

    /// `x = op(x, y)`.
    fn combine_slices<D: Digit>(&self, layout: Layout, op: Op, x: &mut [D], y: &[D]) -> Result<()> {
        let (bulk, operands) = (
            Bulk::new(self, layout, size_of::<D>())?,
            [Operand::Output, Operand::Slice(y).bytes()],
        );
        bulk.run(bulk.step_for(op)?, operands, bytemuck::cast_slice_mut(x), Cursor::default())
            .map(drop)
    }

    fn combine_digits<D: Digit>(&self, op: Op, x: &BigUint, y: &BigUint) -> Result<BigUint> {
        let (mut x, y) = (self.to_digits::<D>(x)?, self.to_digits::<D>(y)?);
        self.combine_slices(Layout::Digits, op, &mut x, &y)?;
        Ok(self.bases.join(&x))
    }

    pub(crate) fn to_digits<D: Digit>(&self, value: &BigUint) -> Result<Vec<D>> {
        self.check_digit_bits(D::BITS)?;
        self.check_value(value)?;
        let mut digits = zeros(self.length as usize)?;
        self.bases.split(value, &mut digits, |digit| D::from_low_bits(digit.into()));
        Ok(digits)
    }

    /// The digits of `value`, block after block.
    pub(crate) fn sorted_digits<D: Digit>(&self, value: &BigUint) -> Result<Vec<D>> {
        let digits = self.to_digits::<D>(value)?;
        let mut sorted = zeros(digits.len())?;
        gather(self.order.as_deref(), &digits, &mut sorted);
        Ok(sorted)
    }

    pub(super) fn scale_big(&self, x: &BigUint, k: &BigInt) -> Result<BigUint> {
        let product = by_digit!(self.multiply(x, k.magnitude()))?;
        if k.is_negative() {
            self.combine_big(Op::Sub, &BigUint::ZERO, &product)
        } else {
            Ok(product)
        }
    }

    fn multiply<D: Digit + Lane>(&self, x: &BigUint, k: &BigUint) -> Result<BigUint> {
        let mut sorted = self.sorted_digits::<D>(x)?;
        let mut factors = HashMap::new();
        for (start, run) in self.placed_runs() {
            let factor = factors.entry(&run.bases).or_insert_with(|| Factor::new(k, &run.bases));
            let blocks = sorted[start as usize..].chunks_mut(run.width() as usize);
            blocks.take(run.count as usize).for_each(|block| factor.apply(block));
        }
        let mut digits = zeros(sorted.len())?;
        scatter(self.order.as_deref(), &sorted, &mut digits);
        Ok(self.bases.join(&digits))
    }

    pub(super) fn element_order(&self, x: &BigUint) -> Result<BigUint> {
        by_digit!(self.order_by_primes(x))
    }

    /// For each prime, the order has the largest power that any block's value falls short of.
    fn order_by_primes<D: Digit>(&self, x: &BigUint) -> Result<BigUint> {
        let sorted = self.sorted_digits::<D>(x)?;
        let (primes, mut exponents) = (Primes::of(&self.bases), BTreeMap::<_, u64>::new());
        for block in self.blocks() {
            let digits = &sorted[block.range()];
            if digits.iter().all(|&digit| Into::<u64>::into(digit).is_zero()) {
                continue;
            }
            let value = block.bases.join(digits);
            for (prime, most) in primes.in_size_of(block.bases) {
                let (held, exponent) = (
                    valuation(value.clone(), &prime.into()).0,
                    exponents.entry(prime).or_default(),
                );
                *exponent = u64::from(most).saturating_sub(held).max(*exponent);
            }
        }
        Ok(product(&Vec::from_iter(
            exponents.into_iter().map(|(prime, exponent)| power(prime, exponent)),
        )))
    }

    pub(super) fn carries<D: Digit>(&self, x: &[D], y: &[D]) -> Result<Vec<bool>> {
        self.check_digits(x)?;
        self.check_digits(y)?;
        let mut carries = zeros(x.len())?;
        for block in self.blocks() {
            block.range().map(|i| self.position(i) as usize).fold(false, |carry, position| {
                let sum = Into::<u128>::into(x[position]) + Into::<u128>::into(y[position]);
                carries[position] = sum + u128::from(carry) >= self.bases.at(position).into();
                carries[position]
            });
        }
        Ok(carries)
    }
}
