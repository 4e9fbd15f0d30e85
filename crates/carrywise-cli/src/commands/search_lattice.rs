//! `search-lattice`.

use anyhow::Result;
use carrywise::qmc::LatticeSearch;

use crate::input::{Integer, Weights};
use crate::report::{Printer, Report, join, significant};

/// Search for a good rank-1 lattice, component by component
#[derive(clap::Args)]
#[command(
    allow_negative_numbers = true,
    after_help = "\
Examples:
  carrywise search-lattice -d 3 -n 256 --weights 0.7
  carrywise search-lattice -d 4 -n 1021 --weights 1,0.25,0.11,0.06 | carrywise points -

It prints a file in LDData's `lattice` format. The merit is the squared worst-case error in the
weighted Korobov space of smoothness 1: smaller is better."
)]
pub struct SearchLattice {
    /// The dimension
    #[arg(short, long, value_name = "D")]
    dimension: Integer,
    /// The number of points: a prime, or a power of 2
    #[arg(short = 'n', long, value_name = "N")]
    count: Integer,
    #[command(flatten)]
    weights: Weights,
    #[command(flatten)]
    printer: Printer,
}

impl SearchLattice {
    pub fn run(self) -> Result<()> {
        let (dimension, size) = (self.dimension.get("dimension")?, self.count.get("count")?);
        let weights = self.weights.weights;
        let LatticeSearch { vector, merit, repeats, .. } =
            LatticeSearch::run(dimension, size, &weights)?;
        if let Some(first) = repeats.first() {
            crate::progress::tell(format_args!(
                "note: {} of {dimension} components repeat an earlier one, the first at index {first}, so those coordinates are equal at every point: give smaller `--weights`, such as 1/j² for coordinate j, or more points",
                repeats.len()
            ));
        }
        let mut report = Report::default();
        report.paragraph(format_args!(
            "# lattice\n# Found component by component: merit {}, product weights {}\n{dimension} # dimensions\n{size} # points\n{}",
            significant(merit),
            join(&weights, ","),
            join(&vector, "\n")
        ));
        report.key("dimension", dimension);
        report.key("points", size);
        report.key("weights", weights);
        report.key("merit", merit);
        report.key("vector", vector);
        report.key("repeats", repeats);
        self.printer.print(report)
    }
}
