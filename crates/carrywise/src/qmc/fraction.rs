//! Coordinates as exact fractions, and their way to floats.
//!
//! Below, ε = 2^-52, so a rounding errs by at most ε/2 of its result. No bound depends on whether the
//! processor has fused multiply-add: Rust never fuses `a * b + c`, and `mul_add` always rounds once,
//! in software if it must.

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

/// `word`/2^64, rounded once.
///
/// AVX2 cannot convert 64-bit integers, so each half is put into the low bits of a float. Those bits
/// are worth 2^-32 in 2^20, and 2^-64 in 2^-12. Taking both powers from the upper half leaves a
/// multiple of 2^-32 below 1 in size, which is exact, so only the last sum rounds.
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

/// A number below 2^52, times 2^(`exponent` − 52), exactly: it is put into the fraction of the float
/// 2^`exponent`, and that power is taken off again.
#[inline(always)]
pub(super) fn limb_to_float(limb: u64, exponent: i64) -> f64 {
    debug_assert!(limb >> 52 == 0 && (-1022..=1023).contains(&exponent));
    let power = ((1023 + exponent) as u64) << 52;
    f64::from_bits(power | limb) - f64::from_bits(power)
}

/// How far to move a term up and down to be sure to pass its exact value. Five roundings, the most
/// that any user makes, err by less than 3ε.
pub(super) const SLACK: f64 = 4.0 * f64::EPSILON;

/// Divides by a denominator with one rounding, where dividing floats would make three.
///
/// It multiplies the first 64 bits of the numerator by a reciprocal of 64 bits. The reciprocal errs
/// by under 2^-63 of itself, and so does the numerator. Together that is under 2^-9 ulp, so the
/// result is within 1/2 + 2^-9 ulp of the quotient.
#[derive(Clone, Copy, Debug)]
pub(super) struct Divider {
    /// 2^(63 + bits)/denominator, from 2^63 to below 2^64.
    reciprocal: u64,
    /// The denominator is above 2^(bits − 1), and at most 2^bits.
    bits: u32,
}

impl Divider {
    pub(super) fn new(denominator: u128) -> Self {
        debug_assert!(denominator > 0);
        let bits = 128 - (denominator - 1).leading_zeros();
        // Cutting the denominator raises the reciprocal, and the division lowers it, each by under 2^-63.
        let top = (denominator << denominator.leading_zeros()) >> 64;
        let reciprocal =
            if denominator.is_power_of_two() { 1 << 63 } else { ((1 << 127) - 1) / top };
        Self { reciprocal: reciprocal as u64, bits }
    }

    /// The reciprocal of the denominator as two exact floats: its upper 53 bits, and its lower 11.
    #[inline(always)]
    pub(super) fn parts(self) -> [f64; 2] {
        let scale = f64::from_bits(u64::from(1023 - 63 - self.bits) << 52);
        let [upper, lower] = [self.reciprocal >> 11, self.reciprocal & 0x7ff];
        [upper as i64 as f64 * 2048.0 * scale, lower as i64 as f64 * scale]
    }

    /// [`apply`](Self::apply) for many numerators, in SIMD.
    ///
    /// A numerator below 2^96 is `top`, its bits from 44 up, plus a rest, and both are exact floats.
    /// Its product with the reciprocal is `top`·`upper` + `small`, where only `small` has been rounded.
    /// [`SLACK`] bounds that on both sides, and the lower bound also allows for the bits that `apply`
    /// drops. Where both bounds round to the same float, so does `apply`, which lies between them.
    /// It is called for the others, about one value in 300, and for all wider numerators.
    #[inline(always)]
    pub(super) fn apply_all<T: Float>(self, numerators: &[u128], out: &mut [T]) {
        const STEP: usize = 64;
        const LOW: usize = cfg!(target_endian = "big") as usize;
        /// `apply` drops under 2^-63 = ε/2048 of a numerator, and only from 2^64 on. There the rest is
        /// under 2^-20 of `top`, so 2040 in place of 2048 more than covers it, and the roundings.
        const DROPPED: f64 = f64::EPSILON / 2040.0;
        debug_assert_eq!(numerators.len(), out.len());
        if self.bits > 96 {
            for (out, &numerator) in out.iter_mut().zip(numerators) {
                *out = T::fraction(self.apply(numerator));
            }
            return;
        }
        let [upper, lower] = self.parts();
        for (numerators, out) in numerators.chunks(STEP).zip(out.chunks_mut(STEP)) {
            let (mut doubts, mut any) = ([0; STEP], 0);
            let halves: &[[u64; 2]] = bytemuck::cast_slice(numerators);
            for ((out, doubt), halves) in out.iter_mut().zip(&mut doubts).zip(halves) {
                let (high, low) = (halves[1 - LOW], halves[LOW]);
                let top = limb_to_float(high, 116) + limb_to_float(low >> 44, 96);
                let small =
                    top * lower + limb_to_float(low & ((1 << 44) - 1), 52) * (upper + lower);
                let least = small * (1.0 - SLACK) - top * (upper * DROPPED);
                let value = top.mul_add(upper, small * (1.0 + SLACK));
                *doubt = value.to_bits() ^ top.mul_add(upper, least).to_bits();
                (*out, any) = (T::fraction(value), any | *doubt);
            }
            for i in (0..out.len()).take_while(|_| any != 0).filter(|&i| doubts[i] != 0) {
                out[i] = T::fraction(self.apply(numerators[i]));
            }
        }
    }

    /// The quotient of a numerator below the denominator.
    #[inline(always)]
    pub(super) fn apply(self, numerator: u128) -> f64 {
        debug_assert!(numerator.unbounded_shr(self.bits) == 0);
        let zeros = (numerator | 1).leading_zeros();
        let product = ((numerator << zeros) >> 64) * u128::from(self.reciprocal);
        // The top 63 bits convert as an `i64`. A sticky bit for the lower 65 makes them round as the
        // whole product would. The scale undoes the shifts: 2^(65 + 64 − zeros) / 2^(63 + bits).
        let quotient = (product >> 65) as i64 | i64::from(product << 63 != 0);
        quotient as f64 * f64::from_bits(u64::from(1023 + 66 - zeros - self.bits) << 52)
    }
}

#[cfg(test)]
mod tests {
    use num_bigint::BigUint;
    use num_traits::FromPrimitive;

    use super::*;

    #[test]
    fn words_and_limbs_convert_as_the_processor_does() {
        // Ties, their neighbours and runs of ones, at every magnitude.
        for pattern in
            [u64::MAX, 1 << 63, 1 << 63 | 0x3ff, 1 << 63 | 0x400, 1 << 63 | 0x401, !0x3ff]
        {
            for word in (0..64).map(|shift| pattern >> shift).chain([0]) {
                assert_eq!(word_to_float(word), word as f64 / 2f64.powi(64));
                assert_eq!(limb_to_float(word >> 12, 116), (word >> 12) as f64 * 2f64.powi(64));
            }
        }
    }

    /// The bounds matter where a quotient is next to the midpoint of two floats.
    #[test]
    fn quotients_next_to_a_tie_keep_their_bounds() {
        let mut random = crate::Random::new(1);
        for whole in
            [(1 << 64) + 1, denominator(3), denominator(65_521), (1 << 95) + 1, (1 << 96) - 1]
        {
            let (divider, mut numerators) = (Divider::new(whole), Vec::new());
            for zeros in (0..4000).map(|i| i % 32) {
                let midpoint = BigUint::from(random.word() >> 10 | 1 << 53 | 1);
                let near = u128::try_from((midpoint * whole) >> (54 + zeros)).unwrap();
                // With ones in all the bits that `apply` drops, it loses the most.
                let ones = u128::MAX.unbounded_shr(near.leading_zeros() + 64);
                numerators.extend([near, near + 1, near | ones, (near | ones) - ones - 1]);
            }
            let mut floats = vec![0.0f64; numerators.len()];
            divider.apply_all(&numerators, &mut floats);
            let scaled = |x: f64| BigUint::from_f64(x * 2f64.powi(200)).unwrap() * whole;
            for (&numerator, &value) in numerators.iter().zip(&floats) {
                assert_eq!(value, divider.apply(numerator), "{numerator}/{whole}");
                let bound = scaled((value.next_up() - value) * (0.5 + 1.0 / 512.0));
                let exact = BigUint::from(numerator) << 200;
                assert!(scaled(value) < &exact + &bound && exact < scaled(value) + bound);
            }
        }
    }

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
