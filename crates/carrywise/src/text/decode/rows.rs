//! Rows of cells: the one reader behind every table of text.

use std::cell::OnceCell;

use super::lines::Lines;
use super::numeral::{self, starts_like_number};
use super::source::Source;
use crate::error::{brief, ensure, error};
use crate::{Error, Result};

/// More rows than this without a number are no header.
const MAX_HEADER_ROWS: u32 = 16;

#[derive(Clone, Copy, PartialEq)]
enum Separator {
    Semicolon,
    Comma,
    Blank,
}

pub(in crate::text) struct Rows {
    pub(in crate::text) lines: Lines,
    line: String,
    cells: Vec<(u32, u32)>,
    separator: Separator,
    /// Once data has come with semicolons, commas are decimal commas.
    semicolons: bool,
    in_data: bool,
    /// The sum of the places of the first data row's empty fields between tabs.
    gaps: OnceCell<usize>,
    /// The cells of the last header row, in lower case.
    pub(in crate::text) headings: Vec<String>,
    /// The comment at the end of the current line.
    pub(in crate::text) comment: String,
    /// The first lines that hold nothing but a comment, before any data.
    pub(in crate::text) preamble: Vec<String>,
    /// The number that the next row must start with, where the header announced a column of them.
    row_number: Option<Option<u64>>,
}

/// What spreadsheets write in place of a number. These are bad data, not comments.
pub(in crate::text) fn is_spreadsheet_error(text: &str) -> bool {
    let codes = ["#N/A", "#DIV/0!", "#VALUE!", "#REF!", "#NUM!", "#NAME?", "#NULL!"];
    codes.iter().any(|code| text.starts_with(code))
}

fn starts_comment(text: &str) -> bool {
    text.starts_with("//") || text.starts_with('#') && !is_spreadsheet_error(text)
}

fn is_blank(c: char) -> bool {
    c.is_whitespace() || matches!(c, '|' | '[' | ']' | '(' | ')')
}

/// The characters outside quotes, with their offsets.
fn unquoted(text: &str) -> impl Iterator<Item = (usize, char)> {
    let mut quoted = false;
    text.char_indices().filter(move |&(_, c)| {
        quoted ^= c == '"';
        !quoted
    })
}

impl Rows {
    pub(in crate::text) fn new(source: Source) -> Result<Self> {
        let (lines, line, cells) = (Lines::new(source)?, String::new(), Vec::new());
        Ok(Self {
            lines,
            line,
            cells,
            separator: Separator::Blank,
            semicolons: false,
            in_data: false,
            gaps: OnceCell::new(),
            headings: Vec::new(),
            comment: String::new(),
            preamble: Vec::new(),
            row_number: None,
        })
    }

    pub(in crate::text) fn len(&self) -> usize {
        self.cells.len()
    }

    pub(in crate::text) fn cell(&self, index: usize) -> &str {
        let (start, end) = self.cells[index];
        &self.line[start as usize..end as usize]
    }

    pub(in crate::text) fn cells(&self) -> impl ExactSizeIterator<Item = &str> + Clone {
        (0..self.len()).map(|index| self.cell(index))
    }

    /// Brackets count as blanks, except round ones about one real number.
    fn unbracketed(&self, index: usize) -> Result<&str> {
        let (cell, (start, end)) = (self.cell(index), self.cells[index]);
        let enclosed = self.line[..start as usize].ends_with('(')
            && self.line[end as usize..].starts_with(')');
        ensure!(
            !enclosed || numeral::real(cell).is_err() || cell.contains(','),
            Syntax,
            "`({})` is ambiguous: spreadsheets write negative numbers so",
            brief(cell)
        );
        Ok(cell)
    }

    /// Whether the file has shown, by its semicolons, that commas are decimal.
    pub(in crate::text) fn has_decimal_commas(&self) -> bool {
        self.semicolons
    }

    pub(in crate::text) fn is_spaced(&self) -> bool {
        self.separator == Separator::Blank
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

    /// Refuses a row whose length differs from that of the first, which it keeps in `width`.
    pub(in crate::text) fn check_width(&self, width: &mut Option<usize>) -> Result<()> {
        // Tabs in a row may align columns, but then they do so alike in every line.
        let gaps = self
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
        match (self.len(), *width.get_or_insert(self.len())) {
            (found, first) if found == first => Ok(()),
            (found, first) => Err(self.locate(error!(
                Mismatch,
                "found {found} cells, but the lines before have {first}"
            ))),
        }
    }

    pub(in crate::text) fn name(&self) -> &str {
        self.lines.source.name()
    }

    /// Cuts off the comment, and chooses the separator.
    fn survey(&mut self) {
        let (mut previous, mut end) = (' ', self.line.len());
        let (mut semicolon, mut comma, mut tab) = (self.semicolons, false, None);
        let text = self.line.trim_start();
        let indent = self.line.len() - text.len();
        for (offset, c) in unquoted(text) {
            match c {
                '#' | '/'
                    if (is_blank(previous) || matches!(previous, ',' | ';'))
                        && starts_comment(&text[offset..]) =>
                {
                    end = indent + offset;
                    break;
                }
                ';' => semicolon = true,
                ',' => comma = true,
                '\t' if previous != ',' => tab = tab.or(Some(indent + offset)),
                _ => {}
            }
            previous = c;
        }
        self.line[end..].clone_into(&mut self.comment);
        self.line.truncate(self.line[..end].trim_end().len());
        let inner_tab = tab.is_some_and(|offset| offset < self.line.len());
        self.separator = match () {
            () if semicolon => Separator::Semicolon,
            () if comma && !inner_tab => Separator::Comma,
            () => Separator::Blank,
        };
    }

    fn split(&mut self) {
        let (line, separator) = (&self.line, self.separator);
        let ends = unquoted(line).filter(|&(_, c)| match separator {
            Separator::Semicolon => c == ';',
            Separator::Comma => c == ',',
            Separator::Blank => is_blank(c),
        });
        self.cells.clear();
        let mut start = 0;
        for (end, c) in ends.chain([(line.len(), ' ')]) {
            let mut cell = line[start..end].trim_matches(is_blank);
            for quote in ['"', '\''] {
                cell = cell
                    .strip_prefix(quote)
                    .and_then(|cell| cell.strip_suffix(quote))
                    .map_or(cell, str::trim);
            }
            if separator != Separator::Blank || !line[start..end].is_empty() {
                let offset = cell.as_ptr().addr() - line.as_ptr().addr();
                self.cells.push((offset as u32, (offset + cell.len()) as u32));
            }
            start = end + c.len_utf8();
        }
        while self.cells.pop_if(|(start, end)| start == end).is_some() {}
    }

    /// Moves to the next row that has cells, be it a header; false at the end.
    pub(in crate::text) fn next_row(&mut self) -> Result<bool> {
        while self.lines.read(&mut self.line)? {
            if self.lines.number == 1
                && self.line.trim().len() <= 5
                && self.line.starts_with("sep=")
            {
                self.semicolons = self.line.contains(';');
                continue;
            }
            self.survey();
            // Markdown's fences and rules.
            let is_rule = self.line.starts_with("```")
                || self.line.contains("--")
                    && self.line.chars().all(|c| is_blank(c) || "-+:=".contains(c));
            self.split();
            if self.len() > 0 && !is_rule && !starts_comment(self.cell(0)) {
                return Ok(true);
            }
            if !self.in_data
                && self.preamble.len() < MAX_HEADER_ROWS as usize
                && self.line.len() + self.comment.len() > 0
            {
                self.preamble.push([&*self.line, &self.comment].concat());
            }
        }
        Ok(false)
    }

    /// A row without numbers, or a title in which words outweigh them.
    pub(in crate::text) fn is_header(&self) -> bool {
        let is_data = |cell: &str| starts_like_number(cell) || is_spreadsheet_error(cell);
        let numbers = self.cells().filter(|cell| is_data(cell)).count();
        let is_word =
            |cell: &str| cell.chars().filter(|c| c.is_alphabetic()).count() >= 3 && !is_data(cell);
        let is_title = self.separator == Separator::Blank
            && 2 * numbers <= self.len()
            && self.cells().any(is_word);
        numbers == 0
            || is_title
                && numeral::real(self.cell(0)).is_err()
                && numeral::natural(self.cell(0)).is_err()
    }

    pub(in crate::text) fn note_skipped(&self) {
        let (number, text) = (self.lines.number, brief(self.line.trim()));
        self.lines.source.note(format_args!("skipped line {number} as a header: {text}"));
    }

    /// Moves to the next row of data. Headers before the first are skipped, with a note.
    pub(in crate::text) fn next_data(&mut self) -> Result<bool> {
        let mut skipped = 0;
        while self.next_row()? {
            // pandas and R leave the head of their column of row numbers empty.
            let counts_columns =
                || self.len() > 1 && (1..self.len()).all(|i| self.cell(i).parse() == Ok(i - 1));
            if !self.in_data
                && skipped < MAX_HEADER_ROWS
                && (self.is_header() || self.cell(0).is_empty() && counts_columns())
            {
                self.note_skipped();
                self.row_number = self.cell(0).is_empty().then_some(None);
                self.headings = self
                    .cells()
                    .skip(self.row_number.iter().len())
                    .map(str::to_lowercase)
                    .collect();
                skipped += 1;
                continue;
            }
            self.drop_row_number()?;
            self.in_data = true;
            self.semicolons |= self.separator == Separator::Semicolon;
            return Ok(true);
        }
        Ok(false)
    }

    fn drop_row_number(&mut self) -> Result<()> {
        let Some(expected) = self.row_number else { return Ok(()) };
        let number = self
            .cell(0)
            .parse::<u64>()
            .ok()
            .filter(|&number| expected.map_or(number <= 1, |next| number == next));
        let Some(number) = number.filter(|_| self.len() > 1) else {
            let message = "the first column has no heading, but does not number the rows: name it or remove it";
            return Err(self.locate(error!(Syntax, "{message}")));
        };
        if expected.is_none() {
            self.lines.source.note("skipped the first column, which numbers the rows");
        }
        self.cells.remove(0);
        self.row_number = Some(Some(number + 1));
        Ok(())
    }
}
