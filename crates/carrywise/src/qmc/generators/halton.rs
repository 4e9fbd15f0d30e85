//! A Halton coordinate as floats, a run of indices at a time.
//!
//! The low digits of an index make the coarse part of its point, and the high digits the fine
//! part. Along a run with the same high digits, the coarse part comes from a table, and the fine
//! part has one of two values: with and without a carry from the shift.

use num_integer::Integer;

use super::coordinate::{Coordinate, Source};
use super::scramble::Step;
use super::shift::Offset;
use crate::fourier::Float;
use crate::qmc::fraction::{Divider, MAX_DIGITS, denominator, join, precision};
use crate::simd::level::dispatch;

/// The most entries of a table. The size decides how floats round, so it must not depend on the request.
const MAX_RUN: u64 = 8192;

/// Shifts the digits, and joins them.
fn shifted(digits: &mut [u32], base: u32, shift: Option<&Offset>) -> u128 {
    if let Some(offset) = shift {
        offset.add(digits, base);
    }
    join(digits, base)
}

pub(super) struct HaltonRuns<'a> {
    shift: Option<&'a Offset>,
    base: u32,
    run: u64,
    /// One unit of the coarse part.
    unit: u128,
    divider: Divider,
    /// For runs of several digits: 2·(coarse part − first coarse part), plus 1 if the shift carries.
    table: &'a [u32],
}

impl<'a> HaltonRuns<'a> {
    /// If the coordinate is Halton's and has at most one shift, and no tent map.
    pub(super) fn new(coordinate: &'a Coordinate) -> Option<Self> {
        let (base, shift) = match (&*coordinate.source, &coordinate.steps[..]) {
            _ if coordinate.is_folded => return None,
            (&Source::Halton { base }, []) => (base, None),
            (&Source::Halton { base }, [Step::Shift(offset)]) => (base, Some(offset)),
            _ => return None,
        };
        let digits = MAX_RUN.ilog(base.into()).max(1);
        let (run, whole) = (u64::from(base).pow(digits), denominator(base));
        // One digit more shows whether a carry has left the run.
        let leading = |index: u64| {
            let (leading, mut rest) = (&mut [0; MAX_DIGITS][..=digits as usize], index as u32);
            leading.iter_mut().for_each(|digit| (*digit, rest) = (rest % base, rest / base));
            (shifted(leading, base, shift) as u64).div_rem(&base.into())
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
            shift,
            base,
            run,
            unit: whole / u128::from(run),
            divider: Divider::new(whole),
            table,
        })
    }

    /// The index may pass 2^64 by less than a factor of the base.
    fn numerator(&self, index: u128) -> u128 {
        let (digits, radix) = (&mut [0; MAX_DIGITS][..precision(self.base)], u64::from(self.base));
        let mut rest = (index / u128::from(radix)) as u64;
        digits[0] = (index % u128::from(radix)) as u32;
        for digit in &mut digits[1..] {
            if rest == 0 {
                break;
            }
            (*digit, rest) = ((rest % radix) as u32, rest / radix);
        }
        shifted(digits, self.base, self.shift)
    }

    pub(super) fn fill<T: Float>(&self, start: u64, mut out: &mut [T]) {
        let (mut first, mut skip) =
            (u128::from(start - start % self.run), (start % self.run) as usize);
        while !out.is_empty() {
            let part =
                out.split_off_mut(..out.len().min(self.run as usize - skip)).unwrap_or_default();
            let point = self.numerator(first);
            let carries =
                self.shift.is_some_and(|offset| offset.ends.is_some() && !offset.is_digital());
            let last =
                if carries { self.numerator(first + u128::from(self.run) - 1) } else { point };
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
