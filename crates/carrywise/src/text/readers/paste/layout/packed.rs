//! Many entries in one word: a hex string, or a constant.
//!
//! A string reads from the left. A constant is an integer, which code may index from either end.

use super::super::block::{Block, Syntax};
use super::super::lex::Cell;
use super::super::reading::{Options, Reading};
use super::super::shape::Fit;
use super::super::thresholds::{FEWEST_PACKED_BITS, RUN_TOGETHER};
use super::counters::Counter;
use super::{Entries, Layout, Layouts};

/// The bits of a word, the highest first, filled up to its declared width or else to `least`.
fn bits(cell: &Cell, least: usize) -> Option<Vec<u8>> {
    const WIDEST: usize = 1 << 20;
    let radix = cell.radix.unwrap_or(16);
    let step = [(16, 4), (8, 3), (2, 1)]
        .into_iter()
        .find(|known| known.0 == radix && !cell.is_negative)?
        .1;
    let digits = cell.digits.chars().filter_map(|c| c.to_digit(radix));
    let written = Vec::from_iter(
        digits.flat_map(|digit| (0..step).rev().map(move |i| (digit >> i & 1) as u8)),
    );
    let width = cell.bits.map_or(written.len().max(least), |bits| bits as usize);
    // A width far beyond the digits is no table, and would cost memory for nothing.
    if width > WIDEST.min(2 * written.len() + 32) {
        return None;
    }
    let zeros = std::iter::repeat_n(0, width.saturating_sub(written.len()));
    Some(zeros.chain(written[written.len().saturating_sub(width)..].iter().copied()).collect())
}

fn fields(bits: &[u8], width: usize) -> impl DoubleEndedIterator<Item = u64> {
    bits.chunks(width).map(|field| field.iter().fold(0, |value, &bit| value << 1 | u64::from(bit)))
}

/// The entries of these words, if each is `width` bits wide.
fn entries(words: &[Vec<u8>], width: usize, order: Reading, is_vector: bool) -> Option<Vec<u64>> {
    let all = words.concat();
    let in_each_word = || words.iter().flat_map(|word| fields(word, width).rev()).collect();
    all.len().is_multiple_of(width).then(|| match order {
        Reading::HighFirst => fields(&all, width).collect(),
        _ if is_vector || words.iter().any(|word| !word.len().is_multiple_of(width)) => {
            fields(&all, width).rev().collect()
        }
        _ => in_each_word(),
    })
}

/// Whether each row of words starts with its number or its place, as in a hex dump.
fn has_offsets(block: &Block) -> bool {
    let labels = block
        .rows
        .iter()
        .map(|row| row.cells.get(..2).map(|pair| pair[0]))
        .collect::<Option<Vec<_>>>();
    let digits: usize = block.rows[0].cells.iter().skip(1).map(|cell| cell.digits.len()).sum();
    digits >= RUN_TOGETHER
        && labels.is_some_and(|labels| Counter::by(&labels, &[1, digits / 2, digits]).is_some())
}

pub(super) fn add<'a>(block: &Block<'a>, options: Options, found: &mut Layouts<'a>) {
    let skip = usize::from(has_offsets(block));
    let cells = Vec::from_iter(block.rows.iter().flat_map(|row| &row.cells[skip..]));
    let Some((_, full)) = cells.split_last() else { return };
    let is_in_code =
        block.syntax == Syntax::Array || !block.name.is_empty() || !block.rows[0].label.is_empty();
    let is_bare_hex =
        |cell: &Cell| cell.text.len() == cell.digits.len() + 2 && cell.text.starts_with('0');
    let is_constant =
        cells.iter().all(|cell| cell.radix.is_some() && (is_in_code || !is_bare_hex(cell)));
    let (is_long, longest) = (
        cells.iter().any(|cell| cell.is_long()),
        cells.iter().map(|cell| cell.digits.len()).max().unwrap_or(0),
    );
    let is_even = full
        .iter()
        .all(|cell| cell.digits.len() >= 4 && cell.digits.len() == longest || cell.is_long());
    // An integer may have lost a zero or two at its high end.
    let has_groups = cells.iter().any(|cell| cell.digits.contains('_'));
    let padded = Some(longest.next_power_of_two())
        .filter(|&padded| is_constant && is_long && !has_groups && padded - longest <= 2);
    let words = cells.iter().map(|cell| bits(cell, 4 * padded.unwrap_or(0)));
    let Some(words) = (longest >= 2 && (is_even || padded.is_some()))
        .then(|| words.collect::<Option<Vec<_>>>())
        .flatten()
    else {
        return;
    };

    let total = words.iter().map(Vec::len).sum::<usize>();
    let square = (3..=16).find(|&width| {
        width << width == total && width != 4 && width != 8 && is_long && options.base == 2
    });
    let widths = [
        (4, Reading::Nibbles, ["one digit each", "one digit each from the low end"]),
        (8, Reading::Bytes, ["two digits each", "two digits each from the low end"]),
    ];
    let odd = square.map(|width| {
        (width, Reading::Bits, ["packed bit to bit", "packed bit to bit from the low end"])
    });
    let are_bits = words.len() > 1
        && cells.iter().all(|cell| cell.digits.bytes().all(|c| b"01_b".contains(&c)));
    for (width, form, hows) in
        widths.into_iter().chain(odd).filter(|found| found.0 < words[0].len())
    {
        for (order, how) in [Reading::HighFirst, Reading::LowFirst].into_iter().zip(hows) {
            let Some(values) = entries(&words, width, order, cells[0].bits.is_some()) else {
                continue;
            };
            // Words that could be entries or masks are a table only if together they make a permutation.
            let is_string =
                is_long && !are_bits && form != Reading::Bits && (words.len() == 1 || !is_constant);
            let is_likely = is_string || Fit::of(&values, options) > Fit::Plain;
            found.whole.push(Layout {
                order,
                is_on_request: !is_likely || order == Reading::LowFirst && !is_constant,
                ..Layout::new(Entries::Values(Reading::Hex, values), form, how, 0)
            });
        }
    }
    let is_table = |word: &Vec<u8>| {
        word.len() >= FEWEST_PACKED_BITS
            && [4, 8].iter().any(|&width| {
                Fit::of(&Vec::from_iter(fields(word, width)), options) == Fit::Permutation
            })
    };
    if words.len() > 1
        && words.iter().all(is_table)
        && block.rows.iter().all(|row| row.label.is_empty())
    {
        found.several =
            cells.iter().map(|&&cell| block.part(String::new(), vec![vec![cell].into()])).collect();
    }
}
