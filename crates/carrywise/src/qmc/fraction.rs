//! Coordinates as exact fractions, and their way to floats.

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

    #[inline]
    pub(super) fn apply(self, numerator: u128) -> f64 {
        let zeros = (numerator | 1).leading_zeros();
        let product = ((numerator << zeros) >> 64) * u128::from(self.reciprocal);
        // Marking what was cut off makes a power of 2 round exactly as `as f64` does.
        let quotient = (product >> 65) as i64 | i64::from(product << 63 != 0);
        quotient as f64 * f64::from_bits(u64::from(1023 + 66 - zeros - self.bits) << 52)
    }
}
