//! Bulk arithmetic in every layout against the reference. `levels` runs this on each instruction set.

use std::fmt::Debug;

use carrywise::{Adder, Digit, ErrorKind, Law, Layout, Word};
use proptest::prelude::*;

use crate::reference::{Noise, Reference};
use crate::{law, operation, refused, seeded};

/// All four calls, on slices that start `offset` elements into their allocation.
pub fn check_calls<T: Word + Debug, O>(adder: &Adder<T, O>, [x, y, z]: [Vec<T>; 3], offset: usize) {
    let mut out = vec![T::default(); offset + x.len()];
    let out = &mut out[offset..];
    adder.add(&x, &y, out).unwrap();
    assert!(*out == z, "add");
    adder.sub_assign(out, &y).unwrap();
    assert!(*out == x, "sub_assign");
    adder.add_assign(out, &y).unwrap();
    assert!(*out == z, "add_assign");
    adder.sub(&z, &y, out).unwrap();
    assert!(*out == x, "sub");
}

pub fn rows(reference: &Reference, noise: &mut Noise, count: usize) -> [Vec<u64>; 3] {
    let (x, y) = noise.rows(&reference.bases, count);
    let z = reference.add_rows(&x, &y);
    [x, y, z]
}

pub fn as_words<T: TryFrom<u128, Error: Debug>>(reference: &Reference, rows: &[u64]) -> Vec<T> {
    let value = |row: &[u64]| {
        let placed = row.iter().zip(&reference.bases);
        placed.rfold(0, |value, (&digit, &base)| value * u128::from(base) + u128::from(digit))
    };
    rows.chunks(reference.length()).map(|row| value(row).try_into().unwrap()).collect()
}

pub fn as_packed<T: TryFrom<u128, Error: Debug>>(reference: &Reference, rows: &[u64]) -> Vec<T> {
    let word = |row| u128::try_from(reference.packed(row)).unwrap().try_into().unwrap();
    rows.chunks(reference.length()).map(word).collect()
}

pub fn as_bytes(digits: &[u64], bits: u32) -> Vec<u8> {
    let stream: Vec<_> = digits
        .iter()
        .flat_map(|digit| (0..bits).map(move |bit| (digit >> bit & 1) as u8))
        .collect();
    stream.chunks(8).map(|byte| byte.iter().rfold(0, |byte, bit| byte << 1 | bit)).collect()
}

/// Each vector of `length` digits from its top bit, into bytes from their top bits.
pub fn as_bytes_high_first(digits: &[u64], length: usize, bits: u32) -> Vec<u8> {
    let from_the_top = digits.chunks(length).flat_map(|row| row.iter().rev());
    let stream = Vec::from_iter(
        from_the_top.flat_map(|digit| (0..bits).rev().map(move |bit| (digit >> bit & 1) as u8)),
    );
    stream.chunks(8).map(|byte| (0..).zip(byte).map(|(i, bit)| bit << (7 - i)).sum()).collect()
}

pub fn check_words<T: Word + Debug + TryFrom<u128, Error: Debug>>(
    reference: &Reference,
    rows: &[Vec<u64>; 3],
    offset: usize,
) {
    let fits = reference.fits::<T>(Layout::Words);
    match reference.operation().words::<T>() {
        Ok(adder) => {
            check_calls(&adder, rows.each_ref().map(|rows| as_words(reference, rows)), offset)
        }
        Err(error) => assert!(!fits && error.kind() == ErrorKind::Overflow),
    }
}

pub fn check_digits<T: Digit + Debug + TryFrom<u64, Error: Debug>>(
    reference: &Reference,
    rows: &[Vec<u64>; 3],
    offset: usize,
) {
    let narrow = |rows: &Vec<u64>| rows.iter().map(|&digit| T::try_from(digit).unwrap()).collect();
    match reference.operation().digits::<T>() {
        Ok(adder) => check_calls(&adder, rows.each_ref().map(narrow), offset),
        Err(error) => {
            assert!(!reference.fits::<T>(Layout::Digits) && error.kind() == ErrorKind::Overflow)
        }
    }
}

pub fn check_all_words(reference: &Reference, rows: &[Vec<u64>; 3], offset: usize) {
    check_words::<u8>(reference, rows, offset);
    check_words::<u16>(reference, rows, offset);
    check_words::<u32>(reference, rows, offset);
    check_words::<u64>(reference, rows, offset);
    check_words::<u128>(reference, rows, offset);
}

pub fn bases() -> impl Strategy<Value = u64> {
    prop::sample::select(&[
        2,
        2,
        2,
        2,
        3,
        4,
        6,
        10,
        10,
        100,
        128,
        129,
        255,
        256,
        257,
        65535,
        65536,
        1 << 31,
        (1 << 32) - 1,
        1 << 40,
        (1 << 61) - 1,
        1 << 63,
        u64::MAX,
    ])
}

fn lengths() -> impl Strategy<Value = usize> {
    prop_oneof![1..20usize, 60..70usize, 125..132usize, 509..516usize, 1..3000usize]
}

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn words_match(base in bases(), bits in prop_oneof![1..=8u32, 1..=64u32, 1..=128u32], wired: bool, twisted: bool,
                   count in prop_oneof![0..300usize, 2040..2400usize], offset in 0..64usize, seed: u64) {
        let (noise, length) = (&mut Noise(seed), (f64::from(bits) / (base as f64).log2()).max(1.0) as usize);
        let reference = Reference::random(noise, base, length, wired, twisted);
        check_all_words(&reference, &rows(&reference, noise, count), offset);
    }

    #[test]
    fn digits_match(base in bases(), length in lengths(), (wired, twisted) in (prop::bool::weighted(0.2), prop::bool::weighted(0.2)),
                    total in 0..12_000usize, offset in 0..64usize, seed: u64) {
        let noise = &mut Noise(seed);
        let reference = Reference::random(noise, base, length, wired, twisted);
        let rows = rows(&reference, noise, total / length);
        check_digits::<u8>(&reference, &rows, offset);
        check_digits::<u16>(&reference, &rows, offset);
        check_digits::<u32>(&reference, &rows, offset);
        check_digits::<u64>(&reference, &rows, offset);
    }

    #[test]
    fn bits_match(bits in prop::sample::select(&[1, 1, 1, 2, 3, 8, 31]), length in lengths(),
                  (wired, twisted) in (prop::bool::weighted(0.3), prop::bool::weighted(0.3)),
                  bytes in prop_oneof![0..200usize, 4000..9000usize], offset in 0..64usize, seed: u64) {
        let noise = &mut Noise(seed);
        let reference = Reference::random(noise, 1 << bits, length, wired, twisted);
        let count = (bytes * 8).div_ceil(length * bits as usize).next_multiple_of(if wired { 8 } else { 1 });
        let mut streams = rows(&reference, noise, count).map(|digits| as_bytes(&digits, bits));
        if !wired {
            // The low bits of a sum do not depend on the high ones, so a cut sum is the sum, cut.
            streams.iter_mut().for_each(|stream| stream.truncate(bytes));
        }
        check_calls(&reference.operation().bits().unwrap(), streams, offset);
    }

    #[test]
    fn multiples_and_sums_are_repeated_additions(base in bases(), length in 1..40usize, wired: bool, count in 0..900usize, k in 0..40i32, seed: u64) {
        let noise = &mut Noise(seed);
        let reference = Reference::random(noise, base, length, wired, false);
        let law = Law::try_from(reference.operation()).unwrap();
        let x = noise.operands(base, count / 8 * 8 * length).0;
        let multiple = (0..k).fold(vec![0; x.len()], |sum, _| reference.add_rows(&sum, &x));
        let total = x.chunks(length).fold(vec![0; length], |sum, row| reference.add(&sum, row));
        let rows = [x, multiple, total];
        check_multiples(&law.digits().unwrap(), rows.clone(), k);
        if reference.fits::<u64>(Layout::Words) {
            let adder = law.words::<u64>().unwrap();
            check_multiples(&adder, rows.each_ref().map(|rows| as_words(&reference, rows)), k);
        }
        if reference.fits::<u8>(Layout::Bits) {
            let adder = law.bits().unwrap();
            check_multiples(&adder, rows.map(|rows| as_bytes(&rows, base.ilog2())), k);
        }
    }
}

fn check_multiples<T: Word + Debug>(adder: &Adder<T>, [x, multiple, total]: [Vec<T>; 3], k: i32) {
    assert_eq!(adder.sum(&x).unwrap(), total);
    let mut out = x.clone();
    adder.scale(&x, k, &mut out).unwrap();
    assert!(out == multiple);
    adder.neg(&multiple, &mut out).unwrap();
    let mut negative = x;
    adder.scale_assign(&mut negative, -k).unwrap();
    assert!(out == negative);
    adder.add_assign(&mut out, &multiple).unwrap();
    assert!(out.iter().all(|&element| element == T::default()));
    adder.neg_assign(&mut negative).unwrap();
    assert!(negative == multiple);
}

#[test]
fn all_byte_laws_on_all_pairs() {
    let (x, y): (Vec<u8>, Vec<u8>) = (0..=255).flat_map(|x| (0..=255).map(move |y| (x, y))).unzip();
    for index in 0..128 {
        let reference = Reference::composition(2, 8, index);
        let (law, z) =
            (reference.operation(), reference.table().iter().map(|&z| z as u8).collect::<Vec<_>>());
        assert!(
            (0..z.len())
                .all(|i| law.add(x[i], y[i]) == Ok(z[i]) && law.sub(z[i], y[i]) == Ok(x[i]))
        );
        check_calls(&law.words().unwrap(), [x.clone(), y.clone(), z.clone()], 0);
        check_calls(&law.bits().unwrap(), [x.clone(), y.clone(), z], 0);
    }
}

#[test]
fn morton_codes() {
    for (dimensions, width) in [(2, 4), (2, 32), (3, 5), (3, 21), (4, 8), (5, 12)] {
        let blocks = (0..dimensions)
            .map(|axis| ((0..width).map(|bit| bit * dimensions + axis).collect(), vec![1]));
        let blocks: Vec<(Vec<usize>, _)> = blocks.collect();
        let reference =
            Reference { bases: vec![2; blocks.iter().map(|block| block.0.len()).sum()], blocks };
        assert_eq!(reference.operation(), operation(&format!("{width}x{dimensions}/interleaved")));
        check_all_words(&reference, &rows(&reference, &mut Noise(1), 1000), 3);
    }
}

#[test]
fn words_next_to_every_multiple_of_a_block_divide_exactly() {
    for (base, widths) in
        [(10, &[1, 14][..]), (10, &[14, 1]), (3, &[1, 30]), (7, &[8, 9]), (33_554_431, &[1, 1])]
    {
        let (reference, noise) = (Reference::plain(base, widths), &mut Noise(base));
        let mut extreme = || {
            (0..500 * reference.length())
                .map(|_| [0, base - 1, base - 1, base - 1][noise.below(4) as usize])
                .collect::<Vec<_>>()
        };
        let (x, y) = (extreme(), extreme());
        let z = reference.add_rows(&x, &y);
        check_all_words(&reference, &[x, y, z], 0);
    }
}

#[test]
fn blocks_longer_than_the_repeated_pattern() {
    let reference = Reference::plain(2, &[3, 70_001, 5, 40_000, 33_000]);
    let rows = rows(&reference, &mut Noise(5), 8);
    check_digits::<u8>(&reference, &rows, 7);
    check_calls(&reference.operation().bits().unwrap(), rows.map(|digits| as_bytes(&digits, 1)), 9);
}

#[test]
fn one_carry_crosses_all_threads() {
    let len = 6 << 20;
    let with = |fill: u8, at: usize, value: u8| {
        (0..len).map(|i| if i == at { value } else { fill }).collect::<Vec<_>>()
    };
    for stop in [(1 << 20) - 1, 1 << 20, (4 << 20) + 77, len - 1] {
        for (adder, top) in [(law("50331648").bits(), 255), (law("10:6291456").digits(), 9)] {
            let mut sum = with(top, stop, 4);
            sum[..stop].fill(0);
            check_calls(&adder.unwrap(), [with(top, stop, 3), with(0, 0, 1), sum], 1);
        }
    }
}

#[test]
fn threads_cut_long_rows_anywhere() {
    for (widths, wired) in [(&[7, 12][..], false), (&[7, 12], true)] {
        let mut reference = Reference::plain(10, widths);
        if wired {
            reference.blocks[1].0.reverse();
        }
        let rows = rows(&reference, &mut Noise(3), 1000);
        check_digits::<u64>(&reference, &rows.map(|rows| rows.repeat(30)), 5);
    }
}

#[test]
fn an_operand_survives_an_error_at_any_place() {
    let adders = [
        law("3+2").words::<u8>(),
        law("3:2+3").words(),
        law("10:3+2").digits(),
        law("10:3+2/reversed").digits(),
    ];
    let twisted = [operation("3@3+2").words::<u8>(), operation("10:3@7+2").digits()];
    fn check<O>(adder: &Adder<u8, O>) {
        for (len, bad) in
            [(5, 4), (9000, 0), (9000, 63), (9000, 4100), (9000, 8999), (5 << 20, 3_000_001)]
        {
            let good: Vec<u8> = (0..len).map(|i| (i % 7 + i % 4) as u8).collect();
            let mut faulty = good.clone();
            faulty[bad] = 250;
            for (x, y) in [(&good, &faulty), (&faulty, &good)] {
                let mut changed = x.clone();
                assert_eq!(adder.add_assign(&mut changed, y).unwrap_err().index(), Some(bad));
                assert_eq!(adder.sub_assign(&mut changed, y).unwrap_err().index(), Some(bad));
                assert!(changed == *x);
            }
        }
    }
    adders.into_iter().for_each(|adder| check(&adder.unwrap()));
    twisted.into_iter().for_each(|adder| check(&adder.unwrap()));
}

#[test]
fn errors_name_cause_and_place() {
    let words = law("10:4+4+6").words::<u64>().unwrap();
    for bad in [100_000_000_000_000, 1 << 63, u64::MAX] {
        refused(
            words.add(&[1, 2], &[3, bad], &mut [0; 2]),
            &format!("y: value {bad} at index 1 is not below 10^14"),
        );
    }
    refused(words.add(&[1, 2], &[3], &mut [0; 2]), "x has 2 elements and y has 1");
    refused(words.add(&[1], &[3], &mut [0; 2]), "the output has 2 elements");
    refused(words.sum(&[vec![0; 5000], vec![u64::MAX]].concat()), "at index 5000");
    let digits = law("10:2").digits::<u8>().unwrap();
    refused(digits.check(&[0, 0, 0, 12]), "digit 12 at row 1, position 1 is not below base 10");
    refused(digits.check(&[0; 3]), "3 digits are no whole number of rows of 2");
    refused(law("10:2").bits(), "power of 2");
    refused(law("13/reversed").bits().unwrap().check(&[0; 3]), "needs whole vectors");
}
