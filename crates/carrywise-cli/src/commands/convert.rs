//! `convert`: one vector, or a file of them, in another layout.

use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};
use carrywise::text::{self, Format, Layout};
use carrywise::{BigUint, Twisted};
use clap::ValueEnum;

use crate::files::FileKind;
use crate::input::{self, Usage};
use crate::report::{Printer, Report, join, number};

/// Convert between words, digits, blocks, packed words and streams of bits
#[derive(clap::Args)]
#[command(
    allow_negative_numbers = true,
    after_help = "\
Examples:
  carrywise convert 5+6+5 0x7bff --to blocks
  carrywise convert 5+6+5 31,31,15 --from blocks
  carrywise convert 10:4 1999 --to packed
  carrywise convert 12 --file samples.bin -o samples.npy"
)]
pub struct Convert {
    /// The law, such as 5+6+5
    law: String,
    /// The vector. Digits and blocks have commas between them, the least significant first
    #[arg(required_unless_present = "file", conflicts_with = "file")]
    x: Option<String>,
    /// A file of vectors of up to 64 bits: .npy, .bin for bits, or text. `-` is standard input. The
    /// name after -o tells the result's format likewise
    #[arg(long, conflicts_with = "json")]
    file: Option<PathBuf>,
    /// The layout that is read [default: bits for .bin, and else words]
    #[arg(long)]
    from: Option<Stored>,
    /// The layout that is written [default: bits for .bin, and else words]
    #[arg(long)]
    to: Option<Stored>,
    #[command(flatten)]
    printer: Printer,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Stored {
    Words,
    Digits,
    Blocks,
    Packed,
    Bits,
}

impl Convert {
    fn format(&self, stored: Option<Stored>, path: Option<&Path>) -> Result<(Format, Layout)> {
        let named = path.and_then(FileKind::of);
        let is_bits = stored.map_or(named == Some(FileKind::Raw), |stored| stored == Stored::Bits);
        let kind = if is_bits { FileKind::Raw } else { FileKind::Text };
        ensure!(
            named.is_none_or(|named| (named == FileKind::Raw) == is_bits),
            Usage(
                "the layout `bits` goes with .bin files, and the others with .npy and text".into()
            )
        );
        let layout = match stored {
            Some(Stored::Digits) => Layout::Digits,
            Some(Stored::Blocks) => Layout::Blocks,
            Some(Stored::Packed) => Layout::Packed,
            _ => Layout::Words,
        };
        Ok((named.unwrap_or(kind).format(&self.printer.output), layout))
    }

    fn file(&self, operation: &Twisted, path: &Path) -> Result<()> {
        let output = &self.printer.output;
        let (from, to) =
            (self.format(self.from, Some(path))?, self.format(self.to, output.path())?);
        if to.0 == Format::Raw {
            output.refuse_terminal()?;
        }
        let source = input::open(path)?;
        output.write(|out| Ok(text::convert_file(operation, source, from, to, out)?))
    }

    fn read(&self, operation: &Twisted, x: &str) -> Result<BigUint> {
        let parts = || -> Result<Vec<BigUint>> {
            let cells = x.trim().trim_matches(['(', ')', '[', ']']).split(',');
            cells.map(|cell| cell.trim().parse::<input::Integer>()?.get("value")).collect()
        };
        Ok(match self.from {
            Some(Stored::Packed) => text::parse_packed(x, operation)?.0,
            Some(Stored::Blocks) => operation.from_blocks(&parts()?)?,
            Some(Stored::Digits) => {
                text::parse_vector(&format!("{},", x.trim_end_matches([')', ']', ','])), operation)?
                    .0
            }
            _ => input::vector("X", x, operation)?.0,
        })
    }

    pub fn run(self) -> Result<()> {
        let operation: Twisted = self.law.parse()?;
        if let Some(path) = &self.file {
            return self.file(&operation, path);
        }
        ensure!(
            ![self.from, self.to].contains(&Some(Stored::Bits)),
            Usage("the layout `bits` is for `--file`".into())
        );
        let value = self.read(&operation, self.x.as_deref().unwrap_or_default())?;
        let width = 2 + operation.packed_bits().div_ceil(4).min(1 << 15) as usize;
        let result = match self.to {
            Some(Stored::Digits) => join(operation.to_digits::<u32>(&value)?, ","),
            Some(Stored::Blocks) => join(operation.to_blocks(&value)?, ","),
            Some(Stored::Packed) => format!("{:#0width$x}", operation.to_packed(&value)?),
            _ => value.to_string(),
        };
        let mut report = Report::default();
        report.paragraph(&result);
        report.key("result", result);
        report.key("value", number(&value));
        self.printer.print(report)
    }
}
