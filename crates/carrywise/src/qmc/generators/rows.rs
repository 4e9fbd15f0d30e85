//! Fills rows of points: picks a method for each band of like coordinates, and sets them side by side.

use bytemuck::Zeroable;

use super::binary::{BinaryRows, Finish};
use super::coordinate::Coordinate;
use super::exact::Exact;
use super::halton::HaltonRuns;
use super::kept::Kept;
use super::rotations::{Rotation, Rotations};
use crate::error::{collect, reserve, zeros};
use crate::fourier::Float;
use crate::progress::Meter;
use crate::qmc::fraction::rounds_down;
use crate::qmc::room::{Room, gather};
use crate::{Result, threads};

/// Values that one thread makes at a time.
const PIECE: usize = 1 << 19;
/// Rows and columns that are made column by column, and stay in cache until they are transposed.
const TILE_ROWS: usize = 4096;
const TURNED: usize = 8;

/// Fills rows of so many coordinates, from an index on.
type Band<'a, V> = (usize, Box<dyn Fn(u64, &mut [V]) + Sync + 'a>);

#[derive(Clone, Copy, PartialEq)]
enum Method {
    Binary(Finish),
    Rotation(Rotation),
    ByColumn,
}

impl Method {
    fn of(coordinate: &Coordinate) -> Self {
        let binary = Finish::for_coordinate(coordinate).map(Self::Binary);
        binary
            .or_else(|| Rotation::for_coordinate(coordinate).map(Self::Rotation))
            .unwrap_or(Self::ByColumn)
    }
}

/// `out` has one row or more, which must lie inside the set.
pub(super) fn floats<T: Float>(
    coordinates: &[Coordinate],
    kept: &Kept,
    start: u64,
    out: &mut [T],
) -> Result<()> {
    let count = out.len() / coordinates.len();
    let last = start + (count as u64 - 1);
    if let Some(rows) = kept.rows(coordinates, last)? {
        return fill(
            &[(coordinates.len(), Box::new(move |start, out| rows.fill(start, out)))],
            start,
            out,
        );
    }
    // For a few points, the tables of a block of rows would cost more than they save.
    let method = |coordinate| if count > 64 { Method::of(coordinate) } else { Method::ByColumn };
    let (methods, mut rest) = (collect(coordinates.iter().map(method))?, coordinates);
    let (mut bands, mut room) = (Vec::<Band<'_, T>>::new(), Room::default());
    for like in methods.chunk_by(|a, b| a == b) {
        let band = rest.split_off(..like.len()).unwrap_or_default();
        reserve(&mut bands, band.len())?;
        match like[0] {
            Method::Binary(finish) if count * band.len() >= 512 => {
                room.take(BinaryRows::bytes(band.len(), last))?;
                let rows = BinaryRows::new(band, finish, last);
                bands.push((band.len(), Box::new(move |start, out| rows.fill(start, out))));
            }
            Method::Rotation(kind) => {
                room.take(Rotations::bytes(band.len(), count))?;
                let rows = Rotations::new(band, kind, count);
                bands.push((band.len(), Box::new(move |start, out| rows.fill(start, out))));
            }
            _ => {
                for coordinate in band {
                    bands.push(column(coordinate, start, count, &mut room)?);
                }
            }
        }
    }
    fill(&bands, start, out)
}

fn column<'a, T: Float>(
    coordinate: &'a Coordinate,
    start: u64,
    count: usize,
    room: &mut Room,
) -> Result<Band<'a, T>> {
    // Halton's runs round to the nearest float.
    let may_round_up = !(rounds_down::<T>() && coordinate.has_binary_cells());
    if may_round_up && let Some(runs) = HaltonRuns::new(coordinate) {
        room.take(size_of_val(&runs))?;
        return Ok((1, Box::new(move |start, out| runs.fill(start, out))));
    }
    room.take(coordinate.table_bytes(count))?;
    let exact = Exact::new(coordinate, start, count);
    Ok((1, Box::new(move |start, out| exact.floats(start, out))))
}

/// As [`floats`].
pub(super) fn numerators(coordinates: &[Coordinate], start: u64, out: &mut [u128]) -> Result<()> {
    let count = out.len() / coordinates.len();
    let mut room = Room::default();
    let columns = coordinates.iter().map(|coordinate| -> Result<Band<'_, u128>> {
        room.take(coordinate.table_bytes(count))?;
        let exact = Exact::new(coordinate, start, count);
        Ok((1, Box::new(move |start, out| exact.numerators(start, out))))
    });
    fill(&gather(columns, |_| 0)?, start, out)
}

fn fill<V: Copy + Zeroable + Send>(bands: &[Band<'_, V>], start: u64, out: &mut [V]) -> Result<()> {
    let dimension: usize = bands.iter().map(|band| band.0).sum();
    let rows = (PIECE / dimension).max(1024);
    let meter = Meter::start(out.len() as u64);
    let piece = |(i, piece): (usize, &mut [V])| {
        let start = start + (i * rows) as u64;
        meter.advance(piece.len() as u64)?;
        let [(_, alone)] = bands else { return side_by_side(bands, dimension, start, piece) };
        alone(start, piece);
        Ok(())
    };
    threads::map(out.chunks_mut(rows * dimension).enumerate(), piece).into_iter().collect()
}

fn side_by_side<V: Copy + Zeroable>(
    bands: &[Band<'_, V>],
    dimension: usize,
    start: u64,
    out: &mut [V],
) -> Result<()> {
    let widest = bands.iter().map(|band| band.0).max().unwrap_or(1);
    let tile_rows = if bands.iter().any(|band| band.0 == 1) { TILE_ROWS } else { TILE_ROWS / 8 };
    // The padding keeps the columns out of each other's cache sets.
    let pitch = tile_rows.min(out.len() / dimension) + 8;
    let mut values = zeros::<V>(TURNED.min(dimension).max(widest) * pitch)?;
    for (i, tile) in out.chunks_mut(tile_rows * dimension).enumerate() {
        let (start, rows, mut first) = (start + (i * tile_rows) as u64, tile.len() / dimension, 0);
        for group in
            bands.chunk_by(|a, b| a.0 == 1 && b.0 == 1).flat_map(|like| like.chunks(TURNED))
        {
            let (width, tile) = (group[0].0, &mut tile[first..]);
            first += width * group.len();
            if width > 1 {
                group[0].1(start, &mut values[..rows * width]);
                copy_rows(&values[..rows * width], width, tile, dimension);
                continue;
            }
            for (column, values) in group.iter().zip(values.chunks_mut(pitch)) {
                column.1(start, &mut values[..rows]);
            }
            match group.len() {
                TURNED => turn::<V, TURNED>(&values, pitch, tile.chunks_mut(dimension)),
                count => (0..count).for_each(|j| {
                    turn::<V, 1>(&values[j * pitch..], pitch, tile[j..].chunks_mut(dimension))
                }),
            }
        }
    }
    Ok(())
}

/// Copies rows of `width`, which is 2 or more, to the starts of longer ones.
fn copy_rows<V: Copy>(from: &[V], width: usize, to: &mut [V], dimension: usize) {
    /// Two moves of a known size, which may overlap, are much cheaper than a call of `memcpy`.
    fn by<V: Copy, const N: usize>(from: &[V], to: &mut [V]) {
        to[..N].copy_from_slice(&from[..N]);
        to[from.len() - N..from.len()].copy_from_slice(&from[from.len() - N..]);
    }
    let rows = from.chunks_exact(width).zip(to.chunks_mut(dimension));
    match width {
        ..=4 => rows.for_each(|(from, to)| by::<V, 2>(from, to)),
        5..=8 => rows.for_each(|(from, to)| by::<V, 4>(from, to)),
        9..=16 => rows.for_each(|(from, to)| by::<V, 8>(from, to)),
        _ => rows.for_each(|(from, to)| to[..width].copy_from_slice(from)),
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
