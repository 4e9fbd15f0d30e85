//! `sample`.

use anyhow::Result;
use carrywise::census::Kind;

use super::count::Vectors;
use crate::input::{self, Integer, Seed};
use crate::report::Printer;

/// Draw additions on vectors of M digits, exactly uniformly
#[derive(clap::Args)]
#[command(
    allow_negative_numbers = true,
    after_help = "Example:\n  carrywise sample 8 --kind twisted --seed 7 -n 3"
)]
pub struct Sample {
    #[command(flatten)]
    vectors: Vectors,
    /// What to draw; see `carrywise count --help`
    #[arg(long, value_name = "K", value_parser = input::kinds(), default_value = "compositions")]
    kind: Kind,
    #[command(flatten)]
    seed: Seed,
    /// How many to draw
    #[arg(short, value_name = "N", default_value = "1")]
    n: Integer,
    #[command(flatten)]
    printer: Printer,
}

impl Sample {
    pub fn run(self) -> Result<()> {
        let (census, mut random) = (self.vectors.census(self.kind)?, self.seed.random()?);
        super::list::print(
            &self.printer,
            (0..self.n.get::<u64>("-n")?).map(|_| Ok(census.sample(&mut random)?)),
        )
    }
}
