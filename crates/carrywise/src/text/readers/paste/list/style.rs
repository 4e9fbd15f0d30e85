//! How the entries of a list are written. A table that is no permutation may not show that, so the
//! first rows decide together.

use std::cmp::Reverse;

use super::super::reading::{Options, Question, Reading};
use super::super::shape::Fit;
use super::super::weigh::{Table, took_one};
use super::line::Entries;
use crate::Result;
use crate::cipher::SBox;
use crate::error::{Message, brief, ensure, error, hinted, message};
use crate::text::decode::numeral::small;

/// The two ways to read a string: the form, the digits of an entry, and the words for it.
const WIDTHS: [(Reading, usize, &str); 2] =
    [(Reading::Nibbles, 1, "one digit each"), (Reading::Bytes, 2, "two digits each")];

fn from_string(string: &str, width: usize) -> Result<Vec<u64>> {
    let digit = |c: char| c.to_digit(16).ok_or_else(|| error!(Syntax, "`{c}` is no hex digit"));
    let digits = string.chars().map(digit).collect::<Result<Vec<_>>>()?;
    let count = digits.len();
    ensure!(count.is_multiple_of(width), Mismatch, "{count} hex digits are no whole bytes");
    let entry =
        |digits: &[u32]| digits.iter().fold(0, |value, &digit| 16 * value + u64::from(digit));
    Ok(digits.chunks(width).map(entry).collect())
}

fn from_cells(cells: &[&str], radix: Reading, origin: Reading) -> Result<Vec<u64>> {
    let base = match radix {
        Reading::Hex => 16,
        Reading::Binary => 2,
        Reading::Octal => 8,
        _ => 10,
    };
    let entry = |cell: &&str| {
        // A prefix such as `0x` overrules the radix, but only in decimal may a float form stand.
        let value: u64 = match u64::from_str_radix(cell, base) {
            Ok(value) => value,
            Err(_) if base == 10 || cell.starts_with("0x") => small(cell)?,
            Err(_) => {
                return Err(error!(Syntax, "`{}` is no number in {}", brief(cell), radix.name()));
            }
        };
        let shifted = value.checked_sub((origin == Reading::FromOne).into());
        shifted
            .ok_or_else(|| error!(OutOfRange, "an entry is 0, but the values are numbered from 1"))
    };
    cells.iter().map(entry).collect()
}

/// Whether the outputs are no longer than the inputs.
pub(super) fn is_narrow(values: &[u64]) -> bool {
    values.iter().all(|&value| value < values.len() as u64)
}

/// How well the values pass for an S-box: as a permutation, and with outputs as long as the inputs.
fn merit(values: &[u64], options: Options) -> [bool; 2] {
    let needs_every_digit = |&value: &u64| value >= values.len() as u64 / u64::from(options.base);
    let is_square = is_narrow(values) && values.iter().any(needs_every_digit);
    [Fit::of(values, options) == Fit::Permutation, is_square]
}

/// The [`merit`] of a string's values. A 0 before every other digit speaks for bytes, whatever they are.
fn string_merit(string: &str, values: &[u64], options: Options) -> [bool; 2] {
    let [is_permutation, is_square] = merit(values, options);
    let (is_padded, are_bytes) =
        (string.bytes().step_by(2).all(|c| c == b'0'), values.len() < string.len());
    [is_permutation, if is_padded { are_bytes } else { is_square }]
}

pub(super) struct Style {
    radix: Reading,
    origin: Reading,
    /// For each of `WIDTHS`, the strings that have each [`merit`] in it.
    strings: [[usize; 2]; 2],
}

impl Style {
    pub(super) fn of(rows: &[Entries], options: Options) -> Self {
        let (mut strings, mut grids) = ([[0; 2]; 2], Vec::new());
        for row in rows {
            match row {
                Entries::Cells(cells) => grids.push(cells),
                Entries::String(string) => {
                    for ((_, width, _), counts) in WIDTHS.iter().zip(&mut strings) {
                        let merit = from_string(string, *width)
                            .map(|values| string_merit(string, &values, options));
                        let merits = counts.iter_mut().zip(merit.unwrap_or_default());
                        merits.for_each(|(count, has)| *count += usize::from(has));
                    }
                }
            }
        }
        let rank = |&(radix, origin): &(Reading, Reading)| {
            let tables =
                Vec::from_iter(grids.iter().flat_map(|cells| from_cells(cells, radix, origin)));
            let permutations = tables.iter().filter(|values| merit(values, options)[0]).count();
            let narrow = tables.iter().filter(|values| is_narrow(values)).count();
            Reverse((2 * tables.len() > grids.len(), permutations, 2 * narrow > grids.len()))
        };
        // Small decimals are often octal too, and would look narrower so.
        let radices = Reading::RADICES
            .into_iter()
            .filter(|&radix| radix != Reading::Octal || options.wants(radix));
        let styles = radices
            .flat_map(|radix| [(radix, Reading::FromZero), (radix, Reading::FromOne)])
            .filter(|&(radix, origin)| options.allows(radix) && options.allows(origin));
        let (radix, origin) = styles.min_by_key(rank).expect("a form allows itself");
        Self { radix, origin, strings }
    }

    /// The values, how they were read, and what was guessed.
    pub(super) fn read(
        &self,
        row: &Entries,
        options: Options,
    ) -> Result<(Vec<u64>, String, Option<Message>)> {
        match row {
            Entries::String(string) => self.read_string(string, options),
            Entries::Cells(cells) => {
                let is_shifted = self.origin == Reading::FromOne;
                let radix = if cells[0].starts_with("0x") { Reading::Hex } else { self.radix };
                let how = format!(
                    "{}, row by row{}",
                    radix.name(),
                    if is_shifted { ", numbered from 1" } else { "" }
                );
                let guess = (is_shifted && !options.answers(Question::Origin)).then(took_one);
                Ok((from_cells(cells, self.radix, self.origin)?, how, guess))
            }
        }
    }

    fn read_string(
        &self,
        string: &str,
        options: Options,
    ) -> Result<(Vec<u64>, String, Option<Message>)> {
        let (mut readings, mut failure) = (Vec::new(), None);
        for ((form, width, how), counts) in WIDTHS.into_iter().zip(self.strings) {
            match from_string(string, width) {
                _ if !options.allows(form) => {}
                Ok(values) => {
                    let [is_permutation, is_square] = string_merit(string, &values, options);
                    let rank = ([is_permutation, counts[0] > 0, is_square], counts);
                    readings.push((rank, form, values, how));
                }
                Err(error) => failure = Some(error),
            }
        }
        let mut guess = None;
        if let [(first, ..), (second, ..)] = readings[..] {
            let [nibbles, bytes] = WIDTHS.map(|width| width.0.hint());
            if first == second {
                return Err(hinted!(
                    Syntax,
                    "the table has 2 readings: give ",
                    nibbles,
                    " or ",
                    bytes
                ));
            }
            let (_, other, ..) = readings.remove(usize::from(first > second));
            let (([is_permutation, has_permutations, _], _), _, _, how) = readings[0];
            guess = (!is_permutation && !has_permutations).then(|| {
                message!["took the entries as ", how, ": ", other.hint(), " is the other reading"]
            });
        }
        let Some((_, _, values, how)) = readings.pop() else {
            return Err(failure.expect("one width is allowed"));
        };
        Ok((values, format!("hex, {how}"), guess))
    }

    pub(super) fn table(&self, row: &Entries, options: Options) -> Result<Table> {
        let (values, how, guess) = self.read(row, options)?;
        Ok(Table {
            sbox: SBox::new(&values, options.base, options.output_length)?,
            reading: format!("{} entries in {how}", values.len()).into(),
            guesses: Vec::from_iter(guess),
        })
    }
}
