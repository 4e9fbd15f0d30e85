//! `diffusion`.

use anyhow::Result;
use carrywise::cipher::{
    Dyadic, Probability, avalanche, best_correlation, best_differential, correlation,
    differential_probability, differential_probability_under, rotational_probability,
};
use carrywise::{BigUint, Law, Twisted};

use crate::input;
use crate::plot::{Panel, Picture};
use crate::report::{Printer, Report, join, number, shorten, significant};

/// Show how a law looks to an analysis by XOR, or by another addition
#[derive(clap::Args)]
#[command(
    allow_negative_numbers = true,
    after_help = "\
Examples:
  carrywise diffusion 3+1
  carrywise diffusion 5 --differential 0b11100 0b00110 0b10110
  carrywise diffusion 1x5 --differential 28 6 22 --under carry
  carrywise diffusion 2 --masks 3 3 2
  carrywise diffusion 5 --best-differential 0b11100 0b00110
  carrywise diffusion 5 --best-masks 0b10110
  carrywise diffusion 4+4 --rotation 4

Without options, row i and column j hold the chance that flipping bit i of an operand flips bit j of
the sum."
)]
pub struct Diffusion {
    /// The law
    law: String,
    /// Give the exact probability that these differences of x and y make that of the sum
    #[arg(long, value_names = ["DX", "DY", "DZ"], num_args = 3, action = clap::ArgAction::Set, conflicts_with = "plot")]
    differential: Vec<String>,
    /// The addition that differences are taken under: xor, carry or a plain law [default: xor]
    #[arg(long, value_name = "LAW", requires = "differential", conflicts_with_all = ["plot", "masks", "best_differential", "best_masks", "rotation"])]
    under: Option<String>,
    /// Give the exact correlation of these masks on x, y and the sum
    #[arg(long, value_names = ["MX", "MY", "MZ"], num_args = 3, action = clap::ArgAction::Set, conflicts_with_all = ["plot", "differential"])]
    masks: Vec<String>,
    /// Give the most likely difference of the sum, for these differences of x and y
    #[arg(long, value_names = ["DX", "DY"], num_args = 2, action = clap::ArgAction::Set, conflicts_with_all = ["plot", "differential", "masks"])]
    best_differential: Vec<String>,
    /// Give the masks on x and y that correlate most with this mask on the sum
    #[arg(long, value_name = "MZ", conflicts_with_all = ["plot", "differential", "masks", "best_differential"])]
    best_masks: Option<String>,
    /// Give the exact probability that the law commutes with a rotation by R bits to the left
    #[arg(long, value_name = "R", conflicts_with_all = ["plot", "differential", "masks", "best_differential", "best_masks"])]
    rotation: Option<i64>,
    #[command(flatten)]
    picture: Picture,
    #[command(flatten)]
    printer: Printer,
}

impl Diffusion {
    fn matrix(&self, law: &Law) -> Result<()> {
        let (matrix, length) = (avalanche(law)?, law.length() as usize);
        self.picture.draw(|| {
            let panel = Panel::heat_map(&matrix, length, f64::max, "chance");
            Ok(vec![panel.labelled(
                &format!("Avalanche of {law}"),
                "bit of the sum",
                "flipped bit",
            )])
        })?;
        if self.picture.replaces(&self.printer.output) {
            return Ok(());
        }
        let cell = |chance: &f64| {
            if *chance > 0.0 && *chance < 1e-5 { format!("{chance:e}") } else { chance.to_string() }
        };
        self.printer.list(
            matrix.chunks(length).map(Ok),
            |row| join(row.iter().map(cell), ","),
            |&row| row.into(),
        )
    }

    /// What the options ask for, unless that is the matrix.
    fn report(&self, law: &Law) -> Result<Option<Report>> {
        let (operation, mut report) = (Twisted::from(law.clone()), Report::default());
        let vector = |name, text| input::vector(name, text, &operation).map(|(value, _)| value);
        let linear = !self.masks.is_empty() || self.best_masks.is_some();
        let texts = if linear { &self.masks } else { &self.differential };
        let (values, is_evident) = if let Some(r) = self.rotation {
            fraction(&mut report, &rotational_probability(law, r)?);
            report.key("rotation", r);
            return Ok(Some(report));
        } else if let [x, y] = &self.best_differential[..] {
            let (x, y) = (vector("x", x)?, vector("y", y)?);
            let (z, found) = best_differential(law, &x, &y)?;
            dyadic(&mut report, linear, found);
            ([x, y, z], false)
        } else if let Some(z) = &self.best_masks {
            let z = vector("z", z)?;
            let (x, y, found) = best_correlation(law, &z)?;
            dyadic(&mut report, linear, found);
            ([x, y, z], false)
        } else if let [x, y, z] = &texts[..] {
            let values = [vector("x", x)?, vector("y", y)?, vector("z", z)?];
            self.score(&mut report, law, linear, &values)?;
            // Bits after `0b` and single digits already show how they are read.
            (values, texts.iter().all(|text| text.len() == 1 || text.starts_with("0b")))
        } else {
            return Ok(None);
        };
        let names = if linear { ["mx", "my", "mz"] } else { ["dx", "dy", "dz"] };
        for (name, value) in names.into_iter().zip(&values) {
            if !is_evident {
                let width = (law.length() as usize).min(128);
                let digits = match law.base() {
                    2 => format!("0b{value:0width$b}"),
                    _ => format!("digits {}", join(law.to_digits::<u32>(value)?, ",")),
                };
                report.line(name, format!("{} = {}", shorten(value), shorten(digits)));
            }
            report.key(name, number(value));
        }
        Ok(Some(report))
    }

    fn score(
        &self,
        report: &mut Report,
        law: &Law,
        linear: bool,
        [x, y, z]: &[BigUint; 3],
    ) -> Result<()> {
        let under =
            Law::parse_sized(self.under.as_deref().unwrap_or("xor"), law.length(), law.base())?;
        if linear || self.under.is_none() && under.is_xor() {
            let found = if linear { correlation } else { differential_probability }(law, x, y, z)?;
            dyadic(report, linear, found);
        } else {
            fraction(report, &differential_probability_under(law, &under, x, y, z)?);
            report.key("under", under.to_string());
        }
        Ok(())
    }

    pub fn run(self) -> Result<()> {
        let law: Law = self.law.parse()?;
        match self.report(&law)? {
            Some(report) => self.printer.print(report),
            None => self.matrix(&law),
        }
    }
}

fn dyadic(report: &mut Report, linear: bool, found: Dyadic) {
    report.both(if linear { "correlation" } else { "probability" }, found, found.to_f64());
    report.key("sign", found.sign);
    report.key("weight", found.weight);
}

fn fraction(report: &mut Report, found: &Probability) {
    let (exact, value) = (shorten(found), found.to_f64());
    let is_fraction = found.numerator.bits() > 1 || found.denominator.count_ones() > 1;
    let about = if is_fraction && value > 0.0 {
        format!(" = {}", significant(value))
    } else {
        String::new()
    };
    report.both("probability", exact + &about, value);
    report.key("numerator", number(&found.numerator));
    report.key("denominator", number(&found.denominator));
}
