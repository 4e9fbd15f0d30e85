//! `transform` and `convolve`.

use std::path::PathBuf;

use anyhow::{Result, ensure};
use carrywise::fourier::{Complex, Norm, Order};
use carrywise::text::{self, Column, Signal, Values};
use serde_json::Value;

use crate::input::{self, Integer};
use crate::plot::{Panel, Picture};
use crate::report::{Destination, Report, shorten};

/// Take the Fourier transform of a signal under a law
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  echo 1 2 3 4 | carrywise transform 1+1 -
  echo 1 2 3 4 | carrywise transform xor - --order sequency
  carrywise transform xor sales.csv --column count
  carrywise transform 3+2+1 signal.npy -o spectrum.npy --plot spectrum.png

Text holds numbers such as 3, 0.5 or 1-2j: one signal in a column or a row, or a signal in each row.")]
pub struct Transform {
    /// The law: 1x8 gives the Walsh-Hadamard transform of 256 entries, and 8 the usual DFT. With
    /// xor and carry, the signal gives the length
    law: String,
    /// The signal, as text or .npy; `-` is standard input
    file: PathBuf,
    /// The column that holds the signal, by its heading or counted from 1
    #[arg(long, value_name = "NAME|N")]
    column: Option<Column>,
    /// Take the inverse transform
    #[arg(long)]
    inverse: bool,
    /// Which direction divides by the size, as in NumPy
    #[arg(long, default_value = "backward", value_parser = input::named::<Norm>(&["backward", "ortho", "forward"]))]
    norm: Norm,
    /// For XOR: Hadamard's order, Walsh's by changes of sign, or Paley's [default: natural]
    #[arg(long, value_parser = input::named::<Order>(&["natural", "sequency", "dyadic"]))]
    order: Option<Order>,
    #[command(flatten)]
    picture: Picture,
    #[command(flatten)]
    destination: Destination,
}

/// Convolve two signals under a law: exactly, if both hold integers
#[derive(clap::Args)]
#[command(
    allow_negative_numbers = true,
    after_help = "\
Examples:
  carrywise convolve 10:1+1 a.txt b.txt
  carrywise convolve xor a.txt b.txt --modulus 998244353

Entry z of the result is the sum of A[x] B[y] over x + y = z."
)]
pub struct Convolve {
    /// The law, or xor or carry
    law: String,
    /// A signal, as for transform
    a: PathBuf,
    /// Another of the same shape
    b: PathBuf,
    /// The column that holds each signal, by its heading or counted from 1. One of the files may be
    /// a plain list
    #[arg(long, value_name = "NAME|N")]
    column: Option<Column>,
    /// Give the result modulo this number, from 2 to 2^63
    #[arg(long, value_name = "P")]
    modulus: Option<Integer>,
    #[command(flatten)]
    picture: Picture,
    #[command(flatten)]
    destination: Destination,
}

/// Draws the first signal, and writes all.
fn deliver(
    signal: &Signal,
    picture: &Picture,
    labels: [&str; 3],
    destination: &Destination,
) -> Result<()> {
    picture.draw(|| {
        let heights: Vec<f64> = match &signal.values {
            Values::Complex(values) => {
                values.iter().take(signal.size()).map(|value| value.norm()).collect()
            }
            values => values.to_real()?.into_iter().flatten().take(signal.size()).collect(),
        };
        Ok(vec![Panel::stems(&heights)?.labelled(labels[0], labels[1], labels[2])])
    })?;
    if destination.printer.json {
        let mut report = Report::default();
        let part = |values: &[Complex<f64>], part: fn(&Complex<f64>) -> f64| {
            values.iter().map(part).collect::<Value>()
        };
        report.key("shape", &signal.shape[..]);
        match &signal.values {
            Values::Integer(values) => report.key("real", &values[..]),
            Values::Complex(values) => {
                report.key("real", part(values, |value| value.re));
                report.key("imag", part(values, |value| value.im));
            }
            values => report.key("real", values.to_real()?),
        }
        return destination.printer.print(report);
    }
    destination.write(picture, |format, out| text::write_signal(signal, format, out))
}

impl Transform {
    pub fn run(self) -> Result<()> {
        let source = input::open(&self.file)?;
        let (signal, law) = match &self.column {
            Some(column) => text::read_signal_column(source, &self.law, column),
            None => text::read_signal_under(source, &self.law),
        }?;
        ensure!(
            self.order.is_none() || law.is_xor(),
            "`--order` is for XOR, and `{}` is not XOR",
            shorten(&law)
        );
        let signal =
            signal.transform(&law, self.order.unwrap_or_default(), self.norm, self.inverse)?;
        let (name, x, y) = if self.inverse {
            ("Inverse transform", "x", "|f[x]|")
        } else {
            ("Spectrum", "k", "|F[k]|")
        };
        deliver(&signal, &self.picture, [&format!("{name} under {law}"), x, y], &self.destination)
    }
}

impl Convolve {
    pub fn run(self) -> Result<()> {
        let (modulus, (a, b)) =
            (Integer::given(&self.modulus, "modulus")?, input::open_both(&self.a, &self.b)?);
        let ([a, b], law) = match &self.column {
            Some(column) => text::read_signal_column_pair(a, b, &self.law, column),
            None => text::read_signal_pair_under(a, b, &self.law),
        }?;
        let labels = [&format!("Convolution under {law}"), "z", "(A*B)[z]"];
        deliver(&a.convolve(b, &law, modulus)?, &self.picture, labels, &self.destination)
    }
}
