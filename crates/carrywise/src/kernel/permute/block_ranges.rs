//! The values in rows of blocks: their range, and their signed reading.
//!
//! These are the plain loops, over tables that repeat the blocks' moduli, so that the compiler can
//! vectorise them. A block of modulus n is signed from −⌊n/2⌋ to ⌈n/2⌉ − 1: modulo 10, the residues
//! 4 and 5 are 4 and −5.

use bytemuck::{cast_slice, cast_slice_mut};

use crate::simd::lanes::Lane;
use crate::simd::level::dispatch_narrow;

/// Tables are at least so long, to pay for starting a loop.
const TABLE_BYTES: usize = 1 << 10;

/// Each slice starts with a row. Signed values have the bytes of `i8` to `i64`.
pub(crate) trait RowValues: Send + Sync {
    fn are_in_range(&self, rows: &[u8]) -> bool;

    /// The index of the first value above its range, for unsigned rows.
    fn first_fault(&self, rows: &[u8]) -> Option<usize>;

    /// Takes any values modulo their blocks.
    fn to_residues(&self, rows: &[u8], residues: &mut [u8]);

    /// Turns residues into signed values.
    fn to_signed(&self, rows: &mut [u8]);
}

pub(crate) struct BlockRanges<T> {
    /// n − 1 for each column, over and over.
    largest: Vec<T>,
    is_signed: bool,
}

impl<T: Lane> BlockRanges<T> {
    /// `largest` is n − 1 for each block.
    pub(crate) fn new(largest: &[u64], is_signed: bool) -> Self {
        let is_short = largest.len() * size_of::<T>() < TABLE_BYTES;
        // With a multiple of 128 rows, every pass over the table ends with a whole group.
        let copies = if is_short {
            (TABLE_BYTES / largest.len()).next_multiple_of(128) / size_of::<T>()
        } else {
            1
        };
        let row = Vec::from_iter(largest.iter().map(|&largest| T::from_low_bits(largest)));
        Self { largest: row.repeat(copies), is_signed }
    }
}

/// ⌊n/2⌋, from n − 1.
#[inline(always)]
fn half<T: Lane>(largest: T) -> T {
    largest - (largest >> 1)
}

#[inline(always)]
fn is_below_zero<T: Lane>(value: T) -> bool {
    value > T::max_value() >> 1
}

/// 0 if and only if every value is in its range.
#[inline(always)]
fn excess<T: Lane, const SIGNED: bool>(values: &[T], largest: &[T]) -> T {
    let mut excess = T::zero();
    for (&value, &largest) in values.iter().zip(largest) {
        let value = if SIGNED { value.wrapping_add(&half(largest)) } else { value };
        excess |= value.max(largest) ^ largest;
    }
    excess
}

impl<T: Lane> RowValues for BlockRanges<T> {
    fn are_in_range(&self, rows: &[u8]) -> bool {
        cast_slice::<_, T>(rows).chunks(self.largest.len()).all(|values| {
            T::zero()
                == match self.is_signed {
                    true => dispatch_narrow!(_simd => excess::<T, true>(values, &self.largest)),
                    false => dispatch_narrow!(_simd => excess::<T, false>(values, &self.largest)),
                }
        })
    }

    fn first_fault(&self, rows: &[u8]) -> Option<usize> {
        let table = size_of_val(&*self.largest);
        let start = table * rows.chunks(table).position(|part| !self.are_in_range(part))?;
        let mut pairs = cast_slice::<_, T>(&rows[start..]).iter().zip(&self.largest);
        Some(start / size_of::<T>() + pairs.position(|(value, largest)| value > largest)?)
    }

    fn to_residues(&self, rows: &[u8], residues: &mut [u8]) {
        let len = self.largest.len();
        let parts = cast_slice::<_, T>(rows)
            .chunks(len)
            .zip(cast_slice_mut::<_, T>(residues).chunks_mut(len));
        for (values, residues) in parts {
            let columns = residues.iter_mut().zip(values).zip(&self.largest);
            if self.is_signed && self.are_in_range(cast_slice(values)) {
                dispatch_narrow!(_simd => for ((residue, &value), &largest) in columns {
                    let modulus = largest.wrapping_add(&T::one());
                    *residue = value.wrapping_add(&if is_below_zero(value) { modulus } else { T::zero() });
                });
                continue;
            }
            for ((residue, &value), &largest) in columns {
                let reduced =
                    |value: T| if value <= largest { value } else { value % (largest + T::one()) };
                // The complement of a negative value is −1 − value.
                *residue = match self.is_signed && is_below_zero(value) {
                    true => largest - reduced(!value),
                    false => reduced(value),
                };
            }
        }
    }

    fn to_signed(&self, rows: &mut [u8]) {
        for values in cast_slice_mut::<_, T>(rows).chunks_mut(self.largest.len()) {
            dispatch_narrow!(_simd => for (value, &largest) in values.iter_mut().zip(&self.largest) {
                // Adding the complement of n − 1 takes n away.
                let is_negative = *value > largest >> 1;
                *value = value.wrapping_add(&if is_negative { !largest } else { T::zero() });
            });
        }
    }
}
