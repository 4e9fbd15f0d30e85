//! Blends and multiples under any law, by the plain loop over the blocks of each row.
//!
//! A block of up to 64 bits is one element of a row. A longer block is blended on its digits: they
//! are multiplied and added from the bottom, and divided by n from the top. With 1 of 4, the blocks
//! 58 and 99 give 3·58 + 99 + 2 = 275, and 275/4 is 68.

use bytemuck::cast_slice;

use crate::bases::Bases;
use crate::kernel::Operands;
use crate::modular::reciprocal::Reciprocal;
use crate::modular::wide::Modulus;
use crate::simd::lanes::Lane;

/// Blends with the weights k of n, which are a `u64` for each row. `largest` has each block's largest
/// value.
pub(crate) fn blend_blocks<T: Lane>(
    io: Operands<'_>,
    weights: &[u8],
    largest: &[u64],
    is_signed: bool,
    n: u16,
) {
    let (io, n, by_n) = (io.cast::<T>(), u64::from(n), Reciprocal::new(n.into()));
    for (row, &k) in cast_slice::<_, u64>(weights).iter().enumerate() {
        debug_assert!(k <= n);
        for (at, &largest) in (row * largest.len()..).zip(largest) {
            // Adding half the modulus puts signed values in order from 0.
            let (modulus, bias) =
                (Modulus(largest.into()), if is_signed { largest.div_ceil(2) } else { 0 });
            let [p, q] = [io.left()[at], io.y[at]]
                .map(|value| modulus.add(value.into().into(), bias.into()));
            let total = p * u128::from(n - k) + q * u128::from(k) + u128::from(n / 2);
            let blend = u64::try_from(total)
                .map_or_else(|_| total / u128::from(n), |total| by_n.div_rem(total).0.into());
            io.out[at] = T::from_low_bits(modulus.sub(blend, bias.into()) as u64);
        }
    }
}

/// Blends one block of a row of digits, given its positions from the lowest.
pub(crate) fn blend_digits(
    row: &mut Operands<'_, u64>,
    positions: impl DoubleEndedIterator<Item = usize> + Clone,
    bases: &Bases,
    is_signed: bool,
    weight: [u64; 2],
) {
    let ([k, n], base) = (weight.map(u128::from), |at| u128::from(bases.at(at)));
    // A signed block is negative if doubling it carries. It then counts as its residue less the
    // modulus, which changes only what stands above the top digit.
    let is_negative = |digits: &[u64]| {
        is_signed
            && positions
                .clone()
                .fold(false, |carry, at| 2 * u128::from(digits[at]) + u128::from(carry) >= base(at))
    };
    let taken = u128::from(is_negative(row.left())) * (n - k) + u128::from(is_negative(row.y)) * k;
    let above = positions.clone().fold(n / 2, |carry, at| {
        let total = u128::from(row.left()[at]) * (n - k) + u128::from(row.y[at]) * k + carry;
        let (carry, digit) = Modulus(base(at) - 1).div_rem(total);
        row.out[at] = digit as u64;
        carry
    });
    positions.rfold((above + n - taken) % n, |rest, at| {
        let (digit, rest) = Modulus(n - 1).div_rem(rest * base(at) + u128::from(row.out[at]));
        row.out[at] = digit as u64;
        rest
    });
}

/// Multiplies each block by its row's factor, which is a `u64`, or an `i64` if it is signed. No
/// modulus is 2^64.
pub(crate) fn scale_blocks<T: Lane>(
    io: Operands<'_>,
    factors: &[u8],
    moduli: &[Reciprocal],
    is_signed: bool,
) {
    let (io, factors) = (io.cast::<T>(), cast_slice::<_, u64>(factors));
    if let Some(x) = io.x {
        io.out.copy_from_slice(x);
    }
    for (column, &modulus) in moduli.iter().enumerate() {
        for (row, &k) in io.out.chunks_exact_mut(moduli.len()).zip(factors) {
            let is_negative = is_signed && (k as i64) < 0;
            let product =
                modulus.mul(row[column].into(), if is_negative { k.wrapping_neg() } else { k });
            row[column] = T::from_low_bits(if is_negative && product > 0 {
                modulus.divisor - product
            } else {
                product
            });
        }
    }
}
