//! A layout in elements of some type, and where it puts each bit of a vector.

use crate::plan::Layout;
use crate::plan::shape::Shape;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Format {
    pub(crate) layout: Layout,
    /// Bytes in an element.
    pub(crate) size: usize,
    /// Only blocks may be signed.
    pub(crate) is_signed: bool,
}

/// Turns the significance of a bit in an integer of `size` bytes into its place in memory.
pub(super) fn in_memory(bit: usize, size: usize) -> usize {
    if cfg!(target_endian = "big") { bit ^ (8 * (size - 1)) } else { bit }
}

impl Format {
    pub(crate) fn new(layout: Layout, size: usize) -> Self {
        Self { layout, size, is_signed: false }
    }

    /// Whether each element is a vector.
    pub(crate) fn is_word(self) -> bool {
        matches!(self.layout, Layout::Words | Layout::Packed)
    }

    /// Whether a vector is a row with a byte for each of its bits.
    pub(super) fn is_bit_row(self, shape: &Shape) -> bool {
        let is_digits =
            self.layout == Layout::Digits || self.layout == Layout::Blocks && shape.widest() == 1;
        is_digits && (shape.bases.greatest(), self.size, self.is_signed) == (2, 1, false)
    }

    /// The bits that a vector takes up.
    pub(crate) fn vector_bits(self, shape: &Shape) -> usize {
        let length = shape.length as usize;
        match self.layout {
            Layout::Words | Layout::Packed => 8 * self.size,
            Layout::Digits => 8 * self.size * length,
            Layout::Blocks => 8 * self.size * shape.block_count() as usize,
            Layout::Bits | Layout::BitsHighFirst => shape.code_bits() as usize * length,
        }
    }

    /// Where each digit has bits of its own, or for a word: where a vector's bits lie, from its least
    /// significant. The function takes the index of the vector and that of the bit.
    pub(super) fn bit_places(self, shape: &Shape) -> impl Fn(usize, usize) -> usize {
        let vector_bits = self.vector_bits(shape);
        // For each digit, its element and the bits below it there.
        let mut homes = Vec::from_iter((0..shape.length as usize).map(|position| (position, 0)));
        if self.layout == Layout::Blocks {
            for (element, block) in shape.blocks().enumerate() {
                for (entry, (_, below, _)) in block.range().zip(block.bases.codes()) {
                    homes[shape.position(entry) as usize] = (element, below);
                }
            }
        }
        let digits = homes.into_iter().zip(shape.bases.codes());
        let homes = Vec::from_iter(digits.flat_map(|((element, below), (_, _, bits))| {
            (below..below + bits).map(move |bit| (element, bit as usize))
        }));
        move |vector, bit| {
            let start = vector * vector_bits;
            match self.layout {
                Layout::Words | Layout::Packed => start + in_memory(bit, self.size),
                Layout::Bits => start + bit,
                // The stream counts from the top bit of each byte.
                Layout::BitsHighFirst => (start + vector_bits - 1 - bit) ^ 7,
                Layout::Digits | Layout::Blocks => {
                    let (element, bit) = homes[bit];
                    start + 8 * self.size * element + in_memory(bit, self.size)
                }
            }
        }
    }
}
