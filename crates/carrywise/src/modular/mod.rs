//! Arithmetic with a constant divisor or modulus. SIMD has no integer division, so each method here
//! multiplies by a reciprocal. Each file states when its method is exact, derives that bound, and
//! tests it at the bound on every instruction set.
//!
//! | method | gives | for |
//! |---|---|---|
//! | [`quotient`] | ⌊x/d⌋ | any lane of 8 or 16 bits, and wider lanes through floats |
//! | [`float_quotient`] | ⌊x/d⌋ | x below 2^21 in 32 bits, and below 2^50 in 64 |
//! | [`barrett`] | ⌊x/d⌋ and x mod d; u·x mod n | any lane |
//! | [`residues`] | x ± y mod n | any lane |
//! | [`reciprocal`], [`wide`], [`long`] | the same, one number at a time | 64 bits; 128; any length |

pub(crate) mod barrett;
pub(crate) mod float_quotient;
pub(crate) mod long;
pub(crate) mod product;
pub(crate) mod quotient;
pub(crate) mod reciprocal;
pub(crate) mod residues;
pub(crate) mod rounding;
#[cfg(test)]
pub(crate) mod testing;
pub(crate) mod wide;
