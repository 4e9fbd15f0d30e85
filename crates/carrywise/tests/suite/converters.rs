//! Conversions between every two layouts, against the reference.

use std::fmt::Debug;

use carrywise::Layout::{Bits, BitsHighFirst, Blocks, Digits, Packed, Words};
use carrywise::{BigInt, Integer, Layout, Twisted};
use proptest::prelude::*;

use crate::layouts::{as_bytes, as_bytes_high_first, bases};
use crate::operands::{bits, for_each_type, length_for};
use crate::reference::{Noise, Reference};
use crate::{law, refused, seeded};

/// Few vectors differ, since the reference is slow.
const DISTINCT: usize = 37;

/// The elements of `count` vectors that repeat these rows, if `T` holds the layout.
fn laid<T: TryFrom<BigInt> + Copy>(
    reference: &Reference,
    layout: Layout,
    rows: &[u64],
    count: usize,
) -> Option<Vec<T>> {
    let (length, bits) = (reference.length(), reference.bases[0].ilog2());
    let is_signed = T::try_from((-1).into()).is_ok();
    let elements = |row: &[u64], is_signed| match layout {
        Words => vec![reference.value(row).into()],
        Packed => vec![reference.packed(row).into()],
        Digits => row.iter().map(|&digit| digit.into()).collect(),
        _ => Vec::from_iter(reference.numbers(row, is_signed).into_iter().map(|pair| pair.0)),
    };
    let typed = |value: BigInt| T::try_from(value).ok();
    if let Bits | BitsHighFirst = layout {
        let rows = Vec::from_iter(rows.iter().copied().cycle().take(count * length));
        let bytes = if layout == Bits {
            as_bytes(&rows, bits)
        } else {
            as_bytes_high_first(&rows, length, bits)
        };
        let all = Vec::from_iter((0..=255).map(|byte: u8| typed(byte.into())));
        let holds = size_of::<T>() == 1 && !is_signed && reference.digit_bits().is_some();
        return holds
            .then(|| bytes.into_iter().map(|byte| all[usize::from(byte)].unwrap()).collect());
    }
    let widest = elements(&reference.top(), false).iter().map(BigInt::bits).max()?;
    let most = if let Words | Packed = layout { 128 } else { 64 };
    let holds =
        (widest..=most).contains(&(8 * size_of::<T>() as u64)) && (layout == Blocks || !is_signed);
    let distinct = rows.chunks(length).flat_map(|row| elements(row, is_signed));
    let distinct = holds.then(|| Vec::from_iter(distinct.map(|value| typed(value).unwrap())))?;
    Some(distinct.iter().copied().cycle().take(count * distinct.len() / DISTINCT).collect())
}

fn check_pair<A: Integer, B: Integer + Debug + PartialEq + From<bool>>(
    operation: &Twisted,
    (from, x): (Layout, &Option<Vec<A>>),
    (to, expected): (Layout, &Option<Vec<B>>),
) {
    let converter = operation.converter::<A, B>(from, to);
    let (Some(x), Some(expected)) = (x, expected) else {
        return assert!(converter.is_err(), "{from} to {to} under {operation}");
    };
    let (converter, mut out) = (converter.unwrap(), vec![true.into(); expected.len()]);
    converter.convert(x, &mut out).unwrap();
    let types = std::any::type_name::<(A, B)>();
    assert!(out == *expected, "{from} to {to} in {types} under {operation}");
}

/// Each layout in each type, to and from every layout in a drawn type.
pub fn check_conversions(reference: &Reference, count: usize, noise: &mut Noise) {
    let reference = &reference.clone().canonical();
    let (operation, rows) = (reference.operation(), noise.rows(&reference.bases, DISTINCT).0);
    let layouts = [Words, Packed, Digits, Blocks, Bits, BitsHighFirst];
    for_each_type!(A in [u8, u64] {
        let left = layouts.map(|layout| laid::<A>(reference, layout, &rows, count));
        for_each_type!(B in [u8, i8, u16, i32, u64, u128] {
            let layout = layouts[noise.below(6) as usize];
            for layout in [layout, Blocks] {
                let right = laid::<B>(reference, layout, &rows, count);
                for (&other, left) in layouts.iter().zip(&left) {
                    check_pair(&operation, (other, left), (layout, &right));
                    check_pair(&operation, (layout, &right), (other, left));
                }
            }
        });
    });
}

proptest! {
    #![proptest_config(seeded(60))]

    #[test]
    fn every_pair_of_layouts(base in bases(), bits in prop_oneof![bits(), 129..300u32], wired: bool,
                             count in prop_oneof![0..40usize, 1500..1520usize], seed: u64) {
        let noise = &mut Noise(seed);
        check_conversions(&Reference::random(noise, base, length_for(base, bits), wired, false), count, noise);
    }

    #[test]
    fn any_integers_wrap(base in bases(), bits in 1..=64u32, wired: bool, seed: u64) {
        let noise = &mut Noise(seed);
        let reference = Reference::random(noise, base, length_for(base, bits), wired, false).canonical();
        let (operation, count) = (reference.operation(), reference.blocks.len());
        let values = Vec::from_iter((0..300 * count).map(|_| noise.below(u64::MAX) as i64 >> noise.below(64)));
        let mut words = [0u64; 300];
        operation.converter(Blocks, Words).unwrap().wrapping().convert(&values, &mut words).unwrap();
        for (row, word) in values.chunks(count).zip(words) {
            let row = Vec::from_iter(row.iter().map(|&value| BigInt::from(value)));
            let blocks = reference.numbers(&reference.digits(word), true);
            assert!(blocks.iter().zip(&row).all(|((p, n), given)| (p - given) % n == BigInt::ZERO));
            assert_eq!(operation.wrap_blocks(&row).unwrap(), word.into());
            let signed = Vec::from_iter(blocks.into_iter().map(|pair| pair.0));
            assert_eq!(operation.to_signed_blocks(word).unwrap(), signed);
            assert_eq!(operation.from_signed_blocks(&signed).unwrap(), word.into());
        }
    }
}

#[test]
fn many_tiles_and_vectors_too_long_for_the_codec() {
    let noise = &mut Noise(1);
    for (base, widths, count) in [
        (2, &[5, 6, 5][..], 30_011),
        (10, &[2, 2], 30_011),
        (3, &[1; 40], 3001),
        (8, &[2; 5500], 3),
    ] {
        check_conversions(&Reference::plain(base, widths), count, noise);
    }
}

#[test]
fn known_formats() {
    let mut samples = [0u16; 2];
    for (notation, layout, bytes) in [
        ("12", Bits, [0xbcu8, 0x3a, 0x12]),
        ("12", BitsHighFirst, [0xab, 0xc1, 0x23]),
        ("12+12/16-19,0-7,20-23,8-15", Bits, [0xab, 0x12, 0x3c]),
    ] {
        law(notation).converter(layout, Blocks).unwrap().convert(&bytes, &mut samples).unwrap();
        assert_eq!(samples, [0xabc, 0x123]);
    }
    assert_eq!(law("4+4").to_signed_blocks(0x7fu8).unwrap(), [(-1).into(), 7.into()]);
}

#[test]
fn rows_are_padded_to_whole_bytes() {
    let (samples, mut bytes, mut back) = ([7u8, 1, 5, 2, 3, 7], [0xff; 4], [0u8; 6]);
    for (layout, expected) in
        [(Bits, [0x4f, 0x01, 0xda, 0x01]), (BitsHighFirst, [0xe6, 0x80, 0x4f, 0x80])]
    {
        law("3")
            .converter::<u8, u8>(Words, layout)
            .unwrap()
            .convert_rows(&samples, &mut bytes, 2)
            .unwrap();
        assert_eq!(bytes, expected);
        let strided = [bytes[0], bytes[1], 0xff, bytes[2], bytes[3], 0xff];
        law("3")
            .converter::<u8, u8>(layout, Words)
            .unwrap()
            .convert_rows(&strided, &mut back, 2)
            .unwrap();
        assert_eq!(back, samples);
    }
}

#[test]
fn errors_name_cause_and_place() {
    let mut parts = vec![0i8; 60_000];
    for (notation, bad, words) in [
        ("4+4", 8, "8 at row 20000, block 1 is not from -8 to 7"),
        ("10:1+1", -6, "-6 at row 20000, block 1 is not from -5 to 4"),
    ] {
        parts[40_001] = bad;
        refused(
            law(notation).converter(Blocks, Words).unwrap().convert(&parts, &mut [0u8; 30_000]),
            words,
        );
    }
    refused(
        law("3:1+1").from_signed_blocks(&[0.into(), 2.into()]),
        "value 2 at block 1 is not from -1 to 1",
    );
    refused(law("3").wrap_blocks(&[0.into(), 2.into()]), "2 values, but the law has 1 blocks");
    let samples = law("12").converter::<u8, u16>(BitsHighFirst, Words).unwrap();
    refused(
        samples.convert_rows(&[0; 8], &mut [0; 6], 2),
        "3 vectors of 12 bits need 5 bytes, but a row has 4",
    );
    refused(
        samples.convert_rows(&[0; 9], &mut [0; 4], 2),
        "x has 9 elements, which are not 2 equal rows",
    );
    refused(law("12").converter::<u8, i16>(Bits, Words), "only blocks can be signed");
    refused(law("12").converter::<u16, u16>(Bits, Words), "a slice of u8");
    refused(law("12").adder::<u16>(Blocks), "can only be converted");
}
