//! `sbox`.

mod scan;

use std::path::PathBuf;

use anyhow::{Context, Result};
use carrywise::Law;
use carrywise::cipher::SBox;
use carrywise::text::{self, Reading};
use clap::ValueEnum;
use serde_json::{Value, json};

use self::scan::ScanOptions;
use crate::input::{self, Base, Integer, Usage};
use crate::plot::{Panel, Picture};
use crate::report::{Printer, Report, join, significant};

const FORMS: &[&str] = &[
    "decimal",
    "hex",
    "binary",
    "octal",
    "rows",
    "indexed",
    "index-last",
    "des",
    "bits",
    "nibbles",
    "bytes",
    "high-first",
    "low-first",
    "from-zero",
    "from-one",
];

/// Test an S-box under any addition
#[derive(clap::Args)]
#[command(after_help = format!("\
Examples:
  carrywise sbox aes --source carry --target carry
  carrywise sbox present --scan
  carrywise sbox aes.c --select rsbox
  echo C56B90AD3EF84712 | carrywise sbox - --table ddt

Names: {}.", join(SBox::names(), ", ")))]
pub struct Sbox {
    /// A name, or a file: source code, a grid, LaTeX or Markdown rows, a truth table, a hex
    /// string, or plain numbers. `-` is standard input
    #[arg(value_name = "FILE|NAME")]
    table_source: PathBuf,
    /// The addition of inputs: xor, carry or a law
    #[arg(long, value_name = "LAW", default_value = "xor")]
    source: String,
    /// The addition of outputs
    #[arg(long, value_name = "LAW", default_value = "xor")]
    target: String,
    /// How to read a text that has several readings
    #[arg(long, value_name = "F", value_delimiter = ',', value_parser = input::named::<Reading>(FORMS))]
    form: Vec<Reading>,
    /// One of several tables in the file, by name or counted from 0
    #[arg(long, value_name = "NAME|I")]
    select: Option<String>,
    #[command(flatten)]
    base: Base,
    /// The digits of an output [default: the fewest that hold the largest]
    #[arg(long, value_name = "M")]
    output_length: Option<Integer>,
    /// Print or draw this whole table, with a row for each a, in place of the report
    #[arg(long, conflicts_with = "scan")]
    table: Option<Table>,
    #[command(flatten)]
    scan: ScanOptions,
    #[command(flatten)]
    picture: Picture,
    #[command(flatten)]
    printer: Printer,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Table {
    /// How many x have S(x + a) - S(x) = c
    Ddt,
    /// The size of the sum of character c at S(x) over character a at x
    Spectrum,
    /// Half the spectrum under XOR, with its sign, as in Sage
    Lat,
}

impl Table {
    fn entries(self, sbox: &SBox, [source, target]: &[Law; 2]) -> Result<Vec<f64>> {
        Ok(match self {
            Self::Ddt => sbox.ddt(source, target)?.into_iter().map(|entry| entry as f64).collect(),
            Self::Spectrum => {
                sbox.spectrum(source, target)?.iter().map(|entry| entry.norm()).collect()
            }
            Self::Lat => {
                let is_xor = source.blocks().chain(target.blocks()).all(|width| width == 1);
                anyhow::ensure!(
                    is_xor,
                    "the linear table is for XOR: under other laws use `--table spectrum`"
                );
                sbox.lat()?.into_iter().map(|entry| entry as f64).collect()
            }
        })
    }

    fn panel(self, sbox: &SBox, laws: &[Law; 2]) -> Result<Panel> {
        let mut entries = self.entries(sbox, laws)?;
        // This entry is the same for all tables, and would take the whole scale.
        entries[0] = 0.0;
        let (name, unit) =
            [("Differences", "count"), ("Spectrum", "|W|"), ("Linear table", "W / 2")]
                [self as usize];
        let larger = |x: f64, y: f64| if y.abs() > x.abs() { y } else { x };
        let title = format!("{name}, {} to {}", laws[0], laws[1]);
        Ok(Panel::heat_map(&entries, sbox.output_size(), larger, unit).labelled(
            &title,
            &format!("output c (colour: {unit}; 0, 0 left out)"),
            "input a",
        ))
    }
}

impl Sbox {
    /// The table, and how it was read. A file comes before a name.
    fn read(&self) -> Result<(SBox, String)> {
        let (path, base) = (&self.table_source, self.base.get()?);
        let length = Integer::given(&self.output_length, "output length")?;
        if input::is_dash(path) || path.exists() && !path.is_dir() {
            let source = input::open(path)?;
            let pasted = match &self.select {
                Some(select) => text::select_sbox(source, select, &self.form, base, length),
                None => text::read_sbox(source, &self.form, base, length),
            }?;
            return Ok((pasted.sbox, pasted.reading));
        }
        let named = SBox::named(&path.to_string_lossy())
            .with_context(|| format!("No such file as {}", path.display()))?;
        anyhow::ensure!(
            self.select.is_none(),
            Usage(format!("`--select` is for files, and {} is a built-in table", path.display()))
        );
        let values = Vec::from_iter(named.values().iter().map(|&value| value.into()));
        Ok((SBox::new(&values, base, length)?, "the built-in table".into()))
    }

    fn print_table(&self, table: Table, sbox: &SBox, laws: &[Law; 2]) -> Result<()> {
        if self.picture.replaces(&self.printer.output) {
            return Ok(());
        }
        let entries = table.entries(sbox, laws)?;
        let cell = |&entry: &f64| {
            if table == Table::Spectrum {
                Value::from((entry * 1e9).round() / 1e9)
            } else {
                Value::from(entry as i64)
            }
        };
        let rows =
            entries.chunks(sbox.output_size()).map(|row| Ok(Vec::from_iter(row.iter().map(cell))));
        self.printer.list(rows, |row| join(row, ","), |row| row[..].into())
    }

    pub fn run(self) -> Result<()> {
        let (sbox, reading) = self.read()?;
        let laws @ [source, target] =
            &[sbox.source_law(&self.source)?, sbox.target_law(&self.target)?];
        let scan = self.scan.run(&sbox)?;
        self.picture.draw(|| {
            let table = || self.table.unwrap_or(Table::Ddt).panel(&sbox, laws);
            Ok(vec![scan.as_ref().map_or_else(table, |scan| scan.panel())?])
        })?;
        if let Some(table) = self.table {
            crate::progress::tell(format_args!("note: read {reading}"));
            return self.print_table(table, &sbox, laws);
        }

        let (mut report, size) = (Report::default(), sbox.values().len());
        let (inputs, outputs, base) = (sbox.input_length(), sbox.output_length(), sbox.base());
        report.line("read", &reading);
        report.line(
            "table",
            format!(
                "{inputs} to {outputs} digits in base {base}, {} permutation",
                if sbox.is_permutation() { "a" } else { "no" }
            ),
        );
        report.key("reading", reading);
        report.key("values", sbox.values());
        report.key("base", base);
        report.key("input_length", inputs);
        report.key("output_length", outputs);
        report.key("is_permutation", sbox.is_permutation());
        report.both("source", source, source.to_string());
        report.both("target", target, target.to_string());
        let best = sbox.best_differential(source, target)?;
        report.both(
            "differential_uniformity",
            format!("{} of {size} inputs", best.count),
            best.count,
        );
        report.both(
            "best_differential",
            format!("S(x + {}) - S(x) = {}", best.input, best.output),
            json!({"input": best.input, "output": best.output}),
        );
        let best = sbox.best_approximation(source, target)?;
        let scale = format!(
            "of {size}: the largest |W|, at a = {}, c = {} (Sage's LAT has W/2)",
            best.input, best.output
        );
        report.both(
            "linearity",
            format!("{} {scale}", significant(best.magnitude)),
            best.magnitude,
        );
        report.key("best_approximation", json!({"input": best.input, "output": best.output}));
        if let Some(scan) = scan {
            scan.add_to(&mut report, self.printer.json);
        }
        self.printer.print(report)
    }
}
