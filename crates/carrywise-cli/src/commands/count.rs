//! `count`.

use anyhow::Result;
use carrywise::ErrorKind;
use carrywise::census::{Census, Kind};
use serde_json::Value;

use crate::input::{self, Base, Integer};
use crate::report::{Printer, Report, number};

/// Count the additions on vectors of M digits
#[derive(clap::Args)]
#[command(
    allow_negative_numbers = true,
    after_help = "\
Kinds:
  partitions    laws whose widths never rise
  compositions  every way to cut the digits into blocks
  twisted       compositions with a unit for each block; not groups
  wired         blocks on any positions
  classes       abelian groups of that order, up to isomorphism
  all           every abelian group law on the vectors; up to 65536 vectors

Examples:
  carrywise count 8
  carrywise count 2 --base 10 --kind twisted"
)]
pub struct Count {
    #[command(flatten)]
    vectors: Vectors,
    /// Print this count alone
    #[arg(long, value_name = "K", value_parser = input::kinds())]
    kind: Option<Kind>,
    #[command(flatten)]
    printer: Printer,
}

#[derive(clap::Args)]
pub struct Vectors {
    /// The number of digits
    #[arg(value_name = "M")]
    length: Integer,
    #[command(flatten)]
    base: Base,
}

impl Vectors {
    pub fn length_and_base(&self) -> Result<(u32, u32)> {
        Ok((self.length.get("length")?, self.base.get()?))
    }

    pub fn census(&self, kind: Kind) -> Result<Census> {
        let (length, base) = self.length_and_base()?;
        Ok(Census::new(kind, length, base)?)
    }
}

impl Count {
    pub fn run(self) -> Result<()> {
        let (mut report, (length, base)) = (Report::default(), self.vectors.length_and_base()?);
        report.key("length", length);
        report.key("base", base);
        if let Some(kind) = self.kind {
            let count = number(&self.vectors.census(kind)?.count()?);
            report.paragraph(&count);
            report.key(kind.name(), count);
            return self.printer.print(report);
        }
        let mut refusals = Vec::new();
        for &kind in Kind::EVERY {
            match self.vectors.census(kind)?.count().map(|count| number(&count)) {
                Ok(count) => report.both(kind.name(), count.to_string(), count),
                Err(error) if error.kind() == ErrorKind::Limit => {
                    report.both(kind.name(), format!("not counted: {error}"), Value::Null);
                    refusals.push(error);
                }
                Err(error) => return Err(error.into()),
            }
        }
        anyhow::ensure!(
            refusals.len() < Kind::EVERY.len(),
            "nothing can be counted at length {length}: {}",
            refusals[1]
        );
        self.printer.print(report)
    }
}
