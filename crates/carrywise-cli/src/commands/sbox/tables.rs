//! `sbox --table`, and the pictures of tables.

use anyhow::{Result, ensure};
use carrywise::Law;
use carrywise::cipher::SBox;
use carrywise::fourier::Complex;
use clap::ValueEnum;
use serde_json::Value;

use crate::plot::Panel;
use crate::report::{Printer, join};

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub enum Table {
    /// How many x have S(x + a) - S(x) = c
    Ddt,
    /// The size of the sum of character c at S(x) over character a at x
    Spectrum,
    /// Half the spectrum under XOR, with its sign, as in Sage
    Lat,
    /// How many pairs have S(y) - S(x) = c = S(y + a) - S(x + a): the boomerang table
    Bct,
    /// The sum of character c at S(x + a) - S(x): with its sign if the target is XOR, else its size
    Autocorrelation,
}

/// A whole table, row by row.
pub struct Entries {
    values: Vec<f64>,
    columns: usize,
    table: Table,
    /// Whether they are sizes of complex numbers. All others are integers.
    are_sizes: bool,
}

impl Entries {
    pub fn new(table: Table, sbox: &SBox, [source, target]: &[Law; 2]) -> Result<Self> {
        let are_sizes =
            table == Table::Spectrum || table == Table::Autocorrelation && !target.is_xor();
        let counts = |counts: Vec<u64>| counts.into_iter().map(|count| count as f64).collect();
        let sums = |sums: Vec<Complex<f64>>| {
            sums.iter().map(|sum| if are_sizes { sum.norm() } else { sum.re }).collect()
        };
        let values = match table {
            Table::Ddt => counts(sbox.ddt(source, target)?),
            Table::Bct => counts(sbox.bct(source, target)?),
            Table::Spectrum => sums(sbox.spectrum(source, target)?),
            Table::Autocorrelation => sums(sbox.autocorrelation(source, target)?),
            Table::Lat => {
                ensure!(
                    sbox.base() != 2 || source.is_xor() && target.is_xor(),
                    "the linear table is for XOR: under other laws use `--table spectrum`"
                );
                sbox.lat()?.into_iter().map(|entry| entry as f64).collect()
            }
        };
        Ok(Self { values, columns: sbox.output_size(), table, are_sizes })
    }

    pub fn panel(&self, [source, target]: &[Law; 2]) -> Panel {
        let (name, unit) = match self.table {
            Table::Ddt => ("Differences", "count"),
            Table::Spectrum => ("Spectrum", "|W|"),
            Table::Lat => ("Linear table", "W / 2"),
            Table::Bct => ("Boomerangs", "count"),
            Table::Autocorrelation => ("Autocorrelation", if self.are_sizes { "|A|" } else { "A" }),
        };
        // These entries are the same for all permutations, and would take the whole scale.
        let mut values = self.values.clone();
        values[0] = 0.0;
        let has_border = matches!(self.table, Table::Bct | Table::Autocorrelation);
        if has_border {
            values[..self.columns].fill(0.0);
            values.iter_mut().step_by(self.columns).for_each(|value| *value = 0.0);
        }
        let larger = |x: f64, y: f64| if y.abs() > x.abs() { y } else { x };
        let left_out = if has_border { "row and column 0" } else { "0, 0" };
        Panel::heat_map(&values, self.columns, larger, unit).labelled(
            &format!("{name}, {source} to {target}"),
            &format!("output c (colour: {unit}; {left_out} left out)"),
            "input a",
        )
    }

    pub fn print(&self, printer: &Printer) -> Result<()> {
        let cell = |&entry: &f64| match self.are_sizes {
            true => Value::from((entry * 1e9).round() / 1e9),
            false => Value::from(entry as i64),
        };
        let rows =
            self.values.chunks(self.columns).map(|row| Ok(Vec::from_iter(row.iter().map(cell))));
        printer.list(rows, |row| join(row, ","), |row| row[..].into())
    }
}
