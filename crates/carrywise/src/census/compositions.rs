//! Compositions by index: bit j says that digit j carries into digit j + 1.

use num_bigint::BigUint;

use crate::bases::Bases;
use crate::plan::shape::{Builder, Shape};
use crate::{Result, Twisted};

pub(super) fn nth(index: &BigUint, length: u32, base: u32) -> Result<Twisted> {
    let (mut builder, mut start) = (Builder::default(), 0);
    for digit in (0..=index.bits() as u32).filter(|&digit| !index.bit(digit.into())) {
        builder.push(Bases::uniform(base, digit + 1 - start), None, 1)?;
        start = digit + 1;
    }
    if start < length {
        builder.push(Bases::uniform(base, 1), None, length - start)?;
    }
    builder.finish().map(Twisted::from_shape)
}

pub(super) fn index(shape: &Shape) -> BigUint {
    let mut index = BigUint::ZERO;
    for block in shape.blocks() {
        (block.start..block.start + block.width - 1)
            .for_each(|digit| index.set_bit(digit.into(), true));
    }
    index
}
