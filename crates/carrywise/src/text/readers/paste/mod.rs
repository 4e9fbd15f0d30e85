//! S-boxes as people paste them.
//!
//! The text is reduced to rows of numbers, and every way to read those is tried: each arrangement
//! that the rows could have, in each radix that they could be in.

mod tokens;

use std::str::FromStr;

use crate::cipher::SBox;
use crate::error::{brief, ensure, error, named};
use crate::text::Source;
use crate::text::decode::lines::Lines;
use crate::text::decode::numeral::small;
use crate::text::readers::npy::{MAGIC, Npy};
use crate::{Error, Result};
use tokens::{Cell, Extract};

/// Room for 2^16 entries with a comment each.
const MAX_TEXT: usize = 4 << 20;

/// One choice in reading a pasted table, for where the text leaves it open.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Reading {
    /// Numbers without a prefix are decimal.
    Decimal,
    /// They are hex.
    Hex,
    /// They are binary.
    Binary,
    /// Every number is an entry, row by row.
    Rows,
    /// Some rows or columns number the entries.
    Indexed,
    /// Four rows of 16, of which the two outer bits of the input pick one.
    Des,
    /// A string with one hex digit for each entry.
    Nibbles,
    /// A string with two.
    Bytes,
}

const NAMES: [(&str, Reading); 8] = [
    ("decimal", Reading::Decimal),
    ("hex", Reading::Hex),
    ("binary", Reading::Binary),
    ("rows", Reading::Rows),
    ("indexed", Reading::Indexed),
    ("des", Reading::Des),
    ("nibbles", Reading::Nibbles),
    ("bytes", Reading::Bytes),
];
const RADICES: [Reading; 3] = [Reading::Decimal, Reading::Hex, Reading::Binary];

impl FromStr for Reading {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        named("form", name, &NAMES)
    }
}

impl Reading {
    fn name(self) -> &'static str {
        NAMES[self as usize].0
    }

    fn value(self, cell: &Cell) -> Result<u64> {
        let bare = cell.text.bytes().all(|c| c.is_ascii_hexdigit());
        let radix = match self {
            Self::Hex if bare => 16,
            Self::Binary if bare => 2,
            _ => {
                return small(&cell.text)
                    .map_err(|error| error.at(format_args!("line {}", cell.line)));
            }
        };
        u64::from_str_radix(&cell.text, radix).map_err(|_| {
            error!(Syntax, "`{}` is no entry in {}", brief(&cell.text), self.name())
                .at(format_args!("line {}", cell.line))
        })
    }
}

/// A table, and how its text was read.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Pasted {
    /// The table.
    pub sbox: SBox,
    /// For people, such as "16 entries in hex, row by row".
    pub reading: String,
}

struct Candidate {
    /// The radix and the arrangement.
    choices: [Reading; 2],
    how: &'static str,
    values: Vec<u64>,
}

/// The radices that the look of the numbers suggests.
fn radices(extract: &Extract) -> Vec<Reading> {
    let cells = || extract.rows.iter().flatten().map(|cell| &*cell.text);
    let bare = || cells().filter(|text| text.bytes().all(|c| c.is_ascii_hexdigit()));
    let is_binary_literal = |text: &str| {
        text.strip_prefix("0b")
            .is_some_and(|bits| !bits.is_empty() && bits.bytes().all(|c| b"01".contains(&c)))
    };
    if cells().all(is_binary_literal) {
        return vec![Reading::Decimal];
    }
    if bare().any(|text| text.bytes().any(|c| c.is_ascii_alphabetic())) {
        return vec![Reading::Hex];
    }
    let padded = bare().any(|text| text.len() > 1 && text.starts_with('0'));
    let mixed = !extract.is_code && cells().any(|text| text.starts_with("0x"));
    let bits = padded && bare().all(|text| text.bytes().all(|c| b"01".contains(&c)));
    RADICES
        .into_iter()
        .zip([true, padded || mixed, bits])
        .filter_map(|(radix, likely)| likely.then_some(radix))
        .collect()
}

fn counts_up<'a>(values: impl IntoIterator<Item = &'a u64>, step: usize) -> bool {
    values.into_iter().enumerate().all(|(i, &value)| value == (i * step) as u64)
}

/// The entries, if some of the numbers only say where they belong.
fn without_indices(rows: &[Vec<u64>], is_labelled: bool) -> Option<(&'static str, Vec<u64>)> {
    let pairs = rows.as_chunks::<2>();
    if pairs.1.is_empty()
        && pairs.0.iter().all(|[x, y]| x.len() == y.len())
        && counts_up(pairs.0.iter().flat_map(|[x, _]| x), 1)
    {
        return Some((
            "each under its index",
            pairs.0.iter().flat_map(|[_, y]| y).copied().collect(),
        ));
    }
    // pandas heads its one column with a 0.
    let flat = rows[usize::from(rows.len() > 2 && rows[0] == [0])..].concat();
    if flat.len() > 4 && rows[1..].iter().all(|row| row.len() == 2) && rows.len() > 2 {
        let mut pairs = flat.as_chunks::<2>().0.to_vec();
        pairs.sort_unstable();
        if counts_up(pairs.iter().map(|[x, _]| x), 1) && pairs.len() * 2 == flat.len() {
            return Some(("each after its index", pairs.into_iter().map(|[_, y]| y).collect()));
        }
    }
    if rows.iter().all(|row| row.len() % 2 == 0) && counts_up(flat.iter().step_by(2), 1) {
        return Some(("each after its index", flat.into_iter().skip(1).step_by(2).collect()));
    }
    let width = rows.last()?.len();
    let has_header =
        |width: usize| rows.len() > 2 && counts_up(&rows[0], 1) && rows[0].len() == width;
    let body = &rows[usize::from(has_header(width - 1))..];
    let labels = || body.iter().map(|row| &row[0]);
    if body.len() > 1
        && width > 2
        && body.iter().all(|row| row.len() == width)
        && (counts_up(labels(), 1) || counts_up(labels(), width - 1))
    {
        return Some((
            "in a grid with headers",
            body.iter().flat_map(|row| &row[1..]).copied().collect(),
        ));
    }
    // Labelled rows under a header are several tables, such as S and its inverse.
    (!is_labelled && has_header(width) && rows.iter().all(|row| row.len() == width))
        .then(|| ("under a header row", rows[1..].concat()))
}

/// Long words, of which a name may be the first.
fn hex_string(extract: &Extract) -> Option<String> {
    let words: Vec<_> =
        extract.rows.iter().flatten().map(|cell| cell.text.trim_start_matches("0x")).collect();
    let words = if words.len() == 2 && words[0].len() < 8 && words[1].len() >= 16 {
        &words[1..]
    } else {
        &words[..]
    };
    let (_, full) = words.split_last()?;
    let is_long = words[0].len() >= 2
        && full.iter().all(|word| word.len() >= 4 && word.len() == words[0].len());
    Some(words.concat()).filter(|text| is_long && text.bytes().all(|c| c.is_ascii_hexdigit()))
}

/// Every reading that `forms` allows, and why the first that failed did.
fn candidates(extract: &Extract, forms: &[Reading]) -> (Vec<Candidate>, Option<Error>) {
    let (wanted_radices, arrangements): (Vec<_>, Vec<_>) =
        forms.iter().partition(|form| RADICES.contains(form));
    let (mut found, mut failure) = (Vec::new(), None);
    let (string, mut strings) = (hex_string(extract), Vec::new());
    for (form, width, how) in
        [(Reading::Nibbles, 1, "one digit each"), (Reading::Bytes, 2, "two digits each")]
    {
        let digits = string.iter().flat_map(|text| text.as_bytes().chunks(width));
        let value = |digits: &[u8]| {
            u64::from_str_radix(str::from_utf8(digits).ok().filter(|_| digits.len() == width)?, 16)
                .ok()
        };
        let values =
            digits.map(value).collect::<Option<Vec<_>>>().filter(|values| !values.is_empty());
        // Short words are entries themselves, unless together they make a permutation.
        let is_likely = |values: &Vec<u64>| {
            let mut sorted = values.clone();
            sorted.sort_unstable();
            counts_up(&sorted, 1)
                || forms.contains(&form)
                || extract.rows.iter().flatten().any(|cell| cell.text.len() >= 8)
        };
        strings.extend(values.filter(is_likely).map(|values| Candidate {
            choices: [Reading::Hex, form],
            how,
            values,
        }));
    }
    for radix in if wanted_radices.is_empty() { radices(extract) } else { wanted_radices.clone() } {
        let rows =
            extract.rows.iter().map(|row| row.iter().map(|cell| radix.value(cell)).collect());
        let Ok(rows) =
            rows.collect::<Result<Vec<Vec<_>>>>().map_err(|error| failure.get_or_insert(error))
        else {
            continue;
        };
        let indexed = without_indices(&rows, extract.is_labelled);
        // Labels such as `x` and `S(x)` leave no doubt that not all rows hold entries.
        let counts_from_one =
            rows.len() > 2 && rows.iter().zip(1..).all(|(row, x)| row.len() == 2 && row[0] == x);
        let has_indices = extract.is_labelled && rows.len() > 1 || counts_from_one;
        let plain =
            (!has_indices || !arrangements.is_empty()).then(|| ("row by row", rows.concat()));
        if plain.is_none() && indexed.is_none() {
            failure = Some(error!(
                Syntax,
                "it seems to have labels or indices, but not x from 0 and then S(x) alone: keep those, or give `--form rows`"
            ));
        }
        for (form, (how, values)) in [(Reading::Indexed, indexed), (Reading::Rows, plain)]
            .into_iter()
            .filter_map(|(form, found)| Some((form, found?)))
        {
            let is_shuffle = |row: &[u64]| (0..16).all(|value| row.contains(&value));
            let is_des = values.len() == 64
                && (forms.contains(&Reading::Des) || values.chunks(16).all(is_shuffle));
            let des = is_des.then(|| {
                (0..64).map(|x| values[(x >> 4 & 2 | x & 1) * 16 + (x >> 1 & 15)]).collect()
            });
            found.extend(des.map(|values| Candidate {
                choices: [radix, Reading::Des],
                how: "with the row picked by the outer bits",
                values,
            }));
            // `rows` is the answer to `des`, whether or not the grid has headers.
            found.push(Candidate {
                choices: [radix, if is_des { Reading::Rows } else { form }],
                how,
                values,
            });
        }
    }
    // Where nothing fits, the first reading gives the reason.
    let is_one_word = extract.rows.concat().len() <= 2 && extract.rows[0][0].text.len() > 2;
    found = if is_one_word {
        strings.into_iter().chain(found).collect()
    } else {
        found.into_iter().chain(strings).collect()
    };
    let allows = |wanted: &[Reading], choice| wanted.is_empty() || wanted.contains(&choice);
    found.retain(|found| {
        allows(&wanted_radices, found.choices[0]) && allows(&arrangements, found.choices[1])
    });
    (found, failure)
}

fn choose(text: &str, forms: &[Reading], base: u32, output_length: Option<u32>) -> Result<Pasted> {
    let extract = tokens::extract(text)?;
    ensure!(!extract.rows.is_empty(), Syntax, "there is no row or array of numbers in it");
    let (declared, count) =
        (extract.declared.unwrap_or(0), extract.rows.iter().map(Vec::len).sum::<usize>());
    ensure!(
        declared <= count,
        Mismatch,
        "the array is declared with {declared} entries, but has {count}"
    );
    let (candidates, mut failure) = candidates(&extract, forms);
    let mut tables = Vec::<(SBox, Candidate)>::new();
    for candidate in candidates {
        match SBox::new(&candidate.values, base, output_length) {
            Ok(sbox) if tables.iter().all(|(other, _)| *other != sbox) => {
                tables.push((sbox, candidate))
            }
            Ok(_) => {}
            Err(error) => failure = failure.or(Some(error)),
        }
    }
    let (count, permutations) =
        (tables.len(), tables.iter().filter(|(sbox, _)| sbox.is_permutation()).count());
    if count > 1 && permutations != 1 {
        let varies =
            |i: usize| tables.iter().any(|table| table.1.choices[i] != tables[0].1.choices[i]);
        let option = |(_, Candidate { choices, how, values }): &(_, _)| {
            let names: Vec<_> = (0..2).filter(|&i| varies(i)).map(|i| choices[i].name()).collect();
            format!(
                "`--form {}` for {} entries in {}, {how}",
                names.join(","),
                values.len(),
                choices[0].name()
            )
        };
        return Err(error!(
            Syntax,
            "the table has {count} readings: give {}",
            Vec::from_iter(tables.iter().map(option)).join("; or ")
        ));
    }
    let chosen = tables.into_iter().find(|(sbox, _)| count == 1 || sbox.is_permutation());
    let no_such = || error!(Syntax, "the text does not have that form");
    let (sbox, Candidate { choices: [radix, _], how, values }) =
        chosen.ok_or_else(|| failure.unwrap_or_else(no_such))?;
    let prefixed = extract.rows.iter().flatten().any(|cell| cell.text.starts_with("0x"));
    let mut reading = format!(
        "{} entries in {}, {how}",
        values.len(),
        if prefixed { "hex" } else { radix.name() }
    );
    if count > 1 {
        reading += &format!(" (the only permutation among {count} readings)");
    }
    if !extract.skipped.is_empty() {
        reading += &format!(
            "; skipped line {}",
            brief(Vec::from_iter(extract.skipped.iter().map(usize::to_string)).join(", "))
        );
    }
    Ok(Pasted { sbox, reading })
}

fn whole_text(mut source: Source) -> Result<String> {
    let mut text = String::new();
    let mut append = |part: &str, end: char| {
        ensure!(
            text.len() + part.len() < MAX_TEXT,
            Limit,
            "the table is past the limit of 2^16 entries or 4 MiB of text"
        );
        text.extend(part.chars().chain([end]));
        Ok(())
    };
    if source.peek()?.starts_with(MAGIC) {
        Npy::open(source)?.for_each(|element| append(&element.integer()?.to_string(), ' '))?;
    } else {
        let (mut lines, mut line) = (Lines::new(source)?, String::new());
        while lines.read(&mut line)? {
            append(&line, '\n')?;
        }
    }
    Ok(text)
}

/// Reads an S-box from an array in C, Rust or Python, a hex string, a grid with or without headers,
/// LaTeX or Markdown rows, plain numbers, or `.npy`.
///
/// Where the text has several readings and exactly one is a permutation, that is taken. `forms`
/// narrows the choice.
///
/// ```
/// use carrywise::text::{Source, read_sbox};
///
/// let pasted = read_sbox(Source::from_reader("example", &b"C56B90AD3EF84712"[..]), &[], 2, None)?;
/// assert_eq!(pasted.sbox.values()[..3], [12, 5, 6]);
/// # Ok::<(), carrywise::Error>(())
/// ```
///
/// # Errors
///
/// As [`SBox::new`], and for text with no reading or with several.
pub fn read_sbox(
    source: Source,
    forms: &[Reading],
    base: u32,
    output_length: Option<u32>,
) -> Result<Pasted> {
    let name = source.name().to_owned();
    whole_text(source)
        .and_then(|text| choose(&text, forms, base, output_length))
        .map_err(|error| error.within(name))
}
