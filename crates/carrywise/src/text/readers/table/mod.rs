//! Operation tables, as people type them and as programs print them.
//!
//! A reading has two independent parts:
//!
//! 1. A **cut** divides the text into rows of cells. [`latex`] and [`lists`] follow markup, and
//!    apply where they find theirs. The shared reader of rows cuts a spreadsheet. [`names`] cuts
//!    lines whose cells hold brackets, commas or spaces, and [`blanks`] those whose zeros are blank.
//! 2. A **frame** ([`frame`]) gives each cell its role: a title, a label or an entry.
//!
//! A reading must account for everything: n labels, and n rows of n entries, each of them one of
//! the labels. A wrong cut all but never passes that test, so the cuts are tried from the most
//! explicit on, and the first that passes is taken. What it skipped or assumed is noted. If none
//! passes, the error is that of the cut which the text looks written for. Each cut is one pass over
//! the text.

mod blanks;
mod frame;
mod grid;
mod latex;
mod lists;
mod names;
mod page;

use std::sync::mpsc;

use self::grid::Grid;
use self::page::Page;
use crate::text::decode::lines::Lines;
use crate::text::decode::rows::Rows;
use crate::text::{Message, Source};
use crate::{ErrorKind, Result};

/// A table for [`identify`](crate::census::identify).
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Table {
    /// Row by row, on the elements 0 … n − 1.
    pub entries: Vec<u32>,
    /// What the file calls each element.
    pub labels: Vec<String>,
}

/// Gives no grid for a text that lacks its markup.
type Cut = fn(&Page) -> Result<Option<Grid>>;

fn spreadsheet(page: &Page) -> Result<Option<Grid>> {
    let (sender, notes) = mpsc::channel();
    let source = Source::from_reader("", page.reader())
        .on_note(move |note| drop(sender.send(note.trim_start_matches(": ").to_owned())));
    let (mut rows, mut grid) = (Rows::new(source)?, Grid::default());
    while rows.next_row()? {
        grid.start_row(rows.lines.number)?;
        (0..rows.len()).try_for_each(|i| rows.parse(i, |cell| grid.push(cell)))?;
    }
    grid.notes.extend(notes.try_iter());
    Ok(Some(grid))
}

fn first_reading(page: &Page, header: Option<bool>) -> Result<(Table, Vec<Message>)> {
    // The flag says whether the cut's error is worth reporting, should every cut fail.
    let mut cuts: [(Cut, bool); 6] = [
        (latex::cut, true),
        (lists::cut, true),
        (blanks::cut, false),
        (spreadsheet, !page.is_mostly_with(&['<', '$', '`'])),
        (names::cut_at_blanks, true),
        (names::cut_at_bars, false),
    ];
    // A spreadsheet's cut drops round brackets, and would take the pair (1,0) for the number 1.
    if page.is_mostly_with(&['(']) {
        cuts.swap(3, 4);
    }
    let mut complaint = None;
    for (cut, is_meant) in cuts {
        match cut(page).and_then(|grid| grid.map(|grid| frame::read(grid, header)).transpose()) {
            Ok(Some(reading)) => return Ok(reading),
            Err(error) if error.kind() == ErrorKind::Cancelled => return Err(error),
            Err(error) if is_meant => complaint = complaint.or(Some(error)),
            _ => {}
        }
    }
    Err(complaint.expect("any text can be cut at blanks"))
}

/// Reads an operation table: rows of cells, nested lists as GAP and Python print them, Sage's and
/// GAP's ruled tables, Markdown or LaTeX.
///
/// With a header row and column, the elements may have any names, such as pairs or cycles. Without,
/// they are 0 … n − 1, or 1 … n, or names whose order the row of a neutral element gives. `header`
/// says whether it is there, and `None` finds out.
///
/// ```
/// use carrywise::text::{Source, read_table};
///
/// let table = read_table(Source::from_reader("GAP", &b"[ [ 1, 2 ], [ 2, 1 ] ]"[..]), None)?;
/// assert_eq!(table.entries, [0, 1, 1, 0]);
/// assert_eq!(table.labels, ["1", "2"]);
/// # Ok::<(), carrywise::Error>(())
/// ```
///
/// # Errors
///
/// For a table that is ragged, not square, past 4096 rows, or has an entry that is no element.
pub fn read_table(source: Source, header: Option<bool>) -> Result<Table> {
    let mut lines = Lines::new(source)?;
    let page = Page::read(&mut lines)?;
    let (table, notes) =
        first_reading(&page, header).map_err(|error| error.within(lines.source.name()))?;
    page.notes.iter().for_each(|note| lines.source.note(note));
    notes.into_iter().for_each(|note| lines.source.note_hinted(note));
    Ok(table)
}
