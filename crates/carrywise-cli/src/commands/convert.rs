//! `convert`: one vector, or a file of them, in another layout.

use std::path::{Path, PathBuf};

use anyhow::{Result, anyhow, ensure};
use carrywise::text::{self, FileConversion, Format, Layout};
use carrywise::{BigInt, BigUint, Twisted};
use clap::ValueEnum;

use crate::files::FileKind;
use crate::input::{self, Integer, Usage};
use crate::raw::Raw;
use crate::report::{Printer, Report, join, number};
use crate::{counts, progress, signed};

/// Convert between words, digits, blocks, packed words and streams of bits
#[derive(clap::Args)]
#[command(
    allow_negative_numbers = true,
    after_help = "\
Examples:
  carrywise convert 5+6+5 0x7bff --to blocks
  carrywise convert 5+6+5 31,31,15 --from blocks
  carrywise convert 10:4 1999 --to packed
  carrywise convert 12 --file samples.bin -o samples.npy
  carrywise convert 4+4 0x7f --to blocks --signed
  carrywise convert 60:1+1 -1,61 --from blocks --wrap
  carrywise convert 24 --file sound.wav --offset 44 --to blocks --signed -o sound.npy
  carrywise convert 12 --file strip.bin --bit-order big --row-length 641 -o image.npy"
)]
pub struct Convert {
    /// The law, such as 5+6+5
    law: String,
    /// The vector. Digits and blocks have commas between them, the least significant first
    #[arg(required_unless_present = "file", conflicts_with_all = ["file", "bit_order", "offset", "row_length"], allow_hyphen_values = true, value_parser = no_flag)]
    x: Option<String>,
    /// A file of vectors of up to 64 bits: .npy, .bin for bits, or text. `-` is standard input. The
    /// name after -o tells the result's format likewise
    #[arg(long, conflicts_with = "json")]
    file: Option<PathBuf>,
    /// The layout that is read [default: bits for .bin or with --offset, and else words]
    #[arg(long)]
    from: Option<Stored>,
    /// The layout that is written [default: bits for .bin, and else words]
    #[arg(long)]
    to: Option<Stored>,
    /// Read and write each block of modulus n as signed, from -n/2 up. A word that is read may then
    /// be negative, in .npy if its dtype is exactly as wide as a binary law
    #[arg(long)]
    signed: bool,
    /// With --from blocks, take any integers, modulo each block's size
    #[arg(long)]
    wrap: bool,
    #[command(flatten)]
    raw: Raw,
    /// A raw file has rows of N vectors, each row padded to whole bytes. A .npy result gets an axis
    /// for the rows
    #[arg(long, value_name = "N")]
    row_length: Option<Integer>,
    #[command(flatten)]
    printer: Printer,
}

/// Blocks such as `-1,7` may start with a hyphen, but a misspelt flag is still bad usage.
fn no_flag(text: &str) -> Result<String> {
    let is_flag = text
        .strip_prefix('-')
        .is_some_and(|rest| rest.starts_with(|c: char| c == '-' || c.is_alphabetic()));
    ensure!(!is_flag, "there is no such option");
    Ok(text.into())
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
            _ if is_bits => self.raw.layout(),
            _ => Layout::Words,
        };
        Ok((named.unwrap_or(kind).format(&self.printer.output), layout))
    }

    fn file(&self, operation: &Twisted, path: &Path) -> Result<()> {
        let output = &self.printer.output;
        let is_told_by_offset = self.raw.has_offset() && FileKind::of(path).is_none();
        let from =
            self.format(self.from.or(is_told_by_offset.then_some(Stored::Bits)), Some(path))?;
        let to = self.format(self.to, output.path())?;
        ensure!(
            from.0 == Format::Raw || !self.raw.has_offset(),
            Usage("`--offset` is for a raw file that is read".into())
        );
        ensure!(
            [from.0, to.0].contains(&Format::Raw)
                || !self.raw.is_given() && self.row_length.is_none(),
            Usage(
                "`--bit-order` and `--row-length` are for raw files: .bin, or the layout `bits`"
                    .into()
            )
        );
        if self.signed && from.0 == Format::Raw && to.1 == Layout::Words {
            progress::tell(format_args!(
                "note: words are written from 0 up: for signed values, add `--to blocks`"
            ));
        }
        if to.0 == Format::Raw {
            output.refuse_terminal()?;
        }
        let mut job =
            FileConversion::new(operation, input::open(path)?, from, to).header(self.raw.offset()?);
        if self.signed {
            job = job.signed();
        }
        if self.wrap {
            job = job.wrapping();
        }
        if let Some(length) = Integer::given(&self.row_length, "row length")? {
            job = job.row_length(length);
        }
        output.write(|out| Ok(job.write(out)?))
    }

    fn read_blocks(&self, operation: &Twisted, x: &str) -> Result<BigUint> {
        let cells = x.trim().trim_matches(['(', ')', '[', ']']).split(',');
        let values: Vec<BigInt> = cells.map(counts::parse).collect::<Result<_>>()?;
        if self.wrap {
            return Ok(operation.wrap_blocks(&values)?);
        }
        if self.signed {
            return Ok(operation.from_signed_blocks(&values)?);
        }
        let natural = |(index, value): (usize, &BigInt)| {
            let negative =
                || signed::suggest_flag(anyhow!("value {value} at block {index} is negative"));
            value.to_biguint().ok_or_else(negative)
        };
        Ok(operation
            .from_blocks(&values.iter().enumerate().map(natural).collect::<Result<Vec<_>>>()?)?)
    }

    fn read(&self, operation: &Twisted, x: &str) -> Result<BigUint> {
        Ok(match self.from {
            Some(Stored::Packed) => text::parse_packed(x, operation)?.0,
            Some(Stored::Blocks) => self.read_blocks(operation, x)?,
            Some(Stored::Digits) => {
                text::parse_vector(&format!("{},", x.trim_end_matches([')', ']', ','])), operation)?
                    .0
            }
            _ => signed::vector(self.signed, None, "X", x, operation)?.0,
        })
    }

    pub fn run(self) -> Result<()> {
        let operation: Twisted = self.law.parse()?;
        ensure!(
            !self.wrap || self.from == Some(Stored::Blocks),
            Usage("`--wrap` is for `--from blocks`".into())
        );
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
            Some(Stored::Blocks) if self.signed => join(operation.to_signed_blocks(&value)?, ","),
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
