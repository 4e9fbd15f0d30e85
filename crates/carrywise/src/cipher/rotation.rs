//! How often a law commutes with a rotation.

use std::collections::BTreeMap;

use num_bigint::BigUint;

use super::Probability;
use super::diffusion::check_binary;
use crate::error::{brief, ensure, zeros};
use crate::{Law, Result};

/// The numerator has about as many bits as the law.
const MAX_LENGTH: u32 = 1 << 20;

/// The share of all x and y with (x <<< r) + (y <<< r) = (x + y) <<< r. A negative r rotates right.
///
/// ```
/// use carrywise::cipher::rotational_probability;
///
/// assert_eq!(rotational_probability(&"8".parse()?, 1)?.to_string(), "387/1024");
/// assert_eq!(rotational_probability(&"4+4".parse()?, 4)?.to_string(), "1");
/// # Ok::<(), carrywise::Error>(())
/// ```
///
/// # Errors
///
/// Unless the law is plain and has base 2, and past length 2^20.
pub fn rotational_probability(law: &Law, r: i64) -> Result<Probability> {
    check_binary(law)?;
    let length = law.length();
    ensure!(
        law.wiring().is_none(),
        Invalid,
        "the law {} is wired, but a rotational probability needs a plain law",
        brief(law)
    );
    ensure!(length <= MAX_LENGTH, Limit, "length {length} is past the limit of {MAX_LENGTH}");
    let mut is_top = zeros::<bool>(length as usize)?;
    law.shape.blocks().for_each(|block| is_top[block.range().end - 1] = true);
    // The two sides agree just if their carries do. So cut the bits wherever a block of either side
    // ends. Where only one does, the piece below must give no carry, and t bits give none with
    // probability (2^t + 1) / 2^(t + 1).
    let rotated = is_top.iter().cycle().skip(r.rem_euclid(length.into()) as usize);
    let (mut pieces, mut width) = (BTreeMap::<u32, u32>::new(), 0);
    for (&own, &other) in is_top.iter().zip(rotated) {
        width += 1;
        if own != other {
            *pieces.entry(width).or_default() += 1;
        }
        if own || other {
            width = 0;
        }
    }
    let two_to = |exponent: u32| BigUint::from(1u8) << exponent;
    Ok(Probability {
        numerator: pieces.iter().map(|(&width, &count)| (two_to(width) + 1u8).pow(count)).product(),
        denominator: two_to(pieces.iter().map(|(width, count)| (width + 1) * count).sum()),
    })
}

/// The distances from 1 of the rotations that leave a law, plain or wired, as it is.
#[cfg(feature = "trails")]
pub(crate) fn commuting_rotations(law: &Law) -> Vec<u32> {
    let (shape, length) = (&law.shape, law.length());
    let commutes = |distance: &u32| {
        let order = (0..length as usize).map(|i| (shape.position(i) + distance) % length);
        shape.wired(&Vec::from_iter(order)).is_ok_and(|rotated| rotated == **shape)
    };
    (1..length).filter(commutes).collect()
}
