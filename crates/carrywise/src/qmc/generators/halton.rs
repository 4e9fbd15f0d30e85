//! A Halton coordinate as floats, a run of indices at a time.
//!
//! The low digits of an index make the coarse part of its point, and the high digits the fine
//! part. Along a run with the same high digits, the coarse part comes from a table, and the fine
//! part has one of two values: with and without a carry from the shift.

use num_integer::Integer;

use super::coordinate::{Coordinate, Source};
use crate::fourier::Float;
use crate::kernel::level::dispatch;
use crate::qmc::fraction::{Divider, MAX_DIGITS, denominator};

/// The most entries of a table. It decides how floats round, so it must not depend on the request.
const MAX_RUN: u64 = 8192;

pub(super) struct HaltonRuns<'a> {
    coordinate: &'a Coordinate,
    base: u32,
    run: u64,
    /// One unit of the coarse part.
    unit: u128,
    divider: Divider,
    /// For runs of several digits: twice each coarse part less the first, plus 1 if it carries.
    table: &'a [u32],
}

impl<'a> HaltonRuns<'a> {
    /// If the coordinate is Halton's and has at most one shift.
    pub(super) fn new(coordinate: &'a Coordinate) -> Option<Self> {
        let (&Source::Halton { base }, 0 | 1) = (&*coordinate.source, coordinate.offsets.len())
        else {
            return None;
        };
        let digits = MAX_RUN.ilog(base.into()).max(1);
        let (run, whole) = (u64::from(base).pow(digits), denominator(base));
        // One digit more shows whether a carry has left the run.
        let leading = |index: u64| {
            let (leading, mut rest) = (&mut [0; MAX_DIGITS][..=digits as usize], index as u32);
            leading.iter_mut().for_each(|digit| (*digit, rest) = (rest % base, rest / base));
            (coordinate.shifted_digits(leading, base) as u64).div_rem(&base.into())
        };
        let entries = || {
            let first = leading(0);
            (0..run).map(leading).map(move |(coarse, next)| {
                (((coarse + run - first.0) % run) as u32 * 2) | u32::from(next != first.1)
            })
        };
        let table = coordinate
            .table
            .get_or_init(|| if digits > 1 { entries().collect() } else { Vec::new() });
        Some(Self {
            coordinate,
            base,
            run,
            unit: whole / u128::from(run),
            divider: Divider::new(whole),
            table,
        })
    }

    pub(super) fn fill<T: Float>(&self, start: u64, mut out: &mut [T]) {
        let (mut first, mut skip) =
            (u128::from(start - start % self.run), (start % self.run) as usize);
        while !out.is_empty() {
            let part =
                out.split_off_mut(..out.len().min(self.run as usize - skip)).unwrap_or_default();
            let point = self.coordinate.halton(self.base, first);
            let carries = self
                .coordinate
                .offsets
                .iter()
                .any(|offset| offset.ends.is_some() && !offset.is_digital());
            let last = if carries {
                self.coordinate.halton(self.base, first + u128::from(self.run) - 1)
            } else {
                point
            };
            let fine = [point, last].map(|point| self.divider.apply(point % self.unit));
            dispatch!(_simd => self.sweep((point / self.unit) as u64 as f64, fine, skip, part));
            (first, skip) = (first + u128::from(self.run), 0);
        }
    }

    /// Both parts are rounded once and are not negative, so the sum is within 1.5 ulp.
    #[inline(always)]
    fn sweep<T: Float>(&self, first: f64, [fine, carried]: [f64; 2], skip: usize, out: &mut [T]) {
        let run = self.run as f64;
        let point = |coarse: f64, carries: bool| {
            T::fraction(
                if coarse < run { coarse } else { coarse - run } / run
                    + if carries { carried } else { fine },
            )
        };
        if self.table.is_empty() {
            for (i, value) in out.iter_mut().enumerate() {
                let coarse = first + skip as f64 + f64::from(i as i32);
                *value = point(coarse, coarse >= run);
            }
            return;
        }
        for (value, &entry) in out.iter_mut().zip(&self.table[skip..]) {
            *value = point(first + f64::from(entry as i32 >> 1), entry & 1 == 1);
        }
    }
}
