//! `sbox`.

mod comparison;
mod figures;
mod readings;
mod scan;
mod tables;

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use carrywise::Law;
use carrywise::cipher::SBox;
use carrywise::text::{self, Reading};

use self::comparison::{Comparison, Style};
use self::readings::Readings;
use self::scan::ScanOptions;
use self::tables::{Entries, Table};
use crate::hints;
use crate::input::{self, Base, Integer, Usage};
use crate::plot::Picture;
use crate::report::{Printer, Report, join};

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
  carrywise sbox aes --all
  carrywise sbox aes --source carry --target carry
  carrywise sbox present --scan
  carrywise sbox present gift prince --all --csv
  carrywise sbox aes.c --select rsbox
  echo C56B90AD3EF84712 | carrywise sbox - --table ddt

Names: {}.", join(SBox::names(), ", ")))]
pub struct Sbox {
    /// A name, or a file: source code, a grid, LaTeX or Markdown rows, a truth table, a hex
    /// string, or plain numbers. `-` is standard input. Several give a row each
    #[arg(value_name = "FILE|NAME", required = true)]
    paths: Vec<PathBuf>,
    /// Give every figure
    #[arg(long, conflicts_with = "table")]
    all: bool,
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
    /// Give a row for each table in the files. A list may have any number, one on each line
    #[arg(long, conflicts_with = "select")]
    each: bool,
    /// Print the rows as CSV [default: if there are several, and the output's name ends so]
    #[arg(long, conflicts_with = "json")]
    csv: bool,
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

/// A table, and how it was read.
type Read = Result<(SBox, String)>;

/// A file comes before a name.
fn is_file(path: &Path) -> bool {
    input::is_dash(path) || path.exists() && !path.is_dir()
}

impl Sbox {
    fn shape(&self) -> Result<(u32, Option<u32>)> {
        Ok((self.base.get()?, Integer::given(&self.output_length, "output length")?))
    }

    fn laws(&self, sbox: &SBox) -> Result<[Law; 2]> {
        Ok([sbox.source_law(&self.source)?, sbox.target_law(&self.target)?])
    }

    fn read(&self, path: &Path) -> Read {
        let (base, length) = self.shape()?;
        if is_file(path) {
            let source = input::open(path)?;
            let pasted = match &self.select {
                Some(select) => text::select_sbox(source, select, &self.form, base, length),
                None => text::read_sbox(source, &self.form, base, length),
            }?;
            return Ok((pasted.sbox, hints::worded(&pasted.reading_message)));
        }
        let named = SBox::named(&path.to_string_lossy())
            .with_context(|| format!("No such file as {}", path.display()))?;
        ensure!(
            self.select.is_none() || self.paths.len() > 1,
            Usage(format!("`--select` is for files, and {} is a built-in table", path.display()))
        );
        let values = Vec::from_iter(named.values().iter().map(|&value| value.into()));
        Ok((SBox::new(&values, base, length)?, "the built-in table".into()))
    }

    /// Gives each table of a file its row, and all of them one note.
    fn add_each(&self, path: &Path, comparison: &mut Comparison) -> Result<()> {
        let (file, (base, length)) = (path.display().to_string(), self.shape()?);
        let tables = input::open(path)
            .and_then(|source| Ok(text::stream_sboxes(source, &self.form, base, length)?));
        let tables = match tables {
            Ok(tables) => tables,
            Err(error) => return comparison.push(file, Err(error)),
        };
        let mut readings = Readings::default();
        for row in tables {
            let (name, table) = row.map_or_else(
                |error| (file.clone(), Err(error)),
                |(name, table)| (format!("{file}:{name}"), table),
            );
            let report = table.map_err(Into::into).and_then(|pasted| {
                let reading = hints::worded(&pasted.reading_message);
                readings.add(&reading);
                self.figures(&pasted.sbox, &reading)
            });
            comparison.push(name, report)?;
        }
        if let Some(summary) = readings.summary().filter(|_| !self.printer.json) {
            crate::progress::tell(format_args!("note: {file}: read {summary}"));
        }
        Ok(())
    }

    fn add_rows(&self, path: &Path, comparison: &mut Comparison) -> Result<()> {
        if self.each && is_file(path) {
            return self.add_each(path, comparison);
        }
        let report = self.read(path).and_then(|(sbox, reading)| {
            if is_file(path) && !self.printer.json {
                crate::progress::tell(format_args!("note: {}: read {reading}", path.display()));
            }
            self.figures(&sbox, &reading)
        });
        comparison.push(path.display().to_string(), report)
    }

    fn figures(&self, sbox: &SBox, reading: &str) -> Result<Report> {
        figures::report(sbox, reading, &self.laws(sbox)?, self.all)
    }

    fn compare(&self) -> Result<()> {
        ensure!(
            self.table.is_none() && !self.scan.is_wanted() && !self.picture.is_wanted(),
            Usage(
                "`--table`, `--scan` and `--plot` are for one table, not for rows of them".into()
            )
        );
        let is_named_csv =
            self.printer.output.path().is_some_and(|path| input::extension(path) == "csv");
        let style = match (self.printer.json, self.csv || is_named_csv) {
            (true, _) => Style::Json,
            (_, true) => Style::Csv,
            _ => Style::Text,
        };
        let mut failure = None;
        self.printer.output.write(|out| {
            let mut comparison = Comparison::new(out, style, self.all);
            self.paths.iter().try_for_each(|path| self.add_rows(path, &mut comparison))?;
            comparison.finish().map(|incomplete| failure = incomplete)
        })?;
        failure.map_or(Ok(()), |failure| Err(failure.into()))
    }

    pub fn run(self) -> Result<()> {
        let ([path], false) = (&self.paths[..], self.each || self.csv) else {
            return self.compare();
        };
        let (sbox, reading) = self.read(path)?;
        let laws = &self.laws(&sbox)?;
        if let Some(table) = self.table {
            let entries = Entries::new(table, &sbox, laws)?;
            self.picture.draw(|| Ok(vec![entries.panel(laws)]))?;
            crate::progress::tell(format_args!("note: read {reading}"));
            return if self.picture.replaces(&self.printer.output) {
                Ok(())
            } else {
                entries.print(&self.printer)
            };
        }
        let scan = self.scan.run(&sbox)?;
        self.picture.draw(|| {
            let table = || Ok(Entries::new(Table::Ddt, &sbox, laws)?.panel(laws));
            Ok(vec![scan.as_ref().map_or_else(table, |scan| scan.panel())?])
        })?;
        let mut report = figures::report(&sbox, &reading, laws, self.all)?;
        if let Some(scan) = scan {
            scan.add_to(&mut report, self.printer.json);
        }
        self.printer.print(report)
    }
}
