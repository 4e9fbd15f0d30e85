//! Lines of integers: a header with one on each line, then a body.

use num_bigint::BigUint;

use crate::error::{ensure, error};
use crate::qmc::Engine;
use crate::text::Source;
use crate::text::decode::numeral::natural;
use crate::text::decode::rows::Rows;
use crate::{Error, Result};

pub(super) struct Line {
    number: u64,
    pub(super) values: Vec<BigUint>,
}

impl Line {
    pub(super) fn locate(&self, error: Error) -> Error {
        error.at(format_args!("line {}", self.number))
    }
}

/// The most lines of a header.
const MAX_HEADER: usize = 6;

pub(super) struct Parser {
    pub(super) rows: Rows,
    /// Whether `rows` is at a line that is still to be read.
    pending: bool,
}

impl Parser {
    pub(super) fn new(source: Source) -> Result<Self> {
        let mut parser = Self { rows: Rows::new(source)?, pending: false };
        parser.advance().map(|()| parser)
    }

    pub(super) fn note(&self, note: impl std::fmt::Display) {
        self.rows.lines.source.note(note);
    }

    fn advance(&mut self) -> Result<()> {
        self.rows.next_data().map(|pending| self.pending = pending)
    }

    pub(super) fn header<T>(&mut self, what: &str, read: impl Fn(&str) -> Result<T>) -> Result<T> {
        ensure!(self.pending, Syntax, "the file ends before the {what}");
        if self.rows.len() != 1 {
            return Err(self.rows.locate(error!(
                Syntax,
                "expected the {what} alone, but found {} cells",
                self.rows.len()
            )));
        }
        let value = self.rows.parse(0, read)?;
        self.advance().map(|()| value)
    }

    /// Reads all remaining lines. Nothing is allocated on the word of the header.
    pub(super) fn body<T>(&mut self, mut read: impl FnMut(&Rows) -> Result<T>) -> Result<Vec<T>> {
        let mut items = Vec::new();
        while self.pending {
            ensure!(
                items.len() < Engine::MAX_DIMENSION + MAX_HEADER,
                Limit,
                "the lines are past the limit of {}",
                Engine::MAX_DIMENSION
            );
            items.push(read(&self.rows)?);
            self.advance()?;
        }
        Ok(items)
    }

    /// All remaining lines, for a reader that must see them to know their roles.
    pub(super) fn lines(&mut self) -> Result<Vec<Line>> {
        self.body(|rows| {
            let values = (0..rows.len()).map(|i| rows.parse(i, |cell| Ok(natural(cell)?.0)));
            Ok(Line { number: rows.lines.number, values: values.collect::<Result<_>>()? })
        })
    }
}

pub(super) fn all_values(lines: &[Line]) -> impl Iterator<Item = &BigUint> {
    lines.iter().flat_map(|line| &line.values)
}

pub(super) fn check_count(announced: usize, found: usize) -> Result<()> {
    ensure!(
        announced == found,
        Mismatch,
        "the header announces {announced} dimensions, but the body has {found}"
    );
    Ok(())
}
