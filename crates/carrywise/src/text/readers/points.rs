//! Points as text or `.npy`.

use std::io::Write;

use super::npy::{Class, Dtype, Element, MAGIC, Npy, tuple, write_header};
use crate::error::{ensure, error, reserve, zeros};
use crate::progress::Meter;
use crate::qmc::{Engine, Points};
use crate::text::decode::numeral::{Shortest, real};
use crate::text::decode::rows::{Pause, Rows};
use crate::text::{Format, Source};
use crate::{Error, Result};

/// The points of a file, row by row.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct PointRows {
    /// The coordinates, all in [0, 1), or in [0, 1] if the closed cube was asked for.
    pub values: Vec<f64>,
    /// The coordinates in a row.
    pub dimension: usize,
    /// Whether the file held them in single precision.
    pub single: bool,
}

impl PointRows {
    fn push(&mut self, value: f64, is_closed: bool) -> Result<()> {
        reserve(&mut self.values, 1)?;
        if !is_closed {
            Points::check_value(value)?;
        } else if !(0.0..=1.0).contains(&value) {
            return Err(Error::out_of_range(format!("value {value:?}"), "is not in [0, 1]".into()));
        }
        self.values.push(value);
        Ok(())
    }
}

fn read_npy(source: Source, is_closed: bool) -> Result<PointRows> {
    let mut npy = Npy::open(source)?;
    let dimension = match npy.header.shape[..] {
        [_] => 1,
        [_, dimension] => dimension as usize,
        ref shape => return Err(error!(Mismatch, "shape {} is no list of points", tuple(shape))),
    };
    let mut points =
        PointRows { values: Vec::new(), dimension, single: npy.header.dtype.size == 4 };
    npy.for_each(|element| match element {
        Element::Integer(value) => points.push(value as f64, is_closed),
        Element::Real(value, _) => points.push(value, is_closed),
        Element::Complex(..) => Err(error!(Invalid, "a coordinate cannot be complex")),
    })?;
    Ok(points)
}

fn read_text(source: Source, is_closed: bool) -> Result<Vec<PointRows>> {
    let (mut rows, mut width, mut has_noted) = (Rows::new(source)?, None, false);
    let (mut sets, mut points) = (Vec::new(), PointRows::default());
    while rows.next_data()? {
        match rows.pause {
            Some((Pause::BareHash, _)) => {
                reserve(&mut sets, 1)?;
                sets.push(std::mem::take(&mut points));
                width = None;
            }
            // gnuplot parts its sets by empty lines, and people by comments.
            Some((_, line)) if !std::mem::replace(&mut has_noted, true) => rows.lines.source.note(
                format_args!("read the points before and after line {line} as one set: a line with only `#` would part them"),
            ),
            _ => {}
        }
        rows.check_width(&mut width)?;
        points.dimension = rows.len();
        (0..rows.len())
            .try_for_each(|i| rows.parse(i, |cell| points.push(real(cell)?, is_closed)))?;
    }
    sets.push(points);
    Ok(sets)
}

/// Reads a point from each row of text or of a `.npy` file.
///
/// # Errors
///
/// As [`read_point_sets`] in [0, 1), and for a file with several sets.
pub fn read_points(source: Source) -> Result<PointRows> {
    let name = source.name().to_owned();
    let sets = <[PointRows; 1]>::try_from(read_point_sets(source, false)?);
    sets.map(|[points]| points).map_err(|sets| {
        error!(Mismatch, "it has {} point sets, parted by lines with only `#`", sets.len())
            .within(name)
    })
}

/// Reads the point sets of a file, with a point in each row. In text, a line with only `#` starts the
/// next set, as UTK writes them. If `is_closed`, a coordinate may be 1, as for a discrepancy.
///
/// # Errors
///
/// For rows of unequal length in a set, a value outside the cube, and a file without points.
pub fn read_point_sets(mut source: Source, is_closed: bool) -> Result<Vec<PointRows>> {
    let name = source.name().to_owned();
    let sets = match source.peek()?.starts_with(MAGIC) {
        true => vec![read_npy(source, is_closed).map_err(|error| error.within(&name))?],
        false => read_text(source, is_closed)?,
    };
    if sets[0].values.is_empty() {
        return Err(error!(Invalid, "there are no points in it").within(name));
    }
    Ok(sets)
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

/// Fills rows from an index on.
type Fill<'a, T> = dyn Fn(&Engine, u64, &mut [T]) -> Result<()> + 'a;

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
        fill: &Fill<'_, T>,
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
        Precision::Double => job.run(Class::Float, &Engine::points::<f64>, |value| value, Shortest),
        Precision::Single => job.run(Class::Float, &Engine::points::<f32>, |value| value, Shortest),
        Precision::Exact => {
            let fits = job.separator.is_some()
                || engine.denominators().iter().all(|&whole| whole <= 1 << 64);
            ensure!(fits, Overflow, "the numerators need more than 64 bits: write them as text");
            job.run(Class::Unsigned, &Engine::integers, |value| value as u64, |value| value)
        }
    }
}

/// As [`write_points`], for the doubles that `sample` makes of rows of points. That may be
/// [`normal`](crate::qmc::normal), or the method of a [`Gaussian`](crate::qmc::Gaussian) or a
/// [`Brownian`](crate::qmc::Brownian).
///
/// # Errors
///
/// As [`write_points`], and those of `sample`.
pub fn write_samples(
    engine: &Engine,
    start: u64,
    count: u64,
    sample: impl Fn(&[f64], &mut [f64]) -> Result<()>,
    format: Format,
    mut out: impl Write,
) -> Result<()> {
    engine.check_range(start.into(), count.into())?;
    let fill = |engine: &Engine, first: u64, samples: &mut [f64]| {
        let (mut points, dimension) = (zeros(samples.len())?, engine.dimension());
        engine.points(first, &mut points)?;
        sample(&points, samples).map_err(|error| match error.index() {
            Some(i) => error.at(format_args!(
                "point {}, coordinate {}",
                first + (i / dimension) as u64,
                i % dimension
            )),
            None => error,
        })
    };
    let job = Job { engine, start, count, separator: format.separator()?, out: &mut out };
    job.run(Class::Float, &fill, |value| value, Shortest)
}
