//! What loops need to run on any instruction set. It knows nothing of digits.

pub(crate) mod intrinsics;
pub(crate) mod lanes;
pub(crate) mod level;
pub(crate) mod scratch;
pub(crate) mod transpose;
pub(crate) mod unroll;
