//! Between words in a base that is no power of 2, and rows of their blocks.
//!
//! The plain loop divides each word once for each block. Instead, a tile of words is
//! [rewritten](super::place_values) so that each block has bits of its own, and the
//! [codec](super::codec) moves those to the rows. Under `10:2+2`, 1999 becomes 19·2^7 + 99.
//!
//! That takes up to a bit more for each block than the word had. So the blocks are shared among a few
//! *planes*, each a tile of words of the same size.

use bytemuck::{cast_slice, cast_slice_mut};

use super::codec::Codec;
use crate::kernel::{Outcome, SharedMap, Stage};
use crate::simd::lanes::by_size;
use crate::simd::scratch::with_scratch;

pub(crate) struct Split {
    /// From the words to each plane.
    pub(crate) planes: Vec<SharedMap>,
    /// The distance between planes, which is more than a tile of words.
    pub(crate) plane_bytes: usize,
    /// From all planes to the rows.
    pub(crate) codec: Codec,
}

impl Stage for Split {
    fn convert(&self, words: &[u8], rows: &mut [u8]) -> Outcome {
        debug_assert!(words.len() <= self.plane_bytes);
        with_scratch(self.planes.len() * self.plane_bytes, |[planes]| {
            for (map, plane) in self.planes.iter().zip(planes.chunks_mut(self.plane_bytes)) {
                map.map(words, &mut plane[..words.len()])?;
            }
            self.codec.convert(planes, rows)
        })
    }
}

pub(crate) struct Join {
    /// From the rows to a plane, and from that to its share of the words.
    pub(crate) planes: Vec<(Codec, SharedMap)>,
    /// Bytes in a word.
    pub(crate) size: usize,
}

impl Stage for Join {
    fn convert(&self, rows: &[u8], words: &mut [u8]) -> Outcome {
        with_scratch(words.len(), |[plane, share]| {
            for (index, (codec, map)) in self.planes.iter().enumerate() {
                codec.run(rows, plane);
                map.map(plane, if index == 0 { words } else { share })?;
                if index > 0 {
                    by_size!(self.size, T => {
                        let pairs = cast_slice_mut::<_, T>(words).iter_mut().zip(cast_slice::<_, T>(share));
                        pairs.for_each(|(word, &share)| *word = word.wrapping_add(share));
                    });
                }
            }
            Ok(())
        })
    }
}
