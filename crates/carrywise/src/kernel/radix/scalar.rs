//! One word at a time, in any base and up to 128 bits: single values, and slices of `u128`.
//!
//! This is the plain loop itself. It reads the value of each block by division, computes, and writes
//! the result to the block's places. Under `10:2+2`, 1999 + 1 is (99 + 1) mod 100, and 19 + 0.

use carrywise_swar as swar;

use crate::kernel::{AnyOp, Blockwise, Kernel, Operands, Outcome, Pace, Refused, Sum};
use crate::modular::wide::Modulus;

/// `op(x, y)` under a [`swar::Law`] on any type.
macro_rules! by_masks {
    ($law:expr, $op:expr, $x:expr, $y:expr) => {{
        use $crate::kernel::{AnyOp, Blockwise, Sum};
        match AnyOp::from($op) {
            AnyOp::Sum(Sum::Add) => $law.add($x, $y),
            AnyOp::Sum(Sum::Sub) => $law.sub($x, $y),
            AnyOp::Blockwise(Blockwise::SaturatingAdd) => $law.saturating_add($x, $y),
            AnyOp::Blockwise(Blockwise::SaturatingSub) => $law.saturating_sub($x, $y),
            AnyOp::Blockwise(Blockwise::Midpoint) => $law.midpoint($x, $y),
            AnyOp::Blockwise(Blockwise::Minimum) => $law.minimum($x, $y),
            AnyOp::Blockwise(Blockwise::Maximum) => $law.maximum($x, $y),
            AnyOp::Blockwise(Blockwise::Overflow) => $law.overflow($x, $y),
            AnyOp::Blockwise(Blockwise::Underflow) => $law.underflow($x, $y),
        }
    }};
}
pub(crate) use by_masks;

#[derive(Debug)]
pub(crate) struct Field {
    /// The stretches of neighbouring digits that make the field, least significant first: each
    /// one's place value in the word, and its size.
    pub(crate) stretches: Vec<(u128, Modulus)>,
    pub(crate) modulus: Modulus,
    /// The multiplier and its inverse.
    pub(crate) units: [u128; 2],
}

impl Field {
    #[inline]
    pub(crate) fn read(&self, word: u128) -> u128 {
        self.stretches.iter().rfold(0, |value: u128, &(place, size)| {
            let stretch = size.div_rem(Modulus(place - 1).div_rem(word).0).1;
            value.wrapping_mul(size.0.wrapping_add(1)) + stretch
        })
    }

    #[inline]
    pub(crate) fn write(&self, mut value: u128) -> u128 {
        self.stretches.iter().fold(0, |word, &(place, size)| {
            let stretch;
            (value, stretch) = size.div_rem(value);
            word + stretch * place
        })
    }

    #[inline]
    fn apply(&self, op: AnyOp, x: u128, y: u128) -> u128 {
        let Self { modulus, units: [unit, inverse], .. } = *self;
        match op {
            AnyOp::Sum(Sum::Add) if unit == 1 => modulus.add(x, y),
            AnyOp::Sum(Sum::Add) => modulus.mul(modulus.add(x, y), unit),
            AnyOp::Sum(Sum::Sub) if unit == 1 => modulus.sub(x, y),
            AnyOp::Sum(Sum::Sub) => modulus.sub(modulus.mul(x, inverse), y),
            AnyOp::Blockwise(Blockwise::SaturatingAdd) => x + y.min(modulus.0 - x),
            AnyOp::Blockwise(Blockwise::SaturatingSub) => x.saturating_sub(y),
            AnyOp::Blockwise(Blockwise::Midpoint) => x.midpoint(y),
            AnyOp::Blockwise(Blockwise::Minimum) => x.min(y),
            AnyOp::Blockwise(Blockwise::Maximum) => x.max(y),
            AnyOp::Blockwise(Blockwise::Overflow) => (y > modulus.0 - x).into(),
            AnyOp::Blockwise(Blockwise::Underflow) => (x < y).into(),
        }
    }
}

#[derive(Debug)]
pub(crate) struct Fields {
    pub(crate) fields: Vec<Field>,
    pub(crate) largest: u128,
    /// Set where the mask formula applies.
    pub(crate) masks: Option<swar::Law<u128>>,
    /// Whether each field lies just above the one before.
    pub(crate) consecutive: bool,
}

impl Fields {
    #[inline]
    pub(crate) fn apply(&self, op: AnyOp, mut x: u128, mut y: u128) -> u128 {
        if let Some(masks) = self.masks {
            return by_masks!(masks, op, x, y);
        }
        let mut word = 0;
        for field in &self.fields {
            if self.consecutive {
                let (left, right);
                ((x, left), (y, right)) = (field.modulus.div_rem(x), field.modulus.div_rem(y));
                word += field.apply(op, left, right) * field.stretches[0].0;
            } else {
                word += field.write(field.apply(op, field.read(x), field.read(y)));
            }
        }
        word
    }
}

impl<O: Into<AnyOp>> Kernel<O> for Fields {
    fn run(&self, op: O, io: Operands<'_>) -> Outcome {
        let (op, io) = (op.into(), io.cast::<u128>());
        for i in 0..io.len() {
            let (x, y) = (io.left()[i], io.y[i]);
            if x.max(y) > self.largest {
                return Err(Refused { done: i * size_of::<u128>() });
            }
            io.out[i] = self.apply(op, x, y);
        }
        Ok(())
    }

    fn pace(&self) -> Pace {
        let divisions = self.fields.iter().map(|field| field.stretches.len()).sum();
        let slowness = if self.masks.is_some() { 1 } else { divisions };
        Pace { slowness, ..Pace::by(size_of::<u128>()) }
    }
}
