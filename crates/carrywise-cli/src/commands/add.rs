//! `add`, `sub` and `blockwise`, on vectors or on files.

use anyhow::{Result, ensure};
use carrywise::text::Form;
use carrywise::{BigUint, Op, Twisted};

use crate::files::{Files, vector_in};
use crate::input::{self, Usage};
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
  carrywise add 10:4 0x1999 0x0001 --layout packed
  carrywise add 13 --files a.bin b.bin -o sum.bin
  carrywise add 8x3 --files pixels.csv 0x101010 --column colour"
)]
pub struct Add {
    /// The law, such as 3+2+1+1+1
    law: String,
    /// Two or more vectors, added from the left: 110, 0x6e, 0b1101110, 3#11002, #ff0000, or digits
    /// with commas, digit 0 first. The result has the form of the first
    #[arg(value_name = "X", num_args = 2.., required_unless_present = "files", conflicts_with_all = ["files", "format", "column"])]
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
    #[arg(value_names = ["X", "Y"], num_args = 2, action = clap::ArgAction::Set, required_unless_present = "files", conflicts_with_all = ["files", "format", "column"])]
    vectors: Vec<String>,
    #[command(flatten)]
    files: Files,
    #[command(flatten)]
    printer: Printer,
}

const BLOCKWISE: [&str; 7] =
    ["saturating-add", "saturating-sub", "midpoint", "minimum", "maximum", "overflow", "underflow"];

/// Saturate, average or compare vectors block by block, or two files of them
#[derive(clap::Args)]
#[command(
    allow_negative_numbers = true,
    after_help = "\
With p and q the values of a block, and n its modulus:
  saturating-add  min(p + q, n - 1)
  saturating-sub  max(p - q, 0)
  midpoint        (p + q) / 2, rounded down
  minimum         min(p, q), and likewise maximum
  overflow        1 if p + q >= n, else 0: the carry that add drops
  underflow       1 if p < q, else 0

Examples:
  carrywise blockwise saturating-add 5+6+5 0x7bff 0x8821
  carrywise blockwise overflow 10:4 0x9999 0x0001 --layout packed
  carrywise blockwise maximum 6 --files a.bin b.bin -o merged.bin"
)]
pub struct Blockwise {
    /// What to compute
    #[arg(value_parser = input::named::<Op>(&BLOCKWISE))]
    op: Op,
    /// The law, such as 5+6+5
    law: String,
    /// The vectors, written as for add
    #[arg(value_names = ["X", "Y"], num_args = 2, action = clap::ArgAction::Set, required_unless_present = "files", conflicts_with_all = ["files", "format", "column"])]
    vectors: Vec<String>,
    #[command(flatten)]
    files: Files,
    #[command(flatten)]
    printer: Printer,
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

fn run(op: Op, law: &str, vectors: &[String], files: &Files, printer: &Printer) -> Result<()> {
    let (operation, layout): (Twisted, _) = (law.parse()?, files.contents.layout);
    let [first, rest @ ..] = vectors else { return files.run(&operation, op, &printer.output) };
    ensure!(
        layout.is_none_or(|layout| layout == carrywise::Layout::Packed),
        Usage("without `--files`, `--layout` can only be `packed`: digits have commas".into())
    );
    let (mut total, form) = vector_in(layout, "operand 1", first, &operation)?;
    for (text, place) in rest.iter().zip(2..) {
        let (y, _) = vector_in(layout, &format!("operand {place}"), text, &operation)?;
        total = operation.apply(op, &total, &y)?;
    }
    print(printer, &operation, &total, form)
}

impl Add {
    pub fn run(self) -> Result<()> {
        run(Op::Add, &self.law, &self.vectors, &self.files, &self.printer)
    }
}

impl Sub {
    pub fn run(self) -> Result<()> {
        run(Op::Sub, &self.law, &self.vectors, &self.files, &self.printer)
    }
}

impl Blockwise {
    pub fn run(self) -> Result<()> {
        run(self.op, &self.law, &self.vectors, &self.files, &self.printer)
    }
}
