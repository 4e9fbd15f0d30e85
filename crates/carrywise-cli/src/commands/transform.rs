//! `transform` and `convolve`.

use std::path::PathBuf;

use anyhow::{Result, ensure};
use carrywise::Law;
use carrywise::fourier::{self, Complex, Norm, Order, Walsh};
use carrywise::text::{self, Signal, Values};
use serde_json::Value;

use crate::input;
use crate::plot::{Panel, Picture};
use crate::report::{Destination, Report, join};

/// Take the Fourier transform of a signal under a law
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  echo 1 2 3 4 | carrywise transform 1+1 -
  carrywise transform 3+2+1 signal.npy -o spectrum.npy --plot spectrum.png

Text holds numbers such as 3, 0.5 or 1-2j: one signal in a column or a row, or a signal in each row.")]
pub struct Transform {
    /// The law: 1x8 gives the Walsh-Hadamard transform of 256 entries, and 8 the usual DFT
    law: String,
    /// The signal, as text or .npy; `-` is standard input
    file: PathBuf,
    /// Take the inverse transform
    #[arg(long)]
    inverse: bool,
    /// Which direction divides by the size, as in NumPy
    #[arg(long, default_value = "backward", value_parser = input::named::<Norm>(&["backward", "ortho", "forward"]))]
    norm: Norm,
    #[command(flatten)]
    picture: Picture,
    #[command(flatten)]
    destination: Destination,
}

/// Convolve two signals under a law: exactly, if both hold integers
#[derive(clap::Args)]
#[command(after_help = "\
Example:
  carrywise convolve 10:1+1 a.txt b.txt

Entry z of the result is the sum of A[x] B[y] over x + y = z.")]
pub struct Convolve {
    /// The law
    law: String,
    /// A signal, as for transform
    a: PathBuf,
    /// Another of the same shape
    b: PathBuf,
    #[command(flatten)]
    picture: Picture,
    #[command(flatten)]
    destination: Destination,
}

fn size(signal: &Signal) -> usize {
    signal.shape.last().map_or(1, |&size| size as usize)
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
                values.iter().take(size(signal)).map(|value| value.norm()).collect()
            }
            values => values.to_real()?.into_iter().flatten().take(size(signal)).collect(),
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
    fn apply(&self, law: &Law, size: usize, values: Values) -> Result<Values> {
        let is_xor =
            law.base() == 2 && law.blocks().all(|width| width == 1) && self.norm != Norm::Ortho;
        // Floats hold the sums of smaller integers exactly.
        let is_large = |data: &[i64]| {
            data.chunks(size)
                .any(|row| row.iter().map(|x| u128::from(x.unsigned_abs())).sum::<u128>() >> 53 > 0)
        };
        Ok(match values {
            Values::Integer(mut data) if is_xor && is_large(&data) => {
                let plan = Walsh::new(size, Order::Natural)?;
                if self.inverse {
                    plan.inverse(&mut data, self.norm)
                } else {
                    plan.forward(&mut data, self.norm)
                }?;
                Values::Integer(data)
            }
            values => {
                let (mut data, plan) = (values.into_complex()?, fourier::Transform::new(law)?);
                if self.inverse {
                    plan.inverse(&mut data, self.norm)
                } else {
                    plan.forward(&mut data, self.norm)
                }?;
                Values::Complex(data)
            }
        })
    }

    pub fn run(self) -> Result<()> {
        let law: Law = self.law.parse()?;
        let mut signal = text::read_signal(input::open(&self.file)?, &law)?;
        signal.values = self.apply(&law, size(&signal), signal.values)?;
        let (name, x, y) = if self.inverse {
            ("Inverse transform", "x", "|f[x]|")
        } else {
            ("Spectrum", "k", "|F[k]|")
        };
        deliver(&signal, &self.picture, [&format!("{name} under {law}"), x, y], &self.destination)
    }
}

fn row_by_row<T>(
    f: &[T],
    g: &[T],
    size: usize,
    convolve: impl Fn(&[T], &[T]) -> carrywise::Result<Vec<T>>,
) -> Result<Vec<T>> {
    let mut rows = f.chunks(size).zip(g.chunks(size)).map(|(f, g)| convolve(f, g));
    let first = rows.next().transpose()?.unwrap_or_default();
    rows.try_fold(first, |mut all, row| {
        all.extend(row?);
        Ok(all)
    })
}

impl Convolve {
    pub fn run(self) -> Result<()> {
        let (law, (a, b)): (Law, _) = (self.law.parse()?, input::open_both(&self.a, &self.b)?);
        let [mut a, b] = text::read_signal_pair(a, b, &law)?;
        ensure!(
            a.shape == b.shape,
            "the signals differ in shape: {} and {}",
            join(&a.shape, " x "),
            join(&b.shape, " x ")
        );
        let (plan, size) = (fourier::Transform::new(&law)?, size(&a));
        a.values = match (a.values, b.values) {
            (Values::Integer(f), Values::Integer(g)) => {
                Values::Integer(row_by_row(&f, &g, size, |f, g| plan.convolve_exact(f, g))?)
            }
            (f, g) => match f.to_real()?.zip(g.to_real()?) {
                Some((f, g)) => {
                    Values::Real(row_by_row(&f, &g, size, |f, g| plan.convolve_real(f, g))?)
                }
                None => Values::Complex(row_by_row(
                    &f.into_complex()?,
                    &g.into_complex()?,
                    size,
                    |f, g| plan.convolve(f, g),
                )?),
            },
        };
        deliver(
            &a,
            &self.picture,
            [&format!("Convolution under {law}"), "z", "(A*B)[z]"],
            &self.destination,
        )
    }
}
