//! Lists with a table on each line: `name,hex`, CSV, or the rows of an array.
//!
//! A list may be of any length, so it is read line by line and not through a survey. Its first lines
//! settle that it is a list ([`recognise`]), and how its entries are written ([`style`]). Then every
//! line that has a table gives one row, with the table or its fault.

mod line;
mod recognise;
mod style;

use std::collections::HashSet;

use self::line::{Line, Naming};
pub(super) use self::recognise::{Scheme, scheme};
use super::choose::{LISTED, told};
use super::feed::Feed;
use super::names::key;
use super::reading::Options;
use super::weigh::Table;
use crate::error::{Hint, Message, brief, hinted, message};
use crate::{Error, Result};

pub(super) struct Row {
    /// Its name, or else its number from 0. No other row has the same.
    pub(super) name: String,
    line: usize,
    pub(super) table: Result<Table>,
}

pub(super) struct List<'a> {
    feed: Feed,
    scheme: Scheme,
    options: Options<'a>,
    line: usize,
    header: String,
    names: HashSet<String>,
    has_failed: bool,
}

impl<'a> List<'a> {
    pub(super) fn new(feed: Feed, scheme: Scheme, options: Options<'a>) -> Self {
        let (header, names) = Default::default();
        Self { feed, scheme, options, line: 0, header, names, has_failed: false }
    }

    /// Whether a line without a table was meant to have one, as `name,` was. Prose was not.
    fn lacks_table(&self, line: &Line) -> bool {
        let is_named = self.scheme.naming != Naming::Nothing;
        let has_digit = |word: &&str| word.contains(|c: char| c.is_ascii_digit());
        line.words.iter().all(has_digit)
            || is_named && (line.text.contains([',', ';', '\t', '|']) || line.words.len() <= 2)
    }

    fn next_row(&mut self) -> Result<Option<Row>> {
        let (mut text, mut skipped) = (String::new(), None);
        while self.feed.read(&mut text)? {
            self.line += 1;
            let Some(line) = Line::of(&text) else { continue };
            if self.line <= self.scheme.header_end {
                line.text.clone_into(&mut self.header);
            }
            // Files that were joined repeat their header.
            if line.text == self.header || !line.has_table() && !self.lacks_table(&line) {
                skipped = Some((skipped.map_or(self.line, |(first, _)| first), self.line));
                continue;
            }
            let (name, entries) = line.cut(self.scheme.naming, self.options);
            let mut name = if name.is_empty() { self.names.len().to_string() } else { name.into() };
            while !self.names.insert(name.clone()) {
                name = format!("{name} (line {})", self.line);
            }
            let skipped = skipped.map(|(first, last)| match first == last {
                true => format!("skipped line {first}"),
                false => format!("skipped lines {first} to {last}"),
            });
            let table = entries
                .and_then(|entries| self.scheme.style.table(&entries, self.options))
                .map(|table| Table { reading: told(&table, skipped), ..table })
                .map_err(|error| {
                    Error::hinted(error.kind(), error.message())
                        .at(format_args!("line {}", self.line))
                });
            return Ok(Some(Row { name, line: self.line, table }));
        }
        Ok(None)
    }

    /// The row with this name, or else with this number, or else the only one with a name like it.
    pub(super) fn select(self, wanted: &str) -> Result<Table> {
        let (wanted_key, wanted_number) = (key(wanted), wanted.parse().ok());
        let (mut index, mut alike, mut in_part) = (Index::default(), Vec::new(), Vec::new());
        for row in self {
            let row = row?;
            let is_meant = match wanted_number {
                Some(number) => index.count == number,
                None => row
                    .name
                    .split([' ', '('])
                    .chain([&*row.name])
                    .any(|word| key(word) == wanted_key),
            };
            index.add(&row);
            if row.name == wanted {
                return row.chosen();
            }
            // The whole name in another case counts for more than one word of a name.
            let is_whole = wanted_number.is_none() && key(&row.name) == wanted_key;
            let matches = if is_whole { &mut alike } else { &mut in_part };
            matches.extend((is_meant && matches.len() < 2).then_some(row));
        }
        let cause = format!(
            "there is no table {}: give ",
            if wanted_number.is_some() { brief(wanted) } else { format!("`{}`", brief(wanted)) }
        );
        match (<[Row; 1]>::try_from(if alike.is_empty() { in_part } else { alike }), wanted_number)
        {
            (Ok([row]), _) => row.chosen(),
            (_, Some(_)) => Err(hinted!(OutOfRange, cause, index.choices())),
            (_, None) => Err(hinted!(Invalid, cause, index.choices())),
        }
    }

    /// The number of rows, and the error that asks which is meant.
    pub(super) fn ask(self) -> Result<(usize, Error)> {
        let mut index = Index::default();
        for row in self {
            index.add(&row?);
        }
        let cause = format!("there are {} tables in it, one on each line: give ", index.count);
        Ok((index.count, hinted!(Syntax, cause, index.choices())))
    }
}

impl Iterator for List<'_> {
    type Item = Result<Row>;

    /// Ends after an error, which is the file's and not a table's.
    fn next(&mut self) -> Option<Self::Item> {
        let row = if self.has_failed { None } else { self.next_row().transpose() };
        self.has_failed |= matches!(row, Some(Err(_)));
        row
    }
}

impl Row {
    fn chosen(self) -> Result<Table> {
        let mention = format!("`{}` on line {}: ", brief(&self.name), self.line);
        self.table.map(|table| Table { reading: message![mention, table.reading], ..table })
    }
}

/// The first rows, as a message lists them.
#[derive(Default)]
struct Index {
    count: usize,
    lines: Vec<Message>,
    /// Whether some name is a number, but not that of its row. Numbers would then mislead.
    has_own_numbers: bool,
}

impl Index {
    fn add(&mut self, row: &Row) {
        self.has_own_numbers |= row.name.parse().is_ok_and(|name: usize| name != self.count);
        if self.count < LISTED {
            let what = match &row.table {
                Ok(table) => {
                    format!("line {}, {} entries", row.line, table.sbox.values().len()).into()
                }
                Err(error) => message!["with a fault: ", error.message()],
            };
            self.lines.push(message![format!("`{}`, ", brief(&row.name)), what]);
        }
        self.count += 1;
    }

    fn choices(self) -> Message {
        let line = |(number, line): (usize, Message)| match self.has_own_numbers {
            true => message!["\n  ", line],
            false => message![format!("\n  {number}: "), line],
        };
        let lines = Message::joined(self.lines.into_iter().enumerate().map(line), "");
        let more = (self.count > LISTED).then(|| format!("\n  and {} more", self.count - LISTED));
        message![Hint::Select(None), " with one of these", lines, more.unwrap_or_default()]
    }
}
