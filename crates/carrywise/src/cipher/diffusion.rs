//! How a law in base 2 looks to an analysis by XOR. Everything factors over its blocks.

use std::fmt;

use num_bigint::BigUint;

use crate::error::{collect, ensure, zeros};
use crate::law::MAX_TABLE;
use crate::{Law, Result, Value};

/// 0 or ±2^−weight, exactly, however small.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Dyadic {
    /// −1, 0 or 1.
    pub sign: i8,
    /// 0 if the sign is.
    pub weight: u32,
}

impl Dyadic {
    const ZERO: Self = Self { sign: 0, weight: 0 };

    /// 0 if `is_zero`.
    #[inline(always)]
    pub(super) fn unless(is_zero: bool, is_negative: bool, weight: u32) -> Self {
        if is_zero { Self::ZERO } else { Self { sign: if is_negative { -1 } else { 1 }, weight } }
    }

    /// [`to_f64`](Self::to_f64) without a branch, for a weight below 1023.
    #[inline(always)]
    pub(super) fn to_normal_f64(self) -> f64 {
        f64::from(self.sign) * f64::from_bits((1023 - u64::from(self.weight)) << 52)
    }

    /// The value, which is exact up to weight 1074 and 0 beyond.
    pub fn to_f64(self) -> f64 {
        // A power that is subnormal would be computed as one over infinity.
        let half = self.weight.min(2000) as i32 / 2;
        f64::from(self.sign) * 0.5f64.powi(half) * 0.5f64.powi(self.weight.min(2000) as i32 - half)
    }
}

/// Writes `0`, `1` or `-2^-3`.
impl fmt::Display for Dyadic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.weight {
            0 => write!(f, "{}", self.sign),
            weight => write!(f, "{}^-{weight}", 2 * self.sign),
        }
    }
}

/// The one check that every digit is a bit, for all analyses by XOR.
pub(crate) fn check_binary(law: &Law) -> Result<()> {
    let base = law.shape.one_base("an analysis by XOR")?;
    ensure!(base == 2, Invalid, "the law has base {base}, but an analysis by XOR needs base 2");
    Ok(())
}

/// The bits of some vectors side by side, block after block.
fn columns<V: Value, const N: usize>(
    law: &Law,
    vectors: [V; N],
    names: [&str; N],
) -> Result<Vec<[bool; N]>> {
    check_binary(law)?;
    let mut columns = collect((0..law.length()).map(|_| [false; N]))?;
    for (i, (vector, name)) in vectors.into_iter().zip(names).enumerate() {
        let bits = law
            .shape
            .sorted_digits::<u8>(&vector.into_big())
            .map_err(|error| error.within(name))?;
        columns.iter_mut().zip(bits).for_each(|(column, bit)| column[i] = bit == 1);
    }
    Ok(columns)
}

/// The share of all x and y with (x ⊕ dx) + (y ⊕ dy) = (x + y) ⊕ dz, by Lipmaa and Moriai's formula.
///
/// ```
/// let found = carrywise::cipher::differential_probability(&"5".parse()?, 0b11100u8, 0b00110, 0b10110)?;
/// assert_eq!(found.to_f64(), 0.25);
/// # Ok::<(), carrywise::Error>(())
/// ```
///
/// # Errors
///
/// Unless the base is 2 and the differences are below 2^m.
pub fn differential_probability<V: Value>(law: &Law, dx: V, dy: V, dz: V) -> Result<Dyadic> {
    let (triples, mut weight) = (columns(law, [dx, dy, dz], ["dx", "dy", "dz"])?, 0);
    for block in law.shape.blocks() {
        // Three equal bits fix the difference of the next carries. Otherwise it is a coin's toss.
        let mut forced = Some(false);
        for &[x, y, z] in &triples[block.range()] {
            match forced {
                Some(carry) if carry != x ^ y ^ z => return Ok(Dyadic::ZERO),
                Some(_) => {}
                None => weight += 1,
            }
            forced = (x == y && y == z).then_some(x);
        }
    }
    Ok(Dyadic { sign: 1, weight })
}

/// The mean of (−1)^(mx·x ⊕ my·y ⊕ mz·(x + y)) over all x and y, by Wallén's result. Fails as
/// [`differential_probability`] does.
pub fn correlation<V: Value>(law: &Law, mx: V, my: V, mz: V) -> Result<Dyadic> {
    let (triples, mut found) =
        (columns(law, [mx, my, mz], ["mx", "my", "mz"])?, Dyadic { sign: 1, weight: 0 });
    for block in law.shape.blocks() {
        // Whether the carry out of this bit is in the approximation.
        let mut masked = false;
        for &[x, y, z] in triples[block.range()].iter().rev() {
            if !masked && (x != z || y != z) {
                return Ok(Dyadic::ZERO);
            }
            found.sign *= if x != z && y != z { -1 } else { 1 };
            found.weight += u32::from(masked);
            masked ^= x ^ y ^ z;
        }
    }
    Ok(found)
}

/// The most likely difference of the sum, and its probability, in one pass over the bits.
///
/// ```
/// let (dz, found) = carrywise::cipher::best_differential(&"5".parse()?, 0b11100u8, 0b00110)?;
/// assert_eq!((dz, found.to_f64()), (0b00110, 0.25));
/// # Ok::<(), carrywise::Error>(())
/// ```
///
/// # Errors
///
/// As [`differential_probability`], and if the type of the differences is too short for the law.
pub fn best_differential<V: Value>(law: &Law, dx: V, dy: V) -> Result<(V::Owned, Dyadic)> {
    let (pairs, mut dz, mut weight) = (columns(law, [dx, dy], ["dx", "dy"])?, BigUint::ZERO, 0);
    for block in law.shape.blocks() {
        let mut forced = Some(false);
        for index in block.range() {
            // Where a bit is free, three equal bits save a toss. The bit that they force costs at
            // most one toss more than a free one would, so that choice is never worse.
            let [x, y] = pairs[index];
            let z = forced.map_or(x & y, |carry| carry ^ x ^ y);
            weight += u32::from(forced.is_none());
            forced = (x == y && y == z).then_some(x);
            dz.set_bit(law.shape.position(index).into(), z);
        }
    }
    Ok((V::from_big(&law.shape, dz)?, Dyadic { sign: 1, weight }))
}

/// The masks on x and y that correlate most with this mask on the sum, and their correlation, which
/// is positive. Fails as [`best_differential`] does.
pub fn best_correlation<V: Value>(law: &Law, mz: V) -> Result<(V::Owned, V::Owned, Dyadic)> {
    let mz = mz.into_big();
    let (bits, mut mx, mut weight) = (columns(law, [&mz], ["mz"])?, mz.clone(), 0);
    for block in law.shape.blocks() {
        // A masked carry costs 1 and frees both masks. Those that leave the next carry out of the
        // approximation are never worse, and 1 on x with the sum's mask on y does so.
        let mut masked = false;
        for index in block.range().rev() {
            if masked {
                mx.set_bit(law.shape.position(index).into(), true);
                weight += 1;
            }
            masked = !masked && bits[index][0];
        }
    }
    Ok((V::from_big(&law.shape, mx)?, V::from_big(&law.shape, mz)?, Dyadic { sign: 1, weight }))
}

/// At `i * m + j`, the chance that flipping bit i of an operand flips bit j of the sum. It halves
/// with each step along a block, and is 0 elsewhere.
///
/// # Errors
///
/// Unless the base is 2, and past length 4096.
pub fn avalanche(law: &Law) -> Result<Vec<f64>> {
    check_binary(law)?;
    let (shape, length) = (&law.shape, law.length() as usize);
    ensure!(
        length <= MAX_TABLE,
        Limit,
        "a matrix of {length} rows is past the limit of {MAX_TABLE}"
    );
    let mut matrix = zeros(length * length)?;
    for block in shape.blocks().map(|block| block.range()) {
        for (i, j) in block.clone().flat_map(|i| (i..block.end).map(move |j| (i, j))) {
            let chance = Dyadic { sign: 1, weight: (j - i) as u32 }.to_f64();
            matrix[shape.position(i) as usize * length + shape.position(j) as usize] = chance;
        }
    }
    Ok(matrix)
}
