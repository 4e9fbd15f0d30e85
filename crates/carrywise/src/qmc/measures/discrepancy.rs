//! Hickernell's L2 discrepancies, and the L2 star discrepancy by Warnock's formula.
//!
//! Each square is c^d − (2/n)·Σ_i Π g(x_i) + (1/n²)·Σ_ij Π K(x_i, x_j), and each of the four kernels
//! has the form a(x) + a(y) + p·u + q·u², with u = |x − y|.

use std::str::FromStr;

use fearless_simd::prelude::*;

use super::pairs::{self, GROUP, PairKernel};
use super::points::count_rows;
use crate::error::{collect, ensure, error, named};
use crate::qmc::precise::Total;
use crate::qmc::room::gather;
use crate::{Error, Result};

/// A measure of how far the shares of points in boxes are from the boxes' volumes. They have SciPy's
/// names, `CD`, `WD`, `MD` and `L2-star`, and its scale: the first three are squares.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Discrepancy {
    /// Boxes that reach to the nearest corner.
    #[default]
    Centred,
    /// All boxes on the torus.
    WrapAround,
    /// A mixture of those two.
    Mixture,
    /// Boxes that reach to the origin.
    Star,
}

impl FromStr for Discrepancy {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        let names = [
            ("CD", Self::Centred),
            ("WD", Self::WrapAround),
            ("MD", Self::Mixture),
            ("L2-star", Self::Star),
        ];
        named("discrepancy", name, &names)
    }
}

/// Without `SQUARES`, q is 0.
struct Kernel<const SQUARES: bool> {
    values: Vec<f64>,
    /// a(x) for each value.
    own: Vec<f64>,
    p: f64,
    q: f64,
}

impl<const SQUARES: bool> PairKernel for Kernel<SQUARES> {
    #[inline(always)]
    fn multiply<S: Simd>(
        &self,
        i: usize,
        first: usize,
        mut products: [S::f64s; 4],
    ) -> [S::f64s; 4] {
        let (simd, lanes) = (products[0].token(), S::f64s::LEN);
        let (values, own) = (&self.values[first..][..4 * lanes], &self.own[first..][..4 * lanes]);
        for (j, product) in products.iter_mut().enumerate() {
            let u =
                (S::f64s::from_slice(simd, &values[j * lanes..][..lanes]) - self.values[i]).abs();
            let both = S::f64s::from_slice(simd, &own[j * lanes..][..lanes]) + self.own[i];
            *product *= if SQUARES { (u * self.q + self.p) * u } else { u * self.p } + both;
        }
        products
    }
}

impl Discrepancy {
    /// c, p and q.
    fn constants(self) -> [f64; 3] {
        match self {
            Self::Centred => [13.0 / 12.0, -0.5, 0.0],
            Self::WrapAround => [4.0 / 3.0, -1.0, 1.0],
            Self::Mixture => [19.0 / 12.0, -0.75, 0.5],
            Self::Star => [1.0 / 3.0, -0.5, 0.0],
        }
    }

    /// a(x) and g(x).
    fn at(self, x: f64) -> [f64; 2] {
        let off_centre = (x - 0.5).abs();
        match self {
            Self::Centred => [0.5 + off_centre / 2.0, 1.0 + off_centre * (1.0 - off_centre) / 2.0],
            Self::WrapAround => [0.75, 4.0 / 3.0],
            Self::Mixture => {
                [15.0 / 16.0 - off_centre / 4.0, 5.0 / 3.0 - off_centre * (1.0 + off_centre) / 4.0]
            }
            Self::Star => [(1.0 - x) / 2.0, (1.0 - x * x) / 2.0],
        }
    }

    /// The terms of the double sum that lie off its diagonal.
    fn of_pairs<const SQUARES: bool>(self, values: &[f64], dimension: usize) -> Result<Vec<f64>> {
        let ([_, p, q], count) = (self.constants(), values.len() / dimension);
        let kernel = |j: usize| {
            let rows = 0..count.next_multiple_of(GROUP);
            let values = collect(rows.map(|i| values.get(i * dimension + j).map_or(0.0, |&x| x)))?;
            let own = collect(values.iter().map(|&x| self.at(x)[0]))?;
            Ok(Kernel::<SQUARES> { own, values, p, q })
        };
        let kernels = gather((0..dimension).map(kernel), |_| 16 * (count + GROUP))?;
        Ok(pairs::terms(&kernels, count)?.collect())
    }

    /// The discrepancy of points given row by row.
    ///
    /// ```
    /// use carrywise::qmc::Discrepancy;
    ///
    /// assert!((Discrepancy::Centred.of(&[0.5], 1)? - 1.0 / 12.0).abs() < 1e-15);
    /// # Ok::<(), carrywise::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// For no points, a value outside [0, 1], a result that overflows, and if the square of the count
    /// times the dimension passes 2^44.
    pub fn of(self, values: &[f64], dimension: usize) -> Result<f64> {
        let count = count_rows(values.len(), dimension)?;
        if let Some(i) = values.iter().position(|value| !(0.0..=1.0).contains(value)) {
            let (value, row, column) = (values[i], i / dimension, i % dimension);
            let error = error!(
                OutOfRange,
                "value {value:?} at row {row}, column {column} is not in [0, 1]"
            );
            return Err(error.with_index(i));
        }
        pairs::check_work("discrepancy", count, dimension)?;
        let ([c, _, q], n) = (self.constants(), count as f64);
        let of_pairs = if q == 0.0 { Self::of_pairs::<false> } else { Self::of_pairs::<true> };
        let pairs = of_pairs(self, values, dimension)?;
        let singles = values.chunks(dimension).flat_map(|point| {
            let product = |factor: &dyn Fn([f64; 2]) -> f64| {
                point.iter().map(|&x| factor(self.at(x))).product::<f64>()
            };
            [product(&|[a, _]| 2.0 * a), -2.0 * n * product(&|[_, g]| g)]
        });
        let whole = std::iter::repeat_n(c, dimension).product::<f64>() * n * n;
        let square = Total::of(pairs.into_iter().chain(singles).chain([whole])) / (n * n);
        ensure!(
            square.is_finite(),
            Overflow,
            "in {dimension} dimensions this discrepancy overflows a float"
        );
        Ok(if self == Self::Star { square.max(0.0).sqrt() } else { square.max(0.0) })
    }
}
