//! Operation tables, with or without their header row and column.

use std::collections::HashMap;

use crate::error::{brief, ensure, error};
use crate::law::MAX_TABLE;
use crate::text::Source;
use crate::text::decode::numeral::{small, starts_like_number};
use crate::text::decode::rows::Rows;
use crate::{Error, Result};

/// A table for [`identify`](crate::census::identify).
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Table {
    /// Row by row, on the elements 0 … n − 1.
    pub entries: Vec<u32>,
    /// What the file calls each element.
    pub labels: Vec<String>,
}

/// A cell is a number below this, or this plus the index of its text.
const NAMED: u32 = 1 << 31;

#[derive(Default)]
struct Grid {
    /// Each with its line.
    rows: Vec<(u64, Vec<u32>)>,
    names: Vec<String>,
    codes: HashMap<String, u32>,
}

impl Grid {
    fn code(&mut self, cell: &str) -> Result<u32> {
        if let Some(number) = starts_like_number(cell)
            .then(|| small(cell).ok())
            .flatten()
            .filter(|&number| number < NAMED)
        {
            return Ok(number);
        }
        if let Some(&code) = self.codes.get(cell) {
            return Ok(code);
        }
        ensure!(
            self.names.len() < 4 * MAX_TABLE,
            Limit,
            "`{}` is one name too many for a table of {MAX_TABLE} rows",
            brief(cell)
        );
        self.codes.insert(cell.into(), NAMED + self.names.len() as u32);
        self.names.push(cell.into());
        self.code(cell)
    }

    fn label(&self, code: u32) -> String {
        code.checked_sub(NAMED)
            .map_or_else(|| code.to_string(), |index| self.names[index as usize].clone())
    }

    fn read(rows: &mut Rows) -> Result<Self> {
        let mut grid = Self::default();
        while rows.next_row()? {
            if rows.len() > MAX_TABLE + 1 || grid.rows.len() > MAX_TABLE + 16 {
                return Err(rows.locate(error!(
                    Limit,
                    "the table is past the limit of {MAX_TABLE} rows and columns"
                )));
            }
            let cells = (0..rows.len())
                .map(|i| rows.parse(i, |cell| grid.code(cell)))
                .collect::<Result<_>>()?;
            grid.rows.push((rows.lines.number, cells));
        }
        Ok(grid)
    }

    /// Drops the rows above the square that name none of its elements.
    fn drop_titles(&mut self, source: &Source) {
        let Some((_, last)) = self.rows.last().cloned() else { return };
        let is_title = |cells: &[u32]| {
            let foreign =
                cells.iter().filter(|&&cell| cell >= NAMED && !last.contains(&cell)).count();
            2 * foreign >= cells.len()
        };
        let titles = self
            .rows
            .iter()
            .take(self.rows.len().saturating_sub(last.len()))
            .take_while(|row| is_title(&row.1));
        for (line, _) in self.rows.drain(..titles.count()) {
            source.note(format_args!("skipped line {line} as a header"));
        }
    }

    fn has_header(&self) -> Result<bool> {
        let (first, size) = (&self.rows[0].1, self.rows.len());
        let counts = |cells: &mut dyn Iterator<Item = u32>| cells.eq(0..size as u32 - 1);
        let framed = counts(&mut first[1..].iter().copied())
            && counts(&mut self.rows[1..].iter().map(|row| row.1[0]));
        let never_last = self.rows.iter().all(|row| !row.1.contains(&(size as u32 - 1)));
        ensure!(
            !(size > 2 && framed && never_last && (first[0] as usize) < size),
            Syntax,
            "the first row and column may be a header or data: empty the corner cell, or say `--header yes` or `--header no`"
        );
        let lacks_corner =
            first.len() + 1 == size && self.rows[1..].iter().all(|row| row.1.len() == size);
        let labels_agree = || {
            let [mut across, mut down] =
                [first.clone(), self.rows[1..].iter().map(|row| row.1[0]).collect()];
            across.sort_unstable();
            down.sort_unstable();
            across == down
        };
        Ok(size > 1 && (first[0] >= NAMED || lacks_corner && labels_agree()))
    }

    fn check_square(&self, skip: usize) -> Result<()> {
        let (first_line, width) = (self.rows[skip].0, self.rows[skip].1.len());
        if let Some((line, cells)) = self.rows[skip..].iter().find(|row| row.1.len() != width) {
            return Err(error!(
                Mismatch,
                "the table is ragged: line {line} has {} cells, but line {first_line} has {width}",
                cells.len()
            ));
        }
        let (height, width) = (self.rows.len() - skip, width - skip);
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

    fn bad_cell(&self, code: u32, complaint: String, line: u64, column: usize) -> Error {
        let error = Error::out_of_range(format!("entry `{}`", brief(self.label(code))), complaint);
        error.at(format_args!("line {line}, column {}", column + 1))
    }

    fn bare(&self) -> Result<Table> {
        self.check_square(0)?;
        let size = self.rows.len() as u32;
        for (line, cells) in &self.rows {
            if let Some(column) = cells.iter().position(|&cell| cell >= size) {
                let complaint = format!(
                    "is not one of 0 to {}: other elements need a header row and column",
                    size - 1
                );
                return Err(self.bad_cell(cells[column], complaint, *line, column));
            }
        }
        let entries = self.rows.iter().flat_map(|row| &row.1).copied().collect();
        Ok(Table { entries, labels: (0..size).map(|element| element.to_string()).collect() })
    }

    fn labelled(&self) -> Result<Table> {
        ensure!(self.rows.len() > 1, Mismatch, "the table has a header and no rows");
        self.check_square(1)?;
        let ((header_line, header), size) = (&self.rows[0], self.rows.len() - 1);
        let listed = header.len();
        ensure!(
            listed == size || listed == size + 1,
            Mismatch,
            "the header in line {header_line} has {listed} cells for {size} columns"
        );
        let (corner, header) = (brief(self.label(header[0])), &header[listed - size..]);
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
        for (line, cells) in &self.rows[1..] {
            let element = |column: usize| {
                let missing = || {
                    self.bad_cell(
                        cells[column],
                        format!("is not in line {header_line}, which starts with `{corner}` and so is read as the header"),
                        *line,
                        column,
                    )
                };
                elements.get(&cells[column]).copied().ok_or_else(missing)
            };
            let x = element(0)?;
            ensure!(
                !std::mem::replace(&mut seen[x], true),
                Invalid,
                "line {line} is a second row for `{}`",
                brief(self.label(cells[0]))
            );
            for (column, y) in (1..).zip(&columns) {
                entries[x * size + y] = element(column)? as u32;
            }
        }
        Ok(Table { entries, labels: labels.iter().map(|&label| self.label(label)).collect() })
    }
}

/// Reads an operation table. Without a header row and column its entries are 0 … n − 1; with them,
/// any names. `header` says whether they are there, and `None` finds out.
///
/// # Errors
///
/// For a table that is ragged, not square, past 4096 rows, or has an entry that is no element.
pub fn read_table(source: Source, header: Option<bool>) -> Result<Table> {
    let mut rows = Rows::new(source)?;
    let mut grid = Grid::read(&mut rows)?;
    grid.drop_titles(&rows.lines.source);
    let table = match header {
        _ if grid.rows.is_empty() => Err(error!(Invalid, "there is no table in it")),
        Some(header) => Ok(header),
        None => grid.has_header(),
    };
    table
        .and_then(|header| if header { grid.labelled() } else { grid.bare() })
        .map_err(|error| error.within(rows.name()))
}
