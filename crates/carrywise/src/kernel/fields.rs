//! One word at a time, in any base and up to 128 bits: what no vector kernel covers.

use std::num::Wrapping;

use num_traits::AsPrimitive;

use super::{Cursor, Kernel, Operands, Sign, packed};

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
    fn read(&self, word: u128) -> u128 {
        self.stretches.iter().rfold(0, |value: u128, &(place, size)| {
            let stretch = size.div_rem(Modulus(place - 1).div_rem(word).0).1;
            value.wrapping_mul(size.0.wrapping_add(1)) + stretch
        })
    }

    #[inline]
    fn write(&self, mut value: u128) -> u128 {
        self.stretches.iter().fold(0, |word, &(place, size)| {
            let stretch;
            (value, stretch) = size.div_rem(value);
            word + stretch * place
        })
    }

    #[inline]
    fn apply(&self, sign: Sign, x: u128, y: u128) -> u128 {
        let Self { modulus, units: [unit, inverse], .. } = *self;
        match sign {
            Sign::Plus if unit == 1 => modulus.add(x, y),
            Sign::Plus => modulus.mul(modulus.add(x, y), unit),
            Sign::Minus if unit == 1 => modulus.sub(x, y),
            Sign::Minus => modulus.sub(modulus.mul(x, inverse), y),
        }
    }
}

#[derive(Debug)]
pub(crate) struct Fields {
    pub(crate) fields: Vec<Field>,
    pub(crate) largest: u128,
    /// Set where the mask formula applies.
    pub(crate) tops: Option<u128>,
    /// Whether each field lies just above the one before.
    pub(crate) consecutive: bool,
}

impl Fields {
    #[inline]
    pub(crate) fn apply(&self, sign: Sign, mut x: u128, mut y: u128) -> u128 {
        if let Some(tops) = self.tops {
            return packed(sign == Sign::Minus, Wrapping(x), Wrapping(y), Wrapping(tops)).0;
        }
        let mut word = 0;
        for field in &self.fields {
            if self.consecutive {
                let (left, right);
                ((x, left), (y, right)) = (field.modulus.div_rem(x), field.modulus.div_rem(y));
                word += field.apply(sign, left, right) * field.stretches[0].0;
            } else {
                word += field.write(field.apply(sign, field.read(x), field.read(y)));
            }
        }
        word
    }
}

impl<T: Copy + Into<u128> + 'static> Kernel<T> for Fields
where
    u128: AsPrimitive<T>,
{
    fn run(&self, sign: Sign, io: Operands<'_, T>, _: Cursor) -> Result<bool, usize> {
        for i in 0..io.len() {
            let (x, y): (u128, u128) = (io.left()[i].into(), io.y[i].into());
            if x.max(y) > self.largest {
                return Err(i);
            }
            io.out[i] = self.apply(sign, x, y).as_();
        }
        Ok(false)
    }
}
