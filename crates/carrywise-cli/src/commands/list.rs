//! `list`.

use anyhow::Result;
use carrywise::census::{Class, Classes, Kind};
use carrywise::{BigUint, Twisted};
use serde_json::json;

use super::count::Vectors;
use crate::input::{self, Integer};
use crate::report::Printer;

/// List the additions on vectors of M digits, in index order
#[derive(clap::Args)]
#[command(
    allow_negative_numbers = true,
    after_help = "\
Examples:
  carrywise list 3
  carrywise list 8 --kind twisted --start 1000 --limit 5
  carrywise list 2 --base 10 --kind classes"
)]
pub struct List {
    #[command(flatten)]
    vectors: Vectors,
    /// What to list; see `carrywise count --help`
    #[arg(long, value_name = "K", value_parser = input::kinds(), default_value = "compositions")]
    kind: Kind,
    /// The index of the first
    #[arg(long, value_name = "I", default_value = "0")]
    start: Integer,
    /// Stop after this many
    #[arg(long, value_name = "N")]
    limit: Option<Integer>,
    #[command(flatten)]
    printer: Printer,
}

pub fn print(printer: &Printer, operations: impl Iterator<Item = Result<Twisted>>) -> Result<()> {
    printer.list(operations, Twisted::to_string, |operation| operation.to_string().into())
}

impl List {
    pub fn run(self) -> Result<()> {
        let start: BigUint = self.start.get("start")?;
        let limit = Integer::given::<BigUint>(&self.limit, "limit")?;
        let limit = limit.and_then(|limit| limit.try_into().ok()).unwrap_or(usize::MAX);
        if self.kind != Kind::Classes {
            return print(
                &self.printer,
                self.vectors.census(self.kind)?.operations(start)?.take(limit).map(Ok),
            );
        }
        let (length, base) = self.vectors.length_and_base()?;
        let modelled = |class: Class| Ok((class.model()?.to_string(), class));
        self.printer.list(
            Classes::new(length, base, start)?.take(limit).map(modelled),
            |(model, class)| match class.law {
                Some(_) => format!("{}: law {model}", class.group),
                None => format!("{}: no composition, but law {model}", class.group),
            },
            |(model, class)| {
                let law = class.law.as_ref().map(ToString::to_string);
                json!({"group": class.group.to_string(), "law": law, "model": model})
            },
        )
    }
}
