//! Plain loops over fields and bits, which share no code with the product.

use crate::npy;

/// More bytes than two of the command's buffers hold.
pub const SEVERAL_BUFFERS: usize = 600_000;

/// Seeded values below `bound`.
pub fn drawn(seed: u64, count: usize, bound: i64) -> Vec<i64> {
    let mut state = seed;
    let mut next = || {
        state = state.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
        (state >> 24) as i64 % bound
    };
    (0..count).map(|_| next()).collect()
}

/// The values in a stream of bits, with zeros up to a whole byte.
pub fn stream(values: &[i64], width: usize, is_big: bool) -> Vec<u8> {
    let mut bytes = vec![0; (values.len() * width).div_ceil(8)];
    for place in 0..values.len() * width {
        let (from, to) = match is_big {
            true => (width - 1 - place % width, 7 - place % 8),
            false => (place % width, place % 8),
        };
        bytes[place / 8] |= ((values[place / width] >> from & 1) as u8) << to;
    }
    bytes
}

pub fn blocks(mut word: i64, moduli: &[i64], is_signed: bool) -> Vec<i64> {
    let mut values = Vec::new();
    for &n in moduli {
        let value = word % n;
        values.push(if is_signed && 2 * value >= n { value - n } else { value });
        word /= n;
    }
    values
}

/// `f(p, q, n)` on the blocks of each pair of words.
pub fn blockwise(
    [x, y]: [&[i64]; 2],
    moduli: &[i64],
    is_signed: bool,
    f: impl Fn(i64, i64, i64) -> i64,
) -> Vec<i64> {
    let word = |(&x, &y)| {
        let (p, q) = (blocks(x, moduli, is_signed), blocks(y, moduli, is_signed));
        let result = |i: usize| f(p[i], q[i], moduli[i]).rem_euclid(moduli[i]);
        (0..moduli.len()).rev().fold(0, |word, i| word * moduli[i] + result(i))
    };
    x.iter().zip(y).map(word).collect()
}

/// A line for each row of `width` values.
pub fn lines(values: &[i64], width: usize) -> String {
    let line = |row: &[i64]| Vec::from_iter(row.iter().map(i64::to_string)).join(",") + "\n";
    values.chunks(width).map(line).collect()
}

/// A `.npy` file of a little-endian integer dtype, such as `<i2`.
pub fn array(dtype: &str, shape: &str, values: &[i64]) -> Vec<u8> {
    let size = dtype[2..].parse().unwrap();
    let bytes = values.iter().flat_map(|value| value.to_le_bytes().into_iter().take(size));
    npy(dtype, shape, &Vec::from_iter(bytes))
}
