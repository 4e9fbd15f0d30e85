//! The operations of the paper's section 3.

use std::str::FromStr;
use std::sync::Arc;

use num_bigint::BigUint;

use super::Law;
use super::value::Masks;
use crate::bases::Bases;
use crate::error::{brief, ensure};
use crate::plan::shape::{Builder, Shape, check_base};
use crate::{Error, Result};

/// A law with a unit u for each block, which then adds by u·(x + y).
///
/// Subtraction undoes addition, but unless every unit is 1 the operation is not associative and has
/// no zero, so no negatives either. Every [`Law`] converts into this type, and back with `try_from`.
///
/// ```
/// use carrywise::{Law, Twisted};
///
/// let twisted: Twisted = "3@5+4@3+1".parse()?;
/// assert_eq!(twisted.add(189u8, 110)?, 231);
/// assert_eq!(twisted.sub(231u8, 110)?, 189);
/// assert!(Law::try_from(twisted).is_err());
/// # Ok::<(), carrywise::Error>(())
/// ```
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Twisted {
    pub(crate) shape: Arc<Shape>,
    pub(super) masks: Masks,
}

impl Twisted {
    /// The operation with these widths and units, least significant block first.
    ///
    /// # Errors
    ///
    /// As [`Law::new`], and for a multiplier that shares a factor with the base or is not below the
    /// size of its block.
    pub fn new<U: Into<BigUint>>(
        blocks: impl IntoIterator<Item = (u32, U)>,
        base: u32,
    ) -> Result<Self> {
        let mut builder = check_base(base).map(|()| Builder::default())?;
        blocks.into_iter().try_for_each(|(width, unit)| {
            builder.push(Bases::uniform(base, width), Some(unit.into()), 1)
        })?;
        builder.finish().map(Self::from_shape)
    }

    /// The unit of each block.
    pub fn units(&self) -> impl Iterator<Item = BigUint> + Clone {
        self.shape.blocks().map(|block| block.unit.map_or(1u32.into(), |unit| BigUint::clone(unit)))
    }

    /// Whether every unit is 1.
    pub fn is_group(&self) -> bool {
        !self.shape.is_twisted()
    }

    /// The law with the same blocks and positions.
    pub fn untwisted(&self) -> Law {
        Law::from_shape(self.shape.untwisted())
    }
}

impl From<Law> for Twisted {
    fn from(Law { shape, masks }: Law) -> Self {
        Self { shape, masks }
    }
}

impl TryFrom<Twisted> for Law {
    type Error = Error;

    fn try_from(twisted: Twisted) -> Result<Self> {
        ensure!(
            twisted.is_group(),
            Invalid,
            "`{}` is a twisted operation, not a group: it can add and subtract, but it is not associative \
             and has no zero, no negatives, no multiples and no characters (the law under it is `{}`)",
            brief(&twisted),
            brief(twisted.untwisted())
        );
        Ok(Self { shape: twisted.shape, masks: twisted.masks })
    }
}

impl FromStr for Twisted {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        text.parse().map(Self::from_shape)
    }
}
