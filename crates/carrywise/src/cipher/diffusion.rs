//! How a law in base 2 looks to an analysis by XOR. Everything factors over its blocks.

use std::fmt;

use crate::error::{ensure, zeros};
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

fn check_binary(law: &Law) -> Result<()> {
    ensure!(
        law.base() == 2,
        Invalid,
        "the law has base {}, but an analysis by XOR needs base 2",
        law.base()
    );
    Ok(())
}

/// The bits of three vectors side by side, block after block.
fn triples<V: Value>(law: &Law, vectors: [V; 3], names: [&str; 3]) -> Result<Vec<[bool; 3]>> {
    check_binary(law)?;
    let mut triples = zeros::<[bool; 3]>(law.length() as usize)?;
    for (i, (vector, name)) in vectors.into_iter().zip(names).enumerate() {
        let bits = law
            .shape
            .sorted_digits::<u8>(&vector.into_big())
            .map_err(|error| error.within(name))?;
        triples.iter_mut().zip(bits).for_each(|(triple, bit)| triple[i] = bit == 1);
    }
    Ok(triples)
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
    let (triples, mut weight) = (triples(law, [dx, dy, dz], ["dx", "dy", "dz"])?, 0);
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
        (triples(law, [mx, my, mz], ["mx", "my", "mz"])?, Dyadic { sign: 1, weight: 0 });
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
