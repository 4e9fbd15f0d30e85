//! `ufunc.at` on a contiguous array. NumPy would call a ufunc's loop once for each index.

use carrywise::{Adder, Layout, Op, Operand, Twisted};
use numpy::prelude::*;
use pyo3::prelude::*;

use crate::arrays::{self, Array, by_size};
use crate::jobs::Result;
use crate::operation::Operation;
use crate::plans::{Element, Plans};
use crate::raw;

/// Below this many indices, taking the GIL back can cost more than the loop.
const RELEASE_FROM: usize = 1 << 10;
/// The indices between two counts of work, under the mask formula.
const PIECE: usize = 1 << 12;
/// The work of one index under the mask formula, in the units of [`raw::may_work`].
const ACCESS: usize = 64;
/// The work of one call of the library, in the same units.
const CALL: usize = 1 << 12;
/// Places are hashed to so many bits, which makes a batch of random ones about 160 long.
const HASH_BITS: u32 = 14;

/// Where an index points. One that is out of bounds gives a place that is too.
#[inline]
fn place_of(index: isize, len: usize) -> usize {
    if index < 0 { len.wrapping_add_signed(index) } else { index as usize }
}

/// Fibonacci hashing, so that evenly spaced places do not collide.
#[inline]
fn hash(place: usize) -> usize {
    ((place as u64).wrapping_mul(0x9e37_79b9_7f4a_7c15) >> (64 - HASH_BITS)) as usize
}

/// `target[indices[i]] = op(target[indices[i]], values[i])`, for each i in turn.
///
/// The loops stop early once an exception is set. They skip an index that is out of bounds, which
/// only another thread can have changed since it was checked.
struct Updates<'a, T> {
    op: Op,
    indices: &'a [isize],
    /// One for each index, or one for all. `neg` has none, and subtracts the target from 0.
    values: &'a [T],
}

impl<T: Element> Updates<'_, T> {
    #[inline]
    fn operands(&self, i: usize, old: T) -> [T; 2] {
        match self.values.get(i).or(self.values.first()) {
            Some(&value) => [old, value],
            None => [T::default(), old],
        }
    }

    /// Whether every index is in bounds and points at a vector.
    fn reach_only_vectors(&self, target: &[T], largest: u64) -> bool {
        let mut words = self.indices.iter().map(|&index| target.get(place_of(index, target.len())));
        if largest.count_ones() as usize == 8 * size_of::<T>() {
            words.all(|word| word.is_some())
        } else {
            words.all(|word| word.is_some_and(|&word| Into::<u64>::into(word) <= largest))
        }
    }

    /// Makes a loop for each operation, so that only its own formula is inlined there.
    fn by_formula(&self, operation: &Twisted, target: &mut [T]) -> carrywise::Result<()> {
        macro_rules! loops {
            ($($op:ident)*) => {
                match self.op {
                    $(Op::$op => self.one_by_one(operation, || Op::$op, target),)*
                    op => self.one_by_one(operation, || op, target),
                }
            };
        }
        loops!(Add Sub SaturatingAdd SaturatingSub Midpoint Minimum Maximum)
    }

    #[inline(never)]
    fn one_by_one(
        &self,
        operation: &Twisted,
        op: impl Fn() -> Op,
        target: &mut [T],
    ) -> carrywise::Result<()> {
        for (start, piece) in (0..).step_by(PIECE).zip(self.indices.chunks(PIECE)) {
            if !raw::may_work(ACCESS * piece.len()) {
                break;
            }
            for (i, &index) in (start..start + piece.len()).zip(piece) {
                let Some(word) = target.get_mut(place_of(index, target.len())) else { continue };
                let [x, y] = self.operands(i, *word);
                let result = operation.apply::<u64>(op(), x.into(), y.into())?;
                *word = T::try_from(result).unwrap_or_default();
            }
        }
        Ok(())
    }

    /// Updates of distinct places are independent. So the words are gathered until a place may have
    /// come up twice, combined by one call of a kernel, and scattered.
    fn in_batches(
        &self,
        adder: &Adder<T, Twisted>,
        cost: usize,
        target: &mut [T],
    ) -> carrywise::Result<()> {
        let mut taken = [false; 1 << HASH_BITS];
        let (mut places, mut xs, mut ys) = (Vec::new(), Vec::new(), Vec::new());
        let mut next = 0;
        while next < self.indices.len() && raw::may_work(CALL * cost) {
            while let Some(&index) = self.indices.get(next) {
                let place = place_of(index, target.len());
                if let Some(&word) = target.get(place) {
                    if std::mem::replace(&mut taken[hash(place)], true) {
                        break;
                    }
                    let [x, y] = self.operands(next, word);
                    places.push(place);
                    xs.push(x);
                    ys.push(y);
                }
                next += 1;
            }
            adder.apply(self.op, Operand::Output, Operand::Slice(&ys), &mut xs)?;
            for (place, word) in places.drain(..).zip(xs.drain(..)) {
                target[place] = word;
                taken[hash(place)] = false;
            }
            ys.clear();
        }
        Ok(())
    }

    /// Checks everything before it writes. False if a check fails.
    fn run(&self, plans: &Plans, target: &mut [T]) -> carrywise::Result<bool> {
        let (operation, adder) = (&plans.operation, plans.adder::<T>(Layout::Words)?);
        let largest = plans.largest_word.unwrap_or(u64::MAX);
        if adder.check(self.values).is_err() || !self.reach_only_vectors(target, largest) {
            return Ok(false);
        }
        if plans.has_mask_formula {
            self.by_formula(operation, target)?;
        } else {
            self.in_batches(adder, plans.cost, target)?;
        }
        Ok(true)
    }
}

/// The dtype of `target` holds every word, `values` have that dtype, and `indices` are `intp`.
/// False, with nothing changed, if an index is out of bounds or a value out of range.
#[pyfunction]
fn update_at(
    operation: &Operation,
    name: &str,
    target: &Array<'_>,
    indices: &Array<'_>,
    values: &Array<'_>,
) -> Result<bool> {
    let (py, plans) = (target.py(), &*operation.plans);
    let op = if name == "neg" { Op::Sub } else { name.parse()? };
    let is_done = by_size!(target.dtype().itemsize(), T => arrays::read_as(indices, |indices| {
        arrays::read_as::<T, _>(values, |values| {
            arrays::write_as(target, |target| {
                let mut job = || Updates { op, indices, values }.run(plans, target);
                Ok(if indices.len() < RELEASE_FROM { job() } else { py.detach(job) }?)
            })
        })
    }))?;
    // A signal's handler may have raised an exception within `may_work`.
    PyErr::take(py).map_or(Ok(is_done), |error| Err(error.into()))
}

pub fn register(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add_function(wrap_pyfunction!(update_at, module)?)
}
