//! Lines of x, y and their sum.

use num_bigint::BigUint;

use crate::error::{brief, ensure, error};
use crate::text::decode::numeral::hex_width;
use crate::text::decode::rows::Rows;
use crate::text::decode::vector::{digit, note_on_vector, word};
use crate::text::{Source, parse_vector};
use crate::{Law, Result, Twisted};

/// Known sums for [`recover`](crate::census::recover).
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Sums {
    /// Each `[x, y, z]`.
    pub sums: Vec<[BigUint; 3]>,
    /// The line of each, from 1.
    pub lines: Vec<u64>,
}

/// A vector in one cell, where a comma parts digits or starts decimals.
pub(in crate::text) fn vector_in_cell(
    cell: &str,
    operation: &Twisted,
) -> Result<(BigUint, crate::text::Form)> {
    match cell.matches(',').count() {
        0 => word(cell, operation),
        1 if operation.length() != 2 => word(cell, operation),
        1 => {
            let (digits, number) = (parse_vector(cell, operation), word(cell, operation));
            let differ =
                matches!((&digits, &number), (Ok(digits), Ok(number)) if digits.0 != number.0);
            ensure!(
                !differ,
                Syntax,
                "`{}` is ambiguous: two digits, or a number with a decimal comma",
                brief(cell)
            );
            number.or(digits)
        }
        _ => parse_vector(cell, operation),
    }
}

/// Says how a value was read, if it has a second reading, and returns whether it has.
pub(in crate::text) fn note_reading(rows: &Rows, index: usize, operation: &Twisted) -> bool {
    let (note, line) = (note_on_vector(rows.cell(index), operation), rows.lines.number);
    note.inspect(|note| rows.lines.source.note(format_args!("line {line}: {note}"))).is_some()
}

/// The digits in the `length` cells from `first` on.
pub(in crate::text) fn digits_in_row(
    rows: &Rows,
    first: usize,
    operation: &Twisted,
) -> Result<Vec<u64>> {
    (first..first + operation.length() as usize)
        .map(|i| rows.parse(i, |cell| digit(cell, i - first, operation)))
        .collect()
}

/// Reads lines of three values, of `x + y = z`, or of three vectors digit by digit. Columns headed x, y
/// and z may come in any order.
///
/// # Errors
///
/// For any other line, a value that is not below b^m, and a file without sums.
pub fn read_sums(source: Source, length: u32, base: u32) -> Result<Sums> {
    let (mut rows, mut found) = (Rows::new(source)?, Sums::default());
    let operation = Twisted::from(Law::xor(length, base)?);
    rows.allow_colours(hex_width(&operation))?;
    let mut has_noted = false;
    while rows.next_data()? {
        if !has_noted && (rows.len() != 3 * length as usize || length == 1) {
            has_noted = (0..rows.len()).any(|i| note_reading(&rows, i, &operation));
        }
        let value = |i| rows.parse(i, |cell| Ok(vector_in_cell(cell, &operation)?.0));
        let spelled =
            |i| operation.from_digits(&digits_in_row(&rows, i * length as usize, &operation)?);
        found.sums.push(match rows.len() {
            3 => match ["x", "y", "z"]
                .map(|name| rows.headings.iter().take(3).position(|heading| heading == name))
            {
                [Some(x), Some(y), Some(z)] => [value(x)?, value(y)?, value(z)?],
                _ => [value(0)?, value(1)?, value(2)?],
            },
            5 if rows.cell(1) == "+" && rows.cell(3) == "=" => [value(0)?, value(2)?, value(4)?],
            cells if cells == 3 * length as usize => [spelled(0)?, spelled(1)?, spelled(2)?],
            cells => {
                return Err(rows.locate(error!(
                    Mismatch,
                    "expected x, y and their sum, but found {cells} cells"
                )));
            }
        });
        found.lines.push(rows.lines.number);
    }
    if found.sums.is_empty() {
        return Err(error!(
            Invalid,
            "there are no sums in it: write x, y and their sum on each line"
        )
        .within(rows.name()));
    }
    Ok(found)
}
