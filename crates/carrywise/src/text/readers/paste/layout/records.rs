//! Entries that each have their index beside them.

use super::super::block::Block;
use super::super::lex::Cell;
use super::super::names::Role;
use super::super::reading::{Options, Reading};
use super::super::thresholds::CONVINCING;
use super::counters::{Index, in_each_radix};
use super::{Entries, Layout, Layouts, Series, Side, digits};
use crate::Result;
use crate::error::{brief, ensure, error, message};

/// Which series is x.
enum Verdict {
    None,
    /// Its name says so, or it alone can be.
    Sure(usize),
    /// Either of two could be, and custom puts x first.
    First,
    /// Either of two could be, and the names speak against custom.
    Either,
}

fn verdict(series: &[Series], indices: &[Option<Index>], side: Side) -> Verdict {
    let roles = Vec::from_iter(series.iter().map(|series| Role::of(series.name)));
    let is_sorted = |i: usize| indices[i].as_ref().is_some_and(Index::is_sorted);
    if roles.contains(&Role::Input) {
        let named = (0..roles.len()).find(|&i| roles[i] == Role::Input && indices[i].is_some());
        return named.map_or(Verdict::None, Verdict::Sure);
    }
    let [first, second] = roles[..] else {
        let last = roles.len() - 1;
        let is_index = |&i: &usize| is_sorted(i) && (i == 0 || series[i].cells.len() >= CONVINCING);
        return [0, last].into_iter().find(is_index).map_or(Verdict::None, Verdict::Sure);
    };
    let (lower, higher) = if first <= second { (0, second) } else { (1, first) };
    let is_argument = higher == Role::Function && series[lower].name.chars().count() == 1;
    let is_named = series.iter().any(|series| !series.name.is_empty());
    match (indices[0].is_some(), indices[1].is_some()) {
        _ if first != second && indices[lower].is_some() && (is_sorted(lower) || is_argument) => {
            Verdict::Sure(lower)
        }
        (true, true) if first > second && is_sorted(0) => Verdict::Either,
        (true, true) if is_sorted(0) => Verdict::First,
        (true, true) if is_sorted(1) && (is_named || side == Side::Rows) => Verdict::Either,
        (true, true) if !is_named && side == Side::Columns && series[0].cells.len() > 2 => {
            Verdict::First
        }
        (true, false) if is_sorted(0) || side == Side::Columns && series[0].cells.len() > 2 => {
            Verdict::Sure(0)
        }
        (false, true) if is_sorted(1) && series[0].cells.len() > 2 => Verdict::Sure(1),
        _ => Verdict::None,
    }
}

fn indexed<'a>(x: &Series, index: &Index, entries: &[Cell<'a>], how: &'static str) -> Layout<'a> {
    let explained = entries.len() + if x.name.is_empty() { 0 } else { CONVINCING };
    Layout {
        has_indices_from_one: index.is_from_one,
        // A few numbers from 1 up are too easily entries.
        is_on_request: index.is_from_one && entries.len() < CONVINCING,
        ..Layout::new(Entries::Cells(index.arrange(entries)), Reading::Indexed, how, explained)
    }
}

/// The outputs as tables of their own, if they are named or shuffled as tables are.
fn as_tables<'a>(
    block: &Block<'a>,
    outputs: &[Series<'a>],
    has_index: bool,
    side: Side,
) -> Vec<Block<'a>> {
    let size = outputs[0].cells.len();
    let all = |holds: &dyn Fn(&Series) -> bool| outputs.iter().all(holds);
    let is_narrow = |series: &Series| {
        in_each_radix(&series.cells).any(|values| values.iter().all(|&value| value <= size as u64))
    };
    let are_named = all(&|series| {
        !series.name.is_empty() && series.name != outputs[0].name
            || std::ptr::eq(series, &outputs[0])
    });
    let are_tables = match side {
        Side::Rows => are_named && has_index,
        Side::Columns => {
            all(&|series| Role::of(series.name) >= Role::Output)
                || size >= CONVINCING
                    && (are_named && all(&is_narrow)
                        || all(&|series| Index::of(&series.cells).is_some()))
        }
    };
    let table =
        |series: &Series<'a>| block.part(brief(series.name), vec![series.cells.clone().into()]);
    outputs.iter().filter(|_| are_tables).map(table).collect()
}

pub(super) fn add<'a>(
    block: &Block<'a>,
    series: &[Series<'a>],
    side: Side,
    options: Options,
    found: &mut Layouts<'a>,
) {
    let indices = Vec::from_iter(series.iter().map(|series| Index::of(&series.cells)));
    let [after, before] = match side {
        Side::Columns => ["each after its index", "each before its index"],
        Side::Rows => ["each under its index", "each over its index"],
    };
    let x = match (verdict(series, &indices, side), &indices[..]) {
        (Verdict::Sure(x), _) => Some(x),
        (verdict @ (Verdict::First | Verdict::Either), [Some(first), Some(second)]) => {
            let is_custom = matches!(verdict, Verdict::First);
            let guess = message![
                "took the first column as x: ",
                Reading::IndexLast.hint(),
                " takes the second"
            ];
            let has_strange_names = series
                .iter()
                .all(|series| !series.name.is_empty() && Role::of(series.name) == Role::Unknown);
            let is_in_doubt = !first.is_sorted() || has_strange_names && side == Side::Columns;
            let guess =
                (is_custom && is_in_doubt && !options.wants(Reading::Indexed)).then_some(guess);
            let [one, other] = [
                indexed(&series[0], first, &series[1].cells, after),
                indexed(&series[1], second, &series[0].cells, before),
            ];
            let last = Layout {
                form: Reading::IndexLast,
                explained: one.explained,
                is_on_request: is_custom || other.is_on_request,
                ..other
            };
            found.whole.extend([Layout { guess, ..one }, last]);
            return;
        }
        _ => None,
    };
    let index = x.and_then(|x| indices[x].as_ref());
    // x may come again in another radix, and pandas adds its own row numbers.
    let is_output = |&i: &usize| {
        let repeats =
            indices[i].as_ref().is_some_and(|other| Some(other) == index || other.is_sorted());
        Some(i) != x
            && !(x.is_some()
                && repeats
                && series.len() > 2
                && Role::of(series[i].name) < Role::Output)
    };
    let places = Vec::from_iter((0..series.len()).filter(is_output));
    let arranged = |&i: &usize| Series {
        name: series[i].name,
        cells: index
            .map_or_else(|| series[i].cells.clone(), |index| index.arrange(&series[i].cells)),
    };
    let outputs = Vec::from_iter(places.iter().map(arranged));
    match (x.zip(index), &places[..]) {
        (_, []) => {}
        (Some((x, index)), &[y]) => {
            let mut layout =
                indexed(&series[x], index, &series[y].cells, if x < y { after } else { before });
            layout.explained *= series.len() - 1;
            if x > y && options.wants(Reading::IndexLast) {
                layout.form = Reading::IndexLast;
            }
            found.whole.push(layout);
        }
        // Outputs that are all digits spell one entry, unless the table is so small that entries are digits.
        _ if (x.is_none() || series[0].cells.len() > options.base as usize)
            && outputs.iter().all(|series| digits::are_digits(series, options)) =>
        {
            let explained = (series.len() - outputs.len()) * series[0].cells.len();
            found.whole.extend(digits::entries(block, &outputs, explained, side, options));
        }
        _ if found.several.is_empty() => {
            found.several = as_tables(block, &outputs, x.is_some(), side)
        }
        _ => {}
    }
}

/// Code has said which number of each clause is the index.
pub(super) fn of_clauses<'a>(block: &Block<'a>, options: Options) -> Result<Vec<Layout<'a>>> {
    let column = |place: usize| Vec::from_iter(block.rows.iter().map(|row| row.cells[place]));
    let (keys, entries, how) = (column(0), column(1), "each after its index");
    let x = Series { name: "x", cells: Vec::new() };
    let is_whole = options.input_length(keys.len()).is_some() || block.fallback.is_none();
    if let Some(index) = Index::of(&keys).filter(|_| is_whole) {
        return Ok(vec![Layout { is_on_request: false, ..indexed(&x, &index, &entries, how) }]);
    }
    let no_indices = || {
        error!(Syntax, "its clauses do not number the entries from 0")
            .at(format_args!("line {}", block.lines.0))
    };
    let places = in_each_radix(&keys)
        .min_by_key(|values| values.iter().max().copied())
        .ok_or_else(no_indices)?;
    let largest = places
        .iter()
        .max()
        .filter(|&&largest| largest < 2 * keys.len() as u64)
        .ok_or_else(no_indices)?;
    let size = options.size_for(*largest as usize + 1);
    if size >= 2 * keys.len() {
        return Err(no_indices());
    }
    let mut table = vec![None; size];
    for ((place, key), entry) in places.into_iter().zip(&keys).zip(entries) {
        let is_new = table[place as usize].replace(entry).is_none();
        ensure!(is_new, Syntax, "line {}: the index `{}` comes twice", key.line, brief(key.text));
    }
    let missing = table.iter().position(Option::is_none).unwrap_or(0);
    let fallback = block
        .fallback
        .ok_or_else(|| error!(Syntax, "there is no entry for the index {missing}"))?;
    let entries = table.into_iter().map(|entry| entry.unwrap_or(fallback)).collect();
    let guess = format!(
        "took the default on line {} for {} of the entries",
        fallback.line,
        size - keys.len()
    );
    Ok(vec![Layout {
        guess: Some(guess.into()),
        ..Layout::new(Entries::Cells(entries), Reading::Indexed, how, keys.len() + CONVINCING)
    }])
}
