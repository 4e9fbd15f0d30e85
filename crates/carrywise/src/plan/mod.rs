//! The one place where a shape and a layout choose their kernel.

mod packed;
mod scalar;
pub(crate) mod shape;
mod streams;
mod words;

pub(crate) use packed::{packed_limit, recoding};
pub(crate) use scalar::{fields, sorted_masks};
pub(crate) use words::{masks, multiples, parts, sorting};

use crate::Result;
use crate::kernel::Shared;
use shape::Shape;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Layout {
    Words,
    Digits,
    Bits,
    /// In a base that is no power of 2. In the others it is `Words`.
    Packed,
}

/// The operations that a kernel serves.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Family {
    Sums,
    Blockwise,
}

/// The layout must hold the shape in elements of `size` bytes.
pub(crate) fn kernel(shape: &Shape, layout: Layout, size: usize, family: Family) -> Result<Shared> {
    match layout {
        Layout::Words => Ok(words::words(shape, size, family)),
        Layout::Packed => Ok(packed::packed(shape, size, family)),
        Layout::Digits => streams::digits(shape, size, family),
        Layout::Bits => streams::bits(shape, family),
    }
}
