//! `uniformity`.

use std::path::PathBuf;

use anyhow::{Context, Result, ensure};
use carrywise::qmc::{Discrepancy, Points, SpectralTest, System, digits_hint};
use carrywise::text::{self, PointRows};
use serde_json::Value;

use crate::input::{self, Integer, Usage, Weights};
use crate::plot::{Panel, Picture};
use crate::report::{Printer, Report, join, shorten, significant};

/// Measure how uniform points are: their diaphony, spectral test or discrepancy
#[derive(clap::Args)]
#[command(
    override_usage = "carrywise uniformity [OPTIONS] <FILE> <--system <S>...|--discrepancy <METHOD>>",
    after_help = "\
Examples:
  carrywise points sobol -d 2 -n 256 | carrywise uniformity - --system walsh:2
  carrywise uniformity halton.csv --system adic:2 --system adic:3 --plot spectrum.svg
  carrywise points sobol -d 20 -n 256 | carrywise uniformity - --discrepancy CD

Smaller is more uniform. Without weights, the diaphony and the spectral test run from 0 to 1."
)]
pub struct Uniformity {
    /// A point in each row, as text or .npy; `-` is standard input. A line with only `#` starts
    /// another set, which gets its own report
    #[arg(value_name = "FILE")]
    file: Option<PathBuf>,
    /// walsh:B for digital nets, adic:B for Halton, trig for lattices and Kronecker, or a law. Give
    /// one, or one for each coordinate
    #[arg(long, value_name = "S", required_unless_present = "discrepancy", num_args = 1..)]
    system: Vec<String>,
    #[command(flatten)]
    weights: Weights,
    /// An L2 discrepancy as SciPy gives it: centred, wrap-around, mixture or star. It has no weights
    #[arg(long, value_name = "METHOD", ignore_case = true, value_parser = ["CD", "WD", "MD", "L2-star"])]
    discrepancy: Option<String>,
    /// Round to so many digits in the system's base, for points saved with few decimals. Give one
    /// number, or one for each coordinate; 0 does not round
    #[arg(long, value_name = "K", value_delimiter = ',')]
    digits: Vec<Integer>,
    /// The work after which the spectral test settles for bounds, in steps of about a nanosecond
    /// [default: 4294967296]
    #[arg(long, value_name = "STEPS")]
    budget: Option<Integer>,
    #[command(flatten)]
    picture: Picture,
    #[command(flatten)]
    printer: Printer,
}

impl Uniformity {
    pub fn run(mut self) -> Result<()> {
        // A file named after the systems has been taken for one more of them.
        let last =
            (self.file.is_none() && self.system.len() > 1).then(|| self.system.pop()).flatten();
        let file = self
            .file
            .take()
            .or(last.map(PathBuf::from))
            .ok_or(Usage("give a FILE of points, or `-`".into()))?;
        let has_options =
            self.weights.weights != [1.0] || !self.digits.is_empty() || self.budget.is_some();
        ensure!(
            !self.system.is_empty() || !(has_options || self.picture.is_wanted()),
            Usage("`--weights`, `--digits`, `--budget` and `--plot` need a `--system`".into())
        );
        let systems =
            self.system.iter().map(|system| system.parse()).collect::<Result<Vec<System>, _>>()?;
        // Only a discrepancy is defined at a coordinate of 1.
        let sets = text::read_point_sets(input::open(&file)?, systems.is_empty())?;
        if let [only] = &sets[..] {
            return self.printer.print(self.report(only, &systems)?);
        }
        let count = sets.len();
        ensure!(
            !self.picture.is_wanted(),
            Usage(format!("`--plot` is for one point set, and the file has {count}"))
        );
        crate::progress::tell(format_args!(
            "note: {}: measured each of its {count} point sets, which are separated by lines with only `#`",
            file.display()
        ));
        let report = |(number, rows)| {
            self.report(rows, &systems).with_context(|| format!("point set {number}"))
        };
        self.printer.print_all((1..).zip(&sets).map(report).collect::<Result<_>>()?)
    }

    fn report(&self, rows: &PointRows, systems: &[System]) -> Result<Report> {
        let (mut report, count) = (Report::default(), rows.values.len() / rows.dimension);
        report.both("points", count, count);
        report.both("dimension", rows.dimension, rows.dimension);
        if !systems.is_empty() {
            self.measure(rows, systems, &mut report)?;
        }
        if let Some(method) = &self.discrepancy {
            let value = method.parse::<Discrepancy>()?.of(&rows.values, rows.dimension)?;
            report.both("discrepancy", format_args!("{} ({method})", significant(value)), value);
        }
        Ok(report)
    }

    fn measure(&self, rows: &PointRows, systems: &[System], report: &mut Report) -> Result<()> {
        let digits = Integer::all(&self.digits, "digits")?;
        let budget = self
            .budget
            .as_ref()
            .map_or(Ok(SpectralTest::DEFAULT_BUDGET), |budget| budget.get("budget"))?;
        let (count, dimension) = (rows.values.len() / rows.dimension, rows.dimension);
        let points = match rows.single {
            true => Points::from_floats(
                &Vec::from_iter(rows.values.iter().map(|&value| value as f32)),
                dimension,
                systems,
                &digits,
            ),
            false => Points::from_floats(&rows.values, dimension, systems, &digits),
        }?
        .weighted(&self.weights.weights)?;
        if let Some(guessed) = points.guessed_digits() {
            crate::progress::tell(format_args!(
                "note: the points are short fractions saved with few decimals: rounded them as `--digits {}` does; `--digits 0` does not",
                shorten(join(guessed, ","))
            ));
        }
        if let Some(hint) = digits_hint(&rows.values, dimension, systems)
            .filter(|_| digits.is_empty() && !rows.single)
        {
            crate::progress::tell(format_args!(
                "note: the points look like short fractions saved with few decimals: add `--digits {}` to round them",
                shorten(join(hint, ","))
            ));
        }
        let (diaphony, test) = (points.diaphony()?, points.spectral_test(budget)?);
        self.picture.draw(|| {
            let title =
                format!("Weighted spectrum of {count} points: {}", shorten(join(systems, ", ")));
            let marks =
                test.shells.iter().map(|&(weight, value)| (-weight.log2(), value)).collect();
            Ok(vec![Panel::under_ceiling(marks, test.value).labelled(
                &title,
                "log2 of 1 / weight",
                "weight times |Weyl sum|",
            )])
        })?;

        report.both("diaphony", significant(diaphony), diaphony);
        let (value, bound) = (significant(test.value), significant(test.upper_bound));
        if !test.is_proved() {
            crate::progress::tell(format_args!(
                "note: the spectral test ran out of budget, so {value} is only a lower bound: raise `--budget` from {budget}"
            ));
        }
        let verdict = match test.is_proved() {
            true => format!("{value}, proved"),
            false => format!(
                "between {value} and {bound}: the search stopped at its limit (see --budget)"
            ),
        };
        report.both("spectral_test", verdict, test.value);
        report.key("upper_bound", test.upper_bound);
        report.key("proved", test.is_proved());
        report.line("worst function", format!("k = ({})", shorten(join(&test.index, ", "))));
        report.key("index", test.index.iter().map(|&k| k as i64).collect::<Value>());
        Ok(())
    }
}
