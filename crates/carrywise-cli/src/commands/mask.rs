//! `keygen`, `mask` and `unmask`.

use std::fs;
use std::path::PathBuf;

use anyhow::{Context, Result, ensure};
use carrywise::cipher::{self, Key};
use carrywise::text::{self, FileJob};

use crate::files::{Contents, FileKind};
use crate::input::{self, Base, Integer, Usage};
use crate::output::{Output, create_private};

const WARNING: &str = "\
This is a research construction, as secret as ChaCha20 and no more. It is unauthenticated, not
constant-time, and broken by a nonce used twice with one key. To protect files, use an AEAD tool
such as age.";

/// Create a key file for mask, readable only by its owner
#[derive(clap::Args)]
#[command(after_help = format!("Example:\n  carrywise keygen --key-file secret.key\n\n{WARNING}"))]
pub struct Keygen {
    /// The new file. An existing one is never overwritten
    #[arg(long, short = 'o', alias = "output", value_name = "F")]
    key_file: PathBuf,
}

impl Keygen {
    pub fn run(self) -> Result<()> {
        let (path, key) = (&self.key_file, Key::generate()?);
        ensure!(!input::is_dash(path), Usage("a key is never printed: give a file".into()));
        let context = || format!("cannot create the key file {}", path.display());
        let file = create_private(path).with_context(context)?;
        let written = key.write(&file).and_then(|()| Ok(file.sync_all()?));
        // Windows removes no file that is open.
        drop(file);
        written.inspect_err(|_| drop(fs::remove_file(path))).with_context(context)?;
        crate::progress::tell(format_args!("note: {WARNING}"));
        Ok(())
    }
}

/// Add a ChaCha20 keystream to a file under any operation: the paper's stream cipher
#[derive(clap::Args)]
#[command(after_help = format!("\
Examples:
  carrywise mask --key-file secret.key --nonce 000102030405060708090a0b message.txt -o masked
  carrywise mask --key-file secret.key --nonce 0b0a09080706050403020100 --base 10 --length 8 ids.txt

{WARNING}"))]
pub struct Mask {
    #[command(flatten)]
    options: Options,
}

/// Undo mask, given the same options
#[derive(clap::Args)]
#[command(after_help = format!("\
Example:
  carrywise unmask --key-file secret.key --nonce 000102030405060708090a0b masked -o message.txt

A wrong key or nonce is not noticed. {WARNING}"))]
pub struct Unmask {
    #[command(flatten)]
    options: Options,
}

#[derive(clap::Args)]
struct Options {
    /// A file of 64 hex digits, as keygen writes
    #[arg(long, value_name = "F")]
    key_file: PathBuf,
    /// 24 hex digits, which must be new for every message under one key
    #[arg(long, value_name = "HEX")]
    nonce: String,
    /// The operation: 1x8 gives plain ChaCha20 [default: a twisted one derived from the key]
    #[arg(long, value_name = "OP", conflicts_with_all = ["base", "length"])]
    law: Option<String>,
    #[command(flatten)]
    base: Base,
    /// The digits of a vector of the derived operation
    #[arg(long, value_name = "M", default_value = "64")]
    length: Integer,
    /// The input; `-` is standard input
    #[arg(value_name = "IN")]
    file: PathBuf,
    /// raw masks bytes; text and npy mask a row of digits at a time [default: raw if the base is a
    /// power of 2 and no layout or column is given, and else npy or text by the input's name]
    #[arg(long)]
    format: Option<FileKind>,
    #[command(flatten)]
    contents: Contents,
    /// How far into its message the input lies: in bytes for raw, and else in rows
    #[arg(long, value_name = "N", default_value = "0")]
    offset: Integer,
    #[command(flatten)]
    output: Output,
}

impl Options {
    fn nonce(&self) -> Result<Vec<u8>> {
        let text = self.nonce.trim_start_matches("0x").replace([' ', ':'], "");
        let digits: Option<Vec<_>> = text.chars().map(|c| c.to_digit(16)).collect();
        let digits = digits.context("the nonce has more than hex digits")?;
        ensure!(
            digits.len() == 24,
            "the nonce has {} hex digits, but needs 24, for 12 bytes",
            digits.len()
        );
        Ok(digits.chunks(2).map(|pair| (16 * pair[0] + pair[1]) as u8).collect())
    }

    fn run(self, undo: bool) -> Result<()> {
        let (key_source, source) = input::open_both(&self.key_file, &self.file)?;
        let target = self.output.path().and_then(|path| fs::canonicalize(path).ok());
        ensure!(
            target.is_none() || target != fs::canonicalize(&self.key_file).ok(),
            "the output would overwrite the key file"
        );
        let key = text::read_key(key_source)?;
        let operation = match &self.law {
            Some(law) => law.parse()?,
            None => key.operation(self.length.get("length")?, self.base.get()?)?,
        };
        let (mask, offset) =
            (cipher::Mask::new(&key, &self.nonce()?, &operation)?, self.offset.get("offset")?);
        let by_name = FileKind::of(&self.file).unwrap_or(FileKind::Text);
        let kind = self.format.unwrap_or(
            if operation.common_base().is_some_and(u64::is_power_of_two)
                && !self.contents.is_given()
            {
                FileKind::Raw
            } else {
                by_name
            },
        );
        let named = self
            .output
            .path()
            .and_then(FileKind::of)
            .filter(|_| self.format.is_none() && kind != FileKind::Raw);
        ensure!(
            named.is_none_or(|named| named == kind),
            "the output's name is of another format than the input, but the two share one"
        );
        if kind != FileKind::Text && !(undo && kind == FileKind::Raw) {
            self.output.refuse_terminal()?;
        }
        let job = if undo { FileJob::unmask } else { FileJob::mask }(&mask, source, offset);
        let job = self.contents.describe(job, kind, &self.output)?;
        self.output.write(|out| Ok(job.write(out)?))
    }
}

impl Mask {
    pub fn run(self) -> Result<()> {
        self.options.run(false)
    }
}

impl Unmask {
    pub fn run(self) -> Result<()> {
        self.options.run(true)
    }
}
