//! Entries, and perhaps their indices, that are spelled out in bits or other digits.

use super::super::block::{Block, Syntax};
use super::super::lex::Cell;
use super::super::names::{Role, subscript};
use super::super::reading::{Options, Reading};
use super::super::thresholds::{CONVINCING, NARROW_ROW};
use super::counters::{Index, in_each_radix};
use super::{Entries, Layout, Series, Side};
use crate::error::{Message, message};

const ORDERS: [Reading; 2] = [Reading::HighFirst, Reading::LowFirst];

pub(super) fn are_digits(series: &Series, options: Options) -> bool {
    let is_digit = |cell: &Cell| {
        let is_short = cell.digits.len() == 1 || options.base > 10 || cell.radix == Some(10);
        is_short
            && !cell.is_negative
            && cell.magnitude(Reading::Decimal).is_some_and(|digit| digit < options.base.into())
    };
    series.cells.iter().all(is_digit)
}

/// Cuts rows that are each one long string of bits, as the truth table of a coordinate is.
pub(super) fn spelled_out(mut series: Vec<Series>) -> Vec<Series> {
    let is_string = |row: &Series| matches!(row.cells[..], [only] if only.radix.is_none() && only.digits.len() >= 1 << series.len().min(20) && only.digits.bytes().all(|c| b"01".contains(&c)));
    if series.iter().all(is_string) {
        for row in &mut series {
            let string = row.cells[0];
            row.cells = (0..string.digits.len())
                .map(|i| Cell { digits: &string.digits[i..=i], ..string })
                .collect();
        }
    }
    series
}

fn join(digits: &[Series], order: Reading, base: u32) -> Vec<u64> {
    let value = |x: usize| {
        let digit = |series: &Series| series.cells[x].magnitude(Reading::Decimal).unwrap_or(0);
        let push =
            |value: u64, series| value.saturating_mul(base.into()).saturating_add(digit(series));
        if order == Reading::HighFirst {
            digits.iter().fold(0, push)
        } else {
            digits.iter().rev().fold(0, push)
        }
    };
    (0..digits[0].cells.len()).map(value).collect()
}

/// Whether the names count up, as `y0 y1 y2` do, or down.
fn ascends(digits: &[Series]) -> Option<bool> {
    let subscripts =
        digits.iter().map(|series| subscript(series.name)).collect::<Option<Vec<_>>>()?;
    let steps = |is_up: &bool| {
        subscripts.windows(2).all(|pair| pair[0] != pair[1] && (pair[0] < pair[1]) == *is_up)
    };
    [true, false].into_iter().find(steps).filter(|_| digits.len() > 1)
}

fn spelled<'a>(values: Vec<u64>, order: Reading, explained: usize, options: Options) -> Layout<'a> {
    let how = if order == Reading::HighFirst {
        "digit by digit from the highest"
    } else {
        "digit by digit from the lowest"
    };
    let radix = if options.base == 2 { Reading::Binary } else { Reading::Decimal };
    Layout { order, ..Layout::new(Entries::Values(radix, values), Reading::Bits, how, explained) }
}

fn order_guess(options: Options) -> Option<Message> {
    let is_given = ORDERS.iter().any(|&order| options.wants(order));
    (!is_given).then(|| {
        message![
            "took the first digit as the highest: ",
            Reading::LowFirst.hint(),
            " takes it as the lowest"
        ]
    })
}

/// One series for each digit of the entries, which are in order.
pub(super) fn entries<'a>(
    block: &Block,
    digits: &[Series],
    explained: usize,
    side: Side,
    options: Options,
) -> Vec<Layout<'a>> {
    let (size, width, ascends) = (digits[0].cells.len(), digits.len(), ascends(digits));
    let explained = explained + if ascends.is_some() { CONVINCING } else { 0 };
    // A Boolean function is often wrapped into lines too, but seldom into a tall and narrow grid.
    let is_wrapped = block.syntax == Syntax::Array && block.rows.iter().all(|row| row.group == 0);
    let is_tall = options.input_length(size) >= Some(width)
        || width <= NARROW_ROW && width < size && !is_wrapped;
    let layout = |order| {
        let values = join(digits, order, options.base);
        let is_likely = explained > 0
            || side == Side::Columns && is_tall
            || size >= CONVINCING && Index::of_values(&values).is_some();
        Layout {
            // Authors who start at `y0` differ on whether that is the highest bit.
            is_on_request: !is_likely || order == Reading::LowFirst && ascends != Some(true),
            guess: order_guess(options).filter(|_| ascends.is_none()),
            ..spelled(values, order, explained, options)
        }
    };
    ORDERS.map(layout).into()
}

/// The outputs of a truth table: digits, a value, or both if they agree.
fn outputs<'a>(series: &[Series<'a>], order: Reading, options: Options) -> Option<Entries<'a>> {
    let (digits, words): (Vec<_>, Vec<_>) =
        series.iter().cloned().partition(|series| are_digits(series, options));
    let values = (!digits.is_empty()).then(|| join(&digits, order, options.base));
    match (values, &words[..]) {
        (None, [only]) => Some(Entries::Cells(only.cells.clone())),
        (values, _) => {
            let values = values?;
            let agree =
                words.iter().all(|word| in_each_radix(&word.cells).any(|other| other == values));
            agree.then(|| spelled(values, order, 0, options).entries)
        }
    }
}

fn with_inputs<'a>(
    inputs: &[Series],
    rest: &[Series<'a>],
    form: Reading,
    options: Options,
) -> Vec<Layout<'a>> {
    if !inputs.iter().all(|series| are_digits(series, options)) {
        return Vec::new();
    }
    let index = |order| Index::of_values(&join(inputs, order, options.base));
    let Some(indices) = ORDERS.into_iter().map(index).collect::<Option<Vec<_>>>() else {
        return Vec::new();
    };
    // The digit that changes fastest is the lowest, unless the names count down.
    let counted = (0..2).find(|&i| indices[i].is_sorted());
    let settled = if ascends(inputs) == Some(false) { Some(0) } else { counted };
    let digits = Vec::from_iter(rest.iter().filter(|series| are_digits(series, options)).cloned());
    let is_mirrored =
        ascends(inputs).zip(ascends(&digits)).is_some_and(|(one, other)| one != other);
    let is_named = inputs.iter().all(|series| Role::of(series.name) == Role::Input);
    let layout = |i: usize| {
        let entries = match outputs(rest, ORDERS[i ^ usize::from(is_mirrored)], options)? {
            Entries::Cells(cells) => Entries::Cells(indices[i].arrange(&cells)),
            Entries::Values(radix, values) => Entries::Values(radix, indices[i].arrange(&values)),
        };
        let how = match (form, i) {
            (Reading::IndexLast, _) => "in a truth table with the inputs last",
            (_, 0) => "in a truth table with the highest digit first",
            _ => "in a truth table with the lowest digit first",
        };
        let is_open = settled.is_none() && ascends(inputs) == Some(true);
        let explained =
            inputs.len() * inputs[0].cells.len() + if is_named { CONVINCING } else { 0 };
        Some(Layout {
            order: ORDERS[i],
            is_on_request: !is_open && i != settled.unwrap_or(0),
            guess: order_guess(options).filter(|_| settled.is_none()),
            ..Layout::new(
                entries,
                form,
                how,
                explained + usize::from(counted.is_some() && form == Reading::Bits),
            )
        })
    };
    (0..2).filter_map(layout).collect()
}

/// Series that spell out every input, beside those of the outputs.
pub(super) fn truth_table<'a>(series: &[Series<'a>], options: Options) -> Vec<Layout<'a>> {
    let Some(length) = options.input_length(series[0].cells.len()).filter(|&length| length > 1)
    else {
        return Vec::new();
    };
    let is_row_number =
        |series: &&Series| Index::of(&series.cells).is_some_and(|index| index.is_sorted());
    let numbered = series.iter().take_while(is_row_number).count();
    let Some(split) = series.len().checked_sub(numbered + length).filter(|&outputs| outputs > 0)
    else {
        return Vec::new();
    };
    let (inputs, rest) = series[numbered..].split_at(length);
    let mut layouts = with_inputs(inputs, rest, Reading::Bits, options);
    let (rest, inputs) = series[numbered..].split_at(split);
    // Of two sides that could each be the inputs, a name or else the order of the rows decides.
    let last = with_inputs(inputs, rest, Reading::IndexLast, options).into_iter();
    let counts = |order| join(inputs, order, options.base).is_sorted();
    let is_likely = ORDERS.into_iter().any(counts) || Role::of(inputs[0].name) == Role::Input;
    layouts.extend(
        last.map(|layout| Layout { is_on_request: layout.is_on_request || !is_likely, ..layout }),
    );
    layouts.iter_mut().for_each(|layout| layout.explained += numbered * series[0].cells.len());
    layouts
}
