//! `explain`.

use std::collections::BTreeMap;

use anyhow::Result;
use carrywise::census::{Census, Kind};
use carrywise::{BigUint, ErrorKind, Law, Twisted, text};
use serde_json::{Map, Value};

use crate::input;
use crate::report::{Printer, Report, join, number, shorten};

/// Past this length, what takes long to compute or to print is left out.
const MAX_DETAILED: u32 = 4096;

/// Draw a law's blocks, work a sum with its carries, and name its group
#[derive(clap::Args)]
#[command(
    allow_negative_numbers = true,
    after_help = "\
Examples:
  carrywise explain 3+2+1+1+1 189 110
  carrywise explain 10:1+2 --compare 10:2+1"
)]
pub struct Explain {
    /// The law, such as 3+2+1+1+1
    law: String,
    /// A vector, written as for add
    x: Option<String>,
    /// A vector to add to it
    y: Option<String>,
    /// Say whether this law is isomorphic to it
    #[arg(long, value_name = "LAW")]
    compare: Option<String>,
    #[command(flatten)]
    printer: Printer,
}

fn count(report: &mut Report, key: &str, count: carrywise::Result<BigUint>) -> Result<()> {
    match count.map(|count| number(&count)) {
        Ok(count) => report.both(key, shorten(&count), count),
        Err(error) if error.kind() == ErrorKind::Limit => {
            report.both(key, format!("not counted: {error}"), Value::Null)
        }
        Err(error) => return Err(error.into()),
    }
    Ok(())
}

/// For JSON alone.
fn key_of_numbers(report: &mut Report, key: &str, values: Option<Vec<BigUint>>) {
    report.key(key, values.map(|values| Vec::from_iter(values.iter().map(number))));
}

fn numbers(report: &mut Report, key: &str, values: Option<Vec<BigUint>>) {
    values
        .iter()
        .for_each(|values| report.line(&key.replace('_', " "), shorten(join(values, ", "))));
    key_of_numbers(report, key, values);
}

/// Such as `6^1 * 10^45`.
fn powers_of_bases(operation: &Twisted) -> String {
    let mut counts = BTreeMap::<u64, u32>::new();
    operation.bases().for_each(|base| *counts.entry(base).or_default() += 1);
    join(counts.iter().map(|(base, count)| format!("{base}^{count}")), " * ")
}

fn blocks(report: &mut Report, operation: &Twisted, detailed: bool) {
    let (name, base, length) = (operation.to_string(), operation.common_base(), operation.length());
    report.line(if operation.is_group() { "law" } else { "operation" }, shorten(&name));
    report.key("operation", name);
    report.key("base", base);
    report.key("length", length);
    let size = operation.word_bits().map(|_| operation.size().to_string());
    let vectors = match (base, size) {
        (Some(base), Some(size)) => format!("{base}^{length} = {size}"),
        (Some(base), None) => format!("{base}^{length}"),
        (None, size) => size.unwrap_or_else(|| shorten(powers_of_bases(operation))),
    };
    report.line("vectors", vectors);
    // With one base, the other lines say it all.
    let show = if base.is_none() { numbers } else { key_of_numbers };
    show(report, "bases", detailed.then(|| operation.bases().map(BigUint::from).collect()));
    numbers(report, "blocks", detailed.then(|| operation.blocks().map(BigUint::from).collect()));
    show(report, "moduli", detailed.then(|| operation.moduli().collect()));
    numbers(
        report,
        "units",
        (detailed && !operation.is_group()).then(|| operation.units().collect()),
    );
    numbers(
        report,
        "wiring",
        operation
            .wiring()
            .filter(|_| detailed)
            .map(|order| order.iter().map(|&position| position.into()).collect()),
    );
    let kinds = [Kind::Compositions, Kind::Twisted, Kind::Wired, Kind::Partitions]
        .into_iter()
        .filter(|_| detailed);
    let index = |kind| {
        Some((
            kind,
            number(&Census::new(kind, length, operation.base()).ok()?.index(operation).ok()?),
        ))
    };
    let indices: Vec<_> = kinds.filter_map(index).collect();
    if let Some((kind, index)) = indices.first() {
        report.line("index", format!("{} of kind {kind}", shorten(index)));
    }
    report.key(
        "index",
        indices.into_iter().map(|(kind, index)| (kind.name().into(), index)).collect::<Map<_, _>>(),
    );
}

fn structure(report: &mut Report, operation: &Twisted, law: &Law, detailed: bool) -> Result<()> {
    let group = law.group();
    report.key("is_group", operation.is_group());
    if !operation.is_group() {
        report.line("is a group", "no: sub undoes add, but it is not associative and has no zero");
        report.line("untwisted law", format!("{}, which the lines below describe", shorten(law)));
    }
    report.both("group", shorten(&group), group.to_string());
    numbers(report, "invariant_factors", detailed.then(|| group.invariant_factors().collect()));
    numbers(report, "primary_factors", detailed.then(|| group.primary_factors().collect()));
    match detailed {
        true => count(report, "exponent", Ok(group.exponent()))?,
        false => report.key("exponent", Value::Null),
    }
    count(report, "twists", law.twist_count())?;
    count(report, "automorphisms", group.automorphism_count())
}

fn draw(report: &mut Report, operation: &Twisted, operands: &[BigUint]) -> Result<()> {
    let is_drawn = match text::explain(operation, operands) {
        Ok(drawing) => {
            report.opening(drawing);
            true
        }
        Err(error) if error.kind() == ErrorKind::Limit => {
            report.line("drawing", error);
            false
        }
        Err(error) => return Err(error.into()),
    };
    let [x, y] = operands else { return Ok(()) };
    let (sum, law) = (operation.add(x, y)?, operation.untwisted());
    report.key("sum", number(&sum));
    match is_drawn {
        true => report.key("carries", law.carries(&law.to_digits::<u64>(x)?, &law.to_digits(y)?)?),
        false => report.line("x + y", shorten(sum)),
    }
    Ok(())
}

impl Explain {
    pub fn run(self) -> Result<()> {
        let operation: Twisted = self.law.parse()?;
        let (mut report, law, detailed) =
            (Report::default(), operation.untwisted(), operation.length() <= MAX_DETAILED);
        let read = |name, text: &Option<String>| {
            text.as_ref().map(|text| input::vector(name, text, &operation)).transpose()
        };
        let [x, y] =
            [read("X", &self.x)?, read("Y", &self.y)?].map(|vector| vector.map(|(value, _)| value));
        blocks(&mut report, &operation, detailed);
        structure(&mut report, &operation, &law, detailed)?;
        if let Some(other) = &self.compare {
            let other: Law = other.parse()?;
            let same = Law::try_from(operation.clone())?.is_isomorphic(&other);
            let answer = if same {
                "yes".into()
            } else {
                format!("no: {} is {}", shorten(&other), shorten(other.group()))
            };
            report.both("isomorphic", answer, same);
        }
        for (key, vector) in [("order_of_x", &x), ("order_of_y", &y)] {
            if let Some(vector) = vector.as_ref().filter(|_| operation.is_group()) {
                count(&mut report, key, law.order(vector))?;
            }
        }
        draw(&mut report, &operation, &Vec::from_iter(x.into_iter().chain(y)))?;
        self.printer.print(report)
    }
}
