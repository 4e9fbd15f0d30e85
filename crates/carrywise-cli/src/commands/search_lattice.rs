//! `search-lattice`.

use anyhow::{Result, ensure};
use carrywise::qmc::{Engine, LatticeSearch};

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
  carrywise search-lattice -d 20 -n 2^13 --smallest 2^8 --decay 2

It prints a file in LDData's `lattice` format, which QMCPy loads only if N is a power of 2.
The merit is the squared worst-case error in the weighted Korobov space of smoothness 1:
smaller is better."
)]
pub struct SearchLattice {
    /// The dimension
    #[arg(short, long, value_name = "D")]
    dimension: Integer,
    /// The number of points: a prime, or a power of 2
    #[arg(short = 'n', long, value_name = "N")]
    count: Integer,
    /// Make the first points good too, for every power of 2 from this one to N
    #[arg(long, value_name = "N0")]
    smallest: Option<Integer>,
    #[command(flatten)]
    weights: Weights,
    /// Divide the weight of coordinate j = 1, 2, ... by j^P
    #[arg(long, value_name = "P")]
    decay: Option<f64>,
    #[command(flatten)]
    printer: Printer,
}

impl SearchLattice {
    pub fn run(self) -> Result<()> {
        let (dimension, size) = (self.dimension.get("dimension")?, self.count.get("count")?);
        let (mut weights, smallest) =
            (self.weights.weights, Integer::given(&self.smallest, "smallest size")?);
        let mut described = join(&weights, ",");
        if let Some(power) = self.decay {
            ensure!(
                (0.0..f64::INFINITY).contains(&power),
                "decay {power} is negative or not finite"
            );
            if let [one] = weights[..] {
                weights = vec![one; usize::min(dimension, Engine::MAX_DIMENSION)];
            }
            (1..).zip(&mut weights).for_each(|(j, weight)| *weight /= f64::from(j).powf(power));
            described += &format!(" over j^{power}");
        }
        let LatticeSearch { vector, merit, repeats, ratio, .. } = match smallest {
            Some(smallest) => LatticeSearch::embedded(dimension, size, &weights, smallest),
            None => LatticeSearch::run(dimension, size, &weights),
        }?;
        if let Some(first) = repeats.first() {
            crate::progress::tell(format_args!(
                "note: {} of {dimension} components repeat an earlier one, the first at index {first}, so those coordinates are equal at every point: give smaller `--weights`, such as 1/j² for coordinate j, or more points",
                repeats.len()
            ));
        }
        let mut report = Report::default();
        // Python's `load` knows a searched lattice by these words.
        let found = match smallest.filter(|&smallest| smallest < size) {
            Some(smallest) => format!(
                "Embedded from {smallest} points on, within {} times the merit of a search for each size",
                significant(ratio)
            ),
            None => "Found component by component".into(),
        };
        report.paragraph(format_args!(
            "# lattice\n# {found}: merit {}, product weights {described}\n{dimension} # dimensions\n{size} # points\n{}",
            significant(merit),
            join(&vector, "\n")
        ));
        report.key("dimension", dimension);
        report.key("points", size);
        report.key("weights", weights);
        report.key("merit", merit);
        report.key("vector", vector);
        report.key("repeats", repeats);
        if let Some(smallest) = smallest {
            report.key("smallest", smallest);
            report.key("ratio", ratio);
        }
        self.printer.print(report)
    }
}
