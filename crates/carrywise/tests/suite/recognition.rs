//! `identify` and `recover` against exhaustive search.

use carrywise::census::{Census, Kind, Property, identify, recover, recover_twisted};
use carrywise::{BigUint, Twisted};
use proptest::prelude::*;

use crate::reference::{Noise, Reference};
use crate::{law, operation, refused, seeded};

#[test]
fn the_papers_twist_is_no_group() {
    let found = identify(&operation("2@3").table().unwrap(), 2).unwrap();
    let reasons: Vec<_> = found.counterexamples.iter().map(ToString::to_string).collect();
    assert_eq!(
        reasons,
        ["(0 + 0) + 1 = 3, but 0 + (0 + 1) = 1", "only 0 leaves 0 as it is, but 0 + 1 = 3"]
    );
}

#[test]
fn every_table_of_three_elements_is_judged_rightly() {
    for index in 0..3u64.pow(9) {
        let table: Vec<_> =
            Reference::plain(3, &[9]).digits(index).iter().map(|&entry| entry as u32).collect();
        let (found, add) =
            (identify(&table, 3).unwrap(), |x: u32, y: u32| table[(x * 3 + y) as usize]);
        let all =
            |holds: &dyn Fn(u32, u32, u32) -> bool| (0..27).all(|n| holds(n % 3, n / 3 % 3, n / 9));
        let expected = [
            (Property::Commutative, all(&|x, y, _| add(x, y) == add(y, x))),
            (Property::Associative, all(&|x, y, z| add(add(x, y), z) == add(x, add(y, z)))),
            (
                Property::Latin,
                all(&|x, y, z| y == z || add(x, y) != add(x, z) && add(y, x) != add(z, x)),
            ),
            (Property::Neutral, (0..3).any(|e| all(&|x, _, _| add(e, x) == x && add(x, e) == x))),
        ];
        assert!(
            expected
                .iter()
                .all(|&(property, holds)| found.counterexample(property).is_none() == holds),
            "{table:?}"
        );
        assert_eq!(
            found.operation.is_some(),
            (1..3).any(|unit| all(&|x, y, _| add(x, y) == unit * (x + y) % 3))
        );
    }
}

#[test]
fn a_group_need_not_be_abelian() {
    // The symmetries of a triangle, as x ↦ ±x + shift.
    let compose = |a: u32, b: u32| (a / 3 + b / 3) % 2 * 3 + (a + b * (1 + a / 3)) % 3;
    let found = identify(&Vec::from_iter((0..36).map(|i| compose(i / 6, i % 6))), 6).unwrap();
    assert!(
        found.is_group()
            && found.group.is_none()
            && found.counterexample(Property::Commutative).is_some()
    );
}

#[test]
fn bad_tables_and_sums_are_refused() {
    refused(identify(&[], 2), "empty");
    refused(identify(&[0, 1, 1], 2), "square");
    refused(identify(&[0, 1, 2, 0], 2), "entry 2 at row 1, column 0 is not below the size 2");
    refused(recover(&[[1u32, 8, 1].map(BigUint::from)], 3, 2), "value 8 at sum 0");
    refused(recover_twisted(&[], 65, 2), "past the limit of 64");
    assert_eq!(
        identify(&law("3:1+1").table().unwrap(), 2).unwrap().group,
        Some(law("3:1+1").group())
    );
}

fn sums_of(
    secret: &Twisted,
    operands: impl IntoIterator<Item = [BigUint; 2]>,
) -> Vec<[BigUint; 3]> {
    operands.into_iter().map(|[x, y]| [x.clone(), y.clone(), secret.add(&x, &y).unwrap()]).collect()
}

fn carries(operation: &Twisted, digit: u32) -> bool {
    !operation
        .blocks()
        .scan(0, |end, width| {
            *end += width;
            Some(*end)
        })
        .any(|end| end == digit + 1)
}

proptest! {
    #![proptest_config(seeded(200))]

    #[test]
    fn a_table_gives_its_operation_back((base, length) in prop::sample::select(&[(2, 1), (2, 6), (3, 4), (4, 3), (6, 2), (12, 2)]),
                                        wired: bool, twisted: bool, seed: u64) {
        let noise = &mut Noise(seed);
        let reference = Reference::random(noise, base, length, wired, twisted);
        let (operation, mut table) = (reference.operation(), reference.table());
        prop_assert_eq!(identify(&table, base as u32)?.operation, Some(operation.clone()));

        let size = table.len().isqrt();
        let (label, mut relabelled) = (noise.permutation(size), table.clone());
        (0..size * size).for_each(|i| relabelled[label[i / size] * size + label[i % size]] = label[table[i] as usize] as u32);
        let found = identify(&relabelled, base as u32)?;
        prop_assert_eq!(found.group, operation.is_group().then(|| operation.untwisted().group()));
        prop_assert_eq!(found.neutral, operation.is_group().then_some(label[0]));

        let cell = noise.below((size * size) as u64) as usize;
        table[cell] = (table[cell] + 1) % size as u32;
        let damaged = identify(&table, base as u32)?;
        prop_assert!(damaged.operation.is_none() && !damaged.is_group());
    }

    #[test]
    fn recovery_matches_a_search((base, length) in prop::sample::select(&[(2, 1), (2, 6), (3, 4), (4, 3), (6, 3), (10, 2)]),
                                 twisted: bool, count in 0..5usize, lie in prop::bool::weighted(0.3), seed: u64) {
        let noise = &mut Noise(seed);
        let secret = Reference::random(noise, base.into(), length as usize, false, twisted).operation();
        let mut vector = || BigUint::from(noise.below(u64::from(base).pow(length)));
        let mut sums = sums_of(&secret, Vec::from_iter((0..count).map(|_| [vector(), vector()])));
        if lie && count > 0 {
            sums[count / 2][2] = vector();
        }
        let kind = if twisted { Kind::Twisted } else { Kind::Compositions };
        let solve = if twisted { recover_twisted } else { recover };
        let mut fitting: Vec<_> = Census::new(kind, length, base)?.operations(0u32)?.collect();
        let conflict = sums.iter().position(|[x, y, z]| {
            fitting.retain(|operation| operation.add(x, y).as_ref() == Ok(z));
            fitting.is_empty()
        });
        let found = solve(&sums, length, base)?;
        prop_assert_eq!((found.count, found.conflict), (fitting.len().into(), conflict));
        prop_assert_eq!(found.operation.as_ref(), fitting.first().filter(|_| fitting.len() == 1));
        let open = (0..length - 1).filter(|&j| fitting.iter().any(|other| carries(other, j) != carries(&fitting[0], j)));
        prop_assert_eq!(found.open_boundaries, open.collect::<Vec<_>>());
        if let Some(truth) = fitting.last() {
            sums.extend(sums_of(truth, found.settling_sums));
            prop_assert_eq!(solve(&sums, length, base)?.operation, Some(truth.clone()));
        }
    }
}

#[test]
fn long_secrets_fall_to_random_sums() {
    for (base, length, twisted) in [(2, 64, true), (10, 64, true), (2, 3000, false)] {
        let noise = &mut Noise(9);
        let reference = Reference::random(noise, base, length, false, twisted);
        let mut vector =
            || reference.value(&Vec::from_iter((0..length).map(|_| noise.below(base))));
        let sums =
            sums_of(&reference.operation(), Vec::from_iter((0..60).map(|_| [vector(), vector()])));
        let solve = if twisted { recover_twisted } else { recover };
        assert_eq!(
            solve(&sums, length as u32, base as u32).unwrap().operation,
            Some(reference.operation())
        );
    }
}
