//! Rows of cells: the one reader behind every table of text.
//!
//! A row with nothing in it is layout, and is skipped. An empty cell in quotes was written for a
//! value, so a row of those is an error: skipping it would move every later row up by one.

use std::cell::{Cell, OnceCell};

#[cfg_attr(not(feature = "cipher"), allow(unused_imports))]
pub(in crate::text) use super::cells::is_spreadsheet_error;
use super::cells::{Cells, Separator, starts_comment};
use super::colours::Colours;
use super::lines::Lines;
use super::numeral;
use super::source::Source;
use crate::error::{brief, ensure, error};
use crate::{Error, Result};

/// More rows than this without a number are no header.
pub(super) const MAX_HEADER_ROWS: u32 = 16;

/// A line between rows of data that has no cells, from the least marked to the most.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(in crate::text) enum Pause {
    Empty,
    Comment,
    /// A `#` with no words after it.
    BareHash,
}

pub(in crate::text) struct Rows {
    pub(in crate::text) lines: Lines,
    pub(super) cells: Cells,
    pub(super) colours: Colours,
    /// Once data has come with semicolons, commas are decimal commas.
    pub(super) semicolons: bool,
    pub(super) in_data: bool,
    /// The sum of the places of the first data row's empty fields between tabs.
    pub(super) gaps: OnceCell<usize>,
    pub(in crate::text) header_rows: u32,
    /// The cells of the last header row, in lower case.
    pub(in crate::text) headings: Vec<String>,
    /// What parted them.
    heading_separator: Separator,
    /// The comment at the end of the current line.
    pub(in crate::text) comment: String,
    /// The first lines that hold nothing but a comment, before any data.
    pub(in crate::text) preamble: Vec<String>,
    /// The number that the next row must start with, where the header announced a column of them.
    pub(super) row_number: Option<Option<u64>>,
    /// The line of the first row whose width was checked, if it ends in empty cells.
    open_first_row: Cell<Option<u64>>,
    /// The first empty line after the start of the data.
    pub(in crate::text) first_empty_row: Option<u64>,
    /// The most marked line between the last two rows of data, and its number.
    pub(in crate::text) pause: Option<(Pause, u64)>,
    has_noted_comment: bool,
    has_noted_total: bool,
}

impl Rows {
    pub(in crate::text) fn new(source: Source) -> Result<Self> {
        Ok(Self {
            lines: Lines::new(source)?,
            cells: Cells::default(),
            semicolons: false,
            in_data: false,
            gaps: OnceCell::new(),
            header_rows: 0,
            headings: Vec::new(),
            comment: String::new(),
            preamble: Vec::new(),
            row_number: None,
            open_first_row: Cell::new(None),
            colours: Colours::Never,
            heading_separator: Separator::Blank,
            first_empty_row: None,
            pause: None,
            has_noted_comment: false,
            has_noted_total: false,
        })
    }

    /// Lets `#ff0000` be a cell, if the first lines speak for it. A vector has `width` hex digits.
    pub(in crate::text) fn allow_colours(&mut self, width: usize) -> Result<()> {
        let (certain, any) = (Colours::Certain(width), Colours::From(width.min(3)));
        let (mut numbers, mut has_any, mut has_certain) = (0, false, false);
        for line in self.lines.head()? {
            let mut cells = Cells::of(line.into());
            cells.survey(false, any, &mut String::new());
            cells.split();
            let has_colour = cells.iter().any(|cell| any.takes(cell));
            has_any |= has_colour;
            has_certain |= cells.iter().any(|cell| certain.takes(cell));
            numbers += u32::from(!has_colour && !cells.is_header(any));
            if has_certain || numbers > MAX_HEADER_ROWS {
                break;
            }
        }
        self.colours = if has_certain || has_any && numbers == 0 { any } else { certain };
        Ok(())
    }

    /// Whether the header names the current row's cells one by one, as a title would not.
    pub(in crate::text) fn is_headed(&self) -> bool {
        self.headings.len() == self.len() && self.heading_separator == self.cells.separator
    }

    pub(super) fn pass_empty_row(&mut self) {
        if self.in_data {
            self.first_empty_row.get_or_insert(self.lines.number);
        }
    }

    /// Says, once in a file, that a line which could be data was taken for a comment.
    pub(super) fn note_doubtful_comment(&mut self) {
        if !std::mem::replace(&mut self.has_noted_comment, true) {
            let (number, text) = (self.lines.number, [&*self.cells.line, &self.comment].concat());
            self.lines.source.note(format_args!(
                "skipped line {number}, and any like it, as a comment: {}",
                brief(text.trim())
            ));
        }
    }

    /// Says, once in a file, that a row which may sum up the others was taken for data.
    pub(super) fn note_total(&mut self) {
        if !std::mem::replace(&mut self.has_noted_total, true) {
            let (number, text) = (self.lines.number, brief(self.cells.line.trim()));
            let note = format_args!("read line {number} as data, though it may be a total: {text}");
            self.lines.source.note(note);
        }
    }

    pub(in crate::text) fn len(&self) -> usize {
        self.cells.len()
    }

    pub(in crate::text) fn cell(&self, index: usize) -> &str {
        self.cells.get(index)
    }

    pub(in crate::text) fn cells(&self) -> impl ExactSizeIterator<Item = &str> + Clone {
        self.cells.iter()
    }

    /// Brackets count as blanks, except round ones about one real number.
    fn unbracketed(&self, index: usize) -> Result<&str> {
        let (cell, (start, end)) = (self.cell(index), self.cells.spans[index]);
        let enclosed = self.cells.line[..start as usize].ends_with('(')
            && self.cells.line[end as usize..].starts_with(')');
        ensure!(
            !enclosed || numeral::real(cell).is_err() || cell.contains(','),
            Syntax,
            "`({})` is ambiguous: spreadsheets write negative numbers so",
            brief(cell)
        );
        Ok(cell)
    }

    /// Whether the file has shown, by its semicolons, that commas are decimal.
    #[cfg(feature = "fourier")]
    pub(in crate::text) fn has_decimal_commas(&self) -> bool {
        self.semicolons
    }

    /// The names of so many columns: those of the header, or of the comment in which
    /// `numpy.savetxt` writes one.
    #[cfg(feature = "fourier")]
    pub(in crate::text) fn column_names(&self, width: usize) -> Vec<String> {
        let comment = self.preamble.last().map_or(String::new(), |line| line.to_lowercase());
        let words = comment.split(['#', '/', ',', ';', ' ', '\t']).filter(|word| !word.is_empty());
        let names = if self.headings.is_empty() {
            words.map(String::from).collect()
        } else {
            self.headings.clone()
        };
        if names.len() == width { names } else { Vec::new() }
    }

    pub(in crate::text) fn is_spaced(&self) -> bool {
        self.cells.separator == Separator::Blank
    }

    /// Reads one cell, and gives an error its place.
    pub(in crate::text) fn parse<T>(
        &self,
        index: usize,
        read: impl FnOnce(&str) -> Result<T>,
    ) -> Result<T> {
        self.unbracketed(index).and_then(read).map_err(|error| match self.len() {
            1 => self.locate(error),
            _ => self.locate(error).at(format_args!(
                "line {}, column {}",
                self.lines.number,
                index + 1
            )),
        })
    }

    pub(in crate::text) fn locate(&self, error: Error) -> Error {
        self.lines.locate(error)
    }

    /// Whether empty cells follow the last one that counts.
    pub(in crate::text) fn ends_in_gap(&self) -> bool {
        self.cells.trailing > 0
    }

    pub(in crate::text) fn missing(&self, line: u64, index: usize) -> Error {
        let place = match index {
            0 => format!("line {line}"),
            _ => format!("line {line}, column {}", index + 1),
        };
        error!(Syntax, "a number is missing").at(place).within(self.name())
    }

    /// Refuses a row whose length differs from that of the first, which it keeps in `width`.
    pub(in crate::text) fn check_width(&self, width: &mut Option<usize>) -> Result<()> {
        // Tabs in a row may align columns, but then they do so alike in every line.
        let gaps = self
            .cells
            .line
            .split('\t')
            .zip(1..)
            .filter(|(field, _)| field.is_empty())
            .map(|(_, place)| place)
            .sum();
        if self.is_spaced() && self.len() > 1 && *self.gaps.get_or_init(|| gaps) != gaps {
            return Err(self.locate(error!(
                Mismatch,
                "a number is missing between tabs, here or in the lines before"
            )));
        }
        if width.is_none() {
            let is_unnamed = (1..=self.len()).contains(&self.headings.len());
            if self.cells.ends_in_quotes && !is_unnamed {
                return Err(self.missing(self.lines.number, self.len()));
            }
            if let Some(name) = self.headings.get(self.len()).filter(|_| self.ends_in_gap()) {
                let (line, name) = (self.lines.number, brief(name));
                self.lines.source.note(format_args!("line {line} has no value for `{name}`"));
            }
            self.open_first_row.set(self.ends_in_gap().then_some(self.lines.number));
        }
        match (self.len(), *width.get_or_insert(self.len())) {
            (found, first) if found == first => Ok(()),
            (found, first) if found < first && self.ends_in_gap() => {
                Err(self.missing(self.lines.number, found))
            }
            (found, first)
                if found > first
                    && let Some(line) = self.open_first_row.get() =>
            {
                Err(self.missing(line, first))
            }
            (found, first) => Err(self.locate(error!(
                Mismatch,
                "found {found} cells, but the lines before have {first}"
            ))),
        }
    }

    pub(in crate::text) fn name(&self) -> &str {
        self.lines.source.name()
    }

    /// Moves to the next row that has cells, be it a header; false at the end.
    pub(in crate::text) fn next_row(&mut self) -> Result<bool> {
        match self.advance()? {
            true if self.len() == 0 => Err(self.missing(self.lines.number, 0)),
            found => Ok(found),
        }
    }

    /// As `next_row`, but also stops at a row of missing values, which has no cells.
    fn advance(&mut self) -> Result<bool> {
        while self.lines.read(&mut self.cells.line)? {
            if self.lines.number == 1
                && self.cells.line.trim().len() <= 5
                && self.cells.line.starts_with("sep=")
            {
                self.semicolons = self.cells.line.contains(';');
                continue;
            }
            self.cells.survey(self.semicolons, self.colours, &mut self.comment);
            self.cells.split();
            if self.len() == 0 && self.cells.ends_in_quotes {
                return Ok(true);
            }
            if self.len() > 0
                && !self.cells.is_rule()
                && !starts_comment(self.cell(0), self.colours)
            {
                return Ok(true);
            }
            let comment = if self.len() > 0 { self.cell(0) } else { &self.comment };
            let pause = match comment.trim_end_matches([' ', '\t', ',', ';']) {
                "" => Pause::Empty,
                text if text.bytes().all(|c| c == b'#') => Pause::BareHash,
                _ => Pause::Comment,
            };
            if comment.is_empty() {
                self.pass_empty_row();
            } else if self.colours.doubts(comment) {
                self.note_doubtful_comment();
            }
            if self.in_data {
                self.pause = self.pause.max(Some((pause, self.lines.number)));
            }
            if !self.in_data
                && self.preamble.len() < MAX_HEADER_ROWS as usize
                && self.cells.line.len() + self.comment.len() > 0
            {
                self.preamble.push([&*self.cells.line, &self.comment].concat());
            }
        }
        Ok(false)
    }

    /// A row without numbers, or a title in which words outweigh them.
    pub(in crate::text) fn is_header(&self) -> bool {
        self.cells.is_header(self.colours)
    }

    pub(in crate::text) fn note_skipped(&self) {
        let (number, text) = (self.lines.number, brief(self.cells.line.trim()));
        self.lines.source.note(format_args!("skipped line {number} as a header: {text}"));
    }

    /// Moves to the next row of data. Headers before the first are skipped, with a note.
    pub(in crate::text) fn next_data(&mut self) -> Result<bool> {
        let mut missing = None;
        self.pause = None;
        while self.advance()? {
            if self.len() == 0 {
                // Above a header it is only a spacer.
                missing = missing.or(Some(self.lines.number));
                if self.in_data {
                    break;
                }
                continue;
            }
            if !self.in_data
                && self.header_rows < MAX_HEADER_ROWS
                && (self.is_header() || self.cells.counts_columns() && !self.is_headed())
            {
                self.note_skipped();
                self.row_number = self.cell(0).is_empty().then_some(None);
                self.heading_separator = self.cells.separator;
                self.headings = self
                    .cells()
                    .skip(self.row_number.iter().len())
                    .map(str::to_lowercase)
                    .collect();
                (self.header_rows, missing) = (self.header_rows + 1, None);
                continue;
            }
            if missing.is_some() {
                break;
            }
            self.drop_row_number()?;
            self.in_data = true;
            self.semicolons |= self.cells.separator == Separator::Semicolon;
            return Ok(true);
        }
        missing.map_or(Ok(false), |line| Err(self.missing(line, 0)))
    }

    fn drop_row_number(&mut self) -> Result<()> {
        let Some(expected) = self.row_number else { return Ok(()) };
        let number = self
            .cell(0)
            .parse::<u64>()
            .ok()
            .filter(|&number| expected.map_or(number <= 1, |next| number == next));
        if number.is_some() && self.len() == 1 && self.ends_in_gap() {
            return Err(self.missing(self.lines.number, 1));
        }
        let Some(number) = number.filter(|_| self.len() > 1) else {
            let message = "the first column has no heading, but does not number the rows: name it or remove it";
            return Err(self.locate(error!(Syntax, "{message}")));
        };
        if expected.is_none() {
            self.lines.source.note("skipped the first column, which numbers the rows");
        }
        self.cells.spans.remove(0);
        self.row_number = Some(Some(number + 1));
        Ok(())
    }
}
