//! The plan for one word at a time.

use std::ops::Range;

use num_traits::ToPrimitive;

use super::constants::{plain_masks, units};
use super::shape::{Block, Shape};
use crate::kernel::radix::scalar::{Field, Fields};
use crate::modular::wide::Modulus;

/// The scalar plan, if a vector fits 128 bits.
pub(crate) fn scalar_fields(shape: &Shape) -> Option<Fields> {
    let whole = shape.largest()?;
    // The largest value of the digits in a range of positions.
    let largest = |positions: Range<u32>| {
        let bases = positions.map(|position| u128::from(shape.bases.at(position as usize)));
        bases.fold(1, u128::wrapping_mul).wrapping_sub(1)
    };
    let field = |block: Block<'_>| {
        let positions: Vec<u32> = block.range().map(|i| shape.position(i)).collect();
        let stretches = positions.chunk_by(|low, high| low + 1 == *high).map(|stretch| {
            let (start, width) = (stretch[0], stretch.len() as u32);
            (largest(0..start) + 1, Modulus(largest(start..start + width)))
        });
        let [unit, inverse] = units(block);
        Some(Field {
            stretches: stretches.collect(),
            modulus: Modulus(block.bases.largest()?),
            units: [unit.to_u128()?, inverse.to_u128()?],
        })
    };
    let fields = shape.blocks().map(field).collect::<Option<_>>()?;
    Some(Fields {
        fields,
        largest: whole,
        masks: plain_masks(shape),
        consecutive: shape.order.is_none(),
    })
}
