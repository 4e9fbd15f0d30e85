//! One vector with signed blocks, at any length.

use num_bigint::{BigInt, BigUint};
use num_integer::Integer;

use super::bulk::Bulk;
use super::{Law, Value};
use crate::Result;
use crate::kernel::{Op, Operand};
use crate::plan::Layout;
use crate::plan::shape::Shape;

impl Shape {
    /// Runs `work` in place on the digits of `x`, with those of `y`.
    pub(super) fn through_digits<V: Value>(
        &self,
        [x, y]: [V; 2],
        work: impl FnOnce(Bulk, [Operand<'_, u8>; 2], &mut [u8]) -> Result<()>,
    ) -> Result<V::Owned> {
        let (mut x, y) =
            (self.to_digits::<u64>(&x.into_big())?, self.to_digits::<u64>(&y.into_big())?);
        let bulk = Bulk::new(self, Layout::Digits, size_of::<u64>())?;
        work(
            bulk,
            [Operand::Output, Operand::Slice(&y).bytes()],
            bytemuck::cast_slice_mut(&mut x),
        )?;
        V::from_big(self, self.bases.join(&x))
    }

    pub(super) fn to_signed_blocks(&self, value: &BigUint) -> Result<Vec<BigInt>> {
        let signed = |(value, modulus): (BigUint, BigInt)| {
            let value = BigInt::from(value);
            if 2 * &value >= modulus { value - modulus } else { value }
        };
        Ok(self
            .to_blocks(value)?
            .into_iter()
            .zip(self.moduli().map(BigInt::from))
            .map(signed)
            .collect())
    }

    pub(super) fn wrap_blocks(&self, values: &[BigInt]) -> Result<BigUint> {
        // Values past the last block are kept, for `join_blocks` to count and refuse.
        let moduli = self.moduli().map(BigInt::from).chain(std::iter::repeat(1.into()));
        let residue =
            |(value, modulus): (&BigInt, BigInt)| value.mod_floor(&modulus).into_parts().1;
        self.join_blocks(&Vec::from_iter(values.iter().zip(moduli).map(residue)))
    }

    pub(super) fn join_signed_blocks(&self, values: &[BigInt]) -> Result<BigUint> {
        let vector = self.wrap_blocks(values)?;
        let back = self.to_signed_blocks(&vector)?;
        let mut placed = values.iter().zip(&back).zip(self.blocks()).enumerate();
        placed.find(|(_, ((given, back), _))| given != back).map_or(
            Ok(vector),
            |(index, ((value, _), block))| {
                Err(Self::block_error(value, block.bases, true)
                    .with_index(index)
                    .at(format_args!("block {index}")))
            },
        )
    }
}

impl Law {
    /// [`apply`](Self::apply) on blocks that are [signed](crate::Adder::signed). Fails as that does.
    ///
    /// ```
    /// use carrywise::{Law, Op};
    ///
    /// assert_eq!("4+4".parse::<Law>()?.apply_signed(Op::Maximum, 0x7fu8, 0x81)?, 0x71);
    /// # Ok::<(), carrywise::Error>(())
    /// ```
    pub fn apply_signed<V: Value>(&self, op: Op, x: V, y: V) -> Result<V::Owned> {
        self.shape.through_digits([x, y], |bulk, [x, y], out| bulk.signed().apply(op, x, y, out))
    }
}
