//! The radix of entries that do not mark it, chosen once for a table.

use super::super::block::{Block, Syntax};
use super::super::lex::Cell;
use super::super::reading::Reading;
use super::super::thresholds::HEX_LETTERS;

/// The radices that the look of the entries suggests.
pub(super) fn likely(cells: &[Cell], block: &Block) -> Vec<Reading> {
    let bare = Vec::from_iter(
        cells
            .iter()
            .filter(|cell| cell.radix.is_none() && cell.binary_literal().is_none())
            .map(|cell| cell.digits),
    );
    let all_below =
        |limit: u8| bare.iter().all(|digits| digits.bytes().all(|c| c < limit || c == b'_'));
    let is_code = block.syntax != Syntax::Lines;
    let has_hex_marks = cells.iter().any(|cell| cell.radix == Some(16));
    let lettered =
        bare.iter().filter(|digits| digits.contains(|c: char| c.is_ascii_alphabetic())).count();
    // In hex, a third of all digits are letters. A few among many are slips, or names in code.
    let is_slip = !HEX_LETTERS.is_reached(lettered, bare.len())
        && bare.iter().any(|digits| digits.len() > 1)
        || is_code && has_hex_marks;
    if lettered > 0 {
        return vec![if is_slip { Reading::Decimal } else { Reading::Hex }];
    }
    let is_padded = bare.iter().any(|digits| digits.len() > 1 && digits.starts_with('0'));
    let are_bits = all_below(b'2') && bare.iter().any(|digits| digits.len() > 1);
    if are_bits && bare.len() >= 8 && bare.iter().any(|digits| digits.len() > 2) {
        return vec![Reading::Binary];
    }
    let suggested = [
        true,
        is_padded || has_hex_marks && !is_code,
        are_bits && is_padded,
        is_padded && all_below(b'8') && is_code,
    ];
    Reading::RADICES
        .into_iter()
        .zip(suggested)
        .filter_map(|(radix, is_likely)| is_likely.then_some(radix))
        .collect()
}

/// The name for people, which follows the marks if the entries have them.
pub(super) fn name(cells: &[Cell], radix: Reading) -> &'static str {
    let has = |radix: u32| cells.iter().any(|cell| cell.radix == Some(radix));
    let are_bits =
        radix != Reading::Hex && cells.iter().any(|cell| cell.binary_literal().is_some());
    let marked =
        [(has(16), Reading::Hex), (has(2) || are_bits, Reading::Binary), (has(8), Reading::Octal)];
    marked.into_iter().find(|found| found.0).map_or(radix, |found| found.1).name()
}
