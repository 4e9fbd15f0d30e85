//! The ways to cut a block into series of equal length, one for x and one for each output.

use std::collections::HashMap;

use super::super::block::{Block, Row};
use super::super::names;
use super::super::reading::Options;
use super::super::thresholds::{FEWEST_IN_A_PATTERN, MOST_SERIES};
use super::counters::Counter;
use super::{Layouts, Series, Side, digits, records};

fn columns<'a>(block: &Block<'a>, rows: &[Row<'a>]) -> Option<Vec<Series<'a>>> {
    let width = rows.first()?.cells.len();
    let is_even = width <= MOST_SERIES && rows.iter().all(|row| row.cells.len() == width);
    let column = |(place, name)| Series {
        name,
        cells: rows.iter().map(|row: &Row<'a>| row.cells[place]).collect(),
    };
    is_even
        .then(|| names::columns(block.heading, width).into_iter().enumerate().map(column).collect())
}

/// A row without a label goes on from the one above, and one whose label came before from that.
fn by_label<'a>(rows: &[Row<'a>]) -> Vec<Series<'a>> {
    let has_labels = rows.iter().any(|row| !row.label.is_empty());
    let (mut series, mut places, mut current) = (Vec::<Series>::new(), HashMap::new(), 0);
    for row in rows {
        if !has_labels {
            current = series.len();
        } else if !row.label.is_empty() || series.is_empty() {
            current = *places.entry(row.label).or_insert(series.len());
        }
        if current == series.len() {
            series.push(Series { name: row.label, cells: Vec::new() });
        }
        series[current].cells.extend(&row.cells);
    }
    series
}

/// A long pair of rows, folded to fit the page.
fn alternating<'a>(rows: &[Row<'a>]) -> Option<Vec<Series<'a>>> {
    let (pairs, []) = rows.as_chunks::<2>() else { return None };
    let is_folded = pairs.len() > 1 && pairs.iter().all(|[x, y]| x.cells.len() == y.cells.len());
    let series = |i: usize| Series {
        name: rows[i].label,
        cells: pairs.iter().flat_map(|pair| &pair[i].cells).copied().collect(),
    };
    is_folded
        .then(|| vec![series(0), series(1)])
        .filter(|pair| pair.iter().any(|one| Counter::of(&one.cells).is_some()))
}

/// Several pairs of an index and its entry on each line, in order across or down the page.
fn interleaved<'a>(block: &Block<'a>) -> Option<Vec<Series<'a>>> {
    let (rows, width) = (&block.rows, block.width());
    if width == 2
        || block.count() < 2 * FEWEST_IN_A_PATTERN
        || width > 1 && rows.iter().any(|row| row.cells.len() % 2 == 1)
    {
        return None;
    }
    let across = Vec::from_iter(block.cells().copied());
    let down = || {
        let pair_of_columns =
            |i: usize| rows.iter().filter_map(move |row| row.cells.get(2 * i..2 * i + 2));
        let is_short = width <= MOST_SERIES && rows.len() >= FEWEST_IN_A_PATTERN;
        (0..if is_short { width / 2 } else { 0 })
            .flat_map(pair_of_columns)
            .flatten()
            .copied()
            .collect()
    };
    [across, down()].into_iter().find_map(|cells: Vec<_>| {
        let series = |i: usize| Series {
            name: "",
            cells: cells.iter().skip(i).step_by(2).copied().collect(),
        };
        Counter::of(&series(0).cells).map(|_| vec![series(0), series(1)])
    })
}

pub(super) fn add<'a>(block: &Block<'a>, options: Options, found: &mut Layouts<'a>) {
    let rows = &block.rows[..];
    // pandas heads unnamed columns with their numbers.
    let is_numbered = |row: &Row| {
        Counter::of(&row.cells).is_some() || matches!(row.cells[..], [only] if only.text == "0")
    };
    let has_header =
        rows.len() > 2 && is_numbered(&rows[0]) && options.input_length(rows.len()).is_none();
    let cuts = [
        (Side::Columns, columns(block, &rows[usize::from(has_header)..])),
        (Side::Rows, Some(by_label(rows))),
        (Side::Rows, alternating(rows)),
        (Side::Columns, interleaved(block)),
    ];
    for (side, series) in cuts {
        let Some(series) = series.filter(|series| (2..=MOST_SERIES).contains(&series.len())) else {
            continue;
        };
        let series = if side == Side::Rows { digits::spelled_out(series) } else { series };
        if series.iter().all(|other| other.cells.len() == series[0].cells.len())
            && series[0].cells.len() > 1
        {
            records::add(block, &series, side, options, found);
            found.whole.extend(digits::truth_table(&series, options));
        }
    }
}
