//! Sequences of points, and how they are read.

use std::fmt;

use super::Order;
use super::binary::BinaryRows;
use super::coordinate::{Coordinate, Source};
use super::halton::HaltonRuns;
use super::shift::{Offset, Shift, block_ends};
use crate::error::{brief, ensure};
use crate::fourier::Float;
use crate::progress::Meter;
use crate::qmc::fraction::Divider;
use crate::{Random, Result, threads};

/// Values that one thread makes at a time.
const PIECE: usize = 1 << 19;
/// Rows and columns that are made column by column, and stay in cache until they are turned.
const TILE_ROWS: usize = 4096;
const BAND: usize = 8;

pub(in crate::qmc) fn check_dimension(dimension: usize, limit: usize) -> Result<()> {
    ensure!(dimension > 0, Invalid, "the dimension is 0: a point needs at least one coordinate");
    ensure!(
        dimension <= limit,
        Limit,
        "dimension {dimension} is past the limit of {limit} for these points"
    );
    Ok(())
}

/// A sequence of points in the unit cube, from index 0. It has no state: any range of indices
/// starts at once, and gives the same points however it is split.
#[derive(Clone)]
pub struct Engine {
    pub(in crate::qmc) coordinates: Vec<Coordinate>,
    pub(super) size: u128,
}

impl Engine {
    /// The most coordinates.
    pub const MAX_DIMENSION: usize = 1 << 20;

    /// The number of coordinates.
    pub fn dimension(&self) -> usize {
        self.coordinates.len()
    }

    /// The number of points, which is 2^64 for an endless sequence.
    pub fn size(&self) -> u128 {
        self.size
    }

    /// The base of each coordinate. Those of a lattice or a Kronecker sequence have none, and are
    /// shifted in base 2.
    pub fn bases(&self) -> Vec<Option<u32>> {
        self.coordinates.iter().map(Coordinate::own_base).collect()
    }

    /// What the [`integers`](Self::integers) of each coordinate are to be divided by.
    pub fn denominators(&self) -> Vec<u128> {
        self.coordinates.iter().map(Coordinate::denominator).collect()
    }

    /// Only the first `dimension` coordinates.
    ///
    /// # Errors
    ///
    /// For 0, and for more than there are.
    pub fn truncated(&self, dimension: usize) -> Result<Self> {
        check_dimension(dimension, self.dimension())?;
        Ok(Self { coordinates: self.coordinates[..dimension].to_vec(), size: self.size })
    }

    /// The same points in another order.
    ///
    /// # Errors
    ///
    /// If a coordinate has no such order. Nets have Gray and natural order, and lattices linear
    /// order, or all three if their size is a power of 2.
    pub fn ordered(&self, order: Order) -> Result<Self> {
        let mut engine = self.clone();
        for coordinate in &mut engine.coordinates {
            let (allowed, what) = match *coordinate.source {
                Source::Binary(_) | Source::Net { .. } => {
                    (order != Order::Linear, "a digit sequence has no linear order")
                }
                Source::Halton { .. } => {
                    (order == Order::Natural, "Halton points come in natural order only")
                }
                Source::Kronecker { .. } => {
                    (order != Order::Gray, "Kronecker points have no Gray order")
                }
                Source::Lattice { size, .. } => (
                    order == Order::Linear || size.is_power_of_two(),
                    "a lattice whose size is no power of 2 comes in linear order only",
                ),
            };
            ensure!(allowed, Invalid, "{what}");
            coordinate.order = order;
        }
        Ok(engine)
    }

    /// The points with one uniform random vector added to them all.
    ///
    /// The vector is drawn coordinate by coordinate: in base 2 one word of `random`, whose top bit
    /// is digit 0, and in any other base each digit in turn.
    ///
    /// # Errors
    ///
    /// For a wired law, and one of another base than a coordinate's.
    pub fn shifted(&self, shift: &Shift, random: &mut Random) -> Result<Self> {
        let ends = match shift {
            Shift::Xor => Some(u64::MAX),
            Shift::Carry => Some(0),
            Shift::Mod1 => None,
            Shift::Law(law) => Some(block_ends(law)?),
        };
        let mut engine = self.clone();
        for (i, coordinate) in engine.coordinates.iter_mut().enumerate() {
            let base = coordinate.base();
            if let Shift::Law(law) = shift {
                ensure!(
                    law.base() == base,
                    Mismatch,
                    "`{}` has base {}, but coordinate {i} has base {base}: use xor, carry or mod1",
                    brief(law),
                    law.base()
                );
            }
            coordinate.table.take();
            coordinate.offsets.push(Offset::draw(base, ends, random));
        }
        Ok(engine)
    }

    /// Checks that there are `count` points from index `start` on.
    ///
    /// # Errors
    ///
    /// For a range past the end of the set.
    pub fn check_range(&self, start: u128, count: u128) -> Result<()> {
        ensure!(
            start.saturating_add(count) <= self.size,
            OutOfRange,
            "{count} points from index {start} run past the end of the set, which has {}",
            if self.size == 1 << 64 { "2^64".into() } else { self.size.to_string() }
        );
        Ok(())
    }

    fn count_rows(&self, start: u64, len: usize) -> Result<usize> {
        let dimension = self.dimension();
        ensure!(
            len.is_multiple_of(dimension),
            Mismatch,
            "{len} values are no whole number of points of {dimension}"
        );
        self.check_range(start.into(), (len / dimension) as u128).map(|()| len / dimension)
    }

    fn in_pieces<T: Send>(
        &self,
        start: u64,
        out: &mut [T],
        fill: impl Fn(u64, &mut [T]) + Sync,
    ) -> Result<()> {
        let rows = (PIECE / self.dimension()).max(1024);
        let meter = Meter::start(out.len() as u64);
        let piece = |(i, piece): (usize, &mut [T])| {
            meter.advance(piece.len() as u64).map(|()| fill(start + (i * rows) as u64, piece))
        };
        threads::map(out.chunks_mut(rows * self.dimension()).enumerate(), piece)
            .into_iter()
            .collect()
    }

    /// `column(j, index, values)` makes a stretch of coordinate j.
    fn by_columns<V: Copy + Default>(
        &self,
        start: u64,
        out: &mut [V],
        column: impl Fn(usize, u64, &mut [V]),
    ) {
        let dimension = self.dimension();
        // The padding keeps the columns out of each other's cache sets.
        let pitch = TILE_ROWS.min(out.len() / dimension) + 8;
        let mut values = vec![V::default(); BAND.min(dimension) * pitch];
        for (i, tile) in out.chunks_mut(TILE_ROWS * dimension).enumerate() {
            for first in (0..dimension).step_by(BAND) {
                let (rows, band) = (tile.len() / dimension, first..dimension.min(first + BAND));
                for (j, values) in band.clone().zip(values.chunks_mut(pitch)) {
                    column(j, start + (i * TILE_ROWS) as u64, &mut values[..rows]);
                }
                let tile = &mut tile[first..];
                match band.len() {
                    BAND => turn::<V, BAND>(&values, pitch, tile.chunks_mut(dimension)),
                    width => (0..width).for_each(|j| {
                        turn::<V, 1>(&values[j * pitch..], pitch, tile[j..].chunks_mut(dimension))
                    }),
                }
            }
        }
    }

    /// Fills `out` with the points from index `start` on, row by row. Each value is within 2 ulp of
    /// the exact one, and below 1.
    ///
    /// # Errors
    ///
    /// If `out` is no whole number of points, or the range runs past the end.
    pub fn points<T: Float>(&self, start: u64, out: &mut [T]) -> Result<()> {
        let Some(more) = self.count_rows(start, out.len())?.checked_sub(1) else { return Ok(()) };
        // For a few points, the tables of a block of rows would cost more than they save.
        let binary = |coordinates, least| {
            (more >= least).then(|| BinaryRows::new(coordinates, start + more as u64)).flatten()
        };
        if let Some(rows) = binary(&self.coordinates, 64) {
            return self.in_pieces(start, out, |start, piece| rows.fill(start, piece));
        }
        let plan = |coordinate| match (
            binary(std::slice::from_ref(coordinate), 4096),
            HaltonRuns::new(coordinate),
        ) {
            (Some(rows), _) => Plan::Binary(rows),
            (_, Some(runs)) => Plan::Halton(runs),
            _ => Plan::Exact(coordinate, Divider::new(coordinate.denominator())),
        };
        let plans: Vec<_> = self.coordinates.iter().map(plan).collect();
        let column = |j: usize, start: u64, values: &mut [T]| plans[j].fill(start, values);
        self.in_pieces(start, out, |start, piece| self.by_columns(start, piece, column))
    }

    /// As [`points`](Self::points), but exact: the numerators over the
    /// [`denominators`](Self::denominators).
    pub fn integers(&self, start: u64, out: &mut [u128]) -> Result<()> {
        self.count_rows(start, out.len())?;
        let column = |j: usize, start: u64, values: &mut [u128]| {
            self.coordinates[j].numerators(start, values)
        };
        self.in_pieces(start, out, |start, piece| self.by_columns(start, piece, column))
    }
}

/// Copies `N` columns that lie `pitch` apart to the starts of the rows.
fn turn<'a, V: Copy + 'a, const N: usize>(
    columns: &[V],
    pitch: usize,
    rows: impl Iterator<Item = &'a mut [V]>,
) {
    let columns: [_; N] = std::array::from_fn(|j| &columns[j * pitch..][..pitch]);
    for (i, row) in (0..pitch).zip(rows) {
        row[..N].iter_mut().zip(&columns).for_each(|(value, column)| *value = column[i]);
    }
}

/// How one coordinate becomes floats.
enum Plan<'a> {
    Binary(BinaryRows<'a>),
    Halton(HaltonRuns<'a>),
    Exact(&'a Coordinate, Divider),
}

impl Plan<'_> {
    fn fill<T: Float>(&self, start: u64, out: &mut [T]) {
        match self {
            Self::Binary(rows) => rows.fill(start, out),
            Self::Halton(runs) => runs.fill(start, out),
            Self::Exact(coordinate, divider) => {
                for (i, values) in out.chunks_mut(256).enumerate() {
                    let numerators = &mut [0; 256][..values.len()];
                    coordinate.numerators(start + 256 * i as u64, numerators);
                    values.iter_mut().zip(numerators).for_each(|(value, numerator)| {
                        *value = T::fraction(divider.apply(*numerator))
                    });
                }
            }
        }
    }
}

impl fmt::Debug for Engine {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Engine")
            .field("dimension", &self.dimension())
            .field("size", &self.size)
            .finish_non_exhaustive()
    }
}
