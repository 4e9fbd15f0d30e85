//! Plans for one word at a time, and the masks and units that the others share.

use carrywise_swar as swar;
use num_bigint::BigUint;
use num_traits::ToPrimitive;

use super::shape::{Block, Shape, largest};
use crate::kernel::radix::scalar::{Field, Fields};
use crate::modular::wide::Modulus;
use crate::number::inverse;

/// The scalar plan, if a vector fits 128 bits.
pub(crate) fn fields(shape: &Shape) -> Option<Fields> {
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

pub(crate) fn units(base: u32, block: Block<'_>) -> [BigUint; 2] {
    match block.unit {
        Some(unit) => [BigUint::clone(unit), inverse(unit, base, block.width)],
        None => [1u32.into(), 1u32.into()],
    }
}

/// The blocks as bit fields side by side, if they fit 128 bits with so many for each digit.
pub(crate) fn sorted_masks(shape: &Shape, bits: u32) -> Option<swar::Law<u128>> {
    let widths =
        (bits * shape.length <= 128).then(|| shape.blocks().map(|block| block.width * bits))?;
    swar::Law::<u128>::try_new(&Vec::from_iter(widths))
}
