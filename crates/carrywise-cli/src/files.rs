//! Arguments that name files of vectors, and say how those are stored.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};
use carrywise::Layout;
use carrywise::text::{self, Column, FileJob, Form, Format, Input};
use carrywise::{BigUint, Twisted};
use clap::ValueEnum;
use clap::builder::{PossibleValuesParser, TypedValueParser};

use crate::input::{self, Usage};
use crate::output::Output;
use crate::raw::Raw;
use crate::report::shorten;
use crate::signed;

#[derive(clap::Args)]
pub struct Files {
    /// Stream two files: .npy of words or digit rows; .txt, .csv or .tsv with a vector on each
    /// line; .bin as raw bits. `-` is standard input. Either may be one vector instead, unless a
    /// file has that name
    #[arg(long, value_names = ["A", "B"], num_args = 2, action = clap::ArgAction::Set, conflicts_with = "json")]
    files: Vec<PathBuf>,
    /// The format of the files, where their names do not tell
    #[arg(long)]
    format: Option<FileKind>,
    #[command(flatten)]
    pub contents: Contents,
    #[command(flatten)]
    raw: Raw,
    /// Read each block of modulus n as signed, from -n/2 up. A vector may then be a negative value,
    /// and a .npy file may have a signed dtype exactly as wide as a binary law
    #[arg(long)]
    pub signed: bool,
}

/// Where in a file the vectors are.
#[derive(clap::Args)]
pub struct Contents {
    /// Whether each element of a .npy file, or each cell of text, is a vector, a digit, or a vector
    /// with each digit in its own bits, as in BCD [default: by the array's shape, or by the header]
    #[arg(long, value_parser = layout_among(&["words", "digits", "packed"]))]
    pub layout: Option<Layout>,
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
        let mut job = job.format(kind.format(output));
        if let Some(layout) = self.layout {
            ensure!(kind != FileKind::Raw, Usage("`--layout` is for .npy files and text".into()));
            job = job.layout(layout);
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

/// Parses an argument that may name these layouts.
pub fn layout_among(names: &[&'static str]) -> impl TypedValueParser<Value = Layout> {
    PossibleValuesParser::new(names).try_map(|name| name.parse())
}

/// Reads an operand on the command line, which `name` identifies in messages.
pub fn vector_in(
    layout: Option<Layout>,
    name: &str,
    text: &str,
    operation: &Twisted,
) -> Result<(BigUint, Form)> {
    match layout {
        Some(Layout::Packed) => {
            Ok(text::parse_packed(text, operation).map_err(|error| error.within(name))?)
        }
        _ => input::vector(name, text, operation),
    }
}

impl FileKind {
    pub fn format(self, output: &Output) -> Format {
        match self {
            Self::Npy => Format::Npy,
            Self::Text => output.text_format(),
            Self::Raw => Format::Raw,
        }
    }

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
    /// Reads an operand on the command line, which `name` identifies in messages.
    pub fn vector(&self, name: &str, text: &str, operation: &Twisted) -> Result<(BigUint, Form)> {
        signed::vector(self.signed, self.contents.layout, name, text, operation)
    }

    /// The vector that an argument of `--files` spells, unless it is the name of a file or meant as one.
    fn constant(&self, path: &Path, operation: &Twisted) -> Result<Option<BigUint>> {
        let is_file =
            input::is_dash(path) || path.symlink_metadata().is_ok() || FileKind::of(path).is_some();
        let is_numeral = |text: &&str| {
            text.trim_start_matches(['(', '[', '-', '+'])
                .starts_with(|c: char| c.is_ascii_digit() || c == '#')
        };
        let Some(text) = path.to_str().filter(is_numeral).filter(|_| !is_file) else {
            return Ok(None);
        };
        let (value, _) = self
            .vector("the constant", text, operation)
            .with_context(|| format!("No such file as `{}`, and it is no vector", shorten(text)))?;
        Ok(Some(value))
    }

    /// The format that `paths` and the output share.
    fn kind(&self, paths: &[&Path], output: &Output) -> Result<FileKind> {
        if let Some(kind) = self.format {
            return Ok(kind);
        }
        if self.raw.is_given()
            && paths
                .iter()
                .copied()
                .chain(output.path())
                .all(|path| FileKind::of(path).is_none_or(|kind| kind == FileKind::Raw))
        {
            return Ok(FileKind::Raw);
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

    /// Runs the job that `make` makes of the two operands.
    pub fn run<'a>(
        &self,
        operation: &Twisted,
        make: impl FnOnce(Input, Input) -> FileJob<'a>,
        output: &Output,
    ) -> Result<()> {
        let (a, b) = (&*self.files[0], &*self.files[1]);
        let (x, y, paths): (Input, Input, &[&Path]) =
            match (self.constant(a, operation)?, self.constant(b, operation)?) {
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
        let mut job = self.contents.describe(make(x, y), kind, output)?;
        if self.raw.is_given() {
            ensure!(
                kind == FileKind::Raw,
                Usage("`--bit-order` and `--offset` are for raw files".into())
            );
            job = job.layout(self.raw.layout()).header(self.raw.offset()?);
        }
        if self.signed {
            job = job.signed();
        }
        if kind != FileKind::Text {
            output.refuse_terminal()?;
        }
        output.write(|out| Ok(job.write(out)?))
    }
}
