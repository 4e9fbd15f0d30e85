//! Text with a vector on each line, read a row at a time.

use num_bigint::BigUint;

use super::headings::{check_digit_headings, names_digits};
use super::sums::{digits_in_row, note_reading, vector_in_cell};
use crate::Layout;
use crate::error::{Hint, brief, error, message};
use crate::text::decode::column::{Chosen, Column};
use crate::text::decode::numeral::{hex_width, negative, starts_like_number};
use crate::text::decode::rows::Rows;
use crate::text::decode::vector::suggest_signed;
use crate::text::{Form, Source, parse_packed, parse_signed};
use crate::{Error, Result, Twisted};

fn suggest_column(error: Error) -> Error {
    error.advise(message![": if one column holds the vectors, choose it with ", Hint::Column])
}

pub(in crate::text) enum Vector {
    Value(BigUint, Form),
    Digits(Vec<u64>),
}

pub(in crate::text) struct Vectors<'a> {
    pub(in crate::text) rows: Rows,
    pub(super) operation: &'a Twisted,
    pub(super) chosen: Option<Chosen>,
    pub(super) layout: Option<Layout>,
    /// The cells in a row that hold its vector, once there was a row.
    pub(super) width: Option<usize>,
    /// Whether values may be negative, or `None` for a job that has no such setting.
    pub(in crate::text) is_signed: Option<bool>,
    pub(super) has_noted_reading: bool,
    has_noted_empty_row: bool,
}

impl<'a> Vectors<'a> {
    pub(in crate::text) fn open(
        source: Source,
        operation: &'a Twisted,
        layout: Option<Layout>,
    ) -> Result<Self> {
        let mut rows = Rows::new(source)?;
        rows.allow_colours(hex_width(operation))?;
        Ok(Self {
            rows,
            operation,
            chosen: None,
            layout,
            width: None,
            is_signed: None,
            has_noted_reading: false,
            has_noted_empty_row: false,
        })
    }

    /// Makes each file read one column. Beside a file that has it, a plain list is read as it is.
    pub(in crate::text) fn choose(files: &mut [&mut Self], column: &Column) -> Result<()> {
        let found: Vec<_> =
            files.iter_mut().map(|file| Chosen::find(&mut file.rows.lines, column)).collect();
        let is_somewhere = found.iter().any(Result::is_ok);
        for (file, found) in files.iter_mut().zip(found) {
            let lines = &mut file.rows.lines;
            if found.is_err() && is_somewhere && Chosen::is_needless(lines)? {
                let column = brief(column);
                lines.source.note(format_args!("read its only column, as it has no `{column}`"));
            } else {
                file.chosen = Some(found?);
            }
        }
        Ok(())
    }

    /// Moves to the next row; false at the end.
    pub(in crate::text) fn advance(&mut self) -> Result<bool> {
        let found = match &self.chosen {
            Some(chosen) => chosen.next_row(&mut self.rows)?,
            None => self.rows.next_data()?,
        };
        if !found {
            return self.check_emptiness().map(|()| false);
        }
        // Some programs write a missing value so.
        if let (Some(line), false) = (self.rows.first_empty_row, self.has_noted_empty_row) {
            self.has_noted_empty_row = true;
            self.rows
                .lines
                .source
                .note(format_args!("skipped line {line}, and any other empty row"));
        }
        if self.chosen.is_some() {
            self.width = Some(1);
            return Ok(true);
        }
        let is_first = self.width.is_none();
        // A row of digits that was cut short after the first would pass for a value.
        self.rows.check_width(&mut self.width)?;
        let (rows, length) = (&self.rows, self.operation.length() as usize);
        if is_first && rows.len() < length && rows.ends_in_gap() && names_digits(rows, length) {
            return Err(rows.missing(rows.lines.number, rows.len()));
        }
        if is_first && rows.len() > 1 {
            self.check_digit_row()?;
        }
        Ok(true)
    }

    /// A file with lines never gives an empty result without a word.
    fn check_emptiness(&self) -> Result<()> {
        let (rows, lines) = (&self.rows, self.rows.lines.number - 1);
        if self.width.is_some() || lines == 0 {
            return Ok(());
        }
        // Rows such as `alice 5` pass for titles.
        if rows.header_rows > 1 && rows.headings.iter().any(|heading| starts_like_number(heading)) {
            return Err(suggest_column(error!(Syntax, "no line is a vector")).within(rows.name()));
        }
        rows.lines
            .source
            .note("there are no vectors in it: each line is a comment, a header or empty");
        Ok(())
    }

    /// Whether the first row, which has several cells, is the digits of a vector.
    fn check_digit_row(&self) -> Result<()> {
        let (rows, length) = (&self.rows, self.operation.length() as usize);
        let refuse = |error: Error| Err(rows.locate(error));
        let cells = rows.len();
        if matches!(self.layout, Some(Layout::Words | Layout::Packed)) {
            return refuse(suggest_column(error!(
                Mismatch,
                "expected one value, but found {cells} cells"
            )));
        }
        if cells != length {
            return refuse(suggest_column(error!(
                Mismatch,
                "expected one value or {length} digits, but found {cells} cells"
            )));
        }
        if let Some(text) = rows.cells().find(|cell| !cell.is_empty() && !starts_like_number(cell))
        {
            return refuse(suggest_column(error!(Syntax, "`{}` is no digit", brief(text))));
        }
        check_digit_headings(rows, self.layout == Some(Layout::Digits))
            .map_err(|error| error.within(rows.name()))
    }

    /// The cell that holds the current vector, unless its digits have a cell each.
    pub(in crate::text) fn value_cell(&self) -> Option<usize> {
        (self.width == Some(1)).then(|| self.chosen.as_ref().map_or(0, |chosen| chosen.index))
    }

    /// The vector of the current row.
    pub(in crate::text) fn read(&mut self) -> Result<Vector> {
        let (rows, operation) = (&self.rows, self.operation);
        let Some(index) = self.value_cell() else {
            return digits_in_row(rows, 0, operation).map(Vector::Digits);
        };
        if self.layout == Some(Layout::Packed) {
            let (value, form) = rows.parse(index, |cell| parse_packed(cell, operation))?;
            return Ok(Vector::Value(value, form));
        }
        self.has_noted_reading = self.has_noted_reading || note_reading(rows, index, operation);
        let (value, form) = rows.parse(index, |cell| match (self.is_signed, negative(cell)) {
            (Some(true), Some(_)) => parse_signed(cell, operation),
            (Some(false), Some(_)) => vector_in_cell(cell, operation).map_err(suggest_signed),
            _ => vector_in_cell(cell, operation),
        })?;
        Ok(Vector::Value(value, form))
    }
}
