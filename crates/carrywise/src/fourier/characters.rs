//! Roots of unity, and the characters that they make.

use std::f64::consts::{FRAC_1_SQRT_2, FRAC_PI_2};

use num_bigint::BigUint;
use num_traits::ToPrimitive;

use super::Complex;
use crate::error::ensure;
use crate::law::check_output;
use crate::plan::constants::largest_value;
use crate::progress::Meter;
use crate::{Law, Result, Value, Word};

/// Values between two reports of progress.
const BETWEEN_REPORTS: usize = 1 << 10;

/// exp(2πi·`turns`/`whole`), for `turns < whole < 2^126`. The angle is reduced in integers, so the
/// symmetries of the circle hold exactly.
pub(crate) fn root(turns: u128, whole: u128) -> Complex<f64> {
    let (quarter, rest) = (4 * turns / whole, 4 * turns % whole);
    let sin_cos = |rest: u128| (FRAC_PI_2 * (rest as f64 / whole as f64)).sin_cos();
    let (sin, cos) = match (2 * rest).cmp(&whole) {
        std::cmp::Ordering::Less => sin_cos(rest),
        std::cmp::Ordering::Equal => (FRAC_1_SQRT_2, FRAC_1_SQRT_2),
        std::cmp::Ordering::Greater => {
            let (cos, sin) = sin_cos(whole - rest);
            (sin, cos)
        }
    };
    // Subtracting from zero, unlike negating, never makes a negative zero.
    match quarter {
        0 => Complex::new(cos, sin),
        1 => Complex::new(0.0 - sin, cos),
        2 => Complex::new(0.0 - cos, 0.0 - sin),
        _ => Complex::new(sin, 0.0 - cos),
    }
}

/// χ_k(x), for vectors of any length.
///
/// ```
/// let value = carrywise::fourier::character(&"2+1".parse()?, 1u8, 3)?;
/// assert_eq!((value.re, value.im), (0.0, -1.0));
/// # Ok::<(), carrywise::Error>(())
/// ```
///
/// # Errors
///
/// If `k` or `x` is not below b^m.
pub fn character<V: Value>(law: &Law, k: V, x: V) -> Result<Complex<f64>> {
    let shape = &law.shape;
    let k = shape.sorted_digits::<u64>(&k.into_big()).map_err(|error| error.within("k"))?;
    let x = shape.sorted_digits::<u64>(&x.into_big()).map_err(|error| error.within("x"))?;
    // Fractions of a turn, in units of 2^-120.
    let (mut turns, meter) = (0u128, Meter::start(shape.length.into()));
    for (start, run) in shape.placed_runs() {
        let (modulus, width) = (run.bases.size(), run.width() as usize);
        let blocks = k[start as usize..].chunks(width).zip(x[start as usize..].chunks(width));
        let mut products = BigUint::ZERO;
        for (k, x) in blocks.take(run.count as usize) {
            meter.advance(width as u64)?;
            products += run.bases.join(k) * run.bases.join(x);
        }
        let fraction = ((products % &modulus) << 120u32) / modulus;
        turns = turns.wrapping_add(fraction.to_u128().unwrap_or(0));
    }
    // Rounding to 2^-90 gives back the quarter turns that thirds or fifths added up to.
    Ok(root((turns.wrapping_add(1 << 29) >> 30) % (1 << 90), 1 << 90))
}

/// [`character`] for slices of words.
///
/// # Errors
///
/// If the lengths differ, a word is not below b^m, or `T` cannot hold every vector.
pub fn characters<T: Word>(law: &Law, k: &[T], x: &[T], out: &mut [Complex<f64>]) -> Result<()> {
    ensure!(k.len() == x.len(), Mismatch, "k has {} elements and x has {}", k.len(), x.len());
    check_output(x.len(), out.len())?;
    let adder = law.words::<T>()?;
    adder.check(k).map_err(|error| error.within("k"))?;
    adder.check(x).map_err(|error| error.within("x"))?;
    let (meter, pairs) = (Meter::start(k.len() as u64), k.iter().zip(x).zip(out));
    if law.word_bits().is_none_or(|bits| bits > 63) {
        for ((&k, &x), out) in pairs {
            meter.advance(1)?;
            *out = character::<u128>(law, k.into(), x.into())?;
        }
        return Ok(());
    }
    let (shape, base) = (&law.shape, law.shape.bases.at(0));
    let place = |position| shape.bases.each().take(position as usize).product::<u64>();
    let places = Vec::from_iter((0..shape.length as usize).map(|i| place(shape.position(i))));
    let whole = shape.exponent().to_u128().unwrap_or(1);
    let blocks = Vec::from_iter(
        shape.blocks().map(|block| (&places[block.range()], largest_value(block) + 1)),
    );
    for (done, ((&k, &x), out)) in pairs.enumerate() {
        if done % BETWEEN_REPORTS == 0 {
            meter.advance(BETWEEN_REPORTS as u64)?;
        }
        let turns = blocks.iter().map(|&(places, modulus)| {
            let part = |word: T| match (word.into() as u64, &shape.order) {
                (word, None) => word / places[0] % modulus,
                (word, _) => {
                    places.iter().rfold(0, |part, place| part * base + word / place % base)
                }
            };
            let modulus = u128::from(modulus);
            u128::from(part(k)) * u128::from(part(x)) % modulus * (whole / modulus)
        });
        *out = root(turns.sum::<u128>() % whole, whole);
    }
    Ok(())
}
