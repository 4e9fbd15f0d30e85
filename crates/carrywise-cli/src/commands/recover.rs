//! `recover`.

use std::path::PathBuf;

use anyhow::{Result, bail};
use carrywise::census::{recover, recover_twisted};
use carrywise::text;
use serde_json::Value;

use crate::input::{self, Base, Integer};
use crate::report::{Printer, Report, join, number, shorten};

/// Find the operations that fit known sums
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  echo 255,255,22 | carrywise recover - --length 8\n\nIf no operation fits, the exit status is 1."
)]
pub struct Recover {
    /// Lines of x, y and their sum; `-` is standard input
    file: PathBuf,
    /// The number of digits
    #[arg(long, value_name = "M")]
    length: Integer,
    #[command(flatten)]
    base: Base,
    /// Search the twisted operations too, up to length 64
    #[arg(long)]
    twisted: bool,
    #[command(flatten)]
    printer: Printer,
}

impl Recover {
    pub fn run(self) -> Result<()> {
        let (length, base) = (self.length.get("length")?, self.base.get()?);
        let known = text::read_sums(input::open(&self.file)?, length, base)?;
        let found =
            if self.twisted { recover_twisted } else { recover }(&known.sums, length, base)?;
        let (mut report, operation) =
            (Report::default(), found.operation.map(|operation| operation.to_string()));
        report.both("count", shorten(&found.count), number(&found.count));
        operation.iter().for_each(|operation| report.line("operation", operation));
        report.key("operation", operation);
        if !found.open_boundaries.is_empty() {
            report.line(
                "open boundaries",
                format!("after digit {}", shorten(join(&found.open_boundaries, ", "))),
            );
        }
        report.key("open_boundaries", found.open_boundaries);
        for (i, [x, y]) in found.settling_sums.iter().enumerate() {
            report.line(if i == 0 { "settled by" } else { "and" }, format!("{x} + {y}"));
        }
        report.key(
            "settling_sums",
            found
                .settling_sums
                .iter()
                .map(|sum| sum.iter().map(number).collect::<Value>())
                .collect::<Value>(),
        );
        report.key("conflict_line", found.conflict.map(|index| known.lines[index]));
        let Some(index) = found.conflict else { return self.printer.print(report) };
        if self.printer.json && self.printer.output.path().is_none() {
            self.printer.print(report)?;
        }
        let [x, y, z] = known.sums[index].each_ref().map(shorten);
        let kind = if self.twisted { "twisted operation" } else { "composition" };
        let others = if index > 0 { " together with the lines before" } else { "" };
        bail!("line {}: no {kind} fits {x} + {y} = {z}{others}", known.lines[index])
    }
}
