//! Numbers that stand together in a text, before anything is known of their meaning.

use super::lex::{Cell, Token};
use crate::Error;
use crate::error::{brief, error};

/// The syntax that holds a block together.
#[derive(Clone, Copy, Default, PartialEq)]
pub(super) enum Syntax {
    /// Lines of a document or a spreadsheet.
    #[default]
    Lines,
    /// Brackets, or an assembler's directives: a language has fixed what the numbers mean.
    Array,
    /// A clause for each entry, such as `4'h0: y = 4'hC;`. Each row is an index and its entry.
    Clauses,
}

#[derive(Clone, Default)]
pub(super) struct Row<'a> {
    /// The words before the numbers.
    pub(super) label: &'a str,
    pub(super) cells: Vec<Cell<'a>>,
    /// Rows of one paragraph, or of one element of the outermost array, share this.
    pub(super) group: usize,
    /// A word that stands where a number should.
    pub(super) damage: Option<Token<'a>>,
}

/// What code says about an array.
#[derive(Clone, Default)]
pub(super) struct Declaration {
    /// The product of its lengths, or 0.
    pub(super) size: usize,
    /// The number of values of its type, if that is a byte or a short.
    pub(super) wrap: Option<u64>,
    /// Whether its last entry may be written first, as in a Verilog vector or `_mm_set_epi8`.
    pub(super) may_descend: bool,
}

#[derive(Clone, Default)]
pub(super) struct Block<'a> {
    pub(super) syntax: Syntax,
    /// The name in code, or the title.
    pub(super) name: String,
    /// The line of words above, which may name the columns.
    pub(super) heading: &'a str,
    /// Whether every line ends in a separator, with no cell after it.
    pub(super) has_empty_last_column: bool,
    /// None is empty, unless it is damaged.
    pub(super) rows: Vec<Row<'a>>,
    pub(super) declaration: Declaration,
    /// The entry of a `default` clause.
    pub(super) fallback: Option<Cell<'a>>,
    /// The first and the last line.
    pub(super) lines: (u32, u32),
}

impl<'a> Block<'a> {
    pub(super) fn cells(&self) -> impl Iterator<Item = &Cell<'a>> {
        self.rows.iter().flat_map(|row| &row.cells)
    }

    pub(super) fn count(&self) -> usize {
        self.rows.iter().map(|row| row.cells.len()).sum()
    }

    pub(super) fn width(&self) -> usize {
        self.rows.iter().map(|row| row.cells.len()).max().unwrap_or(0)
    }

    /// The error for a word that stands among the numbers.
    pub(super) fn damage(&self) -> Option<Error> {
        let word = self.rows.iter().find_map(|row| row.damage)?;
        Some(
            error!(Syntax, "`{}` is no number", brief(word.text))
                .at(format_args!("line {}", word.line)),
        )
    }

    /// A block of other rows from the same place.
    pub(super) fn part(&self, name: String, rows: Vec<Row<'a>>) -> Self {
        let mut lines = rows.iter().flat_map(|row| &row.cells).map(|cell| cell.line);
        let first = lines.next().unwrap_or(self.lines.0);
        Self {
            syntax: self.syntax,
            name,
            heading: "",
            has_empty_last_column: false,
            lines: (first, lines.next_back().unwrap_or(first)),
            rows,
            declaration: Declaration { size: 0, ..self.declaration },
            fallback: None,
        }
    }
}

impl<'a> From<Vec<Cell<'a>>> for Row<'a> {
    fn from(cells: Vec<Cell<'a>>) -> Self {
        Self { cells, ..Self::default() }
    }
}
