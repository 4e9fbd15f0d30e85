//! `trail`.

use std::path::{Path, PathBuf};
use std::time::Duration;

use anyhow::{Result, ensure};
use carrywise::trails::{self, Round, StrongerLaws, TrailKind};
use carrywise::{Law, text};
use serde_json::{Map, Value};

use crate::input::{self, Integer};
use crate::report::{Printer, Report, join};

/// Find the optimal differential or linear trail of a cipher's round, under any binary law
#[derive(clap::Args)]
#[command(
    allow_negative_numbers = true,
    after_help = "\
Examples:
  carrywise trail speck32 --rounds 5
  carrywise trail speck32 --rounds 5 --law 8+8 --linear
  carrywise trail speck32 --rounds 4 --stronger
  carrywise trail chaskey --rounds 8 --seconds 0.5
  carrywise trail round.txt --rounds 9 --cnf 29 -o model.cnf

A file names the words of the state and their bits, and then sets each word:
  x, y: 16
  x = (x >>> 7) + y
  y = (y <<< 2) ^ x

A trail's weight assumes independent rounds, and proves no security."
)]
pub struct Trail {
    /// speck32, speck48, speck64, speck96, speck128, chaskey, the quarter round salsa20 or chacha, a file, or -
    #[arg(value_name = "ROUND|FILE")]
    round: PathBuf,
    /// The number of rounds, up to 64
    #[arg(long, value_name = "R")]
    rounds: Integer,
    /// What + means: carry, xor, or a plain or wired binary law as long as a word
    #[arg(long, default_value = "carry")]
    law: String,
    /// Follow masks, not differences
    #[arg(long)]
    linear: bool,
    /// List the compositions whose optimal trail is heavier than the law's, for words of up to 24 bits
    #[arg(long)]
    stronger: bool,
    /// Stop after this time, with the best trail found and the bound proved
    #[arg(long, value_name = "S")]
    seconds: Option<f64>,
    /// Write a formula in DIMACS that is satisfiable just if a trail of at most this weight exists
    #[arg(long, value_name = "WEIGHT", conflicts_with_all = ["stronger", "seconds", "json"])]
    cnf: Option<Integer>,
    #[command(flatten)]
    printer: Printer,
}

/// A built-in name wins over a file, so that a command means the same in every folder.
fn read(path: &Path) -> Result<Round> {
    let name = path.to_string_lossy();
    let is_no_path = name.chars().all(char::is_alphanumeric) && !path.exists();
    Ok(match Round::named(&name) {
        Err(_) if !is_no_path => text::read_round(input::open(path)?)?,
        named => named?,
    })
}

fn keys(trail: &trails::Trail) -> Result<Map<String, Value>> {
    Ok(serde_json::from_str(&trail.to_json())?)
}

fn comparison(found: &StrongerLaws) -> Result<Report> {
    let (mut report, trail) = (Report::default(), &found.trail);
    report.both("kind", trail.kind, trail.kind.to_string());
    report.both("than", &trail.law, trail.law.to_string());
    let doubt = if trail.is_proved() { "" } else { ", not proved optimal" };
    report.both("weight", format!("{}{doubt}", trail.weight()), trail.weight());
    if trail.states.iter().any(|state| state.iter().all(|&word| word == 0)) {
        report.line("doubt", "a state of its trail is zero: check that the round is a permutation");
    }
    if let Some(least) = trail.rotations.first() {
        report.line("flaw", format_args!("that law commutes with a rotation by {least}"));
    }
    report.both("witnesses", found.witnesses, found.witnesses);
    report.both("unsettled", found.unsettled, found.unsettled);
    let laws = Vec::from_iter(found.laws.iter().map(Law::to_string));
    let count = if laws.is_empty() { "none".into() } else { laws.len().to_string() };
    report.line("stronger", count + if found.unsettled > 0 { " so far" } else { "" });
    report.paragraph(join(&laws, "\n"));
    report.key("stronger", laws);
    report.key("trail", keys(trail)?);
    Ok(report)
}

impl Trail {
    pub fn run(self) -> Result<()> {
        let (round, rounds) = (read(&self.round)?, self.rounds.get("rounds")?);
        let law = Law::parse_sized(&self.law, round.bits(), 2)?;
        let kind = if self.linear { TrailKind::Linear } else { TrailKind::Differential };
        if let Some(weight) = Integer::given(&self.cnf, "weight")? {
            let output = &self.printer.output;
            return output.write(|out| Ok(round.write_cnf(rounds, &law, kind, weight, out)?));
        }
        let seconds = self.seconds.unwrap_or(f64::INFINITY);
        ensure!(seconds >= 0.0, "seconds must be 0 or more, not {seconds}");
        let limit = Duration::try_from_secs_f64(seconds).ok();
        if self.stronger {
            return self
                .printer
                .print(comparison(&round.stronger_laws(rounds, &law, kind, limit)?)?);
        }
        let (trail, mut report) = (round.trail(rounds, &law, kind, limit)?, Report::default());
        report.paragraph(&trail);
        keys(&trail)?.into_iter().for_each(|(key, value)| report.key(&key, value));
        self.printer.print(report)
    }
}
