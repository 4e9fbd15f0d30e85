//! Plans a conversion between two formats, as a list of steps.
//!
//! In bases that are powers of 2, every format only places a vector's bits, so one codec does it
//! all. So it does between rows, if each block is one digit. Otherwise each side is converted to or
//! from words.

use crate::plan::Layout;
use crate::plan::shape::Shape;

mod build;
mod by_digits;
mod format;

pub(crate) use by_digits::write_vector;
pub(crate) use format::Format;

/// Past this many bits in a vector, the codec's tables would leave the cache.
const MAX_CODEC_BITS: usize = 1 << 15;

/// What is asked for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Conversion {
    pub(crate) from: Format,
    pub(crate) to: Format,
    /// Whether blocks out of range are taken modulo their size.
    pub(crate) wraps: bool,
}

/// How one stage gets from the format before it to its own.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Method {
    Codec,
    BitRows,
    ToResidues,
    Split,
    Join,
    Pack,
    Unpack,
    Sort,
    Unsort,
    ByDigits,
}

impl Conversion {
    /// Each stage, with the format that it writes. Both formats must hold the shape.
    pub(crate) fn choose(self, shape: &Shape) -> Vec<(Method, Format)> {
        let Self { from, to, wraps } = self;
        let is_short = [from, to].iter().all(|side| side.vector_bits(shape) <= MAX_CODEC_BITS);
        if shape.is_binary() && is_short {
            // The low bits of any integer are its residue, so no stage need reduce it.
            let is_bit_row = |side: Format| side.is_bit_row(shape) && !wraps;
            let is_word = |side: Format| side.is_word() && side.size <= 8;
            let by_masks = is_word(from) && is_bit_row(to) || is_bit_row(from) && is_word(to);
            return vec![(if by_masks { Method::BitRows } else { Method::Codec }, to)];
        }
        let mut stages = Vec::new();
        if from.is_signed || wraps {
            stages.push((Method::ToResidues, from));
        }
        if shape.widest() == 1 && !from.is_word() && !to.is_word() && is_short {
            stages.push((Method::Codec, to));
            return stages;
        }
        let least = shape
            .largest()
            .map_or(usize::MAX, |top| (top.ilog2() as usize / 8 + 1).next_power_of_two());
        let size = [from, to]
            .iter()
            .filter(|side| side.is_word())
            .fold(least, |size, side| size.max(side.size));
        if size > 8 {
            stages.push((Method::ByDigits, to));
            return stages;
        }
        let (words, packed) = (Format::new(Layout::Words, size), Format::new(Layout::Packed, size));
        let is_wired = |side: Format| side.layout == Layout::Blocks && shape.order.is_some();
        let mut add =
            |is_needed: bool, method, format| stages.extend(is_needed.then_some((method, format)));

        add(from.is_word() && from.size < size, Method::Codec, Format { size, ..from });
        add(from.layout == Layout::Packed, Method::Unpack, words);
        add(!from.is_word(), Method::Join, words);
        add(is_wired(from), Method::Unsort, words);

        add(is_wired(to), Method::Sort, words);
        add(!to.is_word(), Method::Split, to);
        add(to.layout == Layout::Packed, Method::Pack, packed);
        add(to.is_word() && to.size < size || from == words && to == words, Method::Codec, to);
        stages
    }
}

#[cfg(test)]
mod tests {
    use super::Method::*;
    use super::*;
    use crate::plan::Layout::*;

    #[test]
    fn each_kind_of_conversion_gets_its_stages() {
        let cases: [(_, _, _, &[Method]); 15] = [
            ("5+6+5", (Words, 2), (Blocks, 1), &[Codec]),
            ("12+12/interleaved", (BitsHighFirst, 1), (Blocks, 2), &[Codec]),
            ("8", (Words, 1), (Digits, 1), &[BitRows]),
            ("8", (Words, 1), (Digits, 2), &[Codec]),
            ("8x4096", (Bits, 1), (Blocks, 1), &[Codec]),
            ("8x4097", (Bits, 1), (Blocks, 1), &[ByDigits]),
            ("10:2+2", (Words, 2), (Blocks, 1), &[Split]),
            ("10:2+2/reversed", (Blocks, 1), (Packed, 2), &[Join, Unsort, Pack]),
            ("10:2+2/reversed", (Packed, 2), (Blocks, 1), &[Unpack, Sort, Split]),
            ("10:2+2", (Words, 2), (Packed, 4), &[Codec, Pack]),
            ("10:19", (Digits, 1), (Blocks, 8), &[Join, Split]),
            ("32:1+64:1+32:1", (Words, 2), (Blocks, 1), &[Codec]),
            ("60:2*24:1", (Words, 4), (Digits, 1), &[Split]),
            ("2305843009213693951:1+1+7:1", (Digits, 8), (Blocks, 8), &[Codec]),
            ("10:19+1", (Digits, 1), (Blocks, 8), &[ByDigits]),
        ];
        for (law, from, to, expected) in cases {
            let [from, to] = [from, to].map(|(layout, size)| Format::new(layout, size));
            let stages = Conversion { from, to, wraps: false }.choose(&law.parse().unwrap());
            assert_eq!(Vec::from_iter(stages.iter().map(|stage| stage.0)), expected, "{law}");
        }
    }
}
