//! Turns the steps of a conversion into their kernels.

use super::by_digits::ByDigits;
use super::format::{Format, in_memory};
use super::{Conversion, Method};
use crate::kernel::formula::vectorised_map;
use crate::kernel::permute::bit_rows::BitRows;
use crate::kernel::permute::codec::Codec;
use crate::kernel::permute::pipeline::{Check, Pipeline, ToResidues};
use crate::kernel::permute::place_values::PlaceValues;
use crate::kernel::permute::radix_rows::{Join, Split};
use crate::kernel::{Limit, SharedMap, Stage};
use crate::plan::Layout;
use crate::plan::constants::{largest_word, radix_parts, row_values};
use crate::plan::recipe::Move;
use crate::plan::shape::Shape;
use crate::simd::lanes::by_size;

/// A tile has about so many bytes in its widest format, to stay in the first-level cache.
const TILE_BYTES: usize = 12 << 10;

impl Conversion {
    /// `limit` is the range of the input's elements, unless they are blocks.
    pub(crate) fn build(self, shape: &Shape, limit: Option<Limit>) -> Pipeline {
        let (steps, bits) = (self.choose(shape), |format: Format| format.vector_bits(shape));
        let inputs = std::iter::once(self.from).chain(steps.iter().map(|step| step.1));
        let steps =
            Vec::from_iter(inputs.zip(&steps).map(|(from, &(method, to))| (method, from, to)));
        let widest = steps.iter().map(|&(_, from, to)| bits(from).max(bits(to))).max().unwrap_or(8);
        let batch = |&(method, from, to): &(Method, Format, Format)| match method {
            Method::ByDigits | Method::ToResidues | Method::BitRows => 8,
            _ => Codec::batch([bits(from), bits(to)]),
        };
        let tile = (8 * TILE_BYTES / widest)
            .max(1)
            .next_multiple_of(steps.iter().map(batch).max().unwrap_or(8));
        let check = match (limit, steps[0].0) {
            (_, Method::BitRows) if !self.from.is_word() => Check::None,
            (Some(limit), _) => Check::Elements(limit),
            (None, _) if self.wraps => Check::None,
            (None, _) => Check::Blocks(row_values(shape, self.from.size, self.from.is_signed)),
        };
        Pipeline {
            check,
            from_bits: bits(self.from),
            stages: steps
                .iter()
                .map(|&(method, from, to)| (method.build(shape, [from, to], tile), bits(to)))
                .collect(),
            signed: self.to.is_signed.then(|| row_values(shape, self.to.size, true)),
            reads_ahead: matches!(steps[..], [(Method::Codec, ..)]),
            tile,
        }
    }
}

impl Method {
    fn build(self, shape: &Shape, [from, to]: [Format; 2], tile: usize) -> Box<dyn Stage> {
        let map = |how: Move, way: usize| Box::new(how.build(shape, to.size)[way].clone());
        // Rows of digits are rows of blocks under the law without carries.
        let blocks = |rows: Format| {
            if rows.layout == Layout::Digits { shape.of_digits() } else { shape.unwired() }
        };
        match self {
            Self::Codec => {
                let is_radix_word = from.layout == Layout::Words && !shape.is_binary();
                let moved = if is_radix_word {
                    largest_word(shape).ilog2() + 1
                } else {
                    shape.bases.packed_bits()
                };
                let (source, target) = (from.bit_places(shape), to.bit_places(shape));
                let route = |vector, bit| [source(vector, bit), target(vector, bit)];
                Box::new(Codec::new(
                    [from, to].map(|side| side.vector_bits(shape)),
                    moved as usize,
                    &route,
                ))
            }
            Self::BitRows => {
                let (length, to_rows) = (shape.length as usize, from.is_word());
                Box::new(BitRows {
                    size: if to_rows { from.size } else { to.size },
                    length,
                    to_rows,
                })
            }
            Self::ToResidues => Box::new(ToResidues(row_values(shape, from.size, from.is_signed))),
            Self::Split => Box::new(split(&blocks(to), from.size, to.size, tile)),
            Self::Join => Box::new(join(&blocks(from), to.size, from.size)),
            Self::Unpack => map(Move::Unpacking, 0),
            Self::Pack => map(Move::Unpacking, 1),
            Self::Sort => map(Move::PlaceValues, 0),
            Self::Unsort => map(Move::PlaceValues, 1),
            Self::ByDigits => Box::new(ByDigits { shape: shape.clone(), from, to }),
        }
    }
}

/// Where one block lies: in the word, in its plane, and in the row.
#[derive(Clone, Copy)]
struct Slot {
    place: u64,
    shift: usize,
    bits: usize,
    column: usize,
}

/// Shares the blocks among planes of `size` bytes.
fn planes(shape: &Shape, size: usize) -> Vec<Vec<Slot>> {
    let (mut planes, mut place, mut used) = (Vec::<Vec<Slot>>::new(), 1, 8 * size);
    for (column, (modulus, _)) in radix_parts(&shape.untwisted()).into_iter().enumerate() {
        let bits = (modulus - 1).ilog2() as usize + 1;
        if used + bits > 8 * size {
            planes.push(Vec::new());
            used = 0;
        }
        planes.last_mut().expect("there is one").push(Slot { place, shift: used, bits, column });
        (place, used) = (place * modulus, used + bits);
    }
    planes
}

/// Where each bit of these blocks lies in a word of the plane, and in a row of elements.
fn slot_bits(slots: &[Slot], size: usize, element: usize) -> impl Iterator<Item = [usize; 2]> {
    slots.iter().flat_map(move |slot| {
        (0..slot.bits).map(move |bit| {
            [in_memory(slot.shift + bit, size), 8 * element * slot.column + in_memory(bit, element)]
        })
    })
}

/// A codec that moves the same `bits` in every record.
fn codec_of(record_bits: [usize; 2], bits: &[[usize; 2]]) -> Codec {
    let route =
        |record: usize, k: usize| [0, 1].map(|side| record * record_bits[side] + bits[k][side]);
    Codec::new(record_bits, bits.len(), &route)
}

fn place_values(size: usize, places: &[(u64, u64)], largest: u64) -> SharedMap {
    by_size!(size, T => vectorised_map(size, PlaceValues::<T>::new(places, largest)))
}

fn split(shape: &Shape, size: usize, element: usize, tile: usize) -> Split {
    // The codec reads up to a period past a tile.
    let record_bits = [8 * size, 8 * element * shape.block_count() as usize];
    let (planes, plane_bytes) = (planes(shape, size), (tile + Codec::batch(record_bits)) * size);
    let (mut maps, mut bits) = (Vec::new(), Vec::new());
    for (index, slots) in planes.iter().enumerate() {
        // A new place value of 0 drops the blocks of the other planes.
        let below = (index > 0).then_some((1, 0));
        let above = planes.get(index + 1).map(|next| (next[0].place, 0));
        let own = slots.iter().map(|slot| (slot.place, 1 << slot.shift));
        maps.push(place_values(
            size,
            &Vec::from_iter(below.into_iter().chain(own).chain(above)),
            largest_word(shape),
        ));
        bits.extend(
            slot_bits(slots, size, element).map(|[from, to]| [8 * index * plane_bytes + from, to]),
        );
    }
    let codec = codec_of(record_bits, &bits);
    Split { planes: maps, plane_bytes, codec }
}

fn join(shape: &Shape, size: usize, element: usize) -> Join {
    let plane = |slots: &Vec<Slot>| {
        let bits = Vec::from_iter(slot_bits(slots, size, element).map(|[plane, row]| [row, plane]));
        let places = Vec::from_iter(slots.iter().map(|slot| (1 << slot.shift, slot.place)));
        let codec = codec_of([8 * element * shape.block_count() as usize, 8 * size], &bits);
        (codec, place_values(size, &places, u64::MAX >> (64 - bits.len())))
    };
    Join { planes: planes(shape, size).iter().map(plane).collect(), size }
}
