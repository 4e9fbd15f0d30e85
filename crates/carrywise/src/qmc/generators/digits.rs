//! The exact values of a coordinate in a base above 2.
//!
//! The plain loop multiplies the matrix by the digits of each index. But the map is linear, so along
//! a run of indices the digits are those of the first plus an entry of a table.

use super::Order;
use super::coordinate::{Coordinate, Source};
use super::head_start::HeadStart;
use super::nested::{LANES, Walk};
use super::scramble::Step;
use super::tile::{Tile, add_digits};
use crate::qmc::fraction::{MAX_DIGITS, precision};
use crate::simd::level::dispatch;

/// The most entries of a table.
const MAX_RUN: u64 = 8192;

struct Matrix {
    base: u32,
    /// The columns that the digits of the index pick, with any Gray code folded in.
    columns: Vec<Vec<u32>>,
    height: usize,
    /// A run has so many indices, or ends early at a multiple of `period`.
    run: usize,
    period: u64,
    /// The images of the indices of a run, a row for each digit.
    table: Vec<u32>,
}

impl Matrix {
    fn new(base: u32, mut columns: Vec<Vec<u32>>, order: Order, count: usize) -> Self {
        let (height, radix) = (columns.iter().map(Vec::len).max().unwrap_or(0), u64::from(base));
        columns.iter_mut().for_each(|column| column.resize(height, 0));
        // Digit j of the Gray code is digit j of the index less digit j + 1.
        for j in (1..columns.len()).rev().filter(|_| order == Order::Gray) {
            let (lower, upper) = columns.split_at_mut(j);
            for (entry, &taken) in upper[0].iter_mut().zip(&lower[j - 1]) {
                *entry = add_digits(*entry, (base - taken) % base, base);
            }
        }
        let most = (count as u64 / 4).clamp(1, MAX_RUN);
        let period = radix.pow(most.ilog(radix).max(1));
        let run = period.min(most) as usize;
        let mut table = vec![0; height * run];
        for (position, row) in table.chunks_mut(run).enumerate() {
            let mut unit = 1;
            for column in &columns {
                let end = run.min(unit * base as usize);
                (unit..end)
                    .for_each(|i| row[i] = add_digits(row[i - unit], column[position], base));
                unit = end;
            }
        }
        Self { base, columns, height, run, period, table }
    }

    fn image(&self, mut index: u64) -> [u64; MAX_DIGITS] {
        let (radix, mut sums) = (u64::from(self.base), [0; MAX_DIGITS]);
        for column in &self.columns {
            let digit = index % radix;
            index /= radix;
            for (sum, &entry) in sums.iter_mut().zip(column).filter(|_| digit > 0) {
                *sum = if *sum >> 32 == 0 { *sum } else { *sum % radix } + digit * u64::from(entry);
            }
        }
        sums[..self.height].iter_mut().for_each(|sum| *sum %= radix);
        sums
    }

    #[inline(always)]
    fn fill(&self, start: u64, tile: &mut Tile) {
        let mut done = 0;
        while done < tile.len {
            let index = start + done as u64;
            let place = (index % self.period) as usize;
            let skip = place % self.run;
            let len = (self.run - skip).min(self.period as usize - place).min(tile.len - done);
            let first = self.image(index - skip as u64);
            for (position, entries) in self.table.chunks(self.run).enumerate() {
                for (digit, &entry) in
                    tile.row(position)[done..][..len].iter_mut().zip(&entries[skip..])
                {
                    *digit = add_digits(entry, first[position] as u32, self.base);
                }
            }
            done += len;
        }
        tile.used = self.height;
    }
}

enum Origin<'a> {
    Matrix(Matrix),
    Interlaced(Vec<Digits<'a>>),
}

pub(super) struct Digits<'a> {
    base: u32,
    origin: Origin<'a>,
    steps: &'a [Step],
    head_start: Option<HeadStart>,
}

impl<'a> Digits<'a> {
    /// For `count` indices, of which none is above `last`.
    pub(super) fn new(coordinate: &'a Coordinate, last: u64, count: usize) -> Self {
        let base = coordinate.base();
        let width = last.checked_ilog(base.into()).map_or(0, |log| log as usize + 1);
        let matrix = |columns| Origin::Matrix(Matrix::new(base, columns, coordinate.order, count));
        let origin = match &*coordinate.source {
            Source::Net { columns, .. } => matrix(columns.iter().take(width).cloned().collect()),
            Source::Interlaced(parts) => {
                let used = parts.iter().take(precision(base));
                Origin::Interlaced(used.map(|part| Self::new(part, last, count)).collect())
            }
            _ => matrix((0..width).map(|j| (0..=j).map(|i| u32::from(i == j)).collect()).collect()),
        };
        let head_start = match (&*coordinate.source, &coordinate.steps[..]) {
            (Source::Halton { .. }, &[Step::Nested { key }]) => {
                HeadStart::new(base, key, last, count)
            }
            _ => None,
        };
        Self { base, origin, steps: &coordinate.steps, head_start }
    }

    fn interlace(parts: &[Self], start: u64, tile: &mut Tile) {
        let mut own = Tile::new(tile.base, tile.len);
        for (first, part) in parts.iter().enumerate() {
            part.fill(start, part.steps, &mut own);
            own.widen();
            for (from, to) in (first..precision(tile.base)).step_by(parts.len()).enumerate() {
                tile.row(to).copy_from_slice(own.row(from));
            }
        }
        tile.used = precision(tile.base);
    }

    /// The digits from index `start` on, after these steps.
    fn fill(&self, start: u64, steps: &[Step], tile: &mut Tile) {
        match &self.origin {
            Origin::Matrix(matrix) => dispatch!(_simd => matrix.fill(start, tile)),
            Origin::Interlaced(parts) => Self::interlace(parts, start, tile),
        }
        let len = precision(self.base);
        for step in steps {
            let shift = match step {
                Step::Shift(shift) => shift,
                Step::Linear { matrix, shift } => {
                    dispatch!(_simd => tile.multiply(|row, k| matrix[k * len + row] as u32, false));
                    shift
                }
                Step::Twist { unit, shift } => {
                    dispatch!(_simd => tile.multiply(|row, k| unit.digits[row - k], true));
                    shift
                }
                &Step::Nested { key } => {
                    let numerators = &mut [0; LANES][..tile.len];
                    self.join_nested(start, key, tile, numerators);
                    tile.split(numerators);
                    continue;
                }
            };
            dispatch!(_simd => tile.shift(shift));
        }
    }

    fn join_nested(&self, start: u64, key: u64, tile: &mut Tile, out: &mut [u128]) {
        let [coarse, rest] = &mut [[0; LANES], [key; LANES]];
        let mut walk = Walk { coarse: &mut coarse[..tile.len], rest: &mut rest[..tile.len] };
        let distances = &mut [0; LANES][..tile.len];
        let (done, known) = match &self.head_start {
            Some(head_start) => head_start.resume(start, &mut walk, distances),
            None => (0, None),
        };
        dispatch!(_simd => tile.join_nested(done, known, walk, out));
    }

    pub(super) fn numerators(&self, start: u64, out: &mut [u128]) {
        let mut tile = Tile::new(self.base, out.len());
        for (i, out) in out.chunks_mut(LANES).enumerate() {
            let start = start + (i * LANES) as u64;
            tile.len = out.len();
            if let [earlier @ .., Step::Nested { key }] = self.steps {
                self.fill(start, earlier, &mut tile);
                self.join_nested(start, *key, &mut tile, out);
            } else {
                self.fill(start, self.steps, &mut tile);
                dispatch!(_simd => tile.join(out));
            }
        }
    }
}
