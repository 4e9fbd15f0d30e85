//! Constants, folds, running sums, multiples and conversions, against the reference.

use std::fmt::Debug;

use carrywise::Operand::{Constant, Output, Slice};
use carrywise::{Adder, Digit, ErrorKind, Law, Layout, Op, Progress, Twisted, Word};
use proptest::prelude::*;

use crate::layouts::{as_bytes, as_words, bases};
use crate::reference::{Noise, Reference};
use crate::{law, operation, refused, seeded};

/// Rows of digits: operands, a constant, and what the calls must give.
struct Case {
    x: Vec<u64>,
    constant: Vec<u64>,
    shifted: Vec<u64>,
    doubled: Vec<u64>,
    running: Vec<u64>,
    total: Vec<u64>,
}

impl Case {
    fn new(reference: &Reference, noise: &mut Noise, count: usize) -> Self {
        let length = reference.length();
        let x = noise.rows(&reference.bases, count).0;
        let constant = noise.rows(&reference.bases, 1).1;
        let mut running = x.clone();
        for start in (length..x.len()).step_by(length) {
            let sum = reference.add(&running[start - length..start], &x[start..start + length]);
            running[start..start + length].copy_from_slice(&sum);
        }
        Self {
            shifted: reference.add_rows(&x, &constant.repeat(count)),
            doubled: reference.add_rows(&x, &x),
            total: x.chunks(length).fold(constant.clone(), |sum, row| reference.add(&sum, row)),
            running,
            constant,
            x,
        }
    }

    fn check<T: Word + Debug>(&self, adder: &Adder<T, Twisted>, lay: impl Fn(&[u64]) -> Vec<T>) {
        let (x, constant, shifted) = (lay(&self.x), lay(&self.constant), lay(&self.shifted));
        let mut padded = vec![T::default(); x.len() + 3];
        let out = &mut padded[3..];
        let mut step = |op, left, right, expected: &[T], name| {
            adder.apply(op, left, right, out).unwrap();
            assert!(out == expected, "{name}");
        };
        step(Op::Add, Slice(&x), Constant(&constant), &shifted, "x + c");
        step(Op::Sub, Output, Constant(&constant), &x, "out - c");
        step(Op::Add, Constant(&constant), Output, &shifted, "c + out");
        step(Op::Sub, Slice(&shifted), Constant(&constant), &x, "z - c");
        step(
            Op::Sub,
            Slice(&shifted),
            Output,
            &lay(&self.constant.repeat(self.count())),
            "z - out",
        );
        step(Op::Sub, Slice(&shifted), Output, &x, "z - out, again");
        step(Op::Add, Output, Output, &lay(&self.doubled), "out + out");

        let (mut total, mut running) = (constant.clone(), x.clone());
        adder.fold(Op::Add, &mut total, &x).unwrap();
        assert_eq!(total, lay(&self.total));
        adder.accumulate(Op::Add, &mut running).unwrap();
        assert!(running == lay(&self.running), "running sums");
    }

    fn count(&self) -> usize {
        self.x.len() / self.constant.len()
    }
}

pub fn narrow<T: TryFrom<u64, Error: Debug>>(rows: &[u64]) -> Vec<T> {
    rows.iter().map(|&digit| T::try_from(digit).unwrap()).collect()
}

macro_rules! for_each_type {
    ($type:ident in [$($each:ty),*] $body:block) => {$({ type $type = $each; $body })*};
}
pub(crate) use for_each_type;

fn check_conversions<T, D>(reference: &Reference, rows: &[u64])
where
    T: Word + Debug + TryFrom<u128, Error: Debug>,
    D: Digit + Debug + TryFrom<u64, Error: Debug>,
{
    let operation = reference.operation();
    if reference.fits::<T>(Layout::Words) && reference.fits::<D>(Layout::Digits) {
        let (words, digits) = (as_words::<T>(reference, rows), narrow::<D>(rows));
        let (mut joined, mut split) = (vec![T::default(); words.len()], digits.clone());
        split.reverse();
        operation.to_digit_rows(&words, &mut split).unwrap();
        operation.from_digit_rows(&digits, &mut joined).unwrap();
        assert!(split == digits && joined == words);
    }
}

pub fn length_for(base: u64, bits: u32) -> usize {
    (f64::from(bits) / (base as f64).log2()).max(1.0) as usize
}

pub fn bits() -> impl Strategy<Value = u32> {
    prop_oneof![prop::sample::select(&[8, 16, 32, 64]), 1..=16u32, 1..=64u32, 1..=128u32]
}

proptest! {
    #![proptest_config(seeded(120))]

    #[test]
    fn every_form_of_operand(base in bases(), bits in bits(), wired: bool, twisted in prop::bool::weighted(0.2),
                             count in prop_oneof![0..40usize, 1020..1030usize], seed: u64) {
        let noise = &mut Noise(seed);
        let reference = Reference::random(noise, base, length_for(base, bits), wired, twisted);
        let case = Case::new(&reference, noise, count);
        for_each_type!(T in [u8, u16, u32, u64, u128] {
            if let Some(adder) = reference.adder::<T>(Layout::Words) {
                case.check(&adder, |rows| as_words(&reference, rows));
            }
        });
        for_each_type!(T in [u8, u32] {
            if let Some(adder) = reference.adder::<T>(Layout::Digits) {
                case.check(&adder, narrow);
            }
        });
        if let Some(adder) = reference.adder(Layout::Bits) {
            Case::new(&reference, noise, count / 8 * 8).check(&adder, |rows| as_bytes(rows, base.ilog2()));
        }
    }

    #[test]
    fn a_factor_for_each_word(base in bases(), bits in bits(), wired: bool, seed: u64) {
        let noise = &mut Noise(seed);
        let reference = Reference::random(noise, base, length_for(base, bits), wired, false);
        let law = Law::try_from(reference.operation()).unwrap();
        let rows = noise.operands(base, 70 * reference.length()).0;
        let factors = Vec::from_iter((0..70).map(|_| noise.below(u64::MAX) >> noise.below(64)));
        for_each_type!(T in [u8, u16, u32, u64, u128] {
            if reference.fits::<T>(Layout::Words) {
                let adder = law.words::<T>().unwrap();
                let (x, k) = (as_words::<T>(&reference, &rows), Vec::from_iter(factors.iter().map(|&k| k as T)));
                let products = rows.chunks(reference.length()).zip(&k).flat_map(|(row, &k)| reference.scale(row, k as _));
                let expected = as_words::<T>(&reference, &Vec::from_iter(products));
                let mut out = x.clone();
                adder.scale_each(&x, &k, &mut out).unwrap();
                assert_eq!(out, expected);
                adder.scale(&x, k[7], &mut out).unwrap();
                assert_eq!(out[7], expected[7]);
            }
        });
    }

    #[test]
    fn words_and_their_digits(base in bases(), bits in bits(), count in prop_oneof![0..70usize, 510..515usize], seed: u64) {
        let reference = Reference::plain(base, &[length_for(base, bits)]);
        let rows = Noise(seed).operands(base, count * reference.length()).0;
        for_each_type!(T in [u8, u16, u32, u64, u128] {
            check_conversions::<T, u8>(&reference, &rows);
            check_conversions::<T, u32>(&reference, &rows);
        });
    }
}

#[test]
fn tiles_and_threads_cut_constants_between_vectors() {
    for (base, widths, wired) in [(2, &[5, 8][..], false), (2, &[5, 8], true), (10, &[1, 2], false)]
    {
        let mut reference = Reference::plain(base, widths);
        if wired {
            reference.blocks[1].0.reverse();
        }
        let (operation, case) = (reference.operation(), Case::new(&reference, &mut Noise(1), 9000));
        case.check(&operation.words::<u16>().unwrap(), |rows| as_words(&reference, rows));
        let (adder, [x, constant, mut z]) = match operation.bits() {
            Ok(adder) => {
                (adder, [&case.x, &case.constant, &case.shifted].map(|rows| as_bytes(rows, 1)))
            }
            Err(_) => (
                operation.digits().unwrap(),
                [&case.x, &case.constant, &case.shifted].map(|rows| narrow(rows)),
            ),
        };
        z = z.repeat(300);
        adder.apply(Op::Sub, Output, Constant(&constant), &mut z).unwrap();
        assert!(z == x.repeat(300));
    }
}

#[test]
fn a_fold_that_cannot_be_regrouped_goes_in_turn() {
    let adder = law("10:2+2").words::<u16>().unwrap();
    let (mut total, mut running) = ([1000], [1000, 1, 101, 9]);
    adder.fold(Op::Sub, &mut total, &running[1..]).unwrap();
    adder.accumulate(Op::Sub, &mut running).unwrap();
    assert_eq!((total, running), ([989], [1000, 1099, 998, 989]));
}

#[test]
fn a_row_of_totals_folds_each_column() {
    for text in ["5+6+5", "10:2+2", "3@5+4@3+1"] {
        let operation = operation(text);
        let adder = operation.words::<u16>().unwrap();
        for (rows, width) in [(0, 2), (1, 3), (3001, 3), (40, 512), (5, 4099)] {
            let x = Vec::from_iter((0..rows * width).map(|i| (i * 7919 % 251) as u16));
            let (mut totals, mut expected) = (vec![9; width], vec![9; width]);
            adder.fold(Op::Add, &mut totals, &x).unwrap();
            for (i, &word) in x.iter().enumerate() {
                expected[i % width] = operation.add(expected[i % width], word).unwrap();
            }
            assert!(totals == expected, "{text}, {rows} rows of {width}");
        }
    }
    let adder = law("3+2").words::<u8>().unwrap();
    refused(adder.fold(Op::Add, &mut [0; 2], &[1; 3]), "a total of 2 elements needs rows");
    refused(adder.fold(Op::Add, &mut [0, 32], &[1; 4]), "total: value 32 at index 1");
    refused(adder.fold(Op::Add, &mut [0; 2], &[1, 1, 1, 32]), "value 32 at index 3");
}

#[test]
fn no_form_of_operand_is_changed_by_an_error() {
    for text in ["3+2", "3:2+3", "3+2/reversed"] {
        let adder = law(text).words::<u8>().unwrap();
        let mut x: Vec<u8> = (0..20_000).map(|i| (i % 31) as u8).collect();
        x[19_000] = 250;
        let (before, good, mut total) = (x.clone(), vec![1; x.len()], [3]);
        let place = "value 250 at index 19000";
        refused(adder.apply(Op::Add, Output, Constant(&[1]), &mut x), &format!("x: {place}"));
        refused(adder.apply(Op::Sub, Slice(&good), Output, &mut x), &format!("y: {place}"));
        refused(adder.accumulate(Op::Add, &mut x), place);
        refused(adder.neg_assign(&mut x), place);
        refused(adder.scale_assign(&mut x, 2), place);
        refused(adder.scale_each(&x, &good, &mut good.clone()), place);
        refused(adder.fold(Op::Add, &mut total, &x), place);
        refused(adder.fold(Op::Sub, &mut total, &x), place);
        assert!(x == before && total == [3]);
    }
}

#[test]
fn slow_work_on_few_bytes_can_be_cancelled_and_changes_nothing() {
    let adder = operation("10:20000@7").digits::<u8>().unwrap();
    let (before, progress) =
        (Vec::from_iter((0..200_000).map(|i| (i % 10) as u8)), Progress::new());
    let (mut x, mut total) = (before.clone(), vec![1; 20_000]);
    progress.cancel();
    let results = progress.run(|| {
        [
            adder.add_assign(&mut x, &before),
            adder.apply(Op::Add, Output, Output, &mut x),
            adder.accumulate(Op::Add, &mut x),
            adder.fold(Op::Add, &mut total, &before),
        ]
    });
    assert_eq!(results.map(|result| result.unwrap_err().kind()), [ErrorKind::Cancelled; 4]);
    assert!(x == before && total == [1; 20_000]);
}

#[test]
fn a_constant_is_one_vector() {
    let (words, bits) = (law("3+2").words::<u8>().unwrap(), operation("13").bits().unwrap());
    refused(words.apply(Op::Add, Output, Constant(&[32]), &mut []), "y: value 32");
    refused(words.apply(Op::Add, Constant(&[1, 2]), Output, &mut [0; 2]), "has 1 elements, not 2");
    refused(bits.apply(Op::Add, Output, Constant(&[0, 32]), &mut [0; 13]), "value 8192");
    refused(words.fold(Op::Add, &mut [32], &[1]), "total: value 32");
    refused(law("3").bits().unwrap().scale_each(&[], &[], &mut []), "needs words");
    refused(law("3").from_digit_rows(&[0u8, 1, 2], &mut [0u8]), "digit 2 at row 0, position 2");
    refused(law("8").from_digit_rows(&[2u8; 64], &mut [0u8; 8]), "digit 2 at row 0, position 0");
}
