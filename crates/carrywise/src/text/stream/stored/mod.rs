//! One side of a conversion: how a file stores its vectors.

mod read;
mod write;

use super::conversion::Options;
use crate::error::ensure;
use crate::text::{Format, Layout};
use crate::{Result, Twisted};

pub(super) struct Stored<'a> {
    operation: &'a Twisted,
    format: Format,
    layout: Layout,
    /// Elements in a vector.
    width: usize,
    options: Options,
}

impl<'a> Stored<'a> {
    pub(super) fn new(
        operation: &'a Twisted,
        (format, layout): (Format, Layout),
        options: Options,
    ) -> Result<Self> {
        let shape = &operation.shape;
        ensure!(
            operation.word_bits().is_some_and(|bits| bits <= 64),
            Limit,
            "{} vectors are past the limit of 64 bits for converting a file",
            shape.describe_size()
        );
        let is_raw_words = (format, layout) == (Format::Raw, Layout::Words);
        let layout = if is_raw_words { Layout::Bits } else { layout };
        format.check_layout(layout)?;
        let width = match layout {
            Layout::Words => 1,
            Layout::Bits | Layout::BitsHighFirst => shape.check_binary().map(|_| 1)?,
            Layout::Packed => shape.packed_limit().map(|_| 1)?,
            Layout::Digits => shape.length,
            Layout::Blocks => shape.block_count(),
        };
        Ok(Self { operation, format, layout, width: width as usize, options })
    }

    fn has_rows(&self) -> bool {
        matches!(self.layout, Layout::Digits | Layout::Blocks)
    }

    /// The bytes of a raw file that so many vectors take up.
    fn bytes_for(&self, vectors: usize) -> u128 {
        (vectors as u128 * u128::from(self.operation.packed_bits())).div_ceil(8)
    }
}
