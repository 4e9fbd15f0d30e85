//! The blockwise operations by name, on one vector and on slices.

use super::{Adder, Law, Value, Word};
use crate::Result;
use crate::kernel::{Op, Operand};

macro_rules! by_name {
    ($($name:ident: $op:ident, $formula:literal;)*) => {
        /// The blockwise operations. p and q are the values of one block of `x` and `y`, and n is its
        /// modulus. They fail as [`add`](Self::add) does.
        ///
        /// ```
        /// let rgb565: carrywise::Law = "5+6+5".parse()?;
        /// assert_eq!(rgb565.saturating_add(0x7bffu16, 0x8821)?, 0xfc1f);
        /// # Ok::<(), carrywise::Error>(())
        /// ```
        impl Law {$(
            #[doc = concat!("In each block, ", $formula, ".")]
            #[inline]
            pub fn $name<V: Value>(&self, x: V, y: V) -> Result<V::Owned> {
                self.apply(Op::$op, x, y)
            }
        )*}

        /// The blockwise operations, as [`Law`] has them. [`apply`](Self::apply) does them in place
        /// or with a constant. A block of bits that is cut by the end of the data is a shorter one.
        impl<T: Word> Adder<T, Law> {$(
            #[doc = concat!("In each block, ", $formula, ".")]
            pub fn $name(&self, x: &[T], y: &[T], out: &mut [T]) -> Result<()> {
                self.apply(Op::$op, Operand::Slice(x), Operand::Slice(y), out)
            }
        )*}
    };
}

by_name! {
    saturating_add: SaturatingAdd, "min(p + q, n − 1)";
    saturating_sub: SaturatingSub, "max(p − q, 0)";
    midpoint: Midpoint, "⌊(p + q) / 2⌋";
    minimum: Minimum, "min(p, q)";
    maximum: Maximum, "max(p, q)";
    overflow: Overflow, "1 if p + q ≥ n, else 0: the carry that addition drops";
    underflow: Underflow, "1 if p < q, else 0";
}
