//! One column of a table, whose other columns may hold any text.
//!
//! Text can contain every separator, so here the header, or else the first row of data, fixes the
//! separator and the number of cells for the whole file. A row that departs from them is an error.

use std::fmt;
use std::str::FromStr;

use super::cells::{Cells, Separator, is_data, starts_comment};
use super::colours::{Colours, is_css_colour};
use super::lines::{Lines, MAX_LINE};
use super::rows::{MAX_HEADER_ROWS, Rows};
use crate::error::{Hint, brief, ensure, error, hinted, message};
use crate::{Error, Result};

/// The most lines that the quoted cells of one row may span.
const MAX_ROW_LINES: usize = 256;

/// The column of a table that holds the vectors, or the signal.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Column {
    /// By its heading. Case matters only between headings that differ in nothing else.
    Name(String),
    /// Counted from 1. A year, or any number from 1000 that is past the last column, is a heading.
    Number(usize),
}

impl FromStr for Column {
    type Err = Error;

    /// Digits are a number, and anything else is a name.
    fn from_str(text: &str) -> Result<Self> {
        let column = text.trim().parse().map_or_else(|_| Self::Name(text.into()), Self::Number);
        column.check().map(|()| column)
    }
}

impl fmt::Display for Column {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Name(name) => f.write_str(name),
            Self::Number(number) => number.fmt(f),
        }
    }
}

impl Column {
    fn check(&self) -> Result<()> {
        ensure!(*self != Self::Number(0), Invalid, "there is no column 0: they count from 1");
        ensure!(!self.to_string().trim().is_empty(), Invalid, "the column's name is empty");
        Ok(())
    }
}

fn is_comment(line: &str) -> bool {
    let line = line.trim_ascii_start();
    starts_comment(line, Colours::Never) && !is_css_colour(line)
}

/// Whether the line starts with `total`, as the last row of a spreadsheet often does.
#[inline(always)]
pub(super) fn starts_with_total(line: &[u8]) -> bool {
    let word = line.strip_prefix(b"\"").unwrap_or(line).first_chunk::<5>();
    word.is_some_and(|word| word[0] | 0x20 == b't' && word.eq_ignore_ascii_case(b"total"))
}

/// The line without its comment, if a number comes right before. After text, a `#` may be text too.
fn without_remark(line: &str) -> &str {
    let before = line.split_once(" # ").or(line.split_once(" // ")).map(|(before, _)| before);
    let ends_in_number =
        |text: &&str| text.trim_end().rsplit([',', ';', '\t', ' ']).take(1).any(is_value);
    before.filter(ends_in_number).unwrap_or(line)
}

/// One of the first lines, cut by the separator that it shows itself.
struct Sample {
    number: u64,
    cells: Cells,
    is_comment: bool,
}

impl Sample {
    fn all(lines: &mut Lines) -> Result<Vec<Self>> {
        let (mut samples, mut rows) = (Vec::new(), 0);
        for (number, line) in (1..).zip(lines.head()?) {
            let is_comment = is_comment(&line) && !Colours::From(3).takes(line.trim());
            // `numpy.savetxt` writes its header as a comment.
            let text = if is_comment { line.trim().trim_start_matches(['#', '/']) } else { &line };
            let mut cells = Cells::of(without_remark(text).into());
            cells.choose_field_separator();
            cells.split_fields();
            if (cells.len() > 0 || cells.ends_in_quotes) && !cells.is_rule() {
                rows += u32::from(!is_comment);
                samples.push(Self { number, cells, is_comment });
            }
            if rows > MAX_HEADER_ROWS {
                break;
            }
        }
        Ok(samples)
    }

    fn has_numbers(&self) -> bool {
        self.cells.iter().any(is_value) && !self.cells.counts_columns()
    }

    fn is_like(&self, other: &Self) -> bool {
        self.cells.separator == other.cells.separator && self.cells.fields() == other.cells.fields()
    }

    /// The columns with this heading.
    fn matches(&self, name: &str) -> Vec<usize> {
        let find = |equal: &dyn Fn(&str) -> bool| -> Vec<_> {
            (0..self.cells.len()).filter(|&i| equal(self.cells.get(i))).collect()
        };
        let (exact, lower) = (find(&|cell| cell == name), name.to_lowercase());
        if exact.is_empty() { find(&|cell| cell.to_lowercase() == lower) } else { exact }
    }
}

fn is_value(cell: &str) -> bool {
    is_data(cell, Colours::From(1))
}

/// Where a column lies in its file.
pub(in crate::text) struct Chosen {
    pub(in crate::text) index: usize,
    pub(super) separator: Separator,
    /// The cells of a row, without and with the empty ones at its end.
    pub(super) width: (usize, usize),
    /// The lines up to this one are titles and the header.
    header_end: u64,
}

impl Chosen {
    fn like(model: &Sample, index: usize, header_end: u64) -> Self {
        let width = (model.cells.len(), model.cells.fields());
        Self { index, separator: model.cells.separator, width, header_end }
    }

    /// Looks for the column in the first lines, which stay unread.
    pub(in crate::text) fn find(lines: &mut Lines, column: &Column) -> Result<Self> {
        column.check()?;
        let samples = Sample::all(lines)?;
        let rows: Vec<_> = samples.iter().filter(|sample| !sample.is_comment).collect();
        let by_name = || Self::by_name(&samples, column.to_string().trim());
        let found = match *column {
            Column::Name(_) => by_name(),
            Column::Number(number @ ..1000) => Self::by_number(&rows, number - 1).map(Ok),
            Column::Number(number) => Self::by_number(&rows, number - 1).map(Ok).or_else(by_name),
        };
        let found = found.unwrap_or_else(|| {
            let data = rows.iter().position(|row| row.has_numbers() && !row.cells.is_title());
            let (header, shown) = (rows[..data.unwrap_or(rows.len().min(1))].last(), brief(column));
            let there = match (header, rows.first()) {
                (Some(header), _) => {
                    message![
                        "the header has ",
                        brief(Vec::from_iter(header.cells.iter()).join(", "))
                    ]
                }
                (None, Some(row)) => message![
                    "it has no header, and ",
                    Hint::Column,
                    format!(" counts its columns from 1 to {}", row.cells.len())
                ],
                (None, None) => {
                    return Ok(Self {
                        index: 0,
                        separator: Separator::Blank,
                        width: (0, 0),
                        header_end: 0,
                    });
                }
            };
            Err(hinted!(Mismatch, format!("there is no column `{shown}`: "), there))
        });
        found.map_err(|error| error.within(lines.source.name()))
    }

    /// Whether the file is a plain list, with no column to choose.
    pub(in crate::text) fn is_needless(lines: &mut Lines) -> Result<bool> {
        Ok(Sample::all(lines)?.iter().all(|row| row.is_comment || row.cells.len() == 1))
    }

    /// The header is the last line with the name before the data: a title may have it too.
    fn by_name(samples: &[Sample], name: &str) -> Option<Result<Self>> {
        let (mut header, mut first_row): (Option<&Sample>, _) = (None, None);
        let is_alone = |sample: &Sample| sample.cells.line.trim().eq_ignore_ascii_case(name);
        for (at, sample) in samples.iter().enumerate() {
            let is_row = |header: &Sample| {
                sample.has_numbers() && (sample.is_like(header) || !sample.cells.is_title())
            };
            if !sample.is_comment && header.is_some_and(is_row) {
                first_row = Some(sample);
                break;
            }
            let may_replace = !sample.is_comment || header.is_none_or(|header| header.is_comment);
            // Numbers below a row of the same shape are data, whatever stands beside them.
            let is_data = !sample.is_comment
                && sample.has_numbers()
                && samples[..at].iter().any(|row| !row.is_comment && row.is_like(sample));
            if may_replace && !is_data && (is_alone(sample) || !sample.matches(name).is_empty()) {
                header = Some(sample);
            }
        }
        let header = header?;
        // A comment that only mentions the name is no header.
        let next = samples.iter().find(|row| !row.is_comment && row.number > header.number);
        if header.is_comment && next.is_some_and(|row| !row.is_like(header) || !row.has_numbers()) {
            return None;
        }
        let mut chosen = match header.matches(name)[..] {
            [] => Self {
                separator: Separator::Tab,
                width: (1, 1),
                ..Self::like(header, 0, header.number)
            },
            [index] => Self::like(header, index, header.number),
            [first, second, ..] => {
                let (name, first, second) = (brief(name), first + 1, second + 1);
                return Some(Err(hinted!(
                    Syntax,
                    format!("columns {first} and {second} are both headed `{name}`: give "),
                    Hint::Column,
                    " a number"
                )));
            }
        };
        // R's `write.table` gives its row numbers no cell in the header.
        if let Some(row) = first_row.filter(|row| row.cells.line.starts_with("\"1\""))
            && row.cells.len() == chosen.width.1 + 1
        {
            chosen = Self::like(row, chosen.index + 1, header.number);
        }
        Some(Ok(chosen))
    }

    /// The first row with a number in the column is the model. The header is a row like it above.
    fn by_number(rows: &[&Sample], index: usize) -> Option<Self> {
        let is_row = |at: &usize| {
            let row = rows[*at];
            let is_repeated = rows.get(at + 1).is_none_or(|next| next.is_like(row));
            row.has_numbers()
                && is_value(row.cells.get_or_empty(index))
                && (is_repeated || !row.cells.is_title())
        };
        let last = rows.len().checked_sub(1).filter(|&at| index < rows[at].cells.fields());
        let at = (0..rows.len()).find(is_row).or(last)?;
        let model = rows[at];
        let is_header = |row: &&&Sample| {
            !row.has_numbers() && row.is_like(model) && !row.cells.get_or_empty(index).is_empty()
        };
        let mut headers = rows[..=at].iter().filter(is_header);
        // Over a single column, a title looks like a header.
        let header = if model.cells.fields() == 1 { headers.next_back() } else { headers.next() };
        let is_early_row =
            |row: &&&Sample| row.is_like(model) || row.has_numbers() && !row.cells.is_title();
        let header_end = match header {
            Some(header) => header.number,
            None => rows.iter().find(is_early_row).unwrap_or(&model).number - 1,
        };
        Some(Self::like(model, index, header_end))
    }

    fn fits(&self, cells: &Cells) -> bool {
        cells.len() <= self.width.1 && cells.fields() >= self.width.0
    }

    /// Reads on while a quoted cell is open.
    fn complete(rows: &mut Rows) -> Result<()> {
        let (first, mut more) = (rows.lines.number, String::new());
        for _ in 1..MAX_ROW_LINES {
            if rows.cells.line.len() > MAX_LINE || !rows.lines.read(&mut more)? {
                break;
            }
            rows.cells.line.extend([" ", &more]);
            if more.contains('"') && rows.cells.split_fields() {
                return Ok(());
            }
        }
        let unclosed = error!(Syntax, "a quote is not closed within {MAX_ROW_LINES} lines");
        Err(unclosed.at(format_args!("line {first}")).within(rows.name()))
    }

    /// Moves to the next row, in which the column's cell is not empty; false at the end.
    pub(in crate::text) fn next_row(&self, rows: &mut Rows) -> Result<bool> {
        while rows.lines.read(&mut rows.cells.line)? {
            rows.cells.separator = self.separator;
            let is_closed = rows.cells.split_fields();
            let holds_value = |cells: &Cells| is_value(cells.get_or_empty(self.index));
            if is_comment(&rows.cells.line) && !(self.index == 0 && holds_value(&rows.cells)) {
                if rows.lines.number > self.header_end
                    && self.fits(&rows.cells)
                    && (holds_value(&rows.cells) || rows.colours.doubts(&rows.cells.line))
                {
                    rows.note_doubtful_comment();
                }
                continue;
            }
            let is_empty = rows.len() == 0 && !rows.cells.ends_in_quotes;
            if rows.cells.is_rule() || rows.lines.number <= self.header_end {
                if rows.len() > 0 && !rows.cells.is_rule() {
                    rows.note_skipped();
                }
                continue;
            }
            if is_empty {
                rows.pass_empty_row();
                continue;
            }
            if !is_closed {
                Self::complete(rows)?;
            }
            if !self.fits(&rows.cells)
                || !holds_value(&rows.cells)
                || rows.cell(self.index).contains(' ')
            {
                rows.cells.drop_comment();
            }
            if rows.cells.get_or_empty(self.index).is_empty() {
                return Err(rows.missing(rows.lines.number, self.index));
            }
            if !self.fits(&rows.cells) {
                let (found, width) = (rows.len(), self.width.0);
                return Err(rows.locate(error!(
                    Mismatch,
                    "found {found} cells, but the table has {width} columns"
                )));
            }
            if starts_with_total(rows.cells.line.as_bytes()) {
                rows.note_total();
            }
            rows.in_data = true;
            rows.semicolons = self.separator == Separator::Semicolon;
            return Ok(true);
        }
        Ok(false)
    }
}
