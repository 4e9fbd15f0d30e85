//! Which cells are titles, labels and entries.
//!
//! The shape and the corner say whether there is a header row, a header column, or both. Without
//! one, the entries must give the order of the elements: by counting from 0 or from 1, or through
//! the row of a neutral element, which lists them all.

use std::cmp::Reverse;
use std::collections::{HashMap, HashSet};

use super::Table;
use super::grid::{Grid, MAX_TITLES, NAMED, Row};
use crate::error::{Hint, Message, brief, ensure, error, hinted, message};
use crate::law::MAX_TABLE;
use crate::{Error, Result};

/// The table, and the notes on its reading.
pub(super) fn read(mut grid: Grid, header: Option<bool>) -> Result<(Table, Vec<Message>)> {
    let mut notes = Vec::from_iter(grid.notes.drain(..).map(Message::from));
    let mut attempt = |end: usize| -> Result<Table> {
        let (titles, rows) = grid.rows[..end].split_at(count_titles(&grid.rows[..end]));
        let (table, assumed) = Frame { grid: &grid, rows }.read(header)?;
        let skipped =
            |row: &Row, role| Message::from(format!("skipped line {} as a {role}", row.line));
        notes.extend(titles.iter().map(|row| skipped(row, "header")).chain(assumed));
        notes.extend(grid.rows[end..].iter().map(|row| skipped(row, "caption")));
        Ok(table)
    };
    let table = attempt(grid.rows.len()).or_else(|error| match count_captions(&grid.rows) {
        0 => Err(error),
        captions => attempt(grid.rows.len() - captions),
    })?;
    Ok((table, notes))
}

/// Whether half of a row or more is words that a row of the table lacks.
fn is_prose(row: &Row, sample: &HashSet<u32>) -> bool {
    let foreign = row.cells.iter().filter(|&&cell| cell >= NAMED && !sample.contains(&cell));
    2 * foreign.count() >= row.cells.len()
}

/// The rows above the square that name none of its elements.
fn count_titles(rows: &[Row]) -> usize {
    let Some(last) = rows.last() else { return 0 };
    let sample = last.cells.iter().copied().collect();
    let spare = rows.len().saturating_sub(last.cells.len().max(1));
    rows[..spare].iter().take_while(|row| is_prose(row, &sample)).count()
}

/// The rows below the square that name none of the elements in its middle row.
fn count_captions(rows: &[Row]) -> usize {
    let Some(middle) = rows.get(rows.len() / 2) else { return 0 };
    let sample = middle.cells.iter().copied().collect();
    rows.iter().rev().take(MAX_TITLES).take_while(|row| is_prose(row, &sample)).count()
}

/// Whether the name is one that neutral elements usually have.
fn sounds_neutral(name: &str) -> bool {
    let name = name.to_lowercase();
    let core = name.trim_matches(|c: char| "()[]{}, ".contains(c));
    ["e", "1", "id", "ε", "\\epsilon", "\\varepsilon"].contains(&core)
        || name.contains("identity")
        || core.chars().all(|c| "0, ".contains(c))
}

/// A table, and what was assumed for it.
type Reading = (Table, Option<Message>);

struct Frame<'a> {
    grid: &'a Grid,
    rows: &'a [Row],
}

impl Frame<'_> {
    fn read(&self, header: Option<bool>) -> Result<Reading> {
        ensure!(!self.rows.is_empty(), Invalid, "there is no table in it");
        let framed = || self.labelled().map(|table| (table, None));
        match header {
            Some(true) => framed().or_else(|error| self.half_labelled().ok_or(error)),
            Some(false) => self.bare(),
            None if self.has_header()? => framed()
                .or_else(|error| self.half_labelled().or_else(|| self.by_neutral()).ok_or(error)),
            None => {
                let (table, note) =
                    self.bare().or_else(|error| self.half_labelled().ok_or(error))?;
                Ok((table, note.or_else(|| self.doubt_about_corner())))
            }
        }
    }

    fn column(&self, index: usize) -> impl Iterator<Item = u32> {
        self.rows.iter().filter_map(move |row| row.cells.get(index).copied())
    }

    fn cells(&self) -> impl Iterator<Item = u32> {
        self.rows.iter().flat_map(|row| &row.cells).copied()
    }

    fn shown(&self, code: u32) -> String {
        brief(self.grid.label(code))
    }

    fn has_header(&self) -> Result<bool> {
        let (first, size) = (&self.rows[0].cells, self.rows.len());
        let Some((&corner, across)) = first.split_first() else { return Ok(false) };
        let last = size as u32 - 1;
        let framed = across.iter().copied().eq(0..last) && self.column(0).skip(1).eq(0..last);
        if size > 2 && framed && corner <= last && self.cells().all(|cell| cell != last) {
            return Err(hinted!(
                Syntax,
                "the first row and column may be a header or data: empty the corner cell, or say ",
                Hint::Header(true),
                " or ",
                Hint::Header(false)
            ));
        }
        let lacks_corner =
            first.len() + 1 == size && self.rows[1..].iter().all(|row| row.cells.len() == size);
        let labels_agree = || {
            let [mut across, mut down] = [first.clone(), self.column(0).skip(1).collect()];
            across.sort_unstable();
            down.sort_unstable();
            across == down
        };
        Ok(size > 1 && (corner >= NAMED || lacks_corner && labels_agree()))
    }

    /// A number in the corner that is no other entry may be a placeholder in a header.
    fn doubt_about_corner(&self) -> Option<Message> {
        let corner = self.cells().next()?;
        (self.cells().skip(1).all(|cell| cell != corner) && self.labelled().is_ok()).then(|| {
            message![
                "read the first row and column as entries: if they are a header, say ",
                Hint::Header(true)
            ]
        })
    }

    fn check_square(&self, skip: usize) -> Result<()> {
        let (first_line, width) = (self.rows[skip].line, self.rows[skip].cells.len());
        if let Some(row) = self.rows[skip..].iter().find(|row| row.cells.len() != width) {
            return Err(error!(
                Mismatch,
                "the table is ragged: line {} has {} cells, but line {first_line} has {width}",
                row.line,
                row.cells.len()
            ));
        }
        let (height, width) = (self.rows.len() - skip, width.saturating_sub(skip));
        ensure!(
            height == width,
            Mismatch,
            "the table is not square: it has {height} rows of {width} entries"
        );
        ensure!(
            height <= MAX_TABLE,
            Limit,
            "a table of {height} rows is past the limit of {MAX_TABLE}"
        );
        Ok(())
    }

    fn bad_cell(&self, row: &Row, column: usize, complaint: String) -> Error {
        let error =
            Error::out_of_range(format!("entry `{}`", self.shown(row.cells[column])), complaint);
        error.at(format_args!("line {}, column {}", row.line, column + 1))
    }

    fn table(&self, entries: Vec<u32>, labels: impl Iterator<Item = u32>) -> Table {
        Table { entries, labels: labels.map(|label| self.grid.label(label)).collect() }
    }

    fn bare(&self) -> Result<Reading> {
        self.check_square(0)?;
        let size = self.rows.len() as u32;
        let lacks_zero = self.cells().all(|cell| cell > 0);
        let first = u32::from(lacks_zero && self.cells().any(|cell| cell == size));
        for row in self.rows {
            if let Some(column) = row.cells.iter().position(|&cell| cell >= first + size) {
                let complaint = format!(
                    "is not one of {first} to {}: other elements need a header row and column, or a neutral element to give their order",
                    first + size - 1
                );
                return self.by_neutral().ok_or_else(|| self.bad_cell(row, column, complaint));
            }
        }
        let table =
            self.table(self.cells().map(|cell| cell - first).collect(), first..first + size);
        let in_other_order = || {
            !self.rows.iter().any(|row| row.cells.iter().copied().eq(1..=size))
                && self.by_neutral().is_some()
        };
        let note = match first {
            1 if in_other_order() => format!(
                "read the elements as numbered from 1 to {size}, in that order; in another they would make a table with a neutral element, and need a header"
            ),
            1 => format!("read the elements as numbered from 1 to {size}"),
            _ => format!("neither 0 nor {size} is an entry: read the elements as numbered from 0"),
        };
        Ok((table, lacks_zero.then(|| note.into())))
    }

    /// The table whose rows and columns both come in the order of `labels`, if they are all of its
    /// entries.
    fn in_order(&self, labels: &[u32], rows: &[Row], skip: usize) -> Option<Table> {
        let (size, elements) = (labels.len(), HashMap::<_, _>::from_iter(labels.iter().zip(0..)));
        let fits = (2..=MAX_TABLE).contains(&size)
            && [elements.len(), rows.len()] == [size; 2]
            && rows.iter().all(|row| row.cells.len() == skip + size)
            && labels.iter().all(|&label| !self.grid.label(label).is_empty());
        let cells = fits.then_some(rows)?.iter().flat_map(|row| &row.cells[skip..]);
        let entries = cells.map(|cell| elements.get(cell).copied()).collect::<Option<_>>()?;
        Some(self.table(entries, labels.iter().copied()))
    }

    /// A header row alone, or a header column alone.
    fn half_labelled(&self) -> Option<Reading> {
        let (first, rest) = self.rows.split_first()?;
        if let Some(table) = self.in_order(&first.cells, rest, 0) {
            let note = format!("read line {} as the header, and the rows in its order", first.line);
            return Some((table, Some(note.into())));
        }
        let table = self.in_order(&Vec::from_iter(self.column(0)), self.rows, 1)?;
        Some((
            table,
            Some("read the first column as the header, and the columns in its order".into()),
        ))
    }

    /// The row and the column of a neutral element both list the elements in their order.
    ///
    /// In a group, so does the row of each central element, in another order. All those readings
    /// are the same group, so custom picks among them.
    fn by_neutral(&self) -> Option<Reading> {
        self.check_square(0).ok()?;
        let lists_all = |cells: &[u32]| HashSet::<_>::from_iter(cells).len() == cells.len();
        let fitting: Vec<_> = (self.rows.iter().enumerate())
            .filter(|(k, row)| {
                self.column(*k).eq(row.cells.iter().copied()) && lists_all(&row.cells)
            })
            .collect();
        let custom = |&&(k, row): &&(usize, &Row)| {
            let by_name = sounds_neutral(&self.grid.label(row.cells[k]));
            let sorted = row.cells.iter().is_sorted_by_key(|&c| (c.min(NAMED), self.grid.label(c)));
            (k == 0 && (by_name || sorted), by_name, sorted, Reverse(k))
        };
        let &(k, row) = fitting.iter().max_by_key(custom)?;
        let others = if fitting.len() > 1 { "; if another is, add a header" } else { "" };
        let note = format!(
            "there is no header: took the order of the elements from row {} in line {}, so that `{}` is neutral{others}",
            k + 1,
            row.line,
            self.shown(row.cells[k])
        );
        Some((self.in_order(&row.cells, self.rows, 0)?, Some(note.into())))
    }

    fn labelled(&self) -> Result<Table> {
        ensure!(self.rows.len() > 1, Mismatch, "the table has a header and no rows");
        self.check_square(1)?;
        let (Row { line: header_line, cells: header }, size) = (&self.rows[0], self.rows.len() - 1);
        let listed = header.len();
        ensure!(
            listed == size || listed == size + 1,
            Mismatch,
            "the header in line {header_line} has {listed} cells for {size} columns"
        );
        let (corner, header) = (self.shown(header[0]), &header[listed - size..]);
        // The numbers 0 … n − 1 stand for themselves, in whatever order they come.
        let mut labels = header.to_vec();
        if labels.iter().all(|&label| (label as usize) < size) {
            labels.sort_unstable();
        }
        let elements: HashMap<u32, usize> = labels.iter().copied().zip(0..).collect();
        ensure!(
            elements.len() == size,
            Invalid,
            "the header in line {header_line} names an element twice"
        );
        let columns: Vec<_> = header.iter().map(|label| elements[label]).collect();
        let (mut entries, mut seen) = (vec![0; size * size], vec![false; size]);
        for row in &self.rows[1..] {
            let element = |column: usize| {
                let missing = || {
                    let complaint = format!(
                        "is not in line {header_line}, which starts with `{corner}` and so is read as the header"
                    );
                    self.bad_cell(row, column, complaint)
                };
                elements.get(&row.cells[column]).copied().ok_or_else(missing)
            };
            let x = element(0)?;
            ensure!(
                !std::mem::replace(&mut seen[x], true),
                Invalid,
                "line {} is a second row for `{}`",
                row.line,
                self.shown(row.cells[0])
            );
            for (column, y) in (1..).zip(&columns) {
                entries[x * size + y] = element(column)? as u32;
            }
        }
        Ok(self.table(entries, labels.into_iter()))
    }
}
