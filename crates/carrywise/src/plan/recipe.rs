//! A choice of kernel, as a value.

use std::fmt;

use super::Layout;
use super::shape::Shape;

/// The operations that a kernel serves.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Family {
    Sums,
    Blockwise,
}

/// A recipe, with the shape and the elements that it is for.
pub(crate) struct Plan {
    pub(crate) recipe: Recipe,
    pub(crate) shape: Shape,
    /// Bytes in an element.
    pub(crate) size: usize,
}

/// Each has the name of its kernel, whose file says how it works. A recipe that holds a plan
/// prepares each tile of the operands for that plan's kernel.
#[derive(Debug)]
pub(crate) enum Recipe {
    // Bit fields in words.
    FieldSums,
    Interleaved,
    TwistedFields,
    FieldComparisons,
    BcdSums,
    BcdComparisons,

    // Words in other bases.
    OneBlock,
    Borrows,
    FloatBlocks,
    IntegerBlocks,
    /// The plans of the lower and of the higher blocks.
    Limbs(Box<[Plan; 2]>),
    /// For words of 128 bits, in any base.
    Scalar,

    // Rows of digits.
    DigitChain,
    DigitResidues,
    RowSums,
    RowComparisons,
    /// With the plan for a last few rows. If that is for bits, so is this.
    Transposed(Box<Plan>),

    // Streams of bits.
    BitChain,
    StreamComparisons,
    ShortBlocks,
    /// Comparisons in a stream whose vectors are words, with the plan for those words.
    WholeWords(Box<Plan>),
    /// A plan for each of the words that a vector is cut into.
    RepackedWords(Vec<Plan>),
    RepackedDigits(Box<Plan>),
    /// With the plan for the low bit first.
    HighFirst(Box<Plan>),

    /// Moves the digits to where the plan needs them, and back.
    Sorted(Move, Box<Plan>),
    /// With the plans for the sums and for the unsigned blockwise operations in this layout.
    Signed(Layout, Box<[Plan; 2]>),
}

/// How digits are moved.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Move {
    Swaps,
    Shuffles,
    PlaceValues,
    Reversal,
    /// From packed words to words.
    Unpacking,
}

impl fmt::Debug for Plan {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.recipe.fmt(f)
    }
}
