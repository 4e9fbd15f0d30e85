//! Groups, orders and automorphisms, against GAP and brute force.

use carrywise::census::{Census, Classes, Kind};
use carrywise::{BigUint, Law};

use crate::{law, refused};

#[test]
fn automorphisms_match_gap() {
    let lines: Vec<_> = include_str!("gap_automorphisms.txt").lines().skip(1).collect();
    assert_eq!(lines.len(), 119);
    for line in lines {
        let mut factors: Vec<BigUint> =
            line.split(' ').map(|number| number.parse().unwrap()).collect();
        let count = factors.pop().unwrap();
        let order = factors.iter().product::<BigUint>().try_into().unwrap();
        let mut classes = Classes::new(1, order, 0u32).unwrap();
        let class =
            classes.find(|class| class.group.primary_factors().eq(factors.clone())).unwrap();
        assert_eq!(class.group.automorphism_count(), Ok(count), "{line}");
    }
}

#[test]
fn factors_twists_and_isomorphism() {
    let group = law("10:1+2").group();
    assert!(group.invariant_factors().eq([10u32, 100].map(BigUint::from)));
    assert_eq!(group.exponent(), 100u32.into());
    assert_eq!(law("3+2+1+1+1").group().to_string(), "(Z/2)^3 x Z/4 x Z/8");
    assert_eq!(law("10:30+1x67000000").group().to_string(), "(Z/10)^67000000 x Z/(2^30*5^30)");
    assert_eq!(law("3+4+1").twist_count(), Ok(32u32.into()));
    assert_eq!(law("3+4+1").group().automorphism_count(), Ok(32768u32.into()));
    assert!(law("3+2+1+1+1").is_isomorphic(&law("1+1+1+2+3/reversed")));
    assert!(law("4:1+2").is_isomorphic(&law("4+2")));
    assert!(!law("2+2").is_isomorphic(&law("3+1")));
    refused(law("1x2049").group().automorphism_count(), "past the limit");
    refused(law("67108864").twist_count(), "past the limit");
}

#[test]
fn orders_match_repeated_addition() {
    for (base, length) in [(2, 4), (6, 3), (10, 2), (12, 2)] {
        for operation in Census::new(Kind::Wired, length, base).unwrap().operations(0u32).unwrap() {
            let law = Law::try_from(operation).unwrap();
            let orders = (0..base.pow(length)).map(|x| {
                let steps = std::iter::successors(Some(x), |&sum| {
                    (sum != 0).then(|| law.add(sum, x).unwrap())
                });
                let order = BigUint::from(steps.count());
                assert_eq!(law.order(x).as_ref(), Ok(&order), "{x} under {law}");
                order
            });
            assert_eq!(orders.max(), Some(law.group().exponent()));
        }
    }
    assert_eq!(
        law("10:500").order(&BigUint::from(2u32).pow(501)),
        Ok(BigUint::from(5u32).pow(500))
    );
}
