//! All Weyl sums of one resolution at once.
//!
//! Along each coordinate, a point is spread over a few cells of a grid, and a fast transform turns
//! the grid into the sums. For digits that is a histogram. For `trig` it is a non-uniform transform
//! with a Kaiser–Bessel window, or for a few k their functions themselves.

use std::f64::consts::PI;
use std::ops::Range;

use super::points::{Column, phase};
use crate::error::{collect, zeros};
use crate::fourier::{Complex, Norm, Transform};
use crate::progress::Meter;
use crate::qmc::fraction::precision;
use crate::{Law, Result};

/// Values this close count as equal, so that rounding does not choose among them.
pub(super) const MARGIN: f64 = 1.0 + 1e-11;
/// The cells that a window covers. On a grid of twice the needed size, it leaves an error of 1e-13.
const WINDOW: usize = 14;
/// The window's shape: π·(1 − 1/(2σ))·width, for a grid of σ = 2 times the needed size.
const BETA: f64 = 0.75 * PI * WINDOW as f64;
/// Up to this many k are cheaper to evaluate one by one.
const DIRECT: i128 = 8;

/// The window at `t` half-widths from its centre.
fn window(t: f64) -> f64 {
    let root = (1.0 - t * t).max(1e-12).sqrt();
    let growth = (BETA * root).exp();
    (growth - 1.0 / growth) / (2.0 * root)
}

/// Its Fourier transform, for `frequency` in turns for each cell.
fn window_transform(frequency: f64) -> f64 {
    let quarter = (BETA * BETA - (PI * WINDOW as f64 * frequency).powi(2)) / 4.0;
    // Bessel's I₀, by its series.
    let series = (1..56).rev().fold(1.0, |sum, j| 1.0 + sum * quarter * (1.0 / f64::from(j * j)));
    PI * WINDOW as f64 / 2.0 * series
}

/// The functions of one coordinate that a grid holds.
pub(super) enum Axis<'a> {
    /// The functions whose k has exactly so many digits. One digit includes k = 0.
    Digits(&'a Column, u32),
    Trig(&'a Column, Range<i128>),
}

impl Axis<'_> {
    pub(super) fn cells(&self) -> u128 {
        match self {
            Self::Digits(column, digits) => {
                u128::from(column.system.base().unwrap_or(2)).saturating_pow(*digits)
            }
            Self::Trig(_, band) => {
                (band.end - band.start) as u128 * if band.end - band.start > DIRECT { 2 } else { 1 }
            }
        }
    }

    /// The cells that one point touches.
    pub(super) fn spread(&self) -> usize {
        match self {
            Self::Digits(..) => 1,
            Self::Trig(_, band) if band.end - band.start > DIRECT => WINDOW,
            Self::Trig(_, band) => (band.end - band.start) as usize,
        }
    }

    fn law(&self) -> Option<Result<Law>> {
        match *self {
            Self::Digits(column, digits) => {
                column.system.digits.map(|(base, ends)| Law::new(widths(ends, digits), base))
            }
            Self::Trig(..) => {
                (self.spread() == WINDOW).then(|| Law::carry(self.cells().ilog2(), 2))
            }
        }
    }

    /// Lists the cells of point `i` with their shares.
    fn place(&self, i: usize, shares: &mut Vec<(usize, Complex<f64>)>) {
        shares.clear();
        match self {
            &Self::Digits(column, digits) => {
                let base = column.system.base().unwrap_or(2);
                let leading =
                    column.values[i] / u128::from(base).pow(precision(base) as u32 - digits);
                shares.push((mirror(leading as usize, base as usize, digits), Complex::ONE));
            }
            Self::Trig(column, band) if self.spread() < WINDOW => {
                let x = column.values[i];
                let (mut value, step) = (phase(x.wrapping_mul(band.start as u128)), phase(x));
                for cell in 0..self.spread() {
                    shares.push((cell, value));
                    value *= step;
                }
            }
            Self::Trig(column, band) => {
                let (x, bits) = (column.values[i], self.cells().ilog2());
                let (cell, offset) = (
                    (x >> (128 - bits)) as usize,
                    ((x << bits) >> 64) as u64 as f64 * 2f64.powi(-64),
                );
                let centred = phase(x.wrapping_mul(band.start.midpoint(band.end) as u128));
                shares.extend((1..=WINDOW).map(|j| {
                    let distance = j as f64 - (WINDOW / 2) as f64 - offset;
                    (
                        (cell + j).wrapping_sub(WINDOW / 2) & ((1 << bits) - 1),
                        centred * window(distance / (WINDOW / 2) as f64),
                    )
                }));
            }
        }
    }

    /// For each function: its cell, and what turns that cell's size into ρ·|S|·N.
    fn readings(&self) -> Result<Vec<(usize, f64)>> {
        let cells = self.cells() as usize;
        match self {
            &Self::Digits(column, digits) => {
                let (base, ends) = column.system.digits.unwrap_or_default();
                let (base, last) = (base as usize, widths(ends, digits).last().unwrap_or(1));
                // The finest digit of k is the lowest of the last block.
                let (unit, weight) = (base.pow(digits - last), base as f64 / cells as f64);
                let weight = |cell: usize| match (cell / unit).is_multiple_of(base) {
                    false => weight * column.weight.sqrt(),
                    true => f64::from(u8::from(digits == 1)),
                };
                collect((0..cells).map(|cell| (cell, weight(cell))))
            }
            Self::Trig(column, band) => collect((0..(band.end - band.start) as usize).map(|i| {
                let k = band.start + i as i128;
                let weight = if k == 0 { 1.0 } else { column.weight.sqrt() / k.abs() as f64 };
                let off_centre = k - band.start.midpoint(band.end);
                match self.spread() {
                    WINDOW => (
                        off_centre as usize & (cells - 1),
                        weight / window_transform(off_centre as f64 / cells as f64),
                    ),
                    _ => (i, weight),
                }
            })),
        }
    }

    /// The k of entry `i` of the readings.
    fn index(&self, i: usize) -> i128 {
        match self {
            Self::Trig(_, band) => band.start + i as i128,
            &Self::Digits(column, digits) => {
                let (base, ends) = column.system.digits.unwrap_or_default();
                let (k, _) = widths(ends, digits).fold((0, 1), |(k, unit), width| {
                    let size = (base as usize).pow(width);
                    (k + mirror(i / unit % size, base as usize, width) * unit, unit * size)
                });
                k as i128
            }
        }
    }
}

/// The blocks among the first `digits`.
fn widths(ends: u64, digits: u32) -> impl Iterator<Item = u32> {
    let cuts = (1..=digits).filter(move |&end| end == digits || ends >> (end - 1) & 1 == 1);
    cuts.scan(0, |start, end| Some(end - std::mem::replace(start, end)))
}

fn mirror(value: usize, base: usize, digits: u32) -> usize {
    if base == 2 {
        return value.reverse_bits() >> (usize::BITS - digits);
    }
    (0..digits)
        .fold((0, value), |(mirrored, rest), _| (mirrored * base + rest % base, rest / base))
        .0
}

type Shares = Vec<(usize, Complex<f64>)>;

/// Adds `value` times the outer product of the shares. The first axis is the lowest.
fn deposit(grid: &mut [Complex<f64>], shares: &[Shares], strides: &[usize], value: Complex<f64>) {
    match shares {
        [] => {}
        [lowest] => lowest.iter().for_each(|&(cell, share)| grid[cell] += value * share),
        [lower @ .., top] => {
            for &(cell, share) in top {
                deposit(&mut grid[cell * strides[lower.len()]..], lower, strides, value * share);
            }
        }
    }
}

/// The largest square of a reading, and its entry on each axis.
fn search(
    grid: &[Complex<f64>],
    readings: &[Vec<(usize, f64)>],
    strides: &[usize],
) -> (f64, Vec<usize>) {
    let [lower @ .., top] = readings else { return (0.0, Vec::new()) };
    let (mut best, mut entry, mut below) = (0.0, 0, vec![0; lower.len()]);
    for (i, &(cell, factor)) in top.iter().enumerate().filter(|(_, reading)| reading.1 > 0.0) {
        let (square, entries) = match lower {
            [] => (grid[cell].norm_sqr(), Vec::new()),
            _ => search(&grid[cell * strides[lower.len()]..], lower, strides),
        };
        if square * factor * factor > best * MARGIN {
            (best, entry, below) = (square * factor * factor, i, entries);
        }
    }
    below.push(entry);
    (best, below)
}

/// The largest ρ(k)·|S(k)| for k ≠ 0 on these axes, and that k.
pub(super) fn peak(axes: &[Axis<'_>], count: usize, meter: &Meter) -> Result<(f64, Vec<i128>)> {
    let strides = axes
        .iter()
        .scan(1, |stride, axis| Some(std::mem::replace(stride, *stride * axis.cells() as usize)));
    let (strides, cells): (Vec<_>, u128) =
        (strides.collect(), axes.iter().map(Axis::cells).product());
    let (mut grid, mut shares) = (zeros(cells as usize)?, vec![Vec::new(); axes.len()]);
    for i in 0..count {
        if i % 1024 == 0 {
            meter.advance(0)?;
        }
        axes.iter().zip(&mut shares).for_each(|(axis, shares)| axis.place(i, shares));
        deposit(&mut grid, &shares, &strides, Complex::ONE);
    }
    for (law, &stride) in
        axes.iter().zip(&strides).filter_map(|(axis, stride)| axis.law().zip(Some(stride)))
    {
        Transform::with_stride(&law?, stride)?.inverse(&mut grid, Norm::Forward)?;
    }
    let readings = axes.iter().map(Axis::readings).collect::<Result<Vec<_>>>()?;
    let zero_cell = |(axis, stride): (&Axis<'_>, &usize)| match axis {
        Axis::Digits(_, digits) => (*digits == 1).then_some(0),
        Axis::Trig(_, band) => band.contains(&0).then(|| -band.start as usize * stride),
    };
    if let Some(cell) = axes.iter().zip(&strides).map(zero_cell).sum::<Option<usize>>() {
        grid[cell] = Complex::ZERO;
    }
    let (square, entries) = search(&grid, &readings, &strides);
    Ok((
        square.sqrt() / count as f64,
        axes.iter().zip(entries).map(|(axis, i)| axis.index(i)).collect(),
    ))
}
