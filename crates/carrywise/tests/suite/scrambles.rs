//! Scrambles by their definitions and their distributions.

use std::collections::HashMap;

use carrywise::qmc::{Engine, Scramble};
use carrywise::{BigUint, Random};

use crate::qmc::SCRAMBLES;

fn scrambled(engine: &Engine, kind: Scramble, seed: u64) -> Engine {
    engine.scrambled(kind, &mut Random::new(seed)).unwrap()
}

/// The digits of one coordinate's point, the coarsest first.
fn digits(engine: &Engine, index: u64) -> Vec<u64> {
    let (mut numerator, base) = ([0], u128::from(engine.bases()[0].unwrap()));
    engine.integers(index, &mut numerator).unwrap();
    let places = (0..engine.denominators()[0].ilog(base)).rev();
    places.map(|place| (numerator[0] / base.pow(place) % base) as u64).collect()
}

fn shared<T: PartialEq>(x: &[T], y: &[T]) -> usize {
    x.iter().zip(y).take_while(|(x, y)| x == y).count()
}

/// Whether the counts of so many equally likely outcomes are within five deviations of χ².
fn is_uniform<T: std::hash::Hash + Eq>(outcomes: usize, draw: impl Fn(u64) -> T) -> bool {
    let mut counts = HashMap::new();
    (0..30 * outcomes as u64).for_each(|seed| *counts.entry(draw(seed)).or_insert(0.0) += 1.0);
    let squares: f64 = counts.values().map(|count: &f64| (count - 30.0).powi(2) / 30.0).sum();
    counts.len() == outcomes && squares < outcomes as f64 + 5.0 * (2.0 * outcomes as f64).sqrt()
}

#[test]
fn points_share_as_many_digits_as_before() {
    for base in [2, 3, 4, 7, 67, 1021, 1_048_583, u32::MAX] {
        let (plain, radix) = (Engine::halton_with(&[base]).unwrap(), u64::from(base));
        for engine in SCRAMBLES.map(|kind| scrambled(&plain, kind, base.into())) {
            for index in [0, 1, 70, 123_456_789] {
                for step in (0..64).map_while(|power| radix.checked_pow(power)) {
                    let [before, after] = [&plain, &engine]
                        .map(|one| shared(&digits(one, index), &digits(one, index + step)));
                    assert_eq!(before, after, "base {base}, {index} and {step} on");
                }
            }
        }
    }
}

#[test]
fn a_twist_is_affine_in_the_integer_and_a_linear_scramble_in_the_digits() {
    for base in [2u32, 3, 10, 1021, 1_048_583] {
        let plain = Engine::halton_with(&[base]).unwrap();
        let (twist, modulus) =
            (scrambled(&plain, Scramble::Twist, 1), BigUint::from(plain.denominators()[0]));
        let value = |index| {
            digits(&twist, index).iter().rfold(BigUint::ZERO, |sum, &digit| sum * base + digit)
        };
        let linear = scrambled(&plain, Scramble::Linear, 1);
        let (origin, radix) = (digits(&linear, 0), u64::from(base));
        for index in [2, 77, 1 << 40, u64::MAX] {
            assert_eq!(
                value(index),
                ((value(1) + &modulus - value(0)) * index + value(0)) % &modulus
            );
            let mut sum = origin.clone();
            for (place, digit) in (0..).zip(digits(&plain, index)).filter(|entry| entry.1 > 0) {
                for ((sum, unit), origin) in
                    sum.iter_mut().zip(digits(&linear, radix.pow(place))).zip(&origin)
                {
                    *sum = (*sum + digit * (unit + radix - origin)) % radix;
                }
            }
            assert_eq!(digits(&linear, index), sum);
        }
    }
}

/// Owen's scramble sends a pair uniformly to the pairs that share as many digits. Returns whether
/// all twists together do, on `length` digits.
fn twists_spread_pairs_evenly(base: u64, length: u32) -> bool {
    let size = base.pow(length);
    let common =
        |x: u64, y: u64| (1..=length).filter(|&j| x % base.pow(j) == y % base.pow(j)).count();
    let pairs = || (0..size).flat_map(|x| (0..size).map(move |y| (x, y)));
    pairs().all(|(x, y)| {
        let mut counts = HashMap::new();
        for (u, c) in pairs().filter(|&(u, _)| num_integer::gcd(u, base) == 1) {
            *counts.entry(((u * x + c) % size, (u * y + c) % size)).or_insert(0) += 1;
        }
        let mut alike = pairs().filter(|&(a, b)| common(a, b) == common(x, y));
        alike.all(|pair| counts.get(&pair) == counts.get(&(x, y)))
    })
}

#[test]
fn by_exhaustion_a_twist_has_owens_variance_in_a_prime_base() {
    assert!(
        [(2, 4), (3, 3), (5, 2)]
            .into_iter()
            .all(|(base, length)| twists_spread_pairs_evenly(base, length))
    );
    assert!(!twists_spread_pairs_evenly(6, 1));
}

#[test]
fn each_scramble_draws_its_maps_uniformly() {
    // The numbers of maps of so many digits: linear, twists, and nested.
    for (base, length, counts) in
        [(2, 3, [64, 32, 128]), (3, 2, [108, 54, 1296]), (5, 1, [20, 20, 120])]
    {
        let plain = Engine::halton_with(&[base]).unwrap();
        for (kind, count) in SCRAMBLES.into_iter().zip(counts) {
            let map = |seed| {
                let (size, mut points) =
                    (f64::from(base.pow(length)), vec![0.0; base.pow(length) as usize]);
                scrambled(&plain, kind, seed).points(0, &mut points).unwrap();
                Vec::from_iter(points.iter().map(|x: &f64| (x * size) as u8))
            };
            assert!(is_uniform(count, map), "{kind:?} in base {base}");
        }
    }
}

#[test]
fn nested_permutations_are_independent_at_every_depth() {
    let binary = Engine::halton(1).unwrap();
    for depth in [2, 6, 7, 17, 18, 19, 24, 41, 61] {
        // Four prefixes that differ in their last digits, each followed by two zeros.
        let flips = |seed| {
            let engine = scrambled(&binary, Scramble::Nested, seed);
            [0, 1, 2, 3]
                .map(|prefix| digits(&engine, prefix << (depth - 2))[depth..depth + 2].to_vec())
        };
        assert!(is_uniform(256, flips), "depth {depth}");
    }
    // Three digits of a large base, in and past the exact shuffle: the third is nowhere special.
    let large = Engine::halton_with(&[71]).unwrap();
    for indices in [[0, 1, 2], [3, 64, 65], [68, 69, 70]] {
        let ratio = |seed| {
            let engine = scrambled(&large, Scramble::Nested, seed);
            let [a, b, c] = indices.map(|index| digits(&engine, index)[0]);
            (0..71).find(|k| (a + k * (b + 71 - a)) % 71 == c)
        };
        assert!(is_uniform(69, ratio), "{indices:?}");
    }
}

#[test]
fn interlacing_takes_digits_in_turn() {
    for plain in [Engine::sobol(3).unwrap(), Engine::faure(3).unwrap()] {
        for engine in SCRAMBLES.map(|kind| scrambled(&plain, kind, 5)).iter().chain([&plain]) {
            let (base, mut parts) = (u128::from(engine.bases()[0].unwrap()), [0; 3]);
            engine.integers(987_654_321, &mut parts).unwrap();
            let mixed = digits(&engine.interlaced(3).unwrap(), 987_654_321);
            for (j, &digit) in mixed.iter().enumerate() {
                assert_eq!(
                    parts[j % 3] / base.pow((mixed.len() - 1 - j / 3) as u32) % base,
                    digit.into()
                );
            }
        }
    }
}
