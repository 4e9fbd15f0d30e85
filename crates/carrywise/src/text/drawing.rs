//! A law's blocks, and a sum worked as on paper.

use num_bigint::BigUint;

use crate::error::ensure;
use crate::plan::shape::{Block, Shape};
use crate::{Result, Twisted};

const MAX_DRAWN: u32 = 128;

/// A line of the picture: a label, a cell for each position, and a remark.
struct Row(&'static str, Vec<String>, String);

impl Row {
    fn of<T: ToString>(label: &'static str, cells: impl IntoIterator<Item = T>) -> Self {
        Self(label, cells.into_iter().map(|cell| cell.to_string()).collect(), String::new())
    }

    fn of_vector(label: &'static str, value: &BigUint, shape: &Shape) -> Result<Self> {
        Ok(Self(label, Self::of(label, shape.to_digits::<u64>(value)?).1, format!("= {value}")))
    }
}

/// The positions of a block, least significant first.
fn positions(shape: &Shape, block: Block<'_>) -> Vec<usize> {
    block.range().map(|entry| shape.position(entry) as usize).collect()
}

/// Lines of a label and a text, with the texts under each other.
fn labelled(lines: &[(String, String)]) -> String {
    let width = lines.iter().map(|line| line.0.len()).max().unwrap_or(0);
    let line =
        |(label, text): &(String, String)| format!("{label:width$}  {text}").trim_end().to_owned();
    Vec::from_iter(lines.iter().map(line)).join("\n")
}

fn picture(shape: &Shape, rows: &[Row]) -> String {
    let width = rows.iter().flat_map(|row| &row.1).map(String::len).max().unwrap_or(1);
    let blocks = Vec::from_iter(shape.blocks().map(|block| positions(shape, block)));
    let line = |Row(label, cells, remark): &Row| {
        let block = |block: &Vec<usize>| {
            Vec::from_iter(block.iter().rev().map(|&at| format!("{:>width$}", cells[at]))).join(" ")
        };
        let blocks = Vec::from_iter(blocks.iter().rev().map(block)).join(" | ");
        (label.to_string(), format!("| {blocks} |  {remark}"))
    };
    labelled(&Vec::from_iter(rows.iter().map(line)))
}

/// For each position, whether a carry enters it, and whether one is dropped after it.
fn carry_rows(shape: &Shape, leaving: &[bool]) -> [Row; 2] {
    let [mut entering, mut dropped] = [(); 2].map(|()| vec![""; leaving.len()]);
    for block in shape.blocks().map(|block| positions(shape, block)) {
        for (i, &position) in block.iter().enumerate().filter(|&(_, &position)| leaving[position]) {
            match block.get(i + 1) {
                Some(&next) => entering[next] = "1",
                None => dropped[position] = "1",
            }
        }
    }
    [Row::of("carry in", entering), Row::of("dropped", dropped)]
}

/// The sum of each block, as numbers.
fn arithmetic(operation: &Twisted, vectors: [&BigUint; 3]) -> Result<String> {
    let [x, y, z] = vectors.map(|vector| operation.to_blocks(vector));
    let (values, shape) = ([x?, y?, z?], &operation.shape);
    let line = |(index, block): (usize, Block<'_>)| {
        let [x, y, z] = values.each_ref().map(|values| &values[index]);
        let name = match &positions(shape, block)[..] {
            [only] => format!("digit {only}"),
            [first, .., last] if shape.order.is_none() => format!("digits {first} to {last}"),
            all => {
                format!("digits {}", Vec::from_iter(all.iter().map(usize::to_string)).join(", "))
            }
        };
        let sum = block.unit.map_or(format!("{x} + {y}"), |unit| format!("{unit} * ({x} + {y})"));
        (name, format!("{sum} = {z} modulo {}", block.bases.size()))
    };
    Ok(labelled(&Vec::from_iter(shape.blocks().enumerate().map(line))))
}

/// Draws the blocks of an operation in text, for a font of fixed width. With one operand it shows its
/// digits too, and with two their sum and its carries.
///
/// ```
/// let drawing = carrywise::text::explain(&"10:2+1".parse()?, &[58u32.into(), 967u32.into()])?;
/// assert!(drawing.starts_with("\
/// digit     | 2 | 1 0 |
/// x         | 0 | 5 8 |  = 58
/// y         | 9 | 6 7 |  = 967
/// carry in  |   | 1   |
/// sum       | 9 | 2 5 |  = 925
/// dropped   |   | 1   |"));
/// # Ok::<(), carrywise::Error>(())
/// ```
///
/// # Errors
///
/// For more than two operands, one that is not below b^m, and past the limit of 128 digits.
pub fn explain(operation: &Twisted, operands: &[BigUint]) -> Result<String> {
    let (shape, count) = (&*operation.shape, operands.len());
    ensure!(count <= 2, Invalid, "there are {count} operands, but a sum has two");
    ensure!(
        shape.length <= MAX_DRAWN,
        Limit,
        "vectors of more than {MAX_DRAWN} digits are not drawn"
    );
    let (mut rows, mut below) = (vec![Row::of("digit", 0..shape.length)], String::new());
    rows.extend(shape.is_mixed().then(|| Row::of("base", shape.bases.each())));
    for (name, operand) in ["x", "y"].into_iter().zip(operands) {
        rows.push(Row::of_vector(name, operand, shape).map_err(|error| error.within(name))?);
    }
    if let [x, y] = operands {
        let (law, z) = (operation.untwisted(), operation.add(x, y)?);
        let leaving = law.carries(&law.to_digits::<u64>(x)?, &law.to_digits(y)?)?;
        let [entering, dropped] = carry_rows(shape, &leaving);
        rows.extend([entering, Row::of_vector("sum", &law.add(x, y)?, shape)?, dropped]);
        rows.extend(shape.is_twisted().then(|| Row::of_vector("twisted", &z, shape)).transpose()?);
        below = arithmetic(operation, [x, y, &z])? + "\n\n";
    }
    let order = match shape.order {
        None => "Digit 0, the least significant, is drawn on the right, as numbers are written.",
        Some(_) => {
            "Digits are drawn block by block, each under its position. Digit 0 is the least significant."
        }
    };
    let picture = picture(shape, &rows);
    Ok(format!(
        "{picture}\n\n{below}{order}\nCarries run to the left, and are dropped at each bar."
    ))
}
