//! Single vectors, and the group axioms.

use carrywise::{BigInt, BigUint, Law};
use proptest::prelude::*;

use crate::reference::{Noise, Reference};
use crate::{law, operation, refused, seeded};

#[test]
fn known_sums() {
    let cases = [
        ("1x8", 189u32, 110, 211),
        ("8", 189, 110, 43),
        ("3+2+1+1+1", 189, 110, 195),
        ("1+1+1+2+3", 189, 110, 3),
        ("10:1+1+1", 358, 296, 544),
        ("10:2+2", 1999, 1, 1900),
        ("5+6+5", 0x7bff, 0x0821, 0x8400),
        ("3@5+4@3+1", 189, 110, 231),
        ("4+4/interleaved", 5, 1, 16),
    ];
    for (text, x, y, z) in cases {
        assert_eq!(
            (operation(text).add(x, y), operation(text).sub(z, y)),
            (Ok(z), Ok(x)),
            "{text}"
        );
    }
    let walk = std::iter::successors(Some(0u8), |&x| law("3/reversed").add(x, 4).ok());
    assert!(walk.take(9).eq([0, 4, 2, 6, 1, 5, 3, 7, 0]));
    assert_eq!(law("128").add(u128::MAX, 2), Ok(1));
    assert_eq!(law("128/reversed").add(u128::MAX, 1 << 127), Ok(0));
}

#[test]
fn every_small_composition_is_an_abelian_group() {
    for (base, length) in [(2, 1), (2, 5), (3, 3), (6, 2), (10, 2)] {
        for index in 0..1 << (length - 1) {
            let law =
                Law::try_from(Reference::composition(base, length, index).operation()).unwrap();
            let (size, table) = (base.pow(length as u32) as u32, law.table().unwrap());
            let add = |x: u32, y: u32| table[(x * size + y) as usize];
            for x in 0..size {
                assert_eq!((add(x, 0), add(x, law.neg(x).unwrap())), (x, 0));
                for y in 0..size {
                    assert_eq!((add(x, y), law.add(x, y)), (add(y, x), Ok(add(x, y))));
                    assert!((0..size).all(|z| add(add(x, y), z) == add(x, add(y, z))));
                }
            }
        }
    }
}

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn long_vectors_match(base in prop::sample::select(&[2u64, 2, 3, 10, 16, 256, 1000, (1 << 32) - 1]),
                          length in prop_oneof![1..140usize, 1..700usize], wired: bool, twisted: bool, k in 0..20u32, seed: u64) {
        let noise = &mut Noise(seed);
        let reference = Reference::random(noise, base, length, wired, twisted);
        let (operation, (x, y)) = (reference.operation(), noise.operands(base, length));
        let [a, b, c] = [&x, &y, &reference.add(&x, &y)].map(|digits| reference.value(digits));
        prop_assert_eq!(&operation.add(&a, &b)?, &c);
        prop_assert_eq!(&operation.sub(&c, &b)?, &a);
        prop_assert_eq!(&operation.to_digits::<u64>(&a)?, &x);
        prop_assert_eq!(&operation.from_digits(&y)?, &b);
        if let Ok(law) = Law::try_from(operation) {
            let multiple = reference.value(&(0..k).fold(vec![0; length], |sum, _| reference.add(&sum, &x)));
            prop_assert_eq!(&law.scale(&a, BigInt::from(law.size()) * 3 + k)?, &multiple);
            prop_assert_eq!(&law.sum(vec![&a; k as usize])?, &multiple);
            prop_assert_eq!(law.scale(&a, -i64::from(k))?, law.neg(&multiple)?);
            prop_assert_eq!(law.add(&law.neg(&a)?, &a)?, BigUint::ZERO);
        }
    }
}

#[test]
fn the_longest_vector() {
    let (law, one) = (law("67108864"), BigUint::from(1u32));
    let largest = law.neg(&one).unwrap();
    assert_eq!(largest.count_ones(), 1 << 26);
    assert_eq!(law.add(&largest, &one), Ok(BigUint::ZERO));
}

#[test]
fn carries_include_the_dropped_ones() {
    assert_eq!(
        law("10:2+2").carries(&[9u8, 9, 9, 1], &[1, 0, 0, 0]).unwrap(),
        [true, true, false, false]
    );
    assert_eq!(law("3/reversed").carries(&[0u8, 1, 1], &[0, 0, 1]).unwrap(), [false, true, true]);
}

#[test]
fn nothing_is_masked() {
    refused(law("3+2").add(1u8, 32), "value 32 is not below 2^5 = 32");
    refused(law("10:2").neg(100u8), "value 100 is not below 10^2 = 100");
    refused(law("200").sub(&(BigUint::from(1u32) << 200), &BigUint::ZERO), "is not below 2^200");
    refused(law("9").add(1u8, 1), "u8 cannot hold all 2^9 = 512 vectors");
    refused(law("9").neg(1u8), "u8 cannot hold");
    refused(law("3").sum([1u8, 9]), "value 9 at index 1");
    refused(law("10:3").from_digits(&[1u8, 10, 0]), "digit 10 at position 1 is not below base 10");
    refused(law("10:3").from_digits(&[1u8]), "has 1 digits, but the law has length 3");
    refused(law("300:1").to_digits::<u8>(1u8), "u8 cannot hold the digits of base 300");
    refused(law("13").table(), "past the limit of 4096");
}
