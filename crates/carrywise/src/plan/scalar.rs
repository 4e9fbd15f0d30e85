//! The plan for one word at a time.

use num_traits::ToPrimitive;

use super::constants::{sorted_masks, units};
use super::shape::{Block, Shape, largest};
use crate::kernel::radix::scalar::{Field, Fields};
use crate::modular::wide::Modulus;

/// The scalar plan, if a vector fits 128 bits.
pub(crate) fn scalar_fields(shape: &Shape) -> Option<Fields> {
    let (base, whole) = (shape.base, shape.largest()?);
    let field = |block: Block<'_>| {
        let positions: Vec<u32> = block.range().map(|i| shape.position(i)).collect();
        let stretches = positions.chunk_by(|low, high| low + 1 == *high).map(|stretch| {
            let size = Modulus(largest(base, stretch.len() as u32)?);
            Some((u128::from(base).pow(stretch[0]), size))
        });
        let [unit, inverse] = units(base, block);
        Some(Field {
            stretches: stretches.collect::<Option<_>>()?,
            modulus: Modulus(largest(base, block.width)?),
            units: [unit.to_u128()?, inverse.to_u128()?],
        })
    };
    let fields = shape.blocks().map(field).collect::<Option<_>>()?;
    Some(Fields {
        fields,
        largest: whole,
        masks: shape.is_plain().then(|| sorted_masks(shape, shape.digit_bits()?)).flatten(),
        consecutive: shape.order.is_none(),
    })
}
