//! Counts against brute force and the OEIS; orders and seeded draws, pinned.

use std::collections::{HashMap, HashSet};

use carrywise::census::{Census, Classes, Kind};
use carrywise::{BigUint, Random, Twisted};

use crate::reference::{Reference, gcd};
use crate::{operation, refused};

const INDEXED: [Kind; 4] = [Kind::Partitions, Kind::Compositions, Kind::Twisted, Kind::Wired];

fn census(kind: Kind, length: u32, base: u32) -> Census {
    Census::new(kind, length, base).unwrap()
}

fn count(kind: Kind, length: u32, base: u32) -> u128 {
    census(kind, length, base).count().unwrap().try_into().unwrap()
}

fn list(kind: Kind, length: u32, base: u32) -> Vec<Twisted> {
    census(kind, length, base).operations(0u32).unwrap().collect()
}

fn names(operations: impl IntoIterator<Item = Twisted>) -> String {
    operations.into_iter().map(|operation| operation.to_string()).collect::<Vec<_>>().join(" ")
}

fn tables(kind: Kind, length: usize, base: u64) -> HashSet<Vec<u32>> {
    list(kind, length as u32, base as u32)
        .iter()
        .map(|operation| operation.table().unwrap())
        .collect()
}

/// The paper's construction: every composition, with every unit for each block.
fn all_twists(base: u64, length: usize) -> Vec<Reference> {
    let mut all = Vec::new();
    for index in 0..1 << (length - 1) {
        let mut found = vec![Reference::composition(base, length, index)];
        for block in 0..found[0].blocks.len() {
            let units = (1..base.pow(found[0].blocks[block].0.len() as u32))
                .filter(|&unit| gcd(unit, base) == 1);
            let with = |mut reference: Reference, unit| {
                reference.blocks[block].1 = reference.digits(unit);
                reference
            };
            found = units
                .flat_map(|unit| found.iter().map(move |reference| with(reference.clone(), unit)))
                .collect();
        }
        all.extend(found);
    }
    all
}

fn is_associative(table: &[u32]) -> bool {
    let size = table.len().isqrt();
    let add = |x: usize, y: usize| table[x * size + y] as usize;
    let rows_agree = |x, y| (0..size).all(|z| add(add(x, y), z) == add(x, add(y, z)));
    (0..size).all(|x| (0..size).all(|y| rows_agree(x, y)))
}

#[test]
fn a_byte_has_2187_tables_of_which_128_are_groups() {
    let (mut tables, mut groups) = (HashSet::new(), 0);
    for operation in list(Kind::Twisted, 8, 2) {
        let table = operation.table().unwrap();
        // A commutative Latin square is a group exactly if it is associative.
        assert!(table.chunks(256).all(|row| row.iter().fold([false; 256], |mut seen, &z| {
            seen[z as usize] = true;
            seen
        }) == [true; 256]));
        assert!((0..256).all(|x| (0..x).all(|y| table[x * 256 + y] == table[y * 256 + x])));
        assert_eq!(is_associative(&table), operation.is_group());
        groups += u32::from(operation.is_group());
        tables.insert(table.iter().map(|&z| z as u8).collect::<Vec<_>>());
    }
    assert_eq!((tables.len(), groups), (2187, 128));
}

#[test]
fn closed_forms_match_brute_force() {
    for (base, longest) in [(2, 5), (3, 3), (4, 3), (6, 2), (10, 2)] {
        for length in 1..=longest {
            let brute: HashSet<_> = all_twists(base, length).iter().map(Reference::table).collect();
            assert_eq!(brute.len() as u128, count(Kind::Twisted, length as u32, base as u32));
            assert!(brute == tables(Kind::Twisted, length, base));
            let groups: HashSet<_> =
                brute.into_iter().filter(|table| is_associative(table)).collect();
            assert_eq!(groups.len() as u128, count(Kind::Compositions, length as u32, base as u32));
            assert!(groups == tables(Kind::Compositions, length, base));
            let classes: HashSet<_> = list(Kind::Compositions, length as u32, base as u32)
                .iter()
                .map(|law| law.untwisted().group())
                .collect();
            assert_eq!(classes.len() as u128, count(Kind::Partitions, length as u32, base as u32));
        }
    }
}

#[test]
fn wired_counts_match_brute_force() {
    for (base, length, expected) in
        [(2, 1, 1), (2, 2, 3), (2, 3, 13), (2, 4, 73), (2, 5, 501), (3, 3, 13)]
    {
        let orders = (0..(length as u64).pow(length as u32))
            .map(|n| Reference::plain(length as u64, &[length]).digits(n));
        let mut brute = HashSet::new();
        for order in
            orders.filter(|order| (0..length as u64).all(|position| order.contains(&position)))
        {
            for index in 0..1 << (length - 1) {
                let mut reference = Reference::composition(base, length, index);
                reference
                    .blocks
                    .iter_mut()
                    .flat_map(|block| &mut block.0)
                    .for_each(|j| *j = order[*j] as usize);
                brute.insert(reference.table());
            }
        }
        assert_eq!(
            (brute.len() as u128, count(Kind::Wired, length as u32, base as u32)),
            (expected, expected)
        );
        assert!(
            brute == tables(Kind::Wired, length, base)
                && brute.iter().all(|table| is_associative(table))
        );
    }
}

#[test]
fn counts_match_the_oeis() {
    let a034382 = [
        2,
        3,
        16,
        30,
        360,
        840,
        15360,
        68040,
        907200,
        3991680,
        159667200,
        518918400,
        14529715200,
        163459296000,
        4250979532800,
        22230464256000,
        1200445069824000,
        6758061133824000,
        405483668029440000,
    ];
    assert!((2..=20).map(|order| count(Kind::All, 1, order)).eq(a034382));
    let a000688 = [
        1, 1, 2, 1, 1, 1, 3, 2, 1, 1, 2, 1, 1, 1, 5, 1, 2, 1, 2, 1, 1, 1, 3, 2, 1, 3, 2, 1, 1, 1,
        7, 1, 1, 1, 4,
    ];
    assert!((2..=36).map(|order| count(Kind::Classes, 1, order)).eq(a000688));
    assert_eq!(
        [10, 30, 64, 100, 200].map(|m| count(Kind::Partitions, m, 2)),
        [42, 5604, 1741630, 190569292, 3972999029388]
    );
    assert_eq!([6, 7, 8].map(|m| count(Kind::Wired, m, 10)), [4051, 37633, 394353]);
    assert_eq!(
        (count(Kind::All, 3, 2), count(Kind::Twisted, 2, 10), count(Kind::Classes, 2, 10)),
        (15360, 56, 4)
    );
    assert!(
        census(Kind::Partitions, 10_000, 2)
            .count()
            .unwrap()
            .to_string()
            .starts_with("36167251325636293988820471890953695")
    );
}

#[test]
fn orders_are_pinned() {
    assert_eq!(names(list(Kind::Partitions, 4, 2)), "4 3+1 2+2 2+1+1 1x4");
    assert_eq!(names(list(Kind::Compositions, 3, 2)), "1+1+1 2+1 1+2 3");
    assert_eq!(names(list(Kind::Twisted, 2, 2)), "1+1 2 2@3");
    assert_eq!(
        names(list(Kind::Twisted, 2, 10).into_iter().step_by(9)),
        "10:1+1 10:1@3+1@7 10:2@7 10:2@29 10:2@51 10:2@73 10:2@97"
    );
    assert_eq!(
        names(list(Kind::Wired, 3, 2)),
        "1+1+1 2+1/0,2,1 1+2 2+1 1+2/0,2,1 2+1/1,0,2 1+2/1,2,0 3/0,2,1 3 3/1,2,0 3/1,0,2 3/reversed 3/2,0,1"
    );
    let index = |kind, text| census(kind, 8, 2).index(&operation(text)).unwrap().to_string();
    assert_eq!(
        [index(Kind::Compositions, "3+2+1+1+1"), index(Kind::Compositions, "2+1+2+3")],
        ["11", "105"]
    );
    assert_eq!([index(Kind::Twisted, "2+1+2+3"), index(Kind::Twisted, "8@255")], ["1000", "2186"]);
    assert_eq!(index(Kind::Wired, "4+4/interleaved"), "217079");
}

#[test]
fn seeded_draws_are_pinned() {
    let draws = |kind, length, base| {
        let (census, mut random) = (census(kind, length, base), Random::new(7));
        names((0..3).map(|_| census.sample(&mut random).unwrap()))
    };
    assert_eq!(
        INDEXED.map(|kind| draws(kind, 8, 2)),
        [
            "3+3+2 3+3+2 4+1x4",
            "2+1+1+4 1+1+2+1+3 6+2",
            "2+1+1+3@3+1 2@3+2@3+1x4 4@7+1x4",
            "4+4/1,4,2,0,3,5,7,6 1+4+3/1,6,0,2,4,7,3,5 4+1+3/1,6,0,4,2,5,3,7"
        ]
    );
    assert_eq!(draws(Kind::Twisted, 4, 10), "10:2@3+2@79 10:2@39+1+1 10:1@7+3@283");
}

#[test]
fn listing_and_indexing_agree() {
    for (kind, length, base) in
        [(INDEXED[0], 22, 2), (INDEXED[1], 9, 3), (INDEXED[2], 3, 12), (INDEXED[3], 6, 2)]
    {
        let (census, all) = (census(kind, length, base), list(kind, length, base));
        assert_eq!(all.iter().collect::<HashSet<_>>().len() as u128, count(kind, length, base));
        for (index, operation) in all.iter().enumerate() {
            assert_eq!(
                (census.nth(index).as_ref(), census.index(operation)),
                (Ok(operation), Ok(index.into()))
            );
        }
        assert!(census.operations(all.len() - 5).unwrap().eq(all[all.len() - 5..].iter().cloned()));
        refused(census.nth(all.len()), &format!("the last is {}", all.len() - 1));
    }
}

#[test]
fn huge_indices_come_back() {
    for (kind, base) in INDEXED.into_iter().flat_map(|kind| [(kind, 2), (kind, u32::MAX)]) {
        let census = census(kind, 700, base);
        let drawn = census.sample(&mut Random::new(1)).unwrap();
        let index = census.index(&drawn).unwrap();
        assert!(index.bits() > 64 && index < census.count().unwrap());
        assert!(
            census
                .operations(index.clone())
                .unwrap()
                .take(2)
                .eq([drawn, census.nth(index + 1u32).unwrap()])
        );
    }
    assert_eq!(census(Kind::Twisted, 1 << 26, 2).nth(2u32).unwrap().to_string(), "2@3+1x67108862");
    assert_eq!(
        names(census(Kind::Partitions, 1 << 26, 2).operations(0u32).unwrap().take(2)),
        "67108864 67108863+1"
    );
}

#[test]
fn draws_are_uniform() {
    for (kind, length, base) in
        [(INDEXED[0], 12, 2), (INDEXED[1], 7, 2), (INDEXED[2], 2, 10), (INDEXED[3], 4, 2)]
    {
        let (census, cells, mut random) =
            (census(kind, length, base), count(kind, length, base) as usize, Random::new(3));
        let mut seen = HashMap::<_, f64>::new();
        (0..200 * cells)
            .for_each(|_| *seen.entry(census.sample(&mut random).unwrap()).or_default() += 1.0);
        let chi_square: f64 = seen.values().map(|seen| (seen - 200.0).powi(2) / 200.0).sum();
        // The statistic has mean k and variance 2k: allow four standard deviations.
        let freedom = (cells - 1) as f64;
        assert!(
            seen.len() == cells && (chi_square - freedom).abs() < 4.0 * (2.0 * freedom).sqrt(),
            "{kind}: {chi_square}"
        );
    }
}

#[test]
fn classes_show_which_compositions_reach() {
    for (length, base) in [(2, 10), (3, 12), (3, 4), (8, 2)] {
        let classes: Vec<_> = Classes::new(length, base, 0u32).unwrap().collect();
        assert_eq!(
            classes.iter().map(|class| &class.group).collect::<HashSet<_>>().len() as u128,
            count(Kind::Classes, length, base)
        );
        let reached: HashSet<_> =
            classes.iter().filter_map(|class| class.law.clone().map(Twisted::from)).collect();
        assert_eq!(reached, list(Kind::Partitions, length, base).into_iter().collect());
        assert!(
            classes.iter().all(|class| class.group.invariant_factors().product::<BigUint>()
                == base.pow(length).into())
        );
        assert!(
            (0..classes.len()).all(|start| Classes::new(length, base, start)
                .unwrap()
                .next()
                .as_ref()
                == Some(&classes[start]))
        );
        refused(Classes::new(length, base, classes.len()), "past the end");
    }
}

#[test]
fn limits_and_wrong_kinds_are_refused() {
    for &kind in Kind::EVERY {
        refused(census(kind, 1 << 26, 2).count(), "past the limit");
        assert_eq!(kind.to_string().parse(), Ok(kind));
    }
    refused(census(Kind::All, 3, 2).nth(0u32), "can only be counted");
    refused(census(Kind::Partitions, 3, 2).index(&operation("1+2")), "its widths rise");
    refused(census(Kind::Wired, 2, 2).index(&operation("2@3")), "it is twisted");
    refused(census(Kind::Twisted, 2, 2).index(&operation("2/reversed")), "it is wired");
    refused(census(Kind::Twisted, 3, 2).index(&operation("2")), "does not have length 3");
}
