//! Adding one random vector to every point.

use std::str::FromStr;

use crate::error::{brief, ensure};
use crate::qmc::fraction::{MAX_DIGITS, join, precision};
use crate::{Error, Law, Random, Result};

/// How a random vector is added to the points.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Shift {
    /// Digit by digit, in each coordinate's base: the digital shift.
    Xor,
    /// With carries toward the finer digits, in each coordinate's base: the b-adic shift.
    Carry,
    /// As real numbers, modulo 1.
    Mod1,
    /// With the law's blocks repeated along the digits.
    Law(Law),
}

/// Reads `xor`, `carry`, `mod1` or a law.
impl FromStr for Shift {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        match &*text.trim().to_ascii_lowercase() {
            "xor" => Ok(Self::Xor),
            "carry" => Ok(Self::Carry),
            "mod1" => Ok(Self::Mod1),
            _ => text
                .parse()
                .map(Self::Law)
                .map_err(|error: Error| error.within("a shift is xor, carry, mod1 or a law")),
        }
    }
}

/// Bit j says that a block ends with digit j, when the law's blocks repeat.
pub(in crate::qmc) fn block_ends(law: &Law) -> Result<u64> {
    law.shape.one_small_base("a coordinate of a point")?;
    ensure!(
        law.wiring().is_none(),
        Invalid,
        "`{}` is wired, but the blocks of a coordinate must follow one another",
        brief(law)
    );
    let ends = law.blocks().cycle().scan(0, |end, width| {
        *end += width;
        (*end <= 64).then_some(*end)
    });
    Ok(ends.map(|end| 1 << (end - 1)).sum())
}

/// What one shift adds to one coordinate.
#[derive(Clone, Debug)]
pub(super) struct Offset {
    pub(super) digits: Vec<u32>,
    /// As [`block_ends`] has them; `None` for addition modulo 1.
    pub(super) ends: Option<u64>,
    /// In base 2, the digits as a numerator.
    pub(super) word: u64,
}

impl Offset {
    pub(super) fn draw(base: u32, ends: Option<u64>, random: &mut Random) -> Self {
        let digits: Vec<u32> = if base == 2 {
            let word = random.word();
            (0..MAX_DIGITS).rev().map(|bit| (word >> bit & 1) as u32).collect()
        } else {
            (0..precision(base)).map(|_| random.below_word(base.into()) as u32).collect()
        };
        Self { word: join(&digits, base) as u64, digits, ends }
    }

    pub(super) fn is_digital(&self) -> bool {
        self.ends == Some(u64::MAX)
    }

    #[inline]
    pub(super) fn add(&self, digits: &mut [u32], base: u32) {
        let mut carry = false;
        let mut step = |(digit, &offset): (&mut u32, &u32), goes_on: bool| {
            let sum = u64::from(*digit) + u64::from(offset) + u64::from(carry);
            *digit = sum.min(sum.wrapping_sub(base.into())) as u32;
            carry = (sum >= base.into()) & goes_on;
        };
        let pairs = digits.iter_mut().zip(&self.digits);
        match self.ends {
            Some(ends) => pairs.enumerate().for_each(|(j, pair)| step(pair, ends >> j & 1 == 0)),
            None => pairs.rev().for_each(|pair| step(pair, true)),
        }
    }

    #[inline(always)]
    pub(super) fn add_word(&self, word: u64) -> u64 {
        match self.ends {
            Some(u64::MAX) => word ^ self.word,
            Some(ends) => add_mirrored(word.reverse_bits(), self.word.reverse_bits(), ends),
            None => word.wrapping_add(self.word),
        }
    }
}

/// The sum of two numerators given with digit 0 in bit 0, where carries run as the processor's do.
#[inline(always)]
pub(super) fn add_mirrored(x: u64, y: u64, ends: u64) -> u64 {
    use std::num::Wrapping;
    crate::kernel::swar::sums::mask_formula(false, Wrapping(x), Wrapping(y), Wrapping(ends))
        .0
        .reverse_bits()
}
