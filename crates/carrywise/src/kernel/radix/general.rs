//! Words in a base that is no power of 2, with blocks of any size. Cheaper kernels take the common cases.
//!
//! The plain loop divides a word into its blocks, and multiplies them back to their places. Only
//! the remainders are needed: the difference of two is a block *at* its place value, and there it
//! can be added and multiplied modulo the next place value.

use fearless_simd::prelude::*;

use crate::kernel::Op;
use crate::kernel::formula::Formula;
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
    /// What multiplies after adding, and its inverse, which does before subtracting.
    units: Option<[Unit<T>; 2]>,
}

impl<T: Lane> Block<T> {
    #[inline(always)]
    fn apply<S: Simd>(&self, op: Op, p: Group<T, S>, q: Group<T, S>) -> Group<T, S> {
        match (op, &self.units) {
            (Op::Add, None) => self.end.add::<S>(p, q),
            (Op::Sub, None) => self.end.sub::<S>(p, q),
            (_, None) => self.blockwise::<S>(op, p, q),
            (_, Some([unit, inverse])) => {
                // One copy of the multiplication serves both ways.
                let (unit, value) = match op {
                    Op::Add => (unit, self.end.add::<S>(p, q)),
                    _ => (inverse, p),
                };
                let product = unit.times::<S>(value);
                if op == Op::Add { product } else { self.end.sub::<S>(product, q) }
            }
        }
    }

    #[inline(always)]
    fn blockwise<S: Simd>(&self, op: Op, p: Group<T, S>, q: Group<T, S>) -> Group<T, S> {
        let largest = Register::<T, S>::splat(p[0].token(), self.end.0 - self.place);
        // A sum overflows where q is more than the room above p.
        let left = match op {
            Op::SaturatingAdd | Op::Overflow => each!(i => largest - p[i]),
            _ => p,
        };
        if let Op::Overflow | Op::Underflow = op {
            return each!(i => ones::<S, Register<T, S>>(left[i].simd_lt(q[i])) & self.place);
        }
        let least = each!(i => left[i].min(q[i]));
        match op {
            Op::SaturatingAdd => each!(i => p[i] + least[i]),
            Op::SaturatingSub => each!(i => p[i] - least[i]),
            Op::Minimum => least,
            Op::Maximum => each!(i => p[i] ^ q[i] ^ least[i]),
            _ => {
                // A multiple of the place value is an odd one if it has that value's lowest bit.
                let parity = self.place & !(self.place - T::one());
                let gap = each!(i => (p[i] ^ q[i] ^ least[i]) - least[i]);
                let odd: Group<T, S> = each!(i => ones((gap[i] & parity).simd_eq(parity)));
                each!(i => least[i] + ((gap[i] - (odd[i] & self.place)) >> 1))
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

    #[inline(always)]
    fn in_range<S: Simd>(&self, x: &Group<T, S>, y: &Group<T, S>) -> bool {
        at_most::<T, S>(self.largest, x, y)
    }

    #[inline(always)]
    fn apply<S: Simd>(&self, op: Op, mut x: Group<T, S>, mut y: Group<T, S>) -> Group<T, S> {
        let mut total = each!(_i => Register::<T, S>::splat(x[0].token(), T::zero()));
        for block in &self.blocks {
            let (mut p, mut q) = (x, y);
            if let Some(cut) = &block.cut {
                (x, y) = (cut.div_rem::<S>(x).1, cut.div_rem::<S>(y).1);
                (p, q) = (each!(i => p[i] - x[i]), each!(i => q[i] - y[i]));
            }
            let result = block.apply::<S>(op, p, q);
            total = each!(i => total[i] + result[i]);
        }
        total
    }
}
