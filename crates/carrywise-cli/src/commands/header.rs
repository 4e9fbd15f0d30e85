//! `header`.

use anyhow::{Result, ensure};
use carrywise::Twisted;
use carrywise::text::c_header;

use crate::output::Output;
use crate::report::shorten;

/// Print a C header with the arithmetic of a binary law of up to 64 bits
#[derive(clap::Args)]
#[command(after_help = "\
Example:
  carrywise header 5+6+5 --name rgb565 -o rgb565.h

The header is for C99 and C++, and needs only <stdint.h>. Its functions are NAME_add, NAME_sub, NAME_neg,
NAME_saturating_add, NAME_saturating_sub, NAME_midpoint, NAME_minimum, NAME_maximum, NAME_overflow and
NAME_underflow.")]
pub struct Header {
    /// The widths of the bit fields from the least significant, such as 5+6+5
    law: String,
    /// What the names of the functions start with
    #[arg(long, default_value = "law", allow_hyphen_values = true)]
    name: String,
    #[command(flatten)]
    output: Output,
}

impl Header {
    pub fn run(self) -> Result<()> {
        let operation: Twisted = self.law.parse()?;
        ensure!(
            operation.is_group(),
            "`{}` is twisted, but a header needs a plain law",
            shorten(&operation)
        );
        let header = c_header(&operation.untwisted(), &self.name)?;
        self.output.write(|out| Ok(out.write_all(header.as_bytes())?))
    }
}
