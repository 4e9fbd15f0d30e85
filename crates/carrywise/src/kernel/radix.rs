//! Words in a base that is no power of 2.
//!
//! The plain loop divides a word into its blocks, and multiplies them back to their places. Only
//! the remainders are needed: the difference of two is a block *at* its place value, and there it
//! can be added and multiplied modulo the next place value.

use fearless_simd::prelude::*;

use super::Op;
use super::divide::{Cycle, Divisor, Times, Unit};
use super::formula::Formula;
use super::lanes::{Group, Lane, Vector, at_most, each};

struct Block<T> {
    /// Divides by the block's place value, unless that is 1.
    cut: Option<Divisor<T>>,
    /// The next block's place value.
    end: Cycle<T>,
    /// What multiplies after adding, and its inverse, which does before subtracting.
    units: Option<[Unit<T>; 2]>,
}

impl<T: Lane> Block<T> {
    #[inline(always)]
    fn apply<S: Simd>(&self, op: Op, p: Group<T, S>, q: Group<T, S>) -> Group<T, S> {
        match (op, &self.units) {
            (Op::Add, None) => self.end.add::<S>(p, q),
            (Op::Sub, None) => self.end.sub::<S>(p, q),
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
}

pub(crate) struct Radix<T> {
    /// The most significant first.
    blocks: Vec<Block<T>>,
    largest: T,
}

impl<T: Lane> Radix<T> {
    /// `blocks` are moduli with their units and inverses, least significant first.
    pub(crate) fn new(blocks: impl Iterator<Item = (u64, Option<[u64; 2]>)>) -> Self {
        let (mut made, mut place) = (Vec::new(), 1);
        for (modulus, units) in blocks {
            let end = place * modulus;
            made.push(Block {
                cut: (place > 1).then(|| Divisor::new(place, end - 1)),
                end: Cycle(T::truncate(end)),
                units: units.map(|units| units.map(|unit| Unit::new(unit, end))),
            });
            place = end;
        }
        made.reverse();
        Self { blocks: made, largest: T::truncate(place - 1) }
    }
}

impl<T: Lane> Formula for Radix<T> {
    type Lane = T;

    #[inline(always)]
    fn in_range<S: Simd>(&self, x: &Group<T, S>, y: &Group<T, S>) -> bool {
        at_most::<T, S>(self.largest, x, y)
    }

    #[inline(always)]
    fn apply<S: Simd>(&self, op: Op, mut x: Group<T, S>, mut y: Group<T, S>) -> Group<T, S> {
        let mut total = each!(_i => Vector::<T, S>::splat(x[0].token(), T::zero()));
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

/// Moves the digits of x to other place values.
pub(crate) struct Recode<T> {
    /// For each stretch of digits from the most significant: what divides by its place value,
    /// unless that is 1, and its new place value.
    stretches: Vec<(Option<Divisor<T>>, Times<T>)>,
    largest: T,
}

impl<T: Lane> Recode<T> {
    /// `places` are each stretch's old and new place value, ascending by the old. A new one of 0
    /// drops the stretch.
    pub(crate) fn new(places: &[(u64, u64)], largest: u64) -> Self {
        let stretches = places.iter().rev().scan(largest, |rest, &(from, to)| {
            let stretch =
                ((from > 1).then(|| Divisor::new(from, *rest)), Times::new(to, *rest / from));
            *rest = from - 1;
            Some(stretch)
        });
        Self { stretches: stretches.collect(), largest: T::truncate(largest) }
    }
}

impl<T: Lane> Formula for Recode<T> {
    type Lane = T;

    #[inline(always)]
    fn in_range<S: Simd>(&self, x: &Group<T, S>, _: &Group<T, S>) -> bool {
        at_most::<T, S>(self.largest, x, x)
    }

    #[inline(always)]
    fn apply<S: Simd>(&self, _: Op, mut x: Group<T, S>, _: Group<T, S>) -> Group<T, S> {
        let mut total = each!(_i => Vector::<T, S>::splat(x[0].token(), T::zero()));
        for (cut, place) in &self.stretches {
            let mut stretch = x;
            if let Some(cut) = cut {
                (stretch, x) = cut.div_rem::<S>(x);
            }
            let placed = place.of::<S>(stretch);
            total = each!(i => total[i] + placed[i]);
        }
        total
    }
}
