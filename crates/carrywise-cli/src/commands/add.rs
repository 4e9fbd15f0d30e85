//! `add` and `sub`, on vectors or on files.

use std::path::{Path, PathBuf};

use anyhow::{Result, bail, ensure};
use carrywise::text::{self, Form, Format};
use carrywise::{BigUint, Twisted};
use clap::ValueEnum;

use crate::input::{self, Usage};
use crate::output::Output;
use crate::report::{Printer, Report, number};

/// Add vectors, or two files of them
#[derive(clap::Args)]
#[command(
    allow_negative_numbers = true,
    after_help = "\
Examples:
  carrywise add 3+2+1+1+1 189 110
  carrywise add 5+6+5 0x7bff 0x0821
  carrywise add 10:2+2 9,9,9,1 1,0,0,0
  carrywise add 13 --files a.bin b.bin -o sum.bin"
)]
pub struct Add {
    /// The law, such as 3+2+1+1+1
    law: String,
    /// Two or more vectors, added from the left: 110, 0x6e, 0b1101110, 3#11002, or digits with
    /// commas, digit 0 first. The result has the form of the first
    #[arg(value_name = "X", num_args = 2.., required_unless_present = "files", conflicts_with_all = ["files", "format", "layout"])]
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
    #[arg(value_names = ["X", "Y"], num_args = 2, action = clap::ArgAction::Set, required_unless_present = "files", conflicts_with_all = ["files", "format", "layout"])]
    vectors: Vec<String>,
    #[command(flatten)]
    files: Files,
    #[command(flatten)]
    printer: Printer,
}

#[derive(clap::Args)]
struct Files {
    /// Stream two files: .npy of words or digit rows; .txt, .csv or .tsv with a vector on each
    /// line; .bin as raw bits. `-` is standard input
    #[arg(long, value_names = ["A", "B"], num_args = 2, action = clap::ArgAction::Set, conflicts_with = "json")]
    files: Vec<PathBuf>,
    /// The format of the files, where their names do not tell
    #[arg(long)]
    format: Option<FileKind>,
    /// What a .npy file holds [default: digits if there are several axes and the last has the
    /// law's length]
    #[arg(long)]
    layout: Option<Layout>,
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

impl Files {
    fn kind(&self, output: &Output) -> Result<FileKind> {
        if let Some(kind) = self.format {
            return Ok(kind);
        }
        let unknown = |path: &Path| {
            Usage(format!(
                "the name `{}` does not tell its format: add `--format npy|text|raw`",
                path.display()
            ))
        };
        let first = &self.files[0];
        let kind = FileKind::of(first).ok_or_else(|| unknown(first))?;
        FileKind::of(&self.files[1]).ok_or_else(|| unknown(&self.files[1]))?;
        let differs = |path: &&Path| FileKind::of(path).is_some_and(|other| other != kind);
        if let Some(other) = [&*self.files[1]].into_iter().chain(output.path()).find(differs) {
            bail!(
                "{} and {} differ in format, but the operands and the result share one",
                first.display(),
                other.display()
            );
        }
        Ok(kind)
    }

    fn run(&self, operation: &Twisted, subtract: bool, output: &Output) -> Result<()> {
        let (x, y) = input::open_both(&self.files[0], &self.files[1])?;
        let kind = self.kind(output)?;
        ensure!(
            self.layout.is_none() || kind == FileKind::Npy,
            Usage("`--layout` is for .npy files".into())
        );
        let format = match (kind, self.layout) {
            (FileKind::Npy, None) => Format::Npy,
            (FileKind::Npy, Some(Layout::Words)) => Format::NpyWords,
            (FileKind::Npy, Some(Layout::Digits)) => Format::NpyDigits,
            (FileKind::Text, _) => output.text_format(),
            (FileKind::Raw, _) => Format::Raw,
        };
        if kind != FileKind::Text {
            output.refuse_terminal()?;
        }
        output.write(|out| {
            Ok(if subtract { text::sub_files } else { text::add_files }(
                operation, x, y, format, out,
            )?)
        })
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
