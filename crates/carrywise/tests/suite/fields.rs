//! Signed blocks, the high bit first, blends and ranges of positions: known values and edges.
//! `long_inputs` runs them in every kernel against the reference.

use carrywise::Layout::BitsHighFirst;
use carrywise::Operand::{Constant, Output, Slice};
use carrywise::{Law, Op};
use proptest::prelude::*;

use crate::blockwise::SEVEN;
use crate::layouts::{as_words, bases};
use crate::operands::length_for;
use crate::reference::{Noise, Reference};
use crate::{law, operation, refused, seeded};

proptest! {
    #![proptest_config(seeded(120))]

    #[test]
    fn single_vectors(base in bases(), length in prop_oneof![1..9usize, 1..90usize], wired: bool, n in prop_oneof![1..300u16, 65_000..=65_535u16], seed: u64) {
        let noise = &mut Noise(seed);
        let reference = Reference::random(noise, base, length, wired, false);
        let (law, (x, y)) = (Law::try_from(reference.operation()).unwrap(), noise.operands(base, length));
        let ([left, right], k) = ([&x, &y].map(|row| reference.value(row)), noise.below(u64::from(n) + 1) as u16);
        for op in SEVEN {
            assert_eq!(law.apply_signed(op, &left, &right).unwrap(), reference.value(&reference.apply_signed(op, &x, &y)));
        }
        assert_eq!(law.lerp(&left, &right, k, n).unwrap(), reference.value(&reference.lerp([&x, &y], false, k, n)));
        assert_eq!(law.lerp_signed(&left, &right, k, n).unwrap(), reference.value(&reference.lerp([&x, &y], true, k, n)));
    }

    #[test]
    fn orders_of_words(base in bases(), bits in 1..=100u32, wired: bool, seed: u64) {
        let noise = &mut Noise(seed);
        let reference = Reference::random(noise, base, length_for(base, bits), wired, false);
        let law = Law::try_from(reference.operation()).unwrap();
        let words = as_words::<u128>(&reference, &noise.operands(base, 40 * reference.length()).0);
        let mut orders = [0u128; 40];
        law.orders(&words, &mut orders).unwrap();
        assert!(words.iter().zip(orders).all(|(&word, order)| law.order(word).unwrap() == order.into()));
    }
}

#[test]
fn blends_on_each_side_of_every_lane() {
    // The largest dividend is just below 2^16 − 1, 2^21 or 2^50, and then just not.
    for (width, denominators) in
        [(8, [256, 257]), (5, [2080, 2081]), (13, [256, 257]), (42, [256, 257])]
    {
        let (reference, top) = (Reference::plain(2, &[width]), (1u64 << width) - 1);
        let (x, y) = ([top, top, 0, top - 1, top / 2], [top, 0, top, top, top / 2 + 1]);
        for (n, signed) in denominators.into_iter().flat_map(|n| [(n, false), (n, true)]) {
            let adder = Law::carry(width as u32, 2).unwrap().words::<u64>().unwrap();
            let (adder, mut out) = (if signed { adder.signed() } else { adder }, [0; 5]);
            for k in [0, 1, n / 2, n - 1, n] {
                adder.lerp(Slice(&x), Slice(&y), &[k], n, &mut out).unwrap();
                let plain = |i: usize| {
                    reference.lerp([&reference.digits(x[i]), &reference.digits(y[i])], signed, k, n)
                };
                assert!(
                    (0..5).all(|i| reference.digits(out[i]) == plain(i)),
                    "{k} of {n} in {width} bits"
                );
            }
        }
    }
}

#[test]
fn factors_on_each_side_of_32_bits() {
    let draw = &mut crate::noise(5);
    for modulus in [3, 1000, (1 << 31) - 1, u32::MAX] {
        let adder = Law::carry(1, modulus).unwrap().words::<u32>().unwrap();
        let x = Vec::from_iter((0..5000).map(|_| modulus - 1 - draw() as u32 % modulus.min(999)));
        for last in [u32::MAX.into(), 1 << 32, -1] {
            let (mut k, mut out) =
                (Vec::from_iter((0..5000).map(|_| (draw() >> 32) as i64)), [0; 5000]);
            k[4999] = last;
            adder.scale_by(&x, &k, &mut out).unwrap();
            let plain = |i: usize| (i128::from(x[i]) * i128::from(k[i])).rem_euclid(modulus.into());
            assert!((0..5000).all(|i| i128::from(out[i]) == plain(i)), "modulo {modulus}");
        }
    }
}

#[test]
fn known_values() {
    assert_eq!(law("4+4").apply_signed(Op::SaturatingAdd, 0x7fu8, 0x18), Ok(0x78));
    assert_eq!(law("5+6+5").lerp(0u16, 0xffff, 192, 255), Ok(0xbdf7));
    assert_eq!(law("4+4/0-1,7-6,2,3-5"), law("4+4/0,1,7,6,2,3,4,5"));
    assert_eq!(law("8/7-0").to_string(), "8/reversed");
    let mut samples = [0xabu8, 0xc1, 0x23];
    let adder = law("12").adder(BitsHighFirst).unwrap();
    adder.apply(Op::Add, Output, Constant(&[0x54, 0x50]), &mut samples).unwrap();
    assert_eq!((samples, adder.sum(&samples).unwrap()), ([0x00, 0x16, 0x68], vec![0x66, 0x90]));
}

#[test]
fn a_stream_may_end_inside_a_vector() {
    let mut sum = [0u8; 2];
    law("12").adder(BitsHighFirst).unwrap().add(&[0xff, 0xf9], &[0x00, 0x28], &mut sum).unwrap();
    assert_eq!(sum, [0x00, 0x11]);
    // The last block has 4 bits, in which 7 + 1 is clamped.
    law("12")
        .bits()
        .unwrap()
        .signed()
        .saturating_add(&[0xff, 0x77], &[0x01, 0x10], &mut sum)
        .unwrap();
    assert_eq!(sum, [0xff, 0x77]);
    law("12")
        .bits()
        .unwrap()
        .lerp(Slice(&[0; 2]), Slice(&[0xff, 0x0f]), &[1u8], 3, &mut sum)
        .unwrap();
    assert_eq!(sum, [0x55, 0x05]);
    // Halfway from 1 to −1, in the 8 bits that are left.
    law("16")
        .bits()
        .unwrap()
        .signed()
        .lerp(Slice(&[1]), Slice(&[0xff]), &[1u8], 2, &mut sum[..1])
        .unwrap();
    assert_eq!(sum[0], 0);
}

#[test]
fn a_signed_saturating_fold_goes_in_turn() {
    let (adder, mut total) = (law("8").words::<u8>().unwrap().signed(), [0]);
    let steps = [[100; 10_000], [-100i8 as u8; 10_000]].concat();
    adder.fold(Op::SaturatingAdd, &mut total, &steps).unwrap();
    assert_eq!(total, [0x80]);
}

#[test]
fn rows_of_a_stream_fold_by_columns() {
    let (adder, noise) = (law("6").bits().unwrap(), &mut Noise(2));
    for row in [3, 12_288] {
        let sketches =
            Vec::from_iter((0..64 * row).map(|_| (noise.below(256) & noise.below(256)) as u8));
        let (mut merged, mut in_turn) = (vec![0; row], vec![0; row]);
        adder.fold(Op::Maximum, &mut merged, &sketches).unwrap();
        sketches.chunks(row).for_each(|sketch| {
            adder.apply(Op::Maximum, Output, Slice(sketch), &mut in_turn).unwrap()
        });
        assert!(merged == in_turn);
    }
}

#[test]
fn errors_name_cause_and_place_and_change_nothing() {
    let (adder, mut x, mut y) =
        (law("10:2+1").words::<u16>().unwrap(), vec![5; 9000], vec![9; 9000]);
    let mut weights = vec![1i16; 9000];
    for (weight, words) in
        [(11, "weight 11 at index 8000 is not from 0 to its denominator 10"), (-1, "weight -1 at")]
    {
        weights[8000] = weight;
        refused(adder.lerp(Output, Slice(&y), &weights, 10, &mut x), words);
    }
    refused(adder.lerp(Output, Slice(&y), &[0u8], 0, &mut x), "the denominator is 0");
    refused(adder.lerp(Output, Slice(&y), &[0u8; 2], 1, &mut x), "2 weights for 9000 vectors");
    y[8500] = 1000;
    refused(adder.lerp(Output, Slice(&y), &[1u8], 2, &mut x), "y: value 1000 at index 8500");
    refused(
        adder.signed().apply(Op::Minimum, Output, Slice(&y), &mut x),
        "y: value 1000 at index 8500",
    );
    refused(adder.scale_by(&y, &[2u8], &mut [0; 9000]), "value 1000 at index 8500");
    assert!(x == [5; 9000]);
    refused(
        operation("3@5").words::<u8>().unwrap().lerp(Output, Output, &[1u8], 2, &mut []),
        "has no blend",
    );
    refused(
        law("12").adder(BitsHighFirst).unwrap().apply(
            Op::Add,
            Output,
            Constant(&[0u8, 1]),
            &mut [],
        ),
        "top of its first byte",
    );
    refused(
        "4+4/0-99999".parse::<Law>(),
        "with the range 0-99999 the order lists 100000 positions",
    );
    refused("4+4/0-".parse::<Law>(), "expected a position at column 7");
    refused(law("64").orders(&[1u64], &mut [0u64]), "u64 cannot hold the largest order");
}
