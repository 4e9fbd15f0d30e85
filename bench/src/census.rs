//! Counting, sampling and identifying, which have no peer but patience.

use std::hint::black_box;

use carrywise::census::{Census, Kind, identify};
use carrywise::{Law, Random, Result};

use crate::harness::Bench;

pub fn run(bench: &Bench) -> Result<()> {
    let census = |kind| Census::new(kind, 10_000, 10).expect("the length is allowed");
    bench.alone("five counts for length 10,000, base 10", || {
        for &kind in Kind::EVERY.iter().filter(|&&kind| kind != Kind::All) {
            black_box(census(kind).count().expect("the length is allowed"));
        }
    });
    for kind in [Kind::Partitions, Kind::Compositions, Kind::Twisted, Kind::Wired] {
        bench.alone(&format!("a sample of length 10,000, {kind}"), || {
            black_box(census(kind).sample(&mut Random::new(1)).expect("the length is allowed"));
        });
    }
    let table = "1x10".parse::<Law>()?.table()?;
    bench.alone("`identify`, 1024 rows", || {
        _ = black_box(identify(&table, 2).expect("the table is square"))
    });
    Ok(())
}
