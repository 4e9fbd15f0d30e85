//! The options of `points` that turn points into normal values, Gaussian vectors or Brownian paths.

use anyhow::{Result, ensure};
use carrywise::qmc::{Brownian, Gaussian, normal};

pub type Sample = Box<dyn Fn(&[f64], &mut [f64]) -> carrywise::Result<()>>;

#[derive(clap::Args)]
#[group(skip)]
#[command(group = clap::ArgGroup::new("samples").conflicts_with_all(["dtype", "plot"]))]
#[command(group = clap::ArgGroup::new("correlated"))]
pub struct Samples {
    /// Write the inverse normal distribution function of each coordinate
    #[arg(long, group = "samples")]
    normal: bool,
    /// Write Brownian paths at these rising times, one for each coordinate
    #[arg(long, value_name = "T", value_delimiter = ',', allow_hyphen_values = true, groups = ["samples", "correlated"])]
    brownian: Vec<f64>,
    /// Write Gaussian vectors with this covariance, given row by row with commas
    #[arg(long, value_name = "C", value_delimiter = ',', allow_hyphen_values = true, groups = ["samples", "correlated"])]
    cov: Vec<f64>,
    /// Their mean: one number, or one for each coordinate [default: 0]
    #[arg(long, value_name = "M", value_delimiter = ',', allow_hyphen_values = true, requires = "cov", conflicts_with_all = ["normal", "brownian"])]
    mean: Vec<f64>,
    /// pca or cholesky for --cov; pca, bridge or steps for --brownian [default: pca]
    #[arg(long, requires = "correlated")]
    method: Option<String>,
}

impl Samples {
    /// What is to be made of points of this dimension, if anything.
    pub fn sample(&self, dimension: usize) -> Result<Option<Sample>> {
        let method = self.method.as_deref().unwrap_or("pca");
        if !self.brownian.is_empty() {
            let count = self.brownian.len();
            ensure!(
                count == dimension,
                "there are {count} times for points of dimension {dimension}"
            );
            let brownian = Brownian::new(&self.brownian, method.parse()?)?;
            return Ok(Some(Box::new(move |points, out| brownian.sample(points, out))));
        }
        if !self.cov.is_empty() {
            let (count, needed) = (self.cov.len(), (dimension as u64).pow(2));
            ensure!(
                count as u64 == needed,
                "the covariance has {count} numbers, but points of dimension {dimension} need {needed}"
            );
            let mean = if self.mean.is_empty() { &[0.0] } else { &self.mean[..] };
            let gaussian = Gaussian::new(mean, &self.cov, method.parse()?)?;
            return Ok(Some(Box::new(move |points, out| gaussian.sample(points, out))));
        }
        Ok(self.normal.then(|| Box::new(normal) as Sample))
    }
}
