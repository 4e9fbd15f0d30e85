//! Points as text or `.npy`.

use std::io::Write;

use super::npy::{Class, Dtype, Element, MAGIC, Npy, tuple, write_header};
use crate::Result;
use crate::error::{ensure, error, reserve, zeros};
use crate::progress::Meter;
use crate::qmc::{Engine, Points};
use crate::text::decode::numeral::{Shortest, real};
use crate::text::decode::rows::Rows;
use crate::text::{Format, Source};

/// The points of a file, row by row.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct PointRows {
    /// The coordinates, all in [0, 1).
    pub values: Vec<f64>,
    /// The coordinates in a row.
    pub dimension: usize,
    /// Whether the file held them in single precision.
    pub single: bool,
}

impl PointRows {
    fn push(&mut self, value: f64) -> Result<()> {
        reserve(&mut self.values, 1)?;
        Points::check_value(value).map(|value| self.values.push(value))
    }
}

/// Reads a point from each row of text or of a `.npy` file.
///
/// # Errors
///
/// For rows of unequal length, a value outside [0, 1), and a file without points.
pub fn read_points(mut source: Source) -> Result<PointRows> {
    let (mut points, name) = (PointRows::default(), source.name().to_owned());
    if source.peek()?.starts_with(MAGIC) {
        let mut npy = Npy::open(source)?;
        points.single = npy.header.dtype.size == 4;
        points.dimension = match npy.header.shape[..] {
            [_] => 1,
            [_, dimension] => dimension as usize,
            ref shape => {
                return Err(
                    error!(Mismatch, "shape {} is no list of points", tuple(shape)).within(name)
                );
            }
        };
        npy.for_each(|element| match element {
            Element::Integer(value) => points.push(value as f64),
            Element::Real(value, _) => points.push(value),
            Element::Complex(..) => Err(error!(Invalid, "a coordinate cannot be complex")),
        })?;
    } else {
        let (mut rows, mut width) = (Rows::new(source)?, None);
        while rows.next_data()? {
            rows.check_width(&mut width)?;
            (0..rows.len()).try_for_each(|i| rows.parse(i, |cell| points.push(real(cell)?)))?;
        }
        points.dimension = width.unwrap_or(0);
    }
    if points.values.is_empty() {
        Err(error!(Invalid, "there are no points in it").within(name))
    } else {
        Ok(points)
    }
}

/// The numbers that stand for coordinates.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Precision {
    /// `f64`.
    Double,
    /// `f32`.
    Single,
    /// The exact numerators.
    Exact,
}

struct Job<'a> {
    engine: &'a Engine,
    start: u64,
    count: u64,
    separator: Option<char>,
    out: &'a mut dyn Write,
}

impl Job<'_> {
    fn run<T: bytemuck::Pod, S: bytemuck::Pod, D: std::fmt::Display>(
        self,
        class: Class,
        fill: fn(&Engine, u64, &mut [T]) -> Result<()>,
        stored: fn(T) -> S,
        shown: fn(T) -> D,
    ) -> Result<()> {
        let dimension = self.engine.dimension();
        let rows = ((1 << 19) / dimension as u64).max(1).min(self.count.max(1));
        let (mut buffer, meter) = (zeros(rows as usize * dimension)?, Meter::start(self.count));
        if self.separator.is_none() {
            write_header(
                self.out,
                Dtype::native(class, size_of::<S>()),
                &[self.count, dimension as u64],
            )?;
        }
        for done in (0..self.count).step_by(rows as usize) {
            let piece = &mut buffer[..rows.min(self.count - done) as usize * dimension];
            meter.advance(rows)?;
            fill(self.engine, self.start + done, piece)?;
            let Some(separator) = self.separator else {
                self.out.write_all(bytemuck::cast_slice(&Vec::from_iter(
                    piece.iter().copied().map(stored),
                )))?;
                continue;
            };
            for (i, &value) in (1..).zip(&*piece) {
                write!(
                    self.out,
                    "{}{}",
                    shown(value),
                    if i % dimension == 0 { '\n' } else { separator }
                )?;
            }
        }
        Ok(())
    }
}

/// Writes `count` points from index `start` on, in memory that does not grow with them.
///
/// # Errors
///
/// For a range past the end, [`Format::Raw`], numerators that no dtype holds, and a failed write.
pub fn write_points(
    engine: &Engine,
    start: u64,
    count: u64,
    precision: Precision,
    format: Format,
    mut out: impl Write,
) -> Result<()> {
    engine.check_range(start.into(), count.into())?;
    let job = Job { engine, start, count, separator: format.separator()?, out: &mut out };
    match precision {
        Precision::Double => job.run(Class::Float, Engine::points::<f64>, |value| value, Shortest),
        Precision::Single => job.run(Class::Float, Engine::points::<f32>, |value| value, Shortest),
        Precision::Exact => {
            let fits = job.separator.is_some()
                || engine.denominators().iter().all(|&whole| whole <= 1 << 64);
            ensure!(fits, Overflow, "the numerators need more than 64 bits: write them as text");
            job.run(Class::Unsigned, Engine::integers, |value| value as u64, |value| value)
        }
    }
}
