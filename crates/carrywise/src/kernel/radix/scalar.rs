//! One word at a time, in any base and up to 128 bits: what no vector kernel covers.

use carrywise_swar as swar;

use crate::kernel::{Cursor, Kernel, Op, Operands};
use crate::modular::wide::Modulus;

/// `op(x, y)` under a [`swar::Law`] on any type.
macro_rules! by_masks {
    ($law:expr, $op:expr, $x:expr, $y:expr) => {
        match $op {
            Op::Add => $law.add($x, $y),
            Op::Sub => $law.sub($x, $y),
            Op::SaturatingAdd => $law.saturating_add($x, $y),
            Op::SaturatingSub => $law.saturating_sub($x, $y),
            Op::Midpoint => $law.midpoint($x, $y),
            Op::Minimum => $law.minimum($x, $y),
            Op::Maximum => $law.maximum($x, $y),
            Op::Overflow => $law.overflow($x, $y),
            Op::Underflow => $law.underflow($x, $y),
        }
    };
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
    fn apply(&self, op: Op, x: u128, y: u128) -> u128 {
        let Self { modulus, units: [unit, inverse], .. } = *self;
        match op {
            Op::Add if unit == 1 => modulus.add(x, y),
            Op::Add => modulus.mul(modulus.add(x, y), unit),
            Op::Sub if unit == 1 => modulus.sub(x, y),
            Op::Sub => modulus.sub(modulus.mul(x, inverse), y),
            Op::SaturatingAdd => x + y.min(modulus.0 - x),
            Op::SaturatingSub => x.saturating_sub(y),
            Op::Midpoint => x.midpoint(y),
            Op::Minimum => x.min(y),
            Op::Maximum => x.max(y),
            Op::Overflow => (y > modulus.0 - x).into(),
            Op::Underflow => (x < y).into(),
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
    pub(crate) fn apply(&self, op: Op, mut x: u128, mut y: u128) -> u128 {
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

/// Makes a kernel for `u128` of a function that gives `None` for an operand out of range.
pub(crate) struct OneByOne<F> {
    pub(crate) function: F,
    pub(crate) slowness: usize,
}

impl<F: Fn(Op, u128, u128) -> Option<u128> + Send + Sync> Kernel for OneByOne<F> {
    fn run(&self, op: Op, io: Operands<'_>, _: Cursor) -> Result<bool, usize> {
        let io = io.cast::<u128>();
        for i in 0..io.len() {
            io.out[i] = (self.function)(op, io.left()[i], io.y[i]).ok_or(i * self.grain())?;
        }
        Ok(false)
    }

    fn grain(&self) -> usize {
        size_of::<u128>()
    }

    fn slowness(&self) -> usize {
        self.slowness
    }
}
