//! Twisted sums of 64-bit words as floats, which AVX2 multiplies much faster than such integers.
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
use crate::simd::lanes::{Group, at_most, each};

struct Block {
    place: FloatQuotient<u64>,
    is_lowest: bool,
    modulus: FloatQuotient<u64>,
    /// What multiplies p and q: in a sum, and in a difference.
    factors: Option<[[f64; 2]; 2]>,
}

pub(crate) struct FloatBlocks {
    /// The most significant first.
    blocks: Vec<Block>,
    largest: u64,
    /// A twisted block's result stays lowered by (n − 1)/2, as its quotient needs it. This gives all
    /// of that back at once.
    start: f64,
}

impl FloatBlocks {
    /// How many of the first parts are small enough to be taken together.
    pub(crate) fn takes(parts: &[Part]) -> usize {
        let mut size = 1u128;
        let fits = |&&(modulus, units): &&Part| {
            size *= u128::from(modulus);
            let products = units.map_or(0, |_| 2u128.saturating_mul(u128::from(modulus).pow(2)));
            size.max(products) <= exact_below::<u64>().into()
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
                factors: factors.map(|pairs| pairs.map(|pair| pair.map(|factor| factor as f64))),
            });
            place *= modulus;
        }
        blocks.reverse();
        Self { blocks, largest: place - 1, start }
    }
}

impl Block {
    /// Takes this block's value off the top of `x`.
    #[inline(always)]
    fn take<S: Simd>(&self, x: &mut S::f64s) -> S::f64s {
        let value = self.place.of_lowered::<S>(*x - self.place.half);
        *x = (-value).mul_add(self.place.divisor, *x);
        value
    }

    #[inline(always)]
    fn combine<S: Simd>(&self, op: Sum, p: Floats<u64, S>, q: Floats<u64, S>) -> Floats<u64, S> {
        let (simd, modulus) = (p[0].token(), self.modulus.divisor);
        let (zero, size) = (S::f64s::splat(simd, 0.0), S::f64s::splat(simd, modulus));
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

impl Formula for FloatBlocks {
    type Lane = u64;
    type Op = Sum;

    #[inline(always)]
    fn in_range<S: Simd>(&self, x: &Group<u64, S>, y: &Group<u64, S>) -> bool {
        at_most::<u64, S>(self.largest, x, y)
    }

    #[inline(always)]
    fn apply<S: Simd>(&self, op: Sum, x: Group<u64, S>, y: Group<u64, S>) -> Group<u64, S> {
        let (mut x, mut y) = (to_floats::<u64, S>(x), to_floats::<u64, S>(y));
        let mut total = each!(_i => S::f64s::splat(x[0].token(), self.start));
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
        from_floats::<u64, S>(total)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::modular::testing::{assert_lanes, next_to_multiples, on_every_level};
    use crate::simd::lanes::Register;

    /// The largest twisted block, with the largest unit, and as much above it as fits.
    fn check<S: Simd>(simd: S) {
        let n = (exact_below::<u64>() / 2).isqrt();
        let top = exact_below::<u64>() / n;
        let parts = [(n, Some([n - 1; 2])), (top, None)];
        assert_eq!(FloatBlocks::takes(&[(n + 1, Some([n; 2]))]), 0);
        assert_eq!(FloatBlocks::takes(&[parts[0], (top + 1, None)]), 1);
        let (formula, largest) = (FloatBlocks::new(&parts), n * top - 1);
        let y = [Register::<u64, S>::splat(simd, largest); 4];
        // y is −1 in both blocks, and the unit is −1.
        let sum = |x: u64| (x / n + top - 1) % top * n + (n + 1 - x % n) % n;
        let difference = |x: u64| (x / n + 1) % top * n + (n + 1 - x % n) % n;
        let values = next_to_multiples(n, largest);
        assert_lanes::<u64, S>(simd, &values, |x| formula.apply::<S>(Sum::Add, x, y), sum);
        assert_lanes::<u64, S>(simd, &values, |x| formula.apply::<S>(Sum::Sub, x, y), difference);
    }

    #[test]
    fn exact_at_the_bound() {
        on_every_level!(simd => check(simd));
    }
}
