//! The `carrywise` command: arguments and printing around the library.

mod commands;
mod counts;
mod files;
mod hints;
mod input;
mod output;
mod plot;
mod progress;
mod raw;
mod report;
mod signed;

use std::path::{Path, PathBuf};
use std::process::ExitCode;

use clap::{ArgMatches, CommandFactory, FromArgMatches, Parser};

/// Every way to add digit vectors, from XOR to integer addition.
///
/// A law cuts the digits of a vector into blocks. Carries run inside a block and are dropped at its
/// end. Start with `carrywise explain 3+2+1+1+1 189 110`.
#[derive(Parser)]
#[command(
    name = "carrywise",
    version,
    max_term_width = 100,
    after_help = "\
Laws list their blocks from the least significant:
  1x8              XOR on a byte
  8                addition modulo 256
  3+2+1+1+1        one of the 126 between
  10:2+2           two blocks of two decimal digits
  12:1+5:1+7:1     mixed: three digits with the bases 12, 5 and 7
  '60:2*24:1'      a clock: one block, since carries pass a *
  3@5+4@3+1        twisted: the sums of the blocks are multiplied by 5, 3 and 1
  4+4/interleaved  wired: Morton codes (also /reversed, or positions: /0-2,7,3-6)

Examples:
  carrywise add 3+2+1+1+1 189 110
  carrywise explain 10:2+2 1999 1
  carrywise add 5+6+5 --files a.npy b.npy -o sum.npy

Exit status: 0 on success, 1 for bad input, 2 for bad usage."
)]
struct Cli {
    #[command(subcommand)]
    command: commands::Command,
}

/// The file that an option of the command names, if it has that option.
fn file<'a>(matches: &'a ArgMatches, id: &str) -> Option<&'a Path> {
    Some(matches.subcommand()?.1.try_get_one::<PathBuf>(id).ok()??)
}

fn run(matches: &ArgMatches) -> anyhow::Result<()> {
    let command = Cli::from_arg_matches(matches).unwrap_or_else(|error| error.exit()).command;
    carrywise::simd_level()?;
    output::check_targets(file(matches, output::Output::ID), file(matches, plot::Picture::ID))?;
    progress::watch(|| command.run())
}

fn main() -> ExitCode {
    match output::conclude(run(&Cli::command().get_matches())) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            progress::tell(format_args!("error: {}", hints::explained(&error)));
            ExitCode::from(if error.is::<input::Usage>() { 2 } else { 1 })
        }
    }
}
