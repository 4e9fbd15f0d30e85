//! `identify`.

use std::path::PathBuf;

use anyhow::Result;
use carrywise::census::{Property, identify};
use carrywise::text;
use clap::builder::{PossibleValuesParser, TypedValueParser};
use serde_json::{Map, Value};

use crate::input::{self, Base};
use crate::report::{Printer, Report, join, number, shorten};

/// Say what an operation table is, and find a law for it
#[derive(clap::Args)]
#[command(after_help = "\
Example:
  carrywise table 10:1+1 | carrywise identify - --base 10

The table may be rows of cells, a list of lists, Markdown, LaTeX, or as GAP and Sage print it. With a
header row and column, any names will do. Without, the entries are 0 to n-1, or 1 to n, or names
whose order the row of a neutral element gives.

Every abelian group gets a model: a law that has the same table once its vectors 0, 1, 2, ... are given
the names in the relabelling. If that list is shortened, --json has all of it.")]
pub struct Identify {
    /// The table as text; `-` is standard input
    file: PathBuf,
    #[command(flatten)]
    base: Base,
    /// Whether the first row and column are a header [default: find out]
    #[arg(long, value_parser = PossibleValuesParser::new(["yes", "no"]).map(|answer| answer == "yes"))]
    header: Option<bool>,
    #[command(flatten)]
    printer: Printer,
}

impl Identify {
    pub fn run(self) -> Result<()> {
        let (base, table) =
            (self.base.get()?, text::read_table(input::open(&self.file)?, self.header)?);
        let (found, mut report) = (identify(&table.entries, base)?, Report::default());
        let label = |element: usize| table.labels[element].escape_debug().to_string();
        report.both("size", found.size, found.size);
        let mut counterexamples = Map::new();
        let properties = [
            ("commutative", Property::Commutative),
            ("associative", Property::Associative),
            ("latin_square", Property::Latin),
            ("neutral_element", Property::Neutral),
        ];
        for (key, property) in properties {
            let failure = found.counterexample(property);
            let text = match (failure, found.neutral) {
                (Some(failure), _) => format!("no: {}", failure.describe(label)),
                (None, Some(neutral)) if property == Property::Neutral => {
                    format!("yes: {}", label(neutral))
                }
                (None, _) => "yes".into(),
            };
            report.both(key, text, failure.is_none());
            counterexamples.extend(
                failure.map(|failure| (key.into(), failure.describe(|x| &table.labels[x]).into())),
            );
        }
        report.key("neutral", found.neutral.map(|neutral| table.labels[neutral].clone()));
        report.key("counterexamples", counterexamples);
        report.key("is_group", found.is_group());
        let group = found.group.as_ref().map(ToString::to_string);
        let otherwise = if found.is_group() { "yes, but not abelian" } else { "no" };
        report.both("group", group.as_deref().unwrap_or(otherwise), group.clone());
        let factors = found.group.map(|group| {
            group.invariant_factors().map(|factor| number(&factor)).collect::<Value>()
        });
        report.key("invariant_factors", factors);
        let operation = found.operation.map(|operation| operation.to_string());
        let is_model = found.relabelling.as_ref().is_some_and(|order| order.is_sorted());
        let advice = match is_model {
            true => ", but the table is exactly that of the model",
            false => " (for digits in another base, give --base)",
        };
        let none = format!("none in base {base}{advice}");
        let is_named = operation.is_some();
        report.both("operation", operation.clone().unwrap_or(none), operation);
        let model = found.model.map(|model| model.to_string());
        let relabelling = found.relabelling.unwrap_or_default();
        // A table that is a law already needs no other.
        if let Some(model) = model.as_ref().filter(|_| !is_named) {
            report.line("model", model);
            let names = relabelling.iter().map(|&element| label(element as usize));
            report.line("relabelling", shorten(join(names, ", ")));
        }
        let names = relabelling.iter().map(|&element| &table.labels[element as usize][..]);
        report.key("relabelling", model.as_ref().map(|_| Vec::from_iter(names)));
        report.key("model", model);
        self.printer.print(report)
    }
}
