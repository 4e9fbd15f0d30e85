//! Vectors whose blocks are scattered. A tile of them is put in block order, given to the kernel
//! for that order, and put back.

use fearless_simd::prelude::*;

use super::swaps::Network;
use crate::kernel::formula::{Formula, vectorised};
use crate::kernel::{Cursor, Kernel, Limit, Op, Operands, Shared};
use crate::simd::intrinsics::{BLOCK, shift_in};
use crate::simd::lanes::{Group, Lane, Vector, by_size, each, load, ones, store};
use crate::simd::level::{dispatch_narrow, vector_bytes};
use crate::simd::scratch::with_scratch;

/// Two tiles and the operands' parts fit the first-level cache.
const TILE_BYTES: usize = 4 << 10;

pub(crate) struct Routed {
    /// These two map x alone.
    pub(crate) sort: Shared,
    pub(crate) unsort: Shared,
    pub(crate) sorted: Shared,
    /// Set where sorting would hide a fault.
    pub(crate) limit: Option<Limit>,
}

impl Kernel for Routed {
    fn run(&self, op: Op, mut io: Operands<'_>, at: Cursor) -> Result<bool, usize> {
        let step = TILE_BYTES.next_multiple_of(self.grain());
        with_scratch(step.min(io.len()), |[x, y]| {
            for start in (0..io.len()).step_by(step) {
                let tile = io.part(start..io.len().min(start + step));
                let (x, y) = (&mut x[..tile.len()], &mut y[..tile.len()]);
                if self.limit.is_some_and(|limit| !limit.holds(tile.left()) || !limit.holds(tile.y))
                {
                    return Err(start);
                }
                self.sort.map(tile.left(), x).and(self.sort.map(tile.y, y)).ok_or(start)?;
                self.sorted.run(op, Operands::in_place(x, y), at).map_err(|_| start)?;
                self.unsort.map(x, tile.out).ok_or(start)?;
            }
            Ok(false)
        })
    }

    fn grain(&self) -> usize {
        self.sort.grain()
    }

    fn batch(&self) -> usize {
        self.sort.batch()
    }

    fn slowness(&self) -> usize {
        self.sort.slowness().max(self.sorted.slowness())
    }
}

/// Reverses all digits of x: each row, and with that the order of the rows, which does no harm.
pub(crate) struct Reversal {
    /// Bytes in a digit, and in a row.
    pub(crate) size: usize,
    pub(crate) row: usize,
}

impl Kernel for Reversal {
    fn run(&self, _: Op, io: Operands<'_>, _: Cursor) -> Result<bool, usize> {
        by_size!(self.size, T => dispatch_narrow!(simd => reverse::<T, _>(simd, io.y, io.out)));
        Ok(false)
    }

    fn grain(&self) -> usize {
        self.row
    }
}

#[inline(always)]
fn reverse<T: Lane, S: Simd>(simd: S, from: &[u8], to: &mut [u8]) {
    let (mut to, from) = (to.chunks_exact_mut(S::u8s::LEN), from.rchunks_exact(S::u8s::LEN));
    let rest = from.remainder().rchunks_exact(size_of::<T>());
    for (from, to) in from.zip(&mut to) {
        store(load::<S, Vector<T, S>>(simd, from).reverse(), to);
    }
    for (from, to) in rest.zip(to.into_remainder().chunks_exact_mut(size_of::<T>())) {
        to.copy_from_slice(from);
    }
}

/// The kernel that brings bit `sources[i]` of x to bit `i`, in words of `size` bytes. Higher bits
/// stay.
pub(crate) fn bit_permutation(sources: &[u32], size: usize) -> Shared {
    /// A swap costs six instructions, and the shuffles 32 in all.
    const FEW_SWAPS: usize = 4;
    let network = Network::new(sources, size);
    // SSE2 cannot shuffle bytes.
    if network.swaps.len() <= FEW_SWAPS || cfg!(target_arch = "x86_64") && vector_bytes() == BLOCK {
        return vectorised(size, network);
    }
    vectorised(size, Shuffles::new(sources, size))
}

/// Any permutation of bits in eight passes. Pass j finds bit j of every byte: a shuffle brings the
/// byte that holds it, and a comparison tests it.
struct Shuffles {
    /// For each pass and each byte of a block: the byte to fetch, and the bit to test there.
    passes: [[[u8; BLOCK]; 2]; 8],
}

impl Shuffles {
    fn new(sources: &[u32], size: usize) -> Self {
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

impl Formula for Shuffles {
    type Lane = u8;

    #[inline(always)]
    fn apply<S: Simd>(&self, _: Op, x: Group<u8, S>, _: Group<u8, S>) -> Group<u8, S> {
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
