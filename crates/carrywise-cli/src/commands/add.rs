//! `add` and `sub`, on vectors or on files.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};
use carrywise::text::{self, Column, FileJob, Form, Format, Operand};
use carrywise::{BigUint, Twisted};
use clap::ValueEnum;

use crate::input::{self, Usage};
use crate::output::Output;
use crate::report::{Printer, Report, number, shorten};

/// Add vectors, or two files of them
#[derive(clap::Args)]
#[command(
    allow_negative_numbers = true,
    after_help = "\
Examples:
  carrywise add 3+2+1+1+1 189 110
  carrywise add 5+6+5 0x7bff 0x0821
  carrywise add 10:2+2 9,9,9,1 1,0,0,0
  carrywise add 13 --files a.bin b.bin -o sum.bin
  carrywise add 8x3 --files pixels.csv 0x101010 --column colour"
)]
pub struct Add {
    /// The law, such as 3+2+1+1+1
    law: String,
    /// Two or more vectors, added from the left: 110, 0x6e, 0b1101110, 3#11002, #ff0000, or digits
    /// with commas, digit 0 first. The result has the form of the first
    #[arg(value_name = "X", num_args = 2.., required_unless_present = "files", conflicts_with_all = ["files", "format", "layout", "column"])]
    vectors: Vec<String>,
    #[command(flatten)]
    files: Files,
    #[command(flatten)]
    printer: Printer,
}

/// Subtract a vector, or a file of them: this undoes add
#[derive(clap::Args)]
#[command(
    allow_negative_numbers = true,
    after_help = "\
Examples:
  carrywise sub 3+2+1+1+1 195 110
  carrywise sub 10:4+4 --files sum.csv b.csv"
)]
pub struct Sub {
    /// The law, such as 3+2+1+1+1
    law: String,
    /// The vectors, written as for add
    #[arg(value_names = ["X", "Y"], num_args = 2, action = clap::ArgAction::Set, required_unless_present = "files", conflicts_with_all = ["files", "format", "layout", "column"])]
    vectors: Vec<String>,
    #[command(flatten)]
    files: Files,
    #[command(flatten)]
    printer: Printer,
}

#[derive(clap::Args)]
struct Files {
    /// Stream two files: .npy of words or digit rows; .txt, .csv or .tsv with a vector on each
    /// line; .bin as raw bits. `-` is standard input. Either may be one vector instead, unless a
    /// file has that name
    #[arg(long, value_names = ["A", "B"], num_args = 2, action = clap::ArgAction::Set, conflicts_with = "json")]
    files: Vec<PathBuf>,
    /// The format of the files, where their names do not tell
    #[arg(long)]
    format: Option<FileKind>,
    #[command(flatten)]
    contents: Contents,
}

/// Where in a file the vectors are.
#[derive(clap::Args)]
pub struct Contents {
    /// Whether each element of a .npy file, or each cell of text, is a vector or a digit [default:
    /// by the array's shape, or by the header]
    #[arg(long)]
    layout: Option<Layout>,
    /// The column of text that holds the vectors, by its heading or counted from 1. The result has
    /// that column alone
    #[arg(long, value_name = "NAME|N")]
    column: Option<Column>,
}

impl Contents {
    pub fn is_given(&self) -> bool {
        self.layout.is_some() || self.column.is_some()
    }

    /// Tells `job` how its files are stored.
    pub fn describe<'a>(
        &self,
        job: FileJob<'a>,
        kind: FileKind,
        output: &Output,
    ) -> Result<FileJob<'a>> {
        let mut job = job.format(match kind {
            FileKind::Npy => Format::Npy,
            FileKind::Text => output.text_format(),
            FileKind::Raw => Format::Raw,
        });
        if let Some(layout) = self.layout {
            ensure!(kind != FileKind::Raw, Usage("`--layout` is for .npy files and text".into()));
            job = job.layout(match layout {
                Layout::Words => text::Layout::Words,
                Layout::Digits => text::Layout::Digits,
            });
        }
        if let Some(column) = &self.column {
            ensure!(kind == FileKind::Text, Usage("`--column` is for text".into()));
            job = job.column(column.clone());
        }
        Ok(job)
    }
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub enum FileKind {
    Npy,
    Text,
    Raw,
}

#[derive(Clone, Copy, ValueEnum)]
enum Layout {
    Words,
    Digits,
}

impl FileKind {
    pub fn of(path: &Path) -> Option<Self> {
        match &*input::extension(path) {
            "npy" => Some(Self::Npy),
            "txt" | "csv" | "tsv" => Some(Self::Text),
            "bin" => Some(Self::Raw),
            _ => None,
        }
    }
}

/// The vector that an argument of `--files` spells, unless it is the name of a file or meant as one.
fn constant(path: &Path, operation: &Twisted) -> Result<Option<BigUint>> {
    let is_file =
        input::is_dash(path) || path.symlink_metadata().is_ok() || FileKind::of(path).is_some();
    let is_numeral = |text: &&str| {
        text.trim_start_matches(['(', '[', '-', '+'])
            .starts_with(|c: char| c.is_ascii_digit() || c == '#')
    };
    let Some(text) = path.to_str().filter(is_numeral).filter(|_| !is_file) else { return Ok(None) };
    let (value, _) = input::vector("the constant", text, operation)
        .with_context(|| format!("No such file as `{}`, and it is no vector", shorten(text)))?;
    Ok(Some(value))
}

impl Files {
    /// The format that `paths` and the output share.
    fn kind(&self, paths: &[&Path], output: &Output) -> Result<FileKind> {
        if let Some(kind) = self.format {
            return Ok(kind);
        }
        let unknown = |path: &Path| {
            Usage(format!(
                "the name `{}` does not tell its format: add `--format npy|text|raw`",
                path.display()
            ))
        };
        let kinds = paths.iter().map(|path| FileKind::of(path).ok_or_else(|| unknown(path)));
        let (first, kind) = (paths[0], kinds.collect::<Result<Vec<_>, _>>()?[0]);
        let differs = |path: &&Path| FileKind::of(path).is_some_and(|other| other != kind);
        if let Some(other) = paths.iter().copied().chain(output.path()).find(differs) {
            bail!(
                "{} and {} differ in format, but the operands and the result share one",
                first.display(),
                other.display()
            );
        }
        Ok(kind)
    }

    fn run(&self, operation: &Twisted, subtract: bool, output: &Output) -> Result<()> {
        let (a, b) = (&*self.files[0], &*self.files[1]);
        let (x, y, paths): (Operand, Operand, &[&Path]) =
            match (constant(a, operation)?, constant(b, operation)?) {
                (None, None) => {
                    let (x, y) = input::open_both(a, b)?;
                    (x.into(), y.into(), &[a, b])
                }
                (None, Some(y)) => (input::open(a)?.into(), y.into(), &[a]),
                (Some(x), None) => (x.into(), input::open(b)?.into(), &[b]),
                (Some(_), Some(_)) => bail!(
                    "No such file as `{}` or `{}`: for two vectors, leave out `--files`",
                    shorten(a.display()),
                    shorten(b.display())
                ),
            };
        let kind = self.kind(paths, output)?;
        let job =
            if subtract { FileJob::sub(operation, x, y) } else { FileJob::add(operation, x, y) };
        let job = self.contents.describe(job, kind, output)?;
        if kind != FileKind::Text {
            output.refuse_terminal()?;
        }
        output.write(|out| Ok(job.write(out)?))
    }
}

/// Prints a result alone.
pub fn print(printer: &Printer, operation: &Twisted, value: &BigUint, form: Form) -> Result<()> {
    let (mut report, result) = (Report::default(), form.format(value, operation)?);
    report.paragraph(&result);
    if printer.json {
        report.key("result", result);
        report.key("value", number(value));
    }
    printer.print(report)
}

fn run(
    law: &str,
    vectors: &[String],
    files: &Files,
    subtract: bool,
    printer: &Printer,
) -> Result<()> {
    let operation: Twisted = law.parse()?;
    let [first, rest @ ..] = vectors else {
        return files.run(&operation, subtract, &printer.output);
    };
    let (mut total, form) = input::vector("operand 1", first, &operation)?;
    for (text, place) in rest.iter().zip(2..) {
        let (y, _) = input::vector(&format!("operand {place}"), text, &operation)?;
        total = if subtract { operation.sub(&total, &y) } else { operation.add(&total, &y) }?;
    }
    print(printer, &operation, &total, form)
}

impl Add {
    pub fn run(self) -> Result<()> {
        run(&self.law, &self.vectors, &self.files, false, &self.printer)
    }
}

impl Sub {
    pub fn run(self) -> Result<()> {
        run(&self.law, &self.vectors, &self.files, true, &self.printer)
    }
}
