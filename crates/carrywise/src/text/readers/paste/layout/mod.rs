//! Every way to tell the entries of a block from its indices, labels and sizes.

mod counters;
mod digits;
mod grid;
mod packed;
mod records;
mod series;

use super::block::{Block, Syntax};
use super::lex::Cell;
use super::names::{self, Role};
use super::reading::{Options, Reading};
use super::thresholds::FEWEST_IN_A_PATTERN;
use crate::Error;
use crate::error::{Message, hinted};

#[derive(Clone)]
pub(super) enum Entries<'a> {
    /// Numbers whose radix is still open.
    Cells(Vec<Cell<'a>>),
    /// Values that were put together from digits in this radix.
    Values(Reading, Vec<u64>),
}

/// A column or a row, with a number for each input.
#[derive(Clone)]
struct Series<'a> {
    name: &'a str,
    cells: Vec<Cell<'a>>,
}

#[derive(Clone, Copy, PartialEq)]
enum Side {
    Columns,
    Rows,
}

/// One account of the numbers of a block.
#[derive(Clone)]
pub(super) struct Layout<'a> {
    pub(super) entries: Entries<'a>,
    pub(super) form: Reading,
    pub(super) order: Reading,
    /// For people, such as "row by row".
    pub(super) how: &'static str,
    /// The numbers and names that it explains as indices, labels or sizes.
    pub(super) explained: usize,
    /// Whether it is tried only when the caller asks for its form.
    pub(super) is_on_request: bool,
    pub(super) has_indices_from_one: bool,
    /// The entries after which the row labels start again.
    pub(super) period: Option<usize>,
    pub(super) guess: Option<Message>,
}

impl<'a> Layout<'a> {
    fn new(entries: Entries<'a>, form: Reading, how: &'static str, explained: usize) -> Self {
        Self {
            entries,
            form,
            order: Reading::HighFirst,
            how,
            explained,
            is_on_request: false,
            has_indices_from_one: false,
            period: None,
            guess: None,
        }
    }

    /// The same layout for each run of `size` entries.
    pub(super) fn chunks(&self, size: usize) -> Vec<Self> {
        let of = |entries| Self { order: self.order, ..Self::new(entries, self.form, self.how, 0) };
        match &self.entries {
            Entries::Cells(cells) => {
                cells.chunks(size).map(|part| of(Entries::Cells(part.into()))).collect()
            }
            Entries::Values(radix, values) => {
                values.chunks(size).map(|part| of(Entries::Values(*radix, part.into()))).collect()
            }
        }
    }
}

#[derive(Default)]
pub(super) struct Layouts<'a> {
    /// Those in which the block is one table, the one that explains most first.
    pub(super) whole: Vec<Layout<'a>>,
    /// The tables, if its rows, columns or constants are one each.
    pub(super) several: Vec<Block<'a>>,
    /// Why its numbers should not all be taken as entries.
    pub(super) objection: Option<Error>,
}

/// Whether some of the numbers are named as inputs, or count up for most of the way.
fn seems_indexed(block: &Block) -> bool {
    let (rows, width) = (&block.rows, block.width());
    let names =
        names::columns(block.heading, width).into_iter().chain(rows.iter().map(|row| row.label));
    let is_named = names.map(Role::of).any(|role| role == Role::Input);
    let column =
        |place: usize| Vec::from_iter(rows.iter().filter_map(|row| row.cells.get(place).copied()));
    let counts = || {
        [rows[0].cells.clone(), column(0), column(width - 1)]
            .iter()
            .any(|cells| counters::mostly_counts(cells, width - 1))
            || width == 2
                && rows.len() > 2
                && counters::Counter::of(&column(0)).is_some_and(|found| found.step == 1)
    };
    // A short row counts up by chance only among small values.
    let has_header = || {
        width >= FEWEST_IN_A_PATTERN
            && counters::Counter::of(&rows[0].cells).is_some()
            && block.cells().any(|cell| cell.magnitude(Reading::Hex) > Some(8))
    };
    block.syntax == Syntax::Lines
        && rows.len() > 1
        && width > 1
        && (is_named || counts() || has_header())
}

/// Whether the block has inputs, by their name, and no entries: those were never filled in.
pub(super) fn has_only_inputs(block: &Block) -> bool {
    let (rows, width) = (&block.rows, block.width());
    let counts = |cells: Vec<Cell>| counters::Counter::of(&cells).is_some();
    if rows.iter().all(|row| Role::names_input(row.label)) {
        return block.syntax == Syntax::Lines && counts(block.cells().copied().collect());
    }
    // Headings such as `a,b` pass for a row of hex.
    if let [heading, below @ ..] = &rows[..]
        && heading.cells.len() == 2
        && heading.cells.iter().all(Cell::is_wordlike)
        && below.len() >= FEWEST_IN_A_PATTERN
        && below.iter().all(|row| row.cells.len() == 1)
    {
        return block.syntax == Syntax::Lines
            && counts(below.iter().map(|row| row.cells[0]).collect());
    }
    let names = names::headings(block.heading);
    let has_output = names.iter().any(|name| Role::of(name) >= Role::Output);
    let column = |place| rows.iter().filter_map(|row| row.cells.get(place).copied()).collect();
    let all_count = rows.iter().all(|row| row.cells.len() == width)
        && (0..width).all(|place| counts(column(place)));
    let lacks_column = match names[..] {
        // With two names over one column, nothing says that the column is the outputs.
        [first, second] if width == 1 => {
            all_count
                || has_output
                    && !first.contains(' ')
                    && !second.contains(' ')
                    && block.heading.contains(|c| ",;|\t".contains(c))
        }
        // The first of two columns that count may be the row numbers of pandas.
        [_, _] => all_count && has_output && block.has_empty_last_column,
        _ => all_count && (!has_output && names.len() == width || names.len() > width),
    };
    // In any language, two fields of a header over one column that counts are x and nothing.
    let is_half_filled = names.len() == 2
        && width == 1
        && all_count
        && block.heading.contains([',', ';', '|', '\t'])
        && block.has_empty_last_column;
    block.syntax == Syntax::Lines
        && (is_half_filled || lacks_column && names.iter().any(|name| Role::names_input(name)))
}

pub(super) fn layouts<'a>(block: &Block<'a>, options: Options) -> Layouts<'a> {
    let mut found = Layouts::default();
    let mut cells = Vec::from_iter(block.cells().copied());
    if block.syntax == Syntax::Clauses {
        match records::of_clauses(block, options) {
            Ok(layouts) => found.whole = layouts,
            Err(error) => found.objection = Some(error),
        }
        return found;
    }
    let is_long = cells.iter().any(Cell::is_long);
    if is_long {
        packed::add(block, options, &mut found);
    }
    series::add(block, options, &mut found);
    found.whole.extend(grid::layouts(block, options));
    found.whole.push(Layout::new(Entries::Cells(cells.clone()), Reading::Rows, "row by row", 0));
    if block.declaration.may_descend || options.wants(Reading::LowFirst) {
        cells.reverse();
        found.whole.push(Layout {
            order: Reading::LowFirst,
            is_on_request: !block.declaration.may_descend,
            ..Layout::new(Entries::Cells(cells), Reading::Rows, "from the last to the first", 0)
        });
    }
    if !is_long {
        packed::add(block, options, &mut found);
    }
    found.whole.sort_by_key(|layout| std::cmp::Reverse(layout.explained));
    found.objection = seems_indexed(block).then(|| {
        hinted!(
            Syntax,
            "it seems to have labels or indices, but not each x from 0 once and then S(x): mend those, or give ", Reading::Rows.hint(), " or ", Reading::Indexed.hint()
        )
    });
    found
}
