//! Any operation on words in a base that is no power of 2.
//!
//! The plain loop divides a word into its blocks, and multiplies the results back to their places.
//! Instead, leave each block *at* its place value: it is the difference of two remainders. There it
//! can be added, compared and multiplied modulo the next place value. Under `10:2+2`, 1999 + 8502:
//!
//! ```text
//! remainders by 100     99, 2
//! top blocks            1900 + 8500 = 400 modulo 10000
//! low blocks            99 + 2 = 1 modulo 100
//! result                401
//! ```

use fearless_simd::prelude::*;

use crate::kernel::formula::Formula;
use crate::kernel::{AnyOp, Blockwise, Sum};
use crate::modular::barrett::{Divisor, Unit};
use crate::modular::residues::Residues;
use crate::simd::lanes::{Group, Lane, Register, at_most, each, ones};

/// A block's modulus, with its unit and the inverse if it has one.
pub(crate) type Part = (u64, Option<[u64; 2]>);

struct Block<T> {
    /// Divides by the block's place value, unless that is 1.
    cut: Option<Divisor<T>>,
    place: T,
    /// The next block's place value.
    end: Residues<T>,
    /// The unit, which multiplies after adding, and its inverse, which does before subtracting.
    units: Option<[Unit<T>; 2]>,
}

impl<T: Lane> Block<T> {
    #[inline(always)]
    fn sum<S: Simd>(&self, op: Sum, p: Group<T, S>, q: Group<T, S>) -> Group<T, S> {
        // A sum is multiplied after adding, and a difference before subtracting. Written so, both
        // share one copy of the multiplication.
        let mut value = match op {
            Sum::Add => self.end.add::<S>(p, q),
            Sum::Sub => p,
        };
        if let Some(units) = &self.units {
            value = units[op as usize].times::<S>(value);
        }
        match op {
            Sum::Add => value,
            Sum::Sub => self.end.sub::<S>(value, q),
        }
    }

    #[inline(always)]
    fn blockwise<S: Simd>(&self, op: Blockwise, p: Group<T, S>, q: Group<T, S>) -> Group<T, S> {
        debug_assert!(self.units.is_none());
        // A sum overflows where q is more than the room above p.
        let largest = Register::<T, S>::splat(p[0].token(), self.end.0 - self.place);
        match op {
            Blockwise::SaturatingAdd => each!(i => p[i] + q[i].min(largest - p[i])),
            Blockwise::SaturatingSub => each!(i => p[i] - q[i].min(p[i])),
            Blockwise::Midpoint => {
                // A multiple of the place value is an odd one if it has that value's lowest bit.
                let parity = self.place & !(self.place - T::one());
                let least = each!(i => p[i].min(q[i]));
                let gap = each!(i => (p[i] ^ q[i] ^ least[i]) - least[i]);
                let odd: Group<T, S> = each!(i => ones((gap[i] & parity).simd_eq(parity)));
                each!(i => least[i] + ((gap[i] - (odd[i] & self.place)) >> 1))
            }
            Blockwise::Minimum => each!(i => p[i].min(q[i])),
            Blockwise::Maximum => each!(i => p[i].max(q[i])),
            Blockwise::Overflow => {
                each!(i => ones::<S, Register<T, S>>((largest - p[i]).simd_lt(q[i])) & self.place)
            }
            Blockwise::Underflow => {
                each!(i => ones::<S, Register<T, S>>(p[i].simd_lt(q[i])) & self.place)
            }
        }
    }
}

pub(crate) struct IntegerBlocks<T> {
    /// The most significant first.
    blocks: Vec<Block<T>>,
    largest: T,
}

impl<T: Lane> IntegerBlocks<T> {
    /// The least significant part comes first.
    pub(crate) fn new(parts: &[Part]) -> Self {
        let (mut made, mut place) = (Vec::new(), 1);
        for &(modulus, units) in parts {
            let end = place * modulus;
            made.push(Block {
                cut: (place > 1).then(|| Divisor::new(place, end - 1)),
                place: T::from_low_bits(place),
                end: Residues(T::from_low_bits(end)),
                units: units.map(|units| units.map(|unit| Unit::new(unit, end))),
            });
            place = end;
        }
        made.reverse();
        Self { blocks: made, largest: T::from_low_bits(place - 1) }
    }
}

impl<T: Lane> Formula for IntegerBlocks<T> {
    type Lane = T;
    type Op = AnyOp;

    #[inline(always)]
    fn in_range<S: Simd>(&self, x: &Group<T, S>, y: &Group<T, S>) -> bool {
        at_most::<T, S>(self.largest, x, y)
    }

    #[inline(always)]
    fn apply<S: Simd>(&self, op: AnyOp, mut x: Group<T, S>, mut y: Group<T, S>) -> Group<T, S> {
        let mut total = each!(_i => Register::<T, S>::splat(x[0].token(), T::zero()));
        for block in &self.blocks {
            let (mut p, mut q) = (x, y);
            if let Some(cut) = &block.cut {
                (x, y) = (cut.div_rem::<S>(x).1, cut.div_rem::<S>(y).1);
                (p, q) = (each!(i => p[i] - x[i]), each!(i => q[i] - y[i]));
            }
            let result = match op {
                AnyOp::Sum(op) => block.sum::<S>(op, p, q),
                AnyOp::Blockwise(op) => block.blockwise::<S>(op, p, q),
            };
            total = each!(i => total[i] + result[i]);
        }
        total
    }
}
