//! The loops of the Walsh–Hadamard transform.
//!
//! The plain loop makes a pass for each bit of the index, replacing pairs by their sum and
//! difference. Here a pass serves three or four bits, and passes run depth first, so that most stay
//! in cache. Bits are always taken in rising order, so floats round alike on every instruction set.

use std::cell::RefCell;
use std::hint::black_box;

use fearless_simd::prelude::*;

use crate::fourier::element::sealed::Real;
use crate::fourier::sharing::{self, before_line};
use crate::progress::Meter;
use crate::simd::level::dispatch;
use crate::{Result, threads};

type Vector<T, S> = <T as Real>::Vector<S>;

/// What the first-level cache holds with room to spare.
const LEAF_BYTES: usize = 16 << 10;
/// The work between two looks at the meter.
const METERED_BYTES: usize = 512 << 10;

#[repr(align(64))]
struct Aligned([u64; LEAF_BYTES / 8]);

thread_local! {
    /// On the stack it would have to be cleared for every leaf.
    static SCRATCH: RefCell<Box<Aligned>> = RefCell::new(Box::new(Aligned([0; LEAF_BYTES / 8])));
}

#[inline(always)]
fn load<T: Real, S: Simd>(simd: S, data: &[T], at: usize) -> Vector<T, S> {
    Vector::<T, S>::from_slice(simd, &data[at..at + Vector::<T, S>::LEN])
}

#[inline(always)]
fn store<T: Real, S: Simd>(vector: Vector<T, S>, data: &mut [T], at: usize) {
    vector.store_slice(&mut data[at..at + Vector::<T, S>::LEN]);
}

/// Hidden from the optimiser, which would turn the multiplication back into a subtraction.
#[inline(always)]
fn minus_one<T: Real, S: Simd>(simd: S) -> Vector<T, S> {
    Vector::<T, S>::splat(simd, black_box(T::from(-1)))
}

/// The transforms across each `count` of `R` vectors. With `minus_one`, differences go to the
/// multipliers.
#[inline(always)]
fn across<T: Real, S: Simd, const R: usize>(
    mut v: [Vector<T, S>; R],
    count: usize,
    minus_one: Option<Vector<T, S>>,
) -> [Vector<T, S>; R] {
    macro_rules! levels {
        ($($distance:literal)*) => {$(
            if $distance >= count.min(R) {
                return v;
            }
            for i in 0..R {
                if i & $distance == 0 {
                    let (x, y) = (v[i], v[(i + $distance) % R]);
                    (v[i], v[(i + $distance) % R]) = match minus_one {
                        Some(minus_one) => (x + y, T::difference::<S>(x, y, minus_one)),
                        None => (x + y, x - y),
                    };
                }
            }
        )*};
    }
    levels!(1 2 4 8);
    v
}

/// The levels inside each vector, for distances from `from` to below `to`.
#[inline(always)]
fn within<T: Real, S: Simd, const R: usize>(
    mut v: [Vector<T, S>; R],
    from: usize,
    to: usize,
) -> [Vector<T, S>; R] {
    let (simd, lanes) = (v[0].token(), Vector::<T, S>::LEN);
    macro_rules! levels {
        ($($distance:literal)*) => {$(
            if $distance < lanes && (from..to).contains(&$distance) {
                let signs = Vector::<T, S>::from_fn(simd, #[inline(always)] |i| T::from(if i & $distance == 0 { 1 } else { -1 }));
                let partners = <Vector<T, S> as SimdBase<S>>::ByteVector::from_fn(simd, #[inline(always)] |i| (i ^ ($distance * size_of::<T>())) as u8);
                for x in &mut v {
                    *x = T::signed_sum::<S>(*x, signs, x.swizzle_dyn(partners));
                }
            }
        )*};
    }
    levels!(1 2 4 8);
    v
}

/// The transforms of `R` vectors at a time, which hold whole signals.
#[inline(always)]
fn short<T: Real, S: Simd, const R: usize>(simd: S, data: &mut [T], stride: usize, span: usize) {
    let (lanes, minus_one) = (Vector::<T, S>::LEN, minus_one::<T, S>(simd));
    for part in data.chunks_exact_mut(R * lanes) {
        let mut v = [minus_one; R];
        for (i, vector) in v.iter_mut().enumerate() {
            *vector = load(simd, part, i * lanes);
        }
        let v = across::<T, S, R>(within::<T, S, R>(v, stride, span), span / lanes, None);
        for (i, vector) in v.into_iter().enumerate() {
            store::<T, S>(vector, part, i * lanes);
        }
    }
}

/// The same for `R`·`R` vectors, or the lowest levels of longer signals. The intermediate results are aligned, whatever the data.
#[inline(always)]
fn square<T: Real, S: Simd, const R: usize>(
    simd: S,
    data: &mut [T],
    stride: usize,
    span: usize,
    scratch: &mut [T],
) {
    let (lanes, minus_one) = (Vector::<T, S>::LEN, minus_one::<T, S>(simd));
    let row = R * lanes;
    let between = &mut scratch[..R * row];
    for block in data.chunks_exact_mut(R * row) {
        for (from, to) in block.chunks_exact(row).zip(between.chunks_exact_mut(row)) {
            let mut v = [minus_one; R];
            for (i, vector) in v.iter_mut().enumerate() {
                *vector = load(simd, from, i * lanes);
            }
            let v = across::<T, S, R>(within::<T, S, R>(v, stride, lanes), R, Some(minus_one));
            for (i, vector) in v.into_iter().enumerate() {
                store::<T, S>(vector, to, i * lanes);
            }
        }
        // As in `rows`, all stores but the first and the last keep to one cache line.
        let head = before_line(block) % lanes;
        for column in usize::from(head == 0)..R + 1 {
            let at = (head + column * lanes).saturating_sub(lanes).min(row - lanes);
            let mut v = [minus_one; R];
            for (i, vector) in v.iter_mut().enumerate() {
                *vector = load(simd, between, i * row + at);
            }
            for (i, vector) in
                across::<T, S, R>(v, span / row, Some(minus_one)).into_iter().enumerate()
            {
                store::<T, S>(vector, block, i * row + at);
            }
        }
    }
}

#[inline(always)]
fn column<T: Real, S: Simd, const R: usize>(
    rows: &[&mut [T]; R],
    at: usize,
    minus_one: Vector<T, S>,
) -> [Vector<T, S>; R] {
    let mut v = [minus_one; R];
    for i in 0..R {
        v[i] = load(minus_one.token(), rows[i], at);
    }
    across::<T, S, R>(v, R, Some(minus_one))
}

#[inline(always)]
fn put<T: Real, S: Simd, const R: usize>(
    v: [Vector<T, S>; R],
    rows: &mut [&mut [T]; R],
    at: usize,
) {
    for i in 0..R {
        store::<T, S>(v[i], rows[i], at);
    }
}

/// The transform across `R` rows of one length, which is at least a vector.
#[inline(always)]
fn rows<T: Real, S: Simd, const R: usize>(mut rows: [&mut [T]; R], minus_one: Vector<T, S>) {
    let (lanes, len) = (Vector::<T, S>::LEN, rows[0].len());
    for row in &mut rows {
        *row = &mut std::mem::take(row)[..len];
    }
    // A store across two cache lines costs twice as much. So step along the lines, and cover the
    // ragged ends by overlapping vectors, which are computed first and stored last.
    let head = if len >= 16 * lanes { before_line(rows[0]) % lanes } else { 0 };
    let mut ends = None;
    if head > 0 || len % lanes > 0 {
        ends = Some([
            column::<T, S, R>(&rows, 0, minus_one),
            column::<T, S, R>(&rows, len - lanes, minus_one),
        ]);
    }
    let mut at = head;
    while at + lanes <= len {
        put::<T, S, R>(column::<T, S, R>(&rows, at, minus_one), &mut rows, at);
        at += lanes;
    }
    if let Some([first, last]) = ends {
        put::<T, S, R>(first, &mut rows, 0);
        put::<T, S, R>(last, &mut rows, len - lanes);
    }
}

fn pass_of<T: Real, const R: usize>(data: &mut [T], width: usize) {
    let run = |matrices: &mut dyn Iterator<Item = [&mut [T]; R]>| dispatch!(simd => all_rows::<T, _, R>(simd, matrices));
    fn take<'a, T, const R: usize>(
        mut rows: impl Iterator<Item = &'a mut [T]>,
    ) -> [&'a mut [T]; R] {
        [(); R].map(|()| rows.next().unwrap_or_default())
    }
    if data.len() == R * width && sharing::is_shared(data) {
        threads::map(sharing::bands(data, width, 64), |band| {
            run(&mut std::iter::once(take(band.into_iter())))
        });
    } else {
        run(&mut data
            .chunks_exact_mut(R * width)
            .map(|matrix| take(matrix.chunks_exact_mut(width))));
    }
}

#[inline(always)]
fn all_rows<T: Real, S: Simd, const R: usize>(
    simd: S,
    matrices: &mut dyn Iterator<Item = [&mut [T]; R]>,
) {
    let minus_one = minus_one::<T, S>(simd);
    for matrix in matrices {
        rows::<T, S, R>(matrix, minus_one);
    }
}

/// Rows a multiple of 4 KiB apart share a set of the cache, which has room for eight.
fn radix(rows: usize) -> usize {
    if rows == 16 { 4 } else { rows.min(8) }
}

/// The levels from `width` to `radix`·`width`.
fn pass<T: Real>(data: &mut [T], width: usize, radix: usize) {
    match radix {
        2 => pass_of::<T, 2>(data, width),
        4 => pass_of::<T, 4>(data, width),
        _ => pass_of::<T, 8>(data, width),
    }
}

fn plain_level<T: Real>(data: &mut [T], width: usize) {
    for pair in data.chunks_exact_mut(2 * width) {
        let (low, high) = pair.split_at_mut(width);
        low.iter_mut().zip(high).for_each(|(x, y)| (*x, *y) = (*x + *y, *x - *y));
    }
}

/// Runs the lowest levels. Returns how many elements are finished, and the width of the next level for
/// the others.
#[inline(always)]
fn lowest<T: Real, S: Simd, const R: usize>(
    simd: S,
    data: &mut [T],
    stride: usize,
    span: usize,
    scratch: &mut [T],
) -> (usize, usize) {
    let lanes = Vector::<T, S>::LEN;
    let (mut plain, mut finished, mut width) = (data, 0, stride);
    if stride.is_power_of_two() && stride <= lanes {
        let block = if span <= R * lanes { R * lanes } else { R * R * lanes };
        match span <= R * lanes {
            true => short::<T, S, R>(simd, plain, stride, span),
            false => square::<T, S, R>(simd, plain, stride, span, scratch),
        }
        if span > block {
            return (0, block);
        }
        finished = plain.len() / block * block;
        short::<T, S, 1>(simd, &mut plain[finished..], stride, span);
        plain = plain.split_at_mut(plain.len() / lanes * lanes).1;
    }
    while width < lanes.min(span) {
        plain_level(plain, width);
        width *= 2;
    }
    (finished, width)
}

fn leaf<T: Real>(data: &mut [T], stride: usize, span: usize) {
    #[inline(always)]
    fn sized<T: Real, S: Simd>(
        simd: S,
        data: &mut [T],
        stride: usize,
        span: usize,
        scratch: &mut [T],
    ) -> (usize, usize) {
        match const { size_of::<Vector<T, S>>() } {
            64 => lowest::<T, S, 16>(simd, data, stride, span, scratch),
            _ => lowest::<T, S, 8>(simd, data, stride, span, scratch),
        }
    }
    let (finished, mut width) = SCRATCH.with_borrow_mut(|scratch| {
        dispatch!(simd => sized(simd, data, stride, span, bytemuck::cast_slice_mut(&mut scratch.0)))
    });
    let data = &mut data[finished..];
    while width < span && !data.is_empty() {
        let radix = radix(span / width);
        pass(data, width, radix);
        width *= radix;
    }
}

fn descend<T: Real>(
    data: &mut [T],
    stride: usize,
    span: usize,
    meter: Option<&Meter>,
) -> Result<()> {
    let size = size_of::<T>();
    if let Some(meter) = meter.filter(|_| span * size <= METERED_BYTES || span == stride) {
        return sharing::pieces(data, (METERED_BYTES / size).next_multiple_of(span), |piece| {
            meter.advance(piece.len() as u64)?;
            descend(piece, stride, span, None)
        });
    }
    let above_leaf = (span * size).div_ceil(LEAF_BYTES).next_power_of_two().min(span / stride);
    if above_leaf == 1 {
        let piece = (LEAF_BYTES / size).next_multiple_of(span);
        data.chunks_mut(piece).for_each(|piece| leaf(piece, stride, span));
        return Ok(());
    }
    let radix = radix(above_leaf);
    let signal = |signal: &mut [T]| {
        descend(signal, stride, span / radix, meter).map(|()| pass(signal, span / radix, radix))
    };
    if meter.is_some() {
        sharing::pieces(data, span, signal)
    } else {
        data.chunks_mut(span).try_for_each(signal)
    }
}

/// Transforms each `span` elements, in which a signal's entries are `stride` apart.
pub(super) fn run<T: Real>(data: &mut [T], stride: usize, span: usize) -> Result<()> {
    let meter = (size_of_val(data) > METERED_BYTES).then(|| Meter::start(data.len() as u64));
    descend(data, stride, span, meter.as_ref())
}
