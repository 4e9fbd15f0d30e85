//! Rows of cells, in which equal names have equal codes.

use std::collections::HashMap;

use crate::error::{brief, ensure, error};
use crate::law::MAX_TABLE;
use crate::progress::Meter;
use crate::text::decode::numeral::{small, starts_like_number};
use crate::{Error, Result};

/// A cell is a number below this, or this plus the index of its text.
pub(super) const NAMED: u32 = 1 << 31;

/// The most rows of titles, or of captions.
pub(super) const MAX_TITLES: usize = 16;
pub(super) const MAX_ROWS: usize = MAX_TABLE + 1 + MAX_TITLES;

pub(super) fn past_limit() -> Error {
    error!(Limit, "the table is past the limit of {MAX_TABLE} rows and columns")
}

pub(super) struct Row {
    pub(super) line: u64,
    pub(super) cells: Vec<u32>,
}

#[derive(Default)]
pub(super) struct Grid {
    pub(super) rows: Vec<Row>,
    /// What was skipped or assumed.
    pub(super) notes: Vec<String>,
    names: Vec<String>,
    /// By spelling, and by [`essence`].
    codes: HashMap<String, u32>,
    meter: Option<Meter>,
}

/// What all spellings of a name share: `( 1, 2)` is `(1,2)`, but `(1 2)` is not `(12)`.
fn essence(name: &str) -> String {
    let mut essence = String::new();
    for word in name.split_whitespace() {
        if essence.ends_with(char::is_alphanumeric) && word.starts_with(char::is_alphanumeric) {
            essence.push(' ');
        }
        essence.push_str(word);
    }
    essence.replace('\u{2212}', "-")
}

impl Grid {
    pub(super) fn start_row(&mut self, line: u64) -> Result<()> {
        if self.rows.len() >= MAX_ROWS {
            return Err(past_limit().at(format_args!("line {line}")));
        }
        self.rows.push(Row { line, cells: Vec::new() });
        // No row counts as progress, since the cut may be in vain; this answers Ctrl-C.
        self.meter.get_or_insert_with(|| Meter::start(1)).advance(0)
    }

    /// Adds a cell to the row last started.
    pub(super) fn push(&mut self, cell: &str) -> Result<()> {
        let code = self.code(cell);
        let row = self.rows.last_mut().expect("a row was started");
        let code = if row.cells.len() > MAX_TABLE { Err(past_limit()) } else { code };
        row.cells.push(code.map_err(|error| error.at(format_args!("line {}", row.line)))?);
        Ok(())
    }

    fn code(&mut self, cell: &str) -> Result<u32> {
        let number = starts_like_number(cell).then(|| small(cell).ok()).flatten();
        let number = number.filter(|&number| number < NAMED);
        if let Some(code) = number.or_else(|| self.codes.get(cell).copied()) {
            return Ok(code);
        }
        ensure!(
            self.codes.len() < 8 * MAX_TABLE,
            Limit,
            "`{}` is one name too many for a table of {MAX_TABLE} rows",
            brief(cell)
        );
        let code = *self.codes.entry(essence(cell)).or_insert_with(|| {
            self.names.push(cell.into());
            NAMED + self.names.len() as u32 - 1
        });
        self.codes.insert(cell.into(), code);
        Ok(code)
    }

    /// The code of an empty cell, if there is one.
    pub(super) fn blank(&self) -> Option<u32> {
        self.codes.get("").copied()
    }

    pub(super) fn label(&self, code: u32) -> String {
        code.checked_sub(NAMED)
            .map_or_else(|| code.to_string(), |index| self.names[index as usize].clone())
    }

    /// Accounts for a line outside the table's markup: it is code or prose, and not more data.
    pub(super) fn skip_around(&mut self, line: u64, text: &str) -> Result<()> {
        let text = text.trim();
        if !text.contains(char::is_alphabetic) && text.contains(char::is_numeric) {
            let error = error!(Syntax, "`{}` stands outside the table", brief(text));
            return Err(error.at(format_args!("line {line}")));
        }
        if text.contains(char::is_alphabetic) && self.notes.len() <= MAX_TITLES {
            self.notes.push(match self.notes.len() {
                MAX_TITLES => format!("skipped more text around the table, from line {line}"),
                _ => format!("skipped the text around the table in line {line}: {}", brief(text)),
            });
        }
        Ok(())
    }
}
