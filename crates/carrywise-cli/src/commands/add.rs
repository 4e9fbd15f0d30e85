//! `add`, `sub` and `blockwise`, on vectors or on files.

use anyhow::{Result, anyhow, bail, ensure};
use carrywise::text::{FileJob, Form};
use carrywise::{BigUint, Law, Op, Twisted};
use clap::builder::PossibleValuesParser;

use crate::files::Files;
use crate::input::{Integer, Usage};
use crate::report::{Printer, Report, number};
use crate::signed;

/// The options that do not go with vectors on the command line.
const FOR_FILES: [&str; 5] = ["files", "format", "column", "bit_order", "offset"];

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
    #[arg(value_name = "X", num_args = 2.., required_unless_present = "files", conflicts_with_all = FOR_FILES)]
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
    #[arg(value_names = ["X", "Y"], num_args = 2, action = clap::ArgAction::Set, required_unless_present = "files", conflicts_with_all = FOR_FILES)]
    vectors: Vec<String>,
    #[command(flatten)]
    files: Files,
    #[command(flatten)]
    printer: Printer,
}

const BLOCKWISE: [&str; 8] = [
    "saturating-add",
    "saturating-sub",
    "midpoint",
    "minimum",
    "maximum",
    "overflow",
    "underflow",
    "lerp",
];

/// Saturate, blend or compare vectors block by block, or two files of them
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
  lerp            (p * (N - K) + q * K) / N for --weight K/N, rounded to nearest, a half up
With --signed, p and q are signed, sums and differences stop at the ends of the signed range, and
overflow and underflow flag a sum and a difference that leave it.

Examples:
  carrywise blockwise saturating-add 5+6+5 0x7bff 0x8821
  carrywise blockwise overflow 10:4 0x9999 0x0001 --layout packed
  carrywise blockwise saturating-add 4+4 0x7f 0x18 --signed
  carrywise blockwise lerp 5+6+5 0x0000 0xffff --weight 192/255
  carrywise blockwise midpoint 24 --files a.wav b.wav --offset 44 --signed -o mix.wav

To merge two dense HyperLogLog dumps of Redis, and mark the count in the header as stale:
  carrywise blockwise maximum 6 --files a.hll b.hll --offset 16 -o merged.hll
  printf '\\200' | dd of=merged.hll bs=1 seek=15 conv=notrunc
A dense dump has 12304 bytes. Redis makes a sparse one dense with PFDEBUG TODENSE KEY."
)]
pub struct Blockwise {
    /// What to compute
    #[arg(value_parser = PossibleValuesParser::new(BLOCKWISE))]
    op: String,
    /// The law, such as 5+6+5
    law: String,
    /// The vectors, written as for add
    #[arg(value_names = ["X", "Y"], num_args = 2, action = clap::ArgAction::Set, required_unless_present = "files", conflicts_with_all = FOR_FILES)]
    vectors: Vec<String>,
    /// For lerp: the share of Y, from 0/N to N/N, with N up to 65535
    #[arg(long, value_name = "K/N", value_parser = weight, allow_hyphen_values = true)]
    weight: Option<(Integer, Integer)>,
    #[command(flatten)]
    files: Files,
    #[command(flatten)]
    printer: Printer,
}

fn weight(text: &str) -> Result<(Integer, Integer)> {
    let (k, n) =
        text.split_once('/').ok_or_else(|| anyhow!("write a fraction, such as 192/255"))?;
    Ok((k.parse()?, n.parse()?))
}

#[derive(Clone, Copy)]
enum Rule {
    Op(Op),
    Lerp { k: u16, n: u16 },
}

impl Rule {
    fn apply(
        self,
        operation: &Twisted,
        is_signed: bool,
        x: &BigUint,
        y: &BigUint,
    ) -> Result<BigUint> {
        let law = || Law::try_from(operation.clone());
        Ok(match self {
            Self::Op(op) if is_signed && !matches!(op, Op::Add | Op::Sub) => {
                law()?.apply_signed(op, x, y)
            }
            Self::Op(op) => operation.apply(op, x, y),
            Self::Lerp { k, n } if is_signed => law()?.lerp_signed(x, y, k, n),
            Self::Lerp { k, n } => law()?.lerp(x, y, k, n),
        }?)
    }
}

/// Prints a result alone.
pub fn print(printer: &Printer, operation: &Twisted, value: &BigUint, form: Form) -> Result<()> {
    print_as(printer, value, form.format(value, operation)?)
}

fn print_as(printer: &Printer, value: &BigUint, result: String) -> Result<()> {
    let mut report = Report::default();
    report.paragraph(&result);
    if printer.json {
        report.key("result", result);
        report.key("value", number(value));
    }
    printer.print(report)
}

fn run(rule: Rule, law: &str, vectors: &[String], files: &Files, printer: &Printer) -> Result<()> {
    let (operation, layout): (Twisted, _) = (law.parse()?, files.contents.layout);
    let [first, rest @ ..] = vectors else {
        let job = |x, y| match rule {
            Rule::Op(op) => FileJob::apply(&operation, op, x, y),
            Rule::Lerp { k, n } => FileJob::lerp(&operation, x, y, k, n),
        };
        return files.run(&operation, job, &printer.output);
    };
    ensure!(
        layout.is_none_or(|layout| layout == carrywise::Layout::Packed),
        Usage("without `--files`, `--layout` can only be `packed`: digits have commas".into())
    );
    let (mut total, form) = files.vector("operand 1", first, &operation)?;
    for (text, place) in rest.iter().zip(2..) {
        let (y, _) = files.vector(&format!("operand {place}"), text, &operation)?;
        total = rule.apply(&operation, files.signed, &total, &y)?;
    }
    if vectors.iter().any(|text| signed::is_negative(text)) {
        return print_as(printer, &total, signed::value(&total, &operation).to_string());
    }
    print(printer, &operation, &total, form)
}

impl Add {
    pub fn run(self) -> Result<()> {
        run(Rule::Op(Op::Add), &self.law, &self.vectors, &self.files, &self.printer)
    }
}

impl Sub {
    pub fn run(self) -> Result<()> {
        run(Rule::Op(Op::Sub), &self.law, &self.vectors, &self.files, &self.printer)
    }
}

impl Blockwise {
    pub fn run(self) -> Result<()> {
        let rule = match (&*self.op, &self.weight) {
            ("lerp", Some((k, n))) => {
                Rule::Lerp { n: n.get("the denominator")?, k: k.get("weight")? }
            }
            ("lerp", None) => bail!(Usage("`lerp` needs `--weight K/N`".into())),
            (_, Some(_)) => bail!(Usage("`--weight` is for `lerp`".into())),
            (name, None) => Rule::Op(name.parse()?),
        };
        run(rule, &self.law, &self.vectors, &self.files, &self.printer)
    }
}
