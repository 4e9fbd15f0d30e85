//! The formulas of `diffusion.rs` on whole words of up to 64 bits, and so on slices.

use super::diffusion::{Dyadic, check_binary};
use crate::error::ensure;
use crate::plan::shape::Shape;
use crate::simd::level::dispatch;
use crate::{Law, Result};

/// From this many triples on, tables for a wiring cost less than moving each bit.
const TABLES_FROM: usize = 32;
const TILE: usize = 256;

/// Blocks that lie side by side in a word.
#[derive(Clone, Copy)]
pub(crate) struct BitFields {
    pub(crate) mask: u64,
    /// The bits that carry into the next.
    links: u64,
}

impl BitFields {
    pub(crate) fn one_block(width: u32) -> Self {
        let mask = u64::MAX >> (64 - width);
        Self { mask, links: mask >> 1 }
    }

    fn of(shape: &Shape) -> Self {
        let links = shape.blocks().map(|block| Self::one_block(block.width).links << block.start);
        Self { links: links.sum(), ..Self::one_block(shape.length) }
    }

    #[inline(always)]
    pub(crate) fn differential_probability(self, [x, y, z]: [u64; 3]) -> Dyadic {
        let tossed = ((x ^ y) | (x ^ z)) & self.links;
        let wrong = (x ^ y ^ z ^ ((x & self.links) << 1)) & !(tossed << 1);
        Dyadic::unless(wrong != 0, false, tossed.count_ones())
    }

    #[inline(always)]
    pub(crate) fn correlation(self, [x, y, z]: [u64; 3]) -> Dyadic {
        // A carry is masked if the bits above it in its block have odd parity. Each step doubles the
        // reach of that sum, and `links` keeps the bits whose block reaches so far.
        let (mut masked, mut links) = ((x ^ y ^ z) >> 1 & self.links, self.links);
        for reach in [1, 2, 4, 8, 16, 32] {
            masked ^= masked >> reach & links;
            links &= links >> reach;
        }
        let wrong = ((x ^ z) | (y ^ z)) & !masked;
        let is_negative = ((x ^ z) & (y ^ z)).count_ones() % 2 == 1;
        Dyadic::unless(wrong != 0, is_negative, masked.count_ones())
    }

    /// Returns whether all words fit.
    fn fill(self, is_linear: bool, words: [&[u64]; 3], out: &mut [f64]) -> bool {
        #[inline(always)]
        fn each(
            [x, y, z]: [&[u64]; 3],
            out: &mut [f64],
            formula: impl Fn([u64; 3]) -> Dyadic,
        ) -> u64 {
            let mut seen = 0;
            for (((out, &x), &y), &z) in out.iter_mut().zip(x).zip(y).zip(z) {
                *out = formula([x, y, z]).to_normal_f64();
                seen |= x | y | z;
            }
            seen
        }
        let seen = dispatch!(_simd => match is_linear {
            true => each(words, out, #[inline(always)] |triple| self.correlation(triple)),
            false => each(words, out, #[inline(always)] |triple| self.differential_probability(triple)),
        });
        seen <= self.mask
    }
}

/// Moves the bits of a wired law's word so that its blocks lie side by side.
fn sorted(order: &[u32], word: u64) -> u64 {
    (0..).zip(order).map(|(place, &position)| (word >> position & 1) << place).sum()
}

/// What [`sorted`] makes of each value of each byte.
fn byte_tables(order: &[u32]) -> Vec<[u64; 256]> {
    let table = |byte: usize| {
        let mut table = [0; 256];
        for bit in 0..8 {
            let moved = sorted(order, 1 << (8 * byte + bit));
            (0..1 << bit).for_each(|low| table[low | 1 << bit] = table[low] | moved);
        }
        table
    };
    (0..order.len().div_ceil(8)).map(table).collect()
}

fn fill_wired(
    fields: BitFields,
    order: &[u32],
    is_linear: bool,
    words: [&[u64]; 3],
    out: &mut [f64],
) {
    if out.len() < TABLES_FROM {
        for (i, out) in out.chunks_mut(1).enumerate() {
            let [x, y, z] = words.map(|words| [sorted(order, words[i])]);
            fields.fill(is_linear, [&x, &y, &z], out);
        }
        return;
    }
    let (tables, mut tiles) = (byte_tables(order), [[0; TILE]; 3]);
    for (start, out) in (0..).step_by(TILE).zip(out.chunks_mut(TILE)) {
        for (tile, words) in tiles.iter_mut().zip(words) {
            tile.fill(0);
            for (shift, table) in (0..).step_by(8).zip(&tables) {
                let pairs = tile.iter_mut().zip(&words[start..]);
                pairs.for_each(|(slot, word)| *slot |= table[usize::from((word >> shift) as u8)]);
            }
        }
        fields.fill(is_linear, [&tiles[0], &tiles[1], &tiles[2]], out);
    }
}

fn on_slices(law: &Law, is_linear: bool, words: [&[u64]; 3], out: &mut [f64]) -> Result<()> {
    check_binary(law)?;
    let (length, len) = (law.length(), out.len());
    ensure!(length <= 64, Limit, "the law has {length} bits, but words in bulk have at most 64");
    let names = if is_linear { ["mx", "my", "mz"] } else { ["dx", "dy", "dz"] };
    for (name, own) in names.into_iter().zip(words.map(<[u64]>::len)) {
        ensure!(own == len, Mismatch, "{name} has {own} words, but the output has room for {len}");
    }
    let fields = BitFields::of(&law.shape);
    let all_fit = match law.wiring() {
        None => fields.fill(is_linear, words, out),
        Some(order) => {
            fill_wired(fields, order, is_linear, words, out);
            words.iter().copied().flatten().fold(0, |seen, word| seen | word) <= fields.mask
        }
    };
    if !all_fit {
        for (name, words) in names.into_iter().zip(words) {
            law.words()?.check(words).map_err(|error| error.within(name))?;
        }
    }
    Ok(())
}

/// [`differential_probability`](super::differential_probability) for each triple of the slices
/// `[dx, dy, dz]`. The floats are exact.
///
/// ```
/// let mut found = [0.0; 2];
/// let triples = [&[28, 0][..], &[6, 0], &[22, 1]];
/// carrywise::cipher::differential_probabilities(&"5".parse()?, triples, &mut found)?;
/// assert_eq!(found, [0.25, 0.0]);
/// # Ok::<(), carrywise::Error>(())
/// ```
///
/// # Errors
///
/// Unless the law has base 2 and at most 64 bits, the slices have one length, and all words are below
/// 2^m. The output is then unspecified.
pub fn differential_probabilities(law: &Law, words: [&[u64]; 3], out: &mut [f64]) -> Result<()> {
    on_slices(law, false, words, out)
}

/// [`correlation`](super::correlation) for each triple of the slices `[mx, my, mz]`. Fails as
/// [`differential_probabilities`] does.
pub fn correlations(law: &Law, words: [&[u64]; 3], out: &mut [f64]) -> Result<()> {
    on_slices(law, true, words, out)
}
