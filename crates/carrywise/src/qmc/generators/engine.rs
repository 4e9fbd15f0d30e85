//! Sequences of points, and how they are read.

use std::fmt;

use super::coordinate::{Coordinate, Source};
use super::kept::Kept;
use super::scramble::Step;
use super::shift::{Offset, block_ends};
use super::{Order, Scramble, Shift, rows};
use crate::error::{brief, ensure, error};
use crate::fourier::Float;
use crate::{Random, Result};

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
    kept: Kept,
}

impl Engine {
    /// The most coordinates.
    pub const MAX_DIMENSION: usize = 1 << 20;

    pub(super) fn from_coordinates(
        coordinates: impl Iterator<Item = Result<Coordinate>>,
        size: u128,
    ) -> Result<Self> {
        Ok(Self { coordinates: Coordinate::gather(coordinates)?, size, kept: Kept::default() })
    }

    /// An engine of the same size, with what `change` makes of each coordinate and its number.
    pub(super) fn changed(
        &self,
        mut change: impl FnMut(usize, &Coordinate) -> Result<Coordinate>,
    ) -> Result<Self> {
        let coordinates = self.coordinates.iter().enumerate().map(|(i, old)| change(i, old));
        Self::from_coordinates(coordinates, self.size)
    }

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
        Self::from_coordinates(self.coordinates[..dimension].iter().cloned().map(Ok), self.size)
    }

    /// Only these coordinates, in this order.
    ///
    /// # Errors
    ///
    /// For an empty list, and for an index that is not below the dimension.
    pub fn projected(&self, indices: &[usize]) -> Result<Self> {
        check_dimension(indices.len(), Self::MAX_DIMENSION)?;
        let coordinate = |&i: &usize| {
            self.coordinates.get(i).cloned().ok_or_else(|| {
                error!(
                    OutOfRange,
                    "there is no coordinate {i}: the dimension is {}",
                    self.dimension()
                )
            })
        };
        Self::from_coordinates(indices.iter().map(coordinate), self.size)
    }

    /// The same points in another order.
    ///
    /// # Errors
    ///
    /// If a coordinate has no such order. Nets have Gray and natural order, and lattices linear
    /// order, or all three if their size is a power of 2.
    pub fn ordered(&self, order: Order) -> Result<Self> {
        self.changed(|_, coordinate| coordinate.ordered(order))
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
        self.changed(|i, coordinate| {
            let mut coordinate = coordinate.clone();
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
            coordinate.push(Step::Shift(Offset::draw(base, ends, random)));
            Ok(coordinate)
        })
    }

    /// The base of a coordinate whose final values are digits of it.
    pub(super) fn digit_base(&self, coordinate: usize, action: &str) -> Result<u32> {
        ensure!(
            !self.coordinates[coordinate].is_folded,
            Invalid,
            "coordinate {coordinate} has the tent map, which leaves no digits to {action}"
        );
        self.source_base(coordinate, action)
    }

    fn source_base(&self, coordinate: usize, action: &str) -> Result<u32> {
        self.coordinates[coordinate].own_base().ok_or_else(|| {
            error!(
                Invalid,
                "coordinate {coordinate} belongs to a lattice or a Kronecker sequence, and has no digits to {action}"
            )
        })
    }

    /// The points with each coordinate scrambled in its own base, independently of the others.
    ///
    /// ```
    /// use carrywise::qmc::{Engine, Scramble};
    ///
    /// let engine = Engine::sobol(1)?.scrambled(Scramble::Nested, &mut carrywise::Random::new(1))?;
    /// let mut points = [0.0; 4];
    /// engine.points(0, &mut points)?;
    /// let mut quarters = points.map(|x: f64| (4.0 * x) as u8);
    /// quarters.sort();
    /// assert_eq!(quarters, [0, 1, 2, 3]);
    /// # Ok::<(), carrywise::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// For a coordinate of a lattice or a Kronecker sequence, which [`Shift::Mod1`] fits.
    pub fn scrambled(&self, kind: Scramble, random: &mut Random) -> Result<Self> {
        self.changed(|i, coordinate| {
            let mut coordinate = coordinate.clone();
            let base = self.source_base(i, "scramble: shift it with `mod1`")?;
            coordinate.push(Step::scramble(kind, base, random));
            Ok(coordinate)
        })
    }

    /// A net of higher order: each `order` neighbouring coordinates become one, which takes their
    /// digits in turn. Scramble first, since a scramble of the result loses the higher order.
    ///
    /// # Errors
    ///
    /// Unless `order` divides the dimension, and each such group has digits of one base.
    pub fn interlaced(&self, order: usize) -> Result<Self> {
        let dimension = self.dimension();
        ensure!(
            dimension.is_multiple_of(order),
            Mismatch,
            "the order {order} does not divide the dimension {dimension}: each {order} coordinates become one"
        );
        for i in 0..dimension {
            let first = i - i % order;
            let [base, other] = [self.digit_base(i, "interlace")?, self.coordinates[first].base()];
            ensure!(
                base == other,
                Mismatch,
                "coordinates {first} and {i} have bases {other} and {base}, and cannot be interlaced"
            );
        }
        let merge = |parts: &[Coordinate]| match parts {
            [alone] => Ok(alone.clone()),
            _ => Coordinate::gather(parts.iter().cloned().map(Ok))
                .map(|parts| Coordinate::new(Source::Interlaced(parts), Order::Natural)),
        };
        Self::from_coordinates(self.coordinates.chunks(order).map(merge), self.size)
    }

    /// An independent copy, with each shift and scramble drawn anew. A coordinate that has none is
    /// given [`Scramble::Nested`], before any interlacing, or [`Shift::Mod1`] if it has no digits.
    ///
    /// # Panics
    ///
    /// If memory runs out, which [`try_replicate`](Self::try_replicate) returns as an error.
    pub fn replicate(&self, random: &mut Random) -> Self {
        self.try_replicate(random).expect("there is memory for a replicate")
    }

    /// As [`replicate`](Self::replicate).
    ///
    /// # Errors
    ///
    /// If memory runs out.
    pub fn try_replicate(&self, random: &mut Random) -> Result<Self> {
        self.changed(|_, coordinate| coordinate.redrawn(random, true))
    }

    /// Whether every coordinate has Owen's scramble, and none is interlaced after it.
    pub(in crate::qmc) fn is_nested(&self) -> bool {
        let is_nested =
            |step: &super::scramble::Step| matches!(step, super::scramble::Step::Nested { .. });
        self.coordinates.iter().all(|coordinate| coordinate.steps.iter().any(is_nested))
    }

    /// The generating vector, if all coordinates are those of one lattice.
    pub fn vector(&self) -> Option<Vec<u64>> {
        let entry = |coordinate: &Coordinate| match *coordinate.source {
            Source::Lattice { step, size } if size == self.size => Some(step),
            _ => None,
        };
        self.coordinates.iter().map(entry).collect()
    }

    /// Whether only the whole set is uniform, as for a lattice in linear order, whose first points
    /// crowd into a slab.
    pub fn needs_all_points(&self) -> bool {
        self.coordinates.iter().any(|coordinate| {
            matches!(*coordinate.source, Source::Lattice { .. })
                && coordinate.order == Order::Linear
        })
    }

    /// The same points, marked as a lattice that was chosen for all its points and not for the first
    /// few, as a [`LatticeSearch`](crate::qmc::LatticeSearch) does. Engines made from it keep the
    /// mark, and an [`Integral`](crate::qmc::Integral::used_prefix) reports on it.
    ///
    /// # Errors
    ///
    /// If memory runs out.
    pub fn chosen_for_full_size(&self) -> Result<Self> {
        self.marked(u128::MAX)
    }

    /// As [`chosen_for_full_size`](Self::chosen_for_full_size), for an
    /// [embedded](crate::qmc::LatticeSearch::embedded) lattice: it was chosen for every power of 2 from
    /// `smallest` on. An [`Integrator`](crate::qmc::Integrator) then starts with that many points.
    ///
    /// # Errors
    ///
    /// Unless `smallest` is a power of 2, and if memory runs out.
    pub fn embedded_from(&self, smallest: u128) -> Result<Self> {
        ensure!(
            smallest.is_power_of_two(),
            Invalid,
            "the smallest size {smallest} is no power of 2"
        );
        self.marked(smallest)
    }

    fn marked(&self, smallest: u128) -> Result<Self> {
        self.changed(|_, coordinate| {
            Ok(Coordinate { chosen_from: Some(smallest), ..coordinate.clone() })
        })
    }

    /// The smallest and the full size of each coordinate with such a mark.
    fn searched_sizes(&self) -> impl Iterator<Item = (u128, u128)> {
        self.coordinates.iter().filter_map(|coordinate| match *coordinate.source {
            Source::Lattice { size, .. } => Some((coordinate.chosen_from?, size)),
            _ => None,
        })
    }

    /// The fewest points that all its embedded lattices were chosen for.
    pub(in crate::qmc) fn smallest_searched(&self) -> u64 {
        let embedded = self.searched_sizes().filter(|(smallest, size)| smallest < size);
        embedded.map(|(smallest, _)| smallest as u64).max().unwrap_or(1)
    }

    /// Whether `count` points are a part of a marked lattice that it was not chosen for.
    pub(in crate::qmc) fn is_unsearched_prefix(&self, count: u64) -> bool {
        self.searched_sizes().any(|(smallest, size)| {
            size > count.into() && (smallest > count.into() || !count.is_power_of_two())
        })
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

    /// Fills `out` with the points from index `start` on, row by row. Each value is within 2 ulp of
    /// the exact one, and below 1. An `f32` is rounded down where the base, or the size of a lattice,
    /// is a power of 2, so that no point leaves its cell.
    ///
    /// # Errors
    ///
    /// If `out` is no whole number of points, or the range runs past the end.
    pub fn points<T: Float>(&self, start: u64, out: &mut [T]) -> Result<()> {
        match self.count_rows(start, out.len())? {
            0 => Ok(()),
            _ => rows::floats(&self.coordinates, &self.kept, start, out),
        }
    }

    /// As [`points`](Self::points), but exact: the numerators over the
    /// [`denominators`](Self::denominators).
    pub fn integers(&self, start: u64, out: &mut [u128]) -> Result<()> {
        match self.count_rows(start, out.len())? {
            0 => Ok(()),
            _ => rows::numerators(&self.coordinates, start, out),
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
