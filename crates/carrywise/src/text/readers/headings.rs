//! What a header says about rows that have as many cells as a vector has digits.
//!
//! The digits of one vector are things of one kind, and their headings show it: they are numbered,
//! or run through the alphabet, or name places or channels. Headings such as `id,value` name the
//! fields of a record, and the user must say which reading is meant. Any others get a note.

use crate::Result;
use crate::error::{Hint, brief, ensure, hinted, message};
use crate::text::decode::rows::Rows;

/// Names of places, each list from the least significant.
const PLACES: [&str; 4] = [
    "unit units one ones ten tens hundred hundreds thousand thousands",
    "lo low lower lsb lsd least mid middle hi high higher upper msb msd most",
    "first second third fourth fifth sixth seventh eighth",
    "einer zehner hunderter tausender",
];

/// Names of parts that may come in any order.
const CHANNELS: [&str; 7] = [
    "r g b a red green blue alpha",
    "c m y k cyan magenta yellow black",
    "h s v l hue saturation lightness",
    "y u v cb cr",
    "x y z w",
    "left right",
    "s m h sec min second seconds minute minutes hour hours",
];

/// Names of an index or of a whole value, which no digit has.
const RECORD: &str = "id index idx key row line i n nr no num number unnamed name label time date \
                      value val wert valeur valor vector word data amount count total colour color";

#[derive(PartialEq)]
enum Verdict {
    Digits,
    Downward,
    Unrelated,
}

/// A heading's last number, and the text around it.
fn numbered(heading: &str) -> Option<(u32, [&str; 2])> {
    let through = heading.trim_end_matches(|c: char| !c.is_ascii_digit());
    let before = through.trim_end_matches(|c: char| c.is_ascii_digit());
    Some((through[before.len()..].parse().ok()?, [before, &heading[through.len()..]]))
}

/// The place in `names` of a word of each heading, as in `low` or `low_digit`.
fn ranks(headings: &[String], names: &str) -> Option<Vec<usize>> {
    let rank = |heading: &String| {
        let mut words = heading.split(|c: char| !c.is_alphanumeric());
        words.find_map(|word| names.split(' ').position(|name| name == word))
    };
    headings.iter().map(rank).collect()
}

fn judge(headings: &[String]) -> Verdict {
    if let Some(parts) =
        headings.iter().map(|heading| numbered(heading)).collect::<Option<Vec<_>>>()
    {
        return match () {
            () if parts.is_sorted_by(|a, b| a.0 > b.0) => Verdict::Downward,
            () if parts.is_sorted_by(|a, b| a.0 < b.0 && a.1 == b.1) => Verdict::Digits,
            () => Verdict::Unrelated,
        };
    }
    match PLACES.iter().find_map(|names| ranks(headings, names)) {
        Some(ranks) if ranks.is_sorted_by(|a, b| a > b) => return Verdict::Downward,
        Some(ranks) if ranks.is_sorted() => return Verdict::Digits,
        _ => {}
    }
    let is_next_letter = |a: &String, b: &String| match (a.as_bytes(), b.as_bytes()) {
        ([stem @ .., a], [other @ .., b]) => stem == other && a.checked_add(1) == Some(*b),
        _ => false,
    };
    let is_one_kind = headings.is_sorted_by(is_next_letter)
        || headings.is_sorted_by(|a, b| a == b)
        || CHANNELS.iter().any(|names| ranks(headings, names).is_some());
    if is_one_kind { Verdict::Digits } else { Verdict::Unrelated }
}

/// The header that `numpy.savetxt` writes as a comment. Since it may be a sentence instead, it counts
/// only if it is numbered or names an index.
fn commented(rows: &Rows) -> Option<Vec<String>> {
    let comment = rows.preamble.last().filter(|_| rows.headings.is_empty())?.to_lowercase();
    let words = comment.split(['#', '/', ',', ';', ' ', '\t']).filter(|word| !word.is_empty());
    let words: Vec<_> = words.map(String::from).collect();
    let is_header =
        words.iter().all(|word| numbered(word).is_some_and(|(_, [stem, _])| !stem.is_empty()))
            || words.iter().any(|word| ["id", "index", "key"].contains(&&**word));
    (words.len() == rows.len() && is_header).then_some(words)
}

/// Refuses a header that speaks against digits in rows, digit 0 first. With `are_digits` the user has
/// said that they are digits, and only their order is in question.
pub(super) fn check_digit_headings(rows: &Rows, are_digits: bool) -> Result<()> {
    let commented = commented(rows);
    let headings = commented.as_ref().unwrap_or(&rows.headings);
    if headings.len() != rows.len() {
        return Ok(());
    }
    let verdict = judge(headings);
    ensure!(
        verdict != Verdict::Downward,
        Syntax,
        "the header counts the digits downward, but digit 0 must come first"
    );
    if verdict == Verdict::Digits || are_digits || !rows.is_headed() && commented.is_none() {
        return Ok(());
    }
    let (header, choose) =
        (brief(headings.join(",")), message!["choose the vectors with ", Hint::Heading]);
    let mut words = headings.iter().flat_map(|heading| heading.split(|c: char| !c.is_alphabetic()));
    if words.any(|word| RECORD.split(' ').any(|name| name == word)) {
        let cause = format!("the header `{header}` does not name the digits of one vector: ");
        return Err(hinted!(Syntax, cause, choose, ", or say ", Hint::Digits));
    }
    let note = format!("read each row under `{header}` as one vector's digits: or else ");
    rows.lines.source.note_hinted(message![note, choose]);
    Ok(())
}

/// Whether the header names the digits of a vector of this length.
pub(super) fn names_digits(rows: &Rows, length: usize) -> bool {
    rows.headings.len() == length && judge(&rows.headings) == Verdict::Digits
}
