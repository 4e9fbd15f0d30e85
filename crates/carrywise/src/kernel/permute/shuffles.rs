//! Any permutation of a word's bits, in eight passes whatever the word's size.
//!
//! The plain loop moves one bit at a time. Instead, pass j finds bit j of every byte of the result: a
//! byte shuffle fetches the byte that holds it, a comparison tests the bit, and the answer is shifted
//! in from the top. If bit 0 of the result is bit 13 of the word, pass 0 fetches byte 1 for byte 0 and
//! tests it against 0x20.

use fearless_simd::prelude::*;

use crate::kernel::formula::MapFormula;
use crate::simd::intrinsics::{BLOCK, shift_in};
use crate::simd::lanes::{Group, each, ones};

pub(crate) struct Shuffles {
    /// For each pass and each byte of a block: the byte to fetch, and the bit to test there.
    passes: [[[u8; BLOCK]; 2]; 8],
}

impl Shuffles {
    /// Brings bit `sources[i]` to bit `i` in words of `size` bytes. Higher bits stay.
    pub(crate) fn new(sources: &[u32], size: usize) -> Self {
        debug_assert!(sources.len() <= 8 * size && BLOCK.is_multiple_of(size));
        // Turns a byte's significance into its place in memory, and back.
        let flip = if cfg!(target_endian = "big") { size - 1 } else { 0 };
        let passes = std::array::from_fn(|pass| {
            let source = |byte: usize| {
                let bit = 8 * ((byte % size) ^ flip) + pass;
                sources.get(bit).map_or(bit, |&source| source as usize)
            };
            [
                std::array::from_fn(|byte| {
                    (byte / size * size + ((source(byte) / 8) ^ flip)) as u8
                }),
                std::array::from_fn(|byte| 1 << (source(byte) % 8)),
            ]
        });
        Self { passes }
    }
}

impl MapFormula for Shuffles {
    type Lane = u8;

    #[inline(always)]
    fn apply<S: Simd>(&self, x: Group<u8, S>) -> Group<u8, S> {
        let simd = x[0].token();
        let mut bytes = each!(_i => S::u8s::splat(simd, 0));
        for [places, bits] in &self.passes {
            let places = S::u8s::block_splat(SimdBase::from_slice(simd, places));
            let bits = S::u8s::block_splat(SimdBase::from_slice(simd, bits));
            let found = each!(i => (x[i].swizzle_dyn_within_blocks(places) & bits).simd_eq(bits));
            bytes = each!(i => shift_in::<S>(bytes[i], ones(found[i])));
        }
        bytes
    }
}
