//! `neg` and `scale`.

use anyhow::Result;
use carrywise::{BigInt, Law, text};

use crate::files::{layout_among, vector_in};
use crate::report::Printer;

/// Print the negative of a vector
#[derive(clap::Args)]
#[command(allow_negative_numbers = true, after_help = "Example:\n  carrywise neg 3+2+1+1+1 189")]
pub struct Neg {
    #[command(flatten)]
    operand: Operand,
}

/// Multiply a vector by an integer
#[derive(clap::Args)]
#[command(
    allow_negative_numbers = true,
    after_help = "Examples:\n  carrywise scale 3+2+1+1+1 189 3\n  carrywise scale 10:2+2 1999 -7"
)]
pub struct Scale {
    #[command(flatten)]
    operand: Operand,
    /// Any integer, negative too
    #[arg(allow_hyphen_values = true)]
    k: String,
}

#[derive(clap::Args)]
struct Operand {
    /// The law, such as 3+2+1+1+1
    law: String,
    /// The vector, written as for add
    x: String,
    /// With `packed`, each digit of X and of the result has its own bits, as in BCD
    #[arg(long, value_parser = layout_among(&["words", "packed"]))]
    layout: Option<carrywise::Layout>,
    #[command(flatten)]
    printer: Printer,
}

impl Operand {
    fn scale(&self, k: BigInt) -> Result<()> {
        let law: Law = self.law.parse()?;
        let operation = law.clone().into();
        let (x, form) = vector_in(self.layout, "X", &self.x, &operation)?;
        super::add::print(&self.printer, &operation, &law.scale(&x, k)?, form)
    }
}

impl Neg {
    pub fn run(self) -> Result<()> {
        self.operand.scale((-1).into())
    }
}

impl Scale {
    pub fn run(self) -> Result<()> {
        self.operand.scale(text::parse_integer(&self.k).map_err(|error| error.within("K"))?)
    }
}
