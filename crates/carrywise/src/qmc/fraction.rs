//! Coordinates as exact fractions, and their way to floats.

use crate::fourier::Float;

/// The most digits that a coordinate has.
pub(super) const MAX_DIGITS: usize = 64;

/// The digits of a coordinate in `base`: the fewest that tell 2^64 indices apart.
pub(super) fn precision(base: u32) -> usize {
    const SMALL: [u8; 256] = {
        let (mut table, mut base) = ([0; 256], 2);
        while base < table.len() {
            table[base] = u64::MAX.ilog(base as u64) as u8;
            base += 1;
        }
        table
    };
    SMALL.get(base as usize).map_or_else(|| u64::MAX.ilog(base.into()) as usize, |&log| log.into())
        + 1
}

/// b^precision, which is below 2^96.
pub(super) fn denominator(base: u32) -> u128 {
    u128::from(base).pow(precision(base) as u32)
}

/// The numerator with these digits, the coarsest first.
#[inline]
pub(super) fn join(digits: &[u32], base: u32) -> u128 {
    let [leading @ .., last] = digits else { return 0 };
    // All digits but one fit a word.
    let leading = leading.iter().fold(0, |sum, &digit| sum * u64::from(base) + u64::from(digit));
    u128::from(leading) * u128::from(base) + u128::from(*last)
}

/// The inverse of [`join`].
pub(super) fn split(numerator: u128, base: u32, digits: &mut [u32]) {
    let [leading @ .., last] = digits else { return };
    let (mut rest, base) = ((numerator / u128::from(base)) as u64, u64::from(base));
    *last = (numerator % u128::from(base)) as u32;
    for digit in leading.iter_mut().rev() {
        (*digit, rest) = ((rest % base) as u32, rest / base);
    }
}

/// `word`/2^64, rounded once. Each half is put into the bits of a float, which vectors can do.
#[inline(always)]
pub(super) fn word_to_float(word: u64) -> f64 {
    const UPPER: f64 = (1 << 20) as f64;
    const LOWER: f64 = 1.0 / (1 << 12) as f64;
    let upper = f64::from_bits(UPPER.to_bits() | word >> 32) - (UPPER + LOWER);
    upper + f64::from_bits(LOWER.to_bits() | word & 0xffff_ffff)
}

/// Whether `T` rounds down where a coordinate's cells are binary fractions. Rounding to the nearest
/// `f32` would move a few of 2^16 points of a net into the next cell.
#[inline(always)]
pub(super) fn rounds_down<T: Float>() -> bool {
    size_of::<T>() == size_of::<f32>()
}

/// `word`/2^64 for such a coordinate.
#[inline(always)]
pub(super) fn binary_fraction<T: Float>(word: u64) -> T {
    if !rounds_down::<T>() {
        return T::fraction(word_to_float(word));
    }
    // With at most 53 bits left, the `f64` is exact. Cut to 24 bits, so is the `f32`.
    const SURPLUS: u32 = f64::MANTISSA_DIGITS - f32::MANTISSA_DIGITS;
    let exact = word_to_float(if word >> 53 == 0 { word } else { word >> 11 << 11 });
    T::narrow(f64::from_bits(exact.to_bits() >> SURPLUS << SURPLUS))
}

/// The leading bits of `numerator` that an `f32` holds.
#[inline]
pub(super) fn cut_to_single(numerator: u128) -> u128 {
    let surplus = (128 - f32::MANTISSA_DIGITS).saturating_sub(numerator.leading_zeros());
    numerator >> surplus << surplus
}

/// A number below 2^52, times 2^(`exponent` − 52).
#[inline(always)]
pub(super) fn limb_to_float(limb: u64, exponent: i64) -> f64 {
    let power = ((1023 + exponent) as u64) << 52;
    f64::from_bits(power | limb) - f64::from_bits(power)
}

/// Divides by a denominator with one rounding, where dividing floats would make three.
#[derive(Clone, Copy, Debug)]
pub(super) struct Divider {
    /// 2^(63 + bits)/denominator.
    reciprocal: u64,
    bits: u32,
}

impl Divider {
    pub(super) fn new(denominator: u128) -> Self {
        let bits = 128 - (denominator - 1).leading_zeros();
        let top = (denominator << denominator.leading_zeros()) >> 64;
        let reciprocal =
            if denominator.is_power_of_two() { 1 << 63 } else { ((1 << 127) - 1) / top };
        Self { reciprocal: reciprocal as u64, bits }
    }

    /// The reciprocal as the sum of two floats.
    #[inline(always)]
    pub(super) fn parts(self) -> [f64; 2] {
        let scale = f64::from_bits(u64::from(1023 - 63 - self.bits) << 52);
        let [upper, lower] = [self.reciprocal >> 11, self.reciprocal & 0x7ff];
        [upper as i64 as f64 * 2048.0 * scale, lower as i64 as f64 * scale]
    }

    /// [`apply`](Self::apply) in vectors of floats. They bound its product on both sides, and it is
    /// called only where the bounds round apart, which is for about one value in 300.
    #[inline(always)]
    pub(super) fn apply_all<T: Float>(self, numerators: &[u128], out: &mut [T]) {
        const STEP: usize = 64;
        const LOW: usize = cfg!(target_endian = "big") as usize;
        let [upper, lower] = self.parts();
        for (numerators, out) in numerators.chunks(STEP).zip(out.chunks_mut(STEP)) {
            let (mut doubts, mut any) = ([0; STEP], u64::from(self.bits > 96));
            let halves: &[[u64; 2]] = bytemuck::cast_slice(numerators);
            for ((out, doubt), halves) in out.iter_mut().zip(&mut doubts).zip(halves) {
                let (high, low) = (halves[1 - LOW], halves[LOW]);
                let top = limb_to_float(high, 116) + limb_to_float(low >> 44, 96);
                let small =
                    top * lower + limb_to_float(low & ((1 << 44) - 1), 52) * (upper + lower);
                let least =
                    small * (1.0 - 4.0 * f64::EPSILON) - top * (upper * f64::EPSILON / 2040.0);
                let value = top.mul_add(upper, small * (1.0 + 4.0 * f64::EPSILON));
                *doubt = value.to_bits() ^ top.mul_add(upper, least).to_bits();
                (*out, any) = (T::fraction(value), any | *doubt);
            }
            for i in (0..out.len())
                .take_while(|_| any != 0)
                .filter(|&i| doubts[i] != 0 || self.bits > 96)
            {
                out[i] = T::fraction(self.apply(numerators[i]));
            }
        }
    }

    #[inline(always)]
    pub(super) fn apply(self, numerator: u128) -> f64 {
        let zeros = (numerator | 1).leading_zeros();
        let product = ((numerator << zeros) >> 64) * u128::from(self.reciprocal);
        // Marking what was cut off makes a power of 2 round exactly as `as f64` does.
        let quotient = (product >> 65) as i64 | i64::from(product << 63 != 0);
        quotient as f64 * f64::from_bits(u64::from(1023 + 66 - zeros - self.bits) << 52)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn dividing_in_bulk_rounds_as_dividing_one_by_one() {
        for whole in [7, 1 << 64, denominator(3), denominator(17), denominator(u32::MAX), 1 << 120]
        {
            let scrambled = |i: u128| i.wrapping_mul(0x2360_ed05_1fc6_5da4_4385_df64_9fcc_f645);
            let numerators =
                Vec::from_iter((0..200_000).map(|i| (scrambled(i) % whole) >> (i % 90 / 2)));
            let (divider, mut floats) = (Divider::new(whole), vec![0.0; numerators.len()]);
            divider.apply_all(&numerators, &mut floats);
            let one_by_one = numerators.iter().map(|&x| divider.apply(x).min(1f64.next_down()));
            assert!(one_by_one.eq(floats), "over {whole}");
        }
    }
}
