//! Entries inside a frame: a header, labels at the sides, or a line with their number.

use super::super::block::{Block, Row, Syntax};
use super::super::lex::Cell;
use super::super::reading::{Options, Reading};
use super::super::thresholds::{CONVINCING, FEWEST_IN_A_PATTERN};
use super::counters::Counter;
use super::{Entries, Layout};

/// The number of rows after which the labels start again, if they label rows of this width.
fn label_period(labels: &[Cell], width: usize) -> Option<(usize, Counter)> {
    let period = 1 + labels[1..].iter().take_while(|label| label.text != labels[0].text).count();
    let repeats =
        labels.iter().zip(&labels[period..]).all(|(label, later)| label.text == later.text);
    let is_whole = period == labels.len()
        || period >= FEWEST_IN_A_PATTERN && labels.len().is_multiple_of(period);
    Counter::by(&labels[..period], &[1, width])
        .filter(|_| repeats && is_whole)
        .map(|counter| (period, counter))
}

/// `sides` is the number of label columns: none, at the left, or at the left and the right.
fn framed<'a>(rows: &[Row<'a>], has_header: bool, sides: usize) -> Option<Layout<'a>> {
    let (header, rest) = rows.split_at(usize::from(has_header));
    let header = header.first().map_or(&[][..], |row| &row.cells);
    // The header may come again at the foot, or on a new page.
    let is_header =
        |row: &Row| row.cells.iter().map(|cell| cell.text).eq(header.iter().map(|cell| cell.text));
    let body = Vec::from_iter(
        rest.iter().filter(|row| sides == 0 || !is_header(row)).map(|row| &row.cells[..]),
    );
    let (last, full) = body.split_last()?;
    let width = full.first()?.len().checked_sub(sides).filter(|&width| width >= 2)?;
    let is_even = full.iter().all(|row| row.len() == width + sides);
    let is_ragged = sides == 1 && (2..=width).contains(&last.len());
    if !is_even || last.len() != width + sides && !is_ragged {
        return None;
    }
    // A number in the corner, as in `S 1`, labels no column.
    let columns = if sides > 0 && header.len() == width + 1 { &header[1..] } else { header };
    let across = match has_header {
        true => Some(Counter::by(columns, &[1, body.len()]).filter(|_| columns.len() == width)?),
        false => None,
    };
    let labels = Vec::from_iter(body.iter().map(|row| row[0]));
    let down = if sides > 0 { Some(label_period(&labels, width)?) } else { None };
    if sides == 2 && body.iter().any(|row| row[0].text != row[width + 1].text) {
        return None;
    }
    let inner = body.iter().map(|row| &row[sides.min(1)..row.len() - sides / 2]);
    let mut entries = Vec::from_iter(inner.flatten().copied());
    let is_by_columns = across.is_some_and(|counter| counter.step > 1);
    if is_by_columns {
        let is_regular = !is_ragged && down.is_some_and(|(_, counter)| counter.step == 1);
        let transposed =
            (0..entries.len()).map(|x| entries[x % body.len() * width + x / body.len()]);
        entries = is_regular.then(|| transposed.collect())?;
    }
    let how = match (is_by_columns, sides) {
        (true, _) => "column by column in a grid with headers",
        (_, 0) => "under a header row",
        _ => "in a grid with headers",
    };
    let explained = rows.iter().map(|row| row.cells.len()).sum::<usize>() - entries.len();
    Some(Layout {
        period: down.filter(|&(period, _)| period < body.len()).map(|(period, _)| period * width),
        has_indices_from_one: across
            .or(down.map(|found| found.1))
            .is_some_and(|counter| counter.first == 1),
        ..Layout::new(Entries::Cells(entries), Reading::Indexed, how, explained)
    })
}

/// A first line with the number of entries or of their digits, or R's `[1]` before a single row.
fn after_size<'a>(block: &Block<'a>, options: Options) -> Option<Layout<'a>> {
    let (first, rest) = block.rows.split_first()?;
    let (sizes, entries) = match rest {
        [] => first.cells.split_at_checked(1).map(|(size, entries)| (size, entries.to_vec()))?,
        _ => (&first.cells[..], rest.iter().flat_map(|row| &row.cells).copied().collect()),
    };
    let length = options.input_length(entries.len())?;
    let known = if rest.is_empty() { [1, entries.len()] } else { [length, entries.len()] };
    let is_size = known.iter().any(|&size| {
        sizes.first().and_then(|cell| cell.magnitude(Reading::Decimal)) == Some(size as u64)
    });
    // In one row or column the first number could be an entry, and the fault lie anywhere.
    let is_set_apart = rest.first().is_some_and(|row| row.cells.len() != sizes.len());
    let is_sure = is_set_apart || super::counters::Index::of(&entries).is_some();
    (block.syntax == Syntax::Lines
        && is_size
        && is_sure
        && sizes.len() <= 2
        && entries.len() >= CONVINCING)
        .then(|| Layout {
            guess: Some(
                format!("took `{}` on line {} as no entry", sizes[0].text, sizes[0].line).into(),
            ),
            ..Layout::new(
                Entries::Cells(entries),
                Reading::Indexed,
                "after their size",
                sizes.len(),
            )
        })
}

pub(super) fn layouts<'a>(block: &Block<'a>, options: Options) -> Vec<Layout<'a>> {
    let frames = [(true, 2), (true, 1), (false, 2), (false, 1), (true, 0)];
    let grids =
        frames.into_iter().filter_map(|(has_header, sides)| framed(&block.rows, has_header, sides));
    grids.chain(after_size(block, options)).collect()
}
