//! The adders of one operation, each made on first use.

use std::sync::OnceLock;

use carrywise::{Adder, Digit, Layout, Twisted};

/// The layouts that arrays of NumPy have.
pub fn array_layout(name: &str) -> Option<Layout> {
    match name {
        "words" => Some(Layout::Words),
        "digits" => Some(Layout::Digits),
        "packed" => Some(Layout::Packed),
        _ => None,
    }
}

pub fn is_stream(layout: Layout) -> bool {
    matches!(layout, Layout::Bits | Layout::BitsHighFirst)
}

/// Boxed, since a census makes many operations and plans few.
type Plan<T> = OnceLock<carrywise::Result<Box<Adder<T, Twisted>>>>;
/// For each layout, the unsigned plan and the signed plan.
type ByLayout<T> = [[Plan<T>; 2]; 6];

pub struct Plans {
    pub operation: Twisted,
    /// Whether the blocks are plain bit fields, which a few masks add.
    pub has_mask_formula: bool,
    /// A rough bound on the time of a byte in bulk, as a multiple of that under the mask formula.
    pub cost: usize,
    pub greatest_base: u64,
    /// Set if 64 bits hold it.
    pub largest_word: Option<u64>,
    /// The bits of a word, or more than any has.
    word_bits: u32,
    elements: (ByLayout<u8>, ByLayout<u16>, ByLayout<u32>, ByLayout<u64>),
}

/// An integer that arrays hold.
pub trait Element: Digit + Into<u64> + TryFrom<u64> {
    fn plans(plans: &Plans) -> &ByLayout<Self>;
}

macro_rules! elements {
    ($($type:ty: $field:tt),*) => {$(
        impl Element for $type {
            fn plans(plans: &Plans) -> &ByLayout<Self> {
                &plans.elements.$field
            }
        }
    )*};
}
elements!(u8: 0, u16: 1, u32: 2, u64: 3);

/// Never waits for another thread, which a `fork` may have left in the middle of planning.
fn planned<T>(
    slot: &Plan<T>,
    plan: impl FnOnce() -> carrywise::Result<Adder<T, Twisted>>,
) -> carrywise::Result<&Adder<T, Twisted>> {
    let made = slot.get().unwrap_or_else(|| {
        let made = plan().map(Box::new);
        slot.get_or_init(|| made)
    });
    made.as_deref().map_err(Clone::clone)
}

impl Plans {
    pub fn new(operation: Twisted) -> Self {
        let word_bits = operation.word_bits().unwrap_or(u32::MAX);
        let has_mask_formula = operation.is_group()
            && operation.wiring().is_none()
            && operation.base().is_power_of_two();
        let greatest_base =
            operation.common_base().or_else(|| operation.bases().max()).unwrap_or(2);
        let size = || operation.bases().map(u128::from).product::<u128>();
        let largest_word = (word_bits <= 64).then(|| (size() - 1) as u64);
        // A twist multiplies, which takes the longer for each byte the longer a block is.
        let limbs = if operation.is_group() { 1 } else { operation.packed_bits().div_ceil(64) };
        let cost = if has_mask_formula { 1 } else { 8 * limbs as usize };
        Self {
            operation,
            has_mask_formula,
            cost,
            greatest_base,
            largest_word,
            word_bits,
            elements: Default::default(),
        }
    }

    /// The work of adding so many bytes, for [`crate::jobs::run`].
    pub fn work(&self, bytes: usize) -> usize {
        bytes.saturating_mul(self.cost)
    }

    /// The bits that an element needs.
    pub fn element_bits(&self, layout: Layout) -> u32 {
        match layout {
            Layout::Words => self.word_bits,
            Layout::Packed => self.operation.packed_bits(),
            Layout::Bits | Layout::BitsHighFirst => u8::BITS,
            _ => (self.greatest_base - 1).ilog2() + 1,
        }
    }

    /// Whether a dtype holds every element. A negative number then reads as one too large.
    pub fn holds(&self, layout: Layout, kind: u8, size: usize) -> bool {
        matches!(kind, b'u' | b'i')
            && 8 * size - usize::from(kind == b'i') >= self.element_bits(layout) as usize
    }

    pub fn adder<T: Element>(&self, layout: Layout) -> carrywise::Result<&Adder<T, Twisted>> {
        planned(&T::plans(self)[layout as usize][0], || self.operation.adder(layout))
    }

    /// As [`Self::adder`], for blocks that may be signed.
    pub fn adder_as<T: Element>(
        &self,
        layout: Layout,
        signed: bool,
    ) -> carrywise::Result<&Adder<T, Twisted>> {
        let adder = self.adder(layout)?;
        if !signed {
            return Ok(adder);
        }
        planned(&T::plans(self)[layout as usize][1], || Ok(adder.signed()))
    }
}
