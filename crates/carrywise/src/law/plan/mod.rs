//! The one place where a shape and a layout choose their kernel.

mod scalar;
mod streams;
mod words;

pub(super) use scalar::{fields, packed_tops};
pub(super) use words::{masks, multiples, parts};

use super::shape::Shape;
use crate::Result;
use crate::kernel::Shared;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Layout {
    Words,
    Digits,
    Bits,
}

/// The layout must hold the shape in elements of `size` bytes.
pub(super) fn kernel(shape: &Shape, layout: Layout, size: usize) -> Result<Shared> {
    match layout {
        Layout::Words => Ok(words::words(shape, size)),
        Layout::Digits => streams::digits(shape, size),
        Layout::Bits => streams::bits(shape),
    }
}
