//! The blockwise operations and the packed layout, against their definitions.

use std::fmt::Debug;

use carrywise::Operand::{Constant, Output, Slice};
use carrywise::{Adder, ErrorKind, Layout, Op, Twisted, Word};
use proptest::prelude::*;

use crate::layouts::{as_bytes, as_packed, as_words, bases, check_calls, rows};
use crate::operands::{bits, for_each_type, length_for, narrow};
use crate::reference::{Noise, Reference};
use crate::{law, operation, refused, seeded};

pub const SEVEN: [Op; 7] = [
    Op::SaturatingAdd,
    Op::SaturatingSub,
    Op::Midpoint,
    Op::Minimum,
    Op::Maximum,
    Op::Overflow,
    Op::Underflow,
];

/// Rows of digits: x, y, and the result of each of the seven.
struct Case([Vec<u64>; 2], [Vec<u64>; 7]);

impl Case {
    /// `count` rows, of which only a few dozen differ, since the reference is slow.
    fn new(reference: &Reference, noise: &mut Noise, count: usize) -> Self {
        let length = reference.length();
        let (x, mut y) = noise.rows(&reference.bases, 37);
        // Equal stretches make long borrows.
        y[..9 * length]
            .iter_mut()
            .zip(&x)
            .filter(|_| noise.below(20) > 0)
            .for_each(|(y, &x)| *y = x);
        let results = SEVEN.map(|op| {
            let pairs = x.chunks(length).zip(y.chunks(length));
            Vec::from_iter(pairs.flat_map(|(x, y)| reference.apply(op, x, y)))
        });
        let repeated = |rows: Vec<u64>| rows.into_iter().cycle().take(count * length).collect();
        Self([x, y].map(repeated), results.map(repeated))
    }

    fn check<T: Word + Debug>(&self, adder: &Adder<T, Twisted>, lay: impl Fn(&[u64]) -> Vec<T>) {
        let [x, y] = self.0.each_ref().map(|rows| lay(rows));
        for (op, expected) in SEVEN.into_iter().zip(&self.1) {
            let (mut apart, mut in_place, expected) = (y.clone(), x.clone(), lay(expected));
            adder.apply(op, Slice(&x), Slice(&y), &mut apart).unwrap();
            adder.apply(op, Output, Slice(&y), &mut in_place).unwrap();
            assert!(apart == expected && in_place == expected, "{op} by {adder:?}");
        }
    }
}

proptest! {
    #![proptest_config(seeded(150))]

    #[test]
    fn words_and_packed_words(base in bases(), bits in bits(), wired: bool, count in 0..300usize, seed: u64) {
        let noise = &mut Noise(seed);
        let reference = Reference::random(noise, base, length_for(base, bits), wired, false);
        let case = Case::new(&reference, noise, count);
        for_each_type!(T in [u8, u16, u32, u64, u128] {
            if let Some(adder) = reference.adder::<T>(Layout::Words) {
                case.check(&adder, |rows| as_words(&reference, rows));
            }
            if let Some(adder) = reference.adder::<T>(Layout::Packed) {
                case.check(&adder, |rows| as_packed(&reference, rows));
            }
        });
    }

    #[test]
    fn packed_sums(base in bases(), bits in bits(), wired: bool, twisted: bool, count in 0..300usize, seed: u64) {
        let (noise, length) = (&mut Noise(seed), (bits / ((base - 1).ilog2() + 1)).max(1) as usize);
        let reference = Reference::random(noise, base, length, wired, twisted);
        let rows = rows(&reference, noise, count);
        for_each_type!(T in [u8, u16, u32, u64, u128] {
            match reference.operation().packed::<T>() {
                Ok(adder) => check_calls(&adder, rows.each_ref().map(|rows| as_packed(&reference, rows)), 1),
                Err(error) => assert!(error.kind() == ErrorKind::Overflow && !reference.fits::<T>(Layout::Packed)),
            }
        });
    }

    #[test]
    fn digits_bits_and_integers(base in bases(), length in prop_oneof![1..20usize, 60..70usize, 125..300usize], wired in prop::bool::weighted(0.3),
                                total in prop_oneof![0..2000usize, 20_000..50_000usize], seed: u64) {
        let noise = &mut Noise(seed);
        let reference = Reference::random(noise, base, length, wired, false);
        let (operation, case) = (reference.operation(), Case::new(&reference, noise, (total / length + 1).next_multiple_of(8)));
        for_each_type!(T in [u8, u16, u32, u64] {
            if let Some(adder) = reference.adder::<T>(Layout::Digits) {
                case.check(&adder, narrow);
            }
        });
        if let Some(adder) = reference.adder(Layout::Bits) {
            case.check(&adder, |rows| as_bytes(rows, base.ilog2()));
        }
        let first = |rows: &[u64]| reference.value(&rows[..length]);
        for (op, expected) in SEVEN.into_iter().zip(&case.1) {
            assert_eq!(operation.apply(op, &first(&case.0[0]), &first(&case.0[1])).unwrap(), first(expected));
        }
    }

    #[test]
    fn a_block_that_is_cut_is_a_shorter_block(length in 1..200usize, bytes in 1..40usize, seed: u64) {
        let noise = &mut Noise(seed);
        let law = Reference::random(noise, 2, length, false, false);
        let widths = law.blocks.iter().cycle().scan(8 * bytes, |left, (positions, _)| {
            let width = positions.len().min(*left);
            *left -= width;
            (width > 0).then_some(width)
        });
        let cut = Reference::plain(2, &Vec::from_iter(widths));
        let (adder, Case(operands, results)) = (law.operation().bits().unwrap(), Case::new(&cut, noise, 12));
        for row in (0..12).map(|row| row * 8 * bytes..(row + 1) * 8 * bytes) {
            let part = |rows: &Vec<u64>| rows[row.clone()].to_vec();
            Case(operands.each_ref().map(part), results.each_ref().map(part)).check(&adder, |rows| as_bytes(rows, 1));
        }
    }
}

#[test]
fn known_values() {
    let (pixel, decimal) = (law("5+6+5"), law("10:2+2"));
    let pixels = [0xfc1f, 0x03de, 0x8210, 0x7821, 0x8bff, 0x0801, 0x0800];
    assert_eq!(SEVEN.map(|op| pixel.apply(op, 0x7bffu16, 0x8821).unwrap()), pixels);
    assert_eq!(
        SEVEN.map(|op| decimal.apply(op, 1999u32, 8502).unwrap()),
        [9999, 97, 5250, 1902, 8599, 101, 100]
    );
    assert_eq!(decimal.midpoint(1999u16, 8502), Ok(5250));
    let mut out = [0];
    decimal.packed::<u16>().unwrap().saturating_sub(&[0x1999], &[0x8502], &mut out).unwrap();
    assert_eq!(out, [0x0097]);
    assert!(SEVEN.iter().all(|op| op.to_string().replace('_', "-").parse() == Ok(*op)));
}

#[test]
fn constants_folds_and_running_results() {
    let adder = law("6x4").bits().unwrap();
    let pack = |words: &[u32]| {
        Vec::from_iter(words.iter().flat_map(|word| word.to_le_bytes()[..3].to_vec()))
    };
    let (mut noise, law) = (Noise(4), law("6x4"));
    let words =
        Vec::from_iter((0..9000).map(|_| (noise.below(1 << 24) & noise.below(1 << 24)) as u32));
    for op in SEVEN {
        let step = |x, y| law.apply(op, x, y).unwrap();
        let running = Vec::from_iter(words[1..].iter().scan(words[0], |total, &word| {
            *total = step(*total, word);
            Some(*total)
        }));
        let (mut total, mut all, mut shifted) = (pack(&words[..1]), pack(&words), pack(&words));
        adder.fold(op, &mut total, &all[3..]).unwrap();
        adder.accumulate(op, &mut all).unwrap();
        adder.apply(op, Constant(&pack(&[0x123456])), Output, &mut shifted).unwrap();
        assert!(total == pack(&running[running.len() - 1..]) && all[3..] == pack(&running), "{op}");
        assert!(shifted == pack(&Vec::from_iter(words.iter().map(|&word| step(0x123456, word)))));
    }
}

#[test]
fn errors_name_cause_and_place_and_change_nothing() {
    let twisted = operation("3@5+1");
    refused(twisted.apply(Op::Midpoint, 1u8, 2), "twisted operation, which has no midpoint");
    for op in [Op::Minimum, Op::Overflow] {
        refused(
            twisted.words::<u8>().unwrap().apply(op, Output, Output, &mut []),
            &format!("has no {op}"),
        );
    }
    refused(law("10:5").packed::<u16>(), "u16 cannot hold a packed vector of 20 bits");
    for text in ["10:2+1", "10:2+1/reversed", "10:2@3+1"] {
        let adder = operation(text).packed::<u16>().unwrap();
        for (bad, words) in [
            (0x1a9, "0x1a9 at index 9000 has 10 at position 1, which is no digit of base 10"),
            (0xf00, "has 15 at position 2"),
            (0x1000, "has more than 3 digits of 4 bits"),
        ] {
            let mut y = vec![0x555; 9001];
            let mut x = y.clone();
            y[9000] = bad;
            refused(adder.add_assign(&mut x, &y), words);
            if !text.contains('@') {
                refused(adder.apply(Op::SaturatingAdd, Output, Slice(&y), &mut x), words);
            }
            assert!(x.iter().all(|&word| word == 0x555));
        }
    }
}
