//! One word at a time, in any base and up to 128 bits: what no vector kernel covers.

use carrywise_swar as swar;

use crate::kernel::{Cursor, Kernel, Op, Operands};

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

/// A modulus from 1 to 2^128, kept as the largest residue.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Modulus(pub(crate) u128);

impl Modulus {
    fn is_binary(self) -> bool {
        self.0 & self.0.wrapping_add(1) == 0
    }

    #[inline]
    pub(crate) fn div_rem(self, x: u128) -> (u128, u128) {
        if x <= self.0 {
            (0, x)
        } else if self.is_binary() {
            (x >> self.0.trailing_ones(), x & self.0)
        } else if let Ok(x) = u64::try_from(x) {
            let modulus = self.0 as u64 + 1;
            ((x / modulus).into(), (x % modulus).into())
        } else {
            (x / (self.0 + 1), x % (self.0 + 1))
        }
    }

    #[inline]
    fn add(self, x: u128, y: u128) -> u128 {
        if x > self.0 - y { x - (self.0 - y) - 1 } else { x + y }
    }

    #[inline]
    fn sub(self, x: u128, y: u128) -> u128 {
        if x < y { x + (self.0 - y) + 1 } else { x - y }
    }

    #[inline]
    pub(crate) fn mul(self, x: u128, y: u128) -> u128 {
        if self.is_binary() {
            return x.wrapping_mul(y) & self.0;
        }
        match x.checked_mul(y) {
            Some(product) => self.div_rem(product).1,
            None => (0..128)
                .rev()
                .fold(0, |product, bit| self.add(self.add(product, product), x * (y >> bit & 1))),
        }
    }
}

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
