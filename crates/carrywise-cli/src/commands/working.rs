//! The picture in `explain`: blocks, and a sum worked as on paper.

use anyhow::Result;
use carrywise::{BigUint, Twisted};

use crate::report::{Report, columns, join, number, shorten};

const MAX_DRAWN: u32 = 128;

/// The positions of each block, least significant first.
struct Blocks(Vec<Vec<usize>>);

impl Blocks {
    fn of(operation: &Twisted) -> Self {
        let mut positions = (0..).map(|i| operation.wiring().map_or(i, |order| order[i] as usize));
        Self(
            operation
                .blocks()
                .map(|width| positions.by_ref().take(width as usize).collect())
                .collect(),
        )
    }

    /// Every row has a label, a cell for each position, and a remark.
    fn draw(&self, rows: &[(&str, Vec<String>, String)]) -> String {
        let width = rows.iter().flat_map(|row| &row.1).map(String::len).max().unwrap_or(1);
        let line = |(label, cells, remark): &(&str, Vec<String>, String)| {
            let block = |block: &Vec<usize>| {
                join(block.iter().rev().map(|&j| format!("{:>width$}", cells[j])), " ")
            };
            vec![
                label.to_string(),
                format!("| {} |", join(self.0.iter().rev().map(block), " | ")),
                remark.clone(),
            ]
        };
        columns(&rows.iter().map(line).collect::<Vec<_>>(), "<<<")
    }

    /// For each position, whether a carry enters it, and whether one is dropped after it.
    fn carry_rows(&self, leaving: &[bool]) -> [Vec<String>; 2] {
        let [mut entering, mut dropped] = [(); 2].map(|()| vec![String::new(); leaving.len()]);
        for block in &self.0 {
            for (i, &position) in
                block.iter().enumerate().filter(|&(_, &position)| leaving[position])
            {
                match block.get(i + 1) {
                    Some(&next) => entering[next] = "1".into(),
                    None => dropped[position] = "1".into(),
                }
            }
        }
        [entering, dropped]
    }

    fn arithmetic(&self, operation: &Twisted, vectors: [&BigUint; 3]) -> Result<String> {
        let [x, y, z] = vectors.map(|vector| operation.to_blocks(vector));
        let (values, mut lines) = ([x?, y?, z?], Vec::new());
        let constants = operation.units().zip(operation.moduli());
        for (index, (block, (unit, modulus))) in self.0.iter().zip(constants).enumerate() {
            let [x, y, z] = values.each_ref().map(|values| &values[index]);
            let name = match block[..] {
                [only] => format!("digit {only}"),
                [first, .., last] if operation.wiring().is_none() => {
                    format!("digits {first} to {last}")
                }
                _ => format!("digits {}", join(block, ", ")),
            };
            let sum = if unit == 1u32.into() {
                format!("{x} + {y}")
            } else {
                format!("{unit} * ({x} + {y})")
            };
            lines.push(vec![name, format!("{sum} = {z} modulo {modulus}")]);
        }
        Ok(columns(&lines, "<<"))
    }
}

pub fn draw(
    report: &mut Report,
    operation: &Twisted,
    x: Option<&BigUint>,
    y: Option<&BigUint>,
) -> Result<()> {
    let sum = x.zip(y).map(|(x, y)| operation.add(x, y).map(|z| (x, y, z))).transpose()?;
    sum.iter().for_each(|(_, _, z)| report.key("sum", number(z)));
    if operation.length() > MAX_DRAWN {
        sum.iter().for_each(|(_, _, z)| report.line("x + y", shorten(z)));
        report.paragraph(format!("Vectors of more than {MAX_DRAWN} digits are not drawn."));
        return Ok(());
    }
    let (blocks, law) = (Blocks::of(operation), operation.untwisted());
    let row = |label, value: &BigUint| -> Result<_> {
        Ok((
            label,
            operation.to_digits::<u64>(value)?.iter().map(u64::to_string).collect(),
            format!("= {value}"),
        ))
    };
    let mut rows =
        vec![("digit", (0..operation.length()).map(|j| j.to_string()).collect(), String::new())];
    if operation.common_base().is_none() {
        rows.push((
            "base",
            operation.bases().map(|base| base.to_string()).collect(),
            String::new(),
        ));
    }
    if let Some((x, y, z)) = &sum {
        let leaving = law.carries(&law.to_digits::<u64>(*x)?, &law.to_digits(*y)?)?;
        let [entering, dropped] = blocks.carry_rows(&leaving);
        report.key("carries", leaving);
        rows.extend([row("x", x)?, row("y", y)?, ("carry in", entering, String::new())]);
        rows.extend([row("sum", &law.add(*x, *y)?)?, ("dropped", dropped, String::new())]);
        if !operation.is_group() {
            rows.push(row("twisted", z)?);
        }
    } else if let Some(x) = x {
        rows.push(row("x", x)?);
    }
    report.paragraph(match operation.wiring() {
        None => "Digit 0, the least significant, is drawn on the right, as numbers are written.",
        Some(_) => "Digits are drawn block by block, each under its position. Digit 0 is the least significant.",
    }.to_owned() + "\nCarries run to the left, and are dropped at each bar.");
    report.paragraph(blocks.draw(&rows));
    if let Some((x, y, z)) = &sum {
        report.paragraph(blocks.arithmetic(operation, [x, y, z])?);
    }
    Ok(())
}
