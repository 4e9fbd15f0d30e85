//! Sums of wide words as floats, which AVX2 multiplies much faster than wide integers.
//!
//! This is the plain loop: take each block off the top of x and y by a [quotient](FloatQuotient), add
//! modulo n, and multiply the result back to its place. A twisted block is u·p + u·q less n times its
//! quotient. Under `10:2+2@3`, 1999 + 2501:
//!
//! ```text
//! top       19, 25: 3·19 + 3·25 = 132, less 100 is 32
//! rest      99, 1:  100, less 100 is 0
//! result    32·100 + 0
//! ```
//!
//! # The bound
//!
//! Words are below [`exact_below`], and so is 2n² for a twisted block, which bounds u·p + u·q. So every
//! quotient is exact. All other products and sums are multiples of 1/2 of at most that size, which a
//! float holds. Nothing is rounded, and fused multiply-add makes no difference.

use fearless_simd::prelude::*;

use super::general::Part;
use crate::kernel::Sum;
use crate::kernel::formula::Formula;
use crate::modular::float_quotient::{FloatQuotient, exact_below};
use crate::modular::rounding::{Floats, from_floats, to_floats};
use crate::simd::lanes::{Group, Lane, at_most, each};

struct Block<T: Lane> {
    place: FloatQuotient<T>,
    is_lowest: bool,
    modulus: FloatQuotient<T>,
    /// What multiplies p and q: in a sum, and in a difference.
    factors: Option<[[T::Float; 2]; 2]>,
}

pub(crate) struct FloatBlocks<T: Lane> {
    /// The most significant first.
    blocks: Vec<Block<T>>,
    largest: T,
    /// A twisted block's result stays lowered by (n − 1)/2, as its quotient needs it. This gives all
    /// of that back at once.
    start: T::Float,
}

impl<T: Lane> FloatBlocks<T> {
    /// How many of the first parts are small enough to be taken together.
    pub(crate) fn takes(parts: &[Part]) -> usize {
        let mut size = 1u128;
        let fits = |&&(modulus, units): &&Part| {
            size *= u128::from(modulus);
            let products = units.map_or(0, |_| 2u128.saturating_mul(u128::from(modulus).pow(2)));
            size.max(products) <= exact_below::<T>().into()
        };
        parts.iter().take_while(fits).count()
    }

    pub(crate) fn new(parts: &[Part]) -> Self {
        debug_assert_eq!(Self::takes(parts), parts.len());
        let (mut blocks, mut place, mut start) = (Vec::new(), 1, 0.0);
        for &(modulus, units) in parts {
            let factors = units.map(|[unit, inverse]| [[unit, unit], [inverse, modulus - 1]]);
            start += units.map_or(0.0, |_| ((modulus - 1) * place) as f64 / 2.0);
            blocks.push(Block {
                place: FloatQuotient::new(place),
                is_lowest: place == 1,
                modulus: FloatQuotient::new(modulus),
                factors: factors
                    .map(|pairs| pairs.map(|pair| pair.map(|factor| T::float(factor as f64)))),
            });
            place *= modulus;
        }
        blocks.reverse();
        Self { blocks, largest: T::from_low_bits(place - 1), start: T::float(start) }
    }
}

impl<T: Lane> Block<T> {
    /// Takes this block's value off the top of `x`.
    #[inline(always)]
    fn take<S: Simd>(&self, x: &mut T::Floats<S>) -> T::Floats<S> {
        let value = self.place.of_lowered::<S>(*x - self.place.half);
        *x = (-value).mul_add(self.place.divisor, *x);
        value
    }

    #[inline(always)]
    fn combine<S: Simd>(&self, op: Sum, p: Floats<T, S>, q: Floats<T, S>) -> Floats<T, S> {
        let (simd, modulus) = (p[0].token(), self.modulus.divisor);
        let (zero, size) =
            (T::Floats::<S>::splat(simd, T::float(0.0)), T::Floats::<S>::splat(simd, modulus));
        match (&self.factors, op) {
            (Some(factors), _) => {
                let [left, right] = factors[usize::from(op != Sum::Add)];
                let lowered =
                    each!(i => p[i].mul_add(left, q[i].mul_sub(right, self.modulus.half)));
                each!(i => (-self.modulus.of_lowered::<S>(lowered[i])).mul_add(size, lowered[i]))
            }
            (None, Sum::Add) => {
                each!(i => p[i] + q[i] - (p[i] + q[i]).simd_ge(size).select(size, zero))
            }
            (None, Sum::Sub) => each!(i => p[i] - q[i] + p[i].simd_lt(q[i]).select(size, zero)),
        }
    }
}

impl<T: Lane> Formula for FloatBlocks<T> {
    type Lane = T;
    type Op = Sum;

    #[inline(always)]
    fn in_range<S: Simd>(&self, x: &Group<T, S>, y: &Group<T, S>) -> bool {
        at_most::<T, S>(self.largest, x, y)
    }

    #[inline(always)]
    fn apply<S: Simd>(&self, op: Sum, x: Group<T, S>, y: Group<T, S>) -> Group<T, S> {
        let (mut x, mut y) = (to_floats::<T, S>(x), to_floats::<T, S>(y));
        let mut total = each!(_i => T::Floats::<S>::splat(x[0].token(), self.start));
        for block in &self.blocks {
            let (p, q) = match block.is_lowest {
                true => (x, y),
                false => {
                    (each!(i => block.take::<S>(&mut x[i])), each!(i => block.take::<S>(&mut y[i])))
                }
            };
            let result = block.combine::<S>(op, p, q);
            total = each!(i => result[i].mul_add(block.place.divisor, total[i]));
        }
        from_floats::<T, S>(total)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::modular::testing::{assert_lanes, next_to_multiples, on_every_level};
    use crate::simd::lanes::Register;

    /// The largest twisted block, with the largest unit, and as much above it as fits.
    fn check<T: Lane, S: Simd>(simd: S) {
        let n = (exact_below::<T>() / 2).isqrt();
        let top = exact_below::<T>() / n;
        let parts = [(n, Some([n - 1; 2])), (top, None)];
        assert_eq!(FloatBlocks::<T>::takes(&[(n + 1, Some([n; 2]))]), 0);
        assert_eq!(FloatBlocks::<T>::takes(&[parts[0], (top + 1, None)]), 1);
        let (formula, largest) = (FloatBlocks::<T>::new(&parts), n * top - 1);
        let y = [Register::<T, S>::splat(simd, T::from_low_bits(largest)); 4];
        // y is −1 in both blocks, and the unit is −1.
        let sum = |x: u64| (x / n + top - 1) % top * n + (n + 1 - x % n) % n;
        let difference = |x: u64| (x / n + 1) % top * n + (n + 1 - x % n) % n;
        let values = next_to_multiples(n, largest);
        assert_lanes::<T, S>(simd, &values, |x| formula.apply::<S>(Sum::Add, x, y), sum);
        assert_lanes::<T, S>(simd, &values, |x| formula.apply::<S>(Sum::Sub, x, y), difference);
    }

    #[test]
    fn exact_at_the_bound() {
        on_every_level!(simd => (check::<u32, _>(simd), check::<u64, _>(simd)).0);
    }
}
