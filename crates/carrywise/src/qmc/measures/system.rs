//! The function systems of one coordinate.

use std::fmt;
use std::str::FromStr;

use crate::error::{brief, error};
use crate::plan::shape::check_base;
use crate::qmc::generators::block_ends;
use crate::{Error, Law, Result};

/// Functions on one coordinate, numbered by k, each with a weight ρ(k).
///
/// Written `walsh:b`, `adic:b`, `trig`, or as a law, whose functions are the products over its
/// blocks of the `adic` ones. ρ(0) is 1; otherwise it is 1/|k| for `trig`, and b^(−⌊log_b k⌋) for
/// the others.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct System {
    /// The base and the ends of blocks; `None` for `trig`.
    pub(super) digits: Option<(u32, u64)>,
    law: Option<Law>,
}

impl System {
    /// exp(2πi·k·x) for any integer k, which match lattices and Kronecker sequences.
    pub fn trig() -> Self {
        Self { digits: None, law: None }
    }

    /// Walsh functions, which match digital nets.
    ///
    /// # Errors
    ///
    /// For a base below 2.
    pub fn walsh(base: u32) -> Result<Self> {
        check_base(base).map(|()| Self { digits: Some((base, u64::MAX)), law: None })
    }

    /// The b-adic functions, which match Halton's sequence. Fails as [`walsh`](Self::walsh) does.
    pub fn adic(base: u32) -> Result<Self> {
        check_base(base).map(|()| Self { digits: Some((base, 0)), law: None })
    }

    /// The characters of a law whose blocks repeat along the digits.
    ///
    /// # Errors
    ///
    /// For a wired law.
    pub fn of_law(law: &Law) -> Result<Self> {
        Ok(Self { digits: Some((law.base(), block_ends(law)?)), law: Some(law.clone()) })
    }

    pub(super) fn base(&self) -> Option<u32> {
        self.digits.map(|(base, _)| base)
    }
}

impl FromStr for System {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let lower = text.trim().to_ascii_lowercase();
        let unknown = || {
            error!(
                Syntax,
                "there is no system `{}`: use walsh:BASE, adic:BASE, trig or a law",
                brief(text)
            )
        };
        match lower.split_once(':').map(|(name, base)| (name.trim(), base.trim().parse())) {
            Some(("walsh", Ok(base))) => Self::walsh(base),
            Some(("adic", Ok(base))) => Self::adic(base),
            None if lower == "trig" => Ok(Self::trig()),
            _ if lower.starts_with(char::is_alphabetic) => Err(unknown()),
            _ => Self::of_law(&text.parse()?),
        }
    }
}

impl fmt::Display for System {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (&self.law, self.digits) {
            (Some(law), _) => law.fmt(f),
            (None, Some((base, 0))) => write!(f, "adic:{base}"),
            (None, Some((base, _))) => write!(f, "walsh:{base}"),
            (None, None) => f.write_str("trig"),
        }
    }
}
