//! Square matrices: products by matrixmultiply, and decompositions by nalgebra.

use nalgebra::DMatrix;

use super::sampler::Factor;
use crate::Result;
use crate::error::{check_room, ensure, error, zeros};

/// Eigenvectors take cubic time, which is minutes at this size.
const MAX_ORDER: usize = 1 << 12;

/// Sets `out` to `rows` times `square`, all row by row and `order` wide.
///
/// The safe wrappers of this product, in ndarray and in nalgebra's `std`, take 6 and 19 s to build.
#[allow(unsafe_code)]
fn multiply(rows: &[f64], square: &[f64], order: usize, out: &mut [f64]) {
    assert!(square.len() / order >= order && rows.len() == out.len());
    let (count, pitch) = (rows.len() / order, order as isize);
    let (a, b, c) = (rows.as_ptr(), square.as_ptr(), out.as_mut_ptr());
    // SAFETY: with strides (order, 1), it reads count·order entries of `rows` and order² of `square`,
    // and writes count·order distinct entries of `out`. The slices are that long by the assertion,
    // and `out` is borrowed exclusively.
    unsafe {
        matrixmultiply::dgemm(count, order, order, 1.0, a, pitch, 1, b, pitch, 1, 0.0, c, pitch, 1);
    }
}

pub(super) struct Matrix {
    pub(super) order: usize,
    /// Row by row.
    pub(super) entries: Vec<f64>,
}

impl Matrix {
    pub(super) fn check_order(order: usize) -> Result<()> {
        ensure!(
            order <= MAX_ORDER,
            Limit,
            "dimension {order} is past the limit of {MAX_ORDER} for the eigenvectors of a covariance"
        );
        // nalgebra aborts if its copies do not fit.
        check_room::<f64>(8 * order * order)
    }

    /// From the entry in each row and column.
    pub(super) fn new(order: usize, entry: &dyn Fn(usize, usize) -> f64) -> Result<Self> {
        let mut entries = zeros(order * order)?;
        for (i, row) in entries.chunks_mut(order).enumerate() {
            row.iter_mut().enumerate().for_each(|(j, value)| *value = entry(i, j));
        }
        Ok(Self { order, entries })
    }

    pub(super) fn at(&self, row: usize, column: usize) -> f64 {
        self.entries[row * self.order + column]
    }

    fn times(&self, other: &Self) -> Result<Self> {
        let mut entries = zeros(self.entries.len())?;
        multiply(&self.entries, &other.entries, self.order, &mut entries);
        Ok(Self { order: self.order, entries })
    }

    /// The falling eigenvalues of a symmetric matrix whose largest entry is about 1, and a row for
    /// each eigenvector.
    pub(super) fn eigen(&self) -> Result<(Vec<f64>, Self)> {
        let order = self.order;
        // The solver stops by a test relative to each eigenvalue, which one of 0 might never pass.
        // Adding the identity adds 1 to them all, and keeps the vectors.
        let mut raised = DMatrix::from_vec(order, order, self.entries.clone());
        raised.as_mut_slice().iter_mut().step_by(order + 1).for_each(|entry| *entry += 1.0);
        let found = raised
            .try_symmetric_eigen(f64::EPSILON, 100 * order)
            .filter(|found| found.eigenvectors.as_slice().iter().all(|entry| entry.is_finite()))
            .ok_or_else(|| {
                error!(Invalid, "the eigenvectors of the covariance did not converge")
            })?;
        let (values, vectors) = (found.eigenvalues.as_slice(), found.eigenvectors.as_slice());
        let mut ranked = Vec::<usize>::new();
        for k in 0..order {
            ranked.insert(ranked.partition_point(|&other| values[other] >= values[k]), k);
        }
        let rows = Self::new(order, &|k, i| vectors[ranked[k] * order + i])?;
        Ok((ranked.iter().map(|&k| values[k] - 1.0).collect(), rows))
    }

    /// For R, the matrix with the same Rᵀ·R whose rows are orthogonal and ever shorter.
    pub(super) fn principal(&self) -> Result<Self> {
        let largest = self.entries.iter().fold(f64::MIN_POSITIVE, |most, x| most.max(x.abs()));
        let scaled = Self::new(self.order, &|i, j| self.at(i, j) / largest)?;
        let transposed = Self::new(self.order, &|i, j| scaled.at(j, i))?;
        let (_, rotation) = scaled.times(&transposed)?.eigen()?;
        let mut rotated = rotation.times(self)?;
        // An eigenvector's sign is free. The first entry that is more than rounding decides it.
        for row in rotated.entries.chunks_mut(self.order) {
            let noise = 1e-8 * row.iter().fold(0.0, |most, x| x.abs().max(most));
            let sign = row.iter().find(|x| x.abs() > noise).map_or(1.0, |x| x.signum());
            row.iter_mut().for_each(|x| *x *= sign);
        }
        Ok(rotated)
    }

    /// For R, the upper triangular matrix with the same Rᵀ·R and no negative entry on its diagonal.
    /// Unlike Cholesky's elimination, this is stable where Rᵀ·R is singular.
    pub(super) fn triangular(&self) -> Result<Self> {
        let order = self.order;
        let by_columns = Self::new(order, &|i, j| self.at(j, i))?.entries;
        let upper = DMatrix::from_vec(order, order, by_columns).qr().unpack_r();
        Self::new(order, &|i, j| upper[(i, j)] * upper[(i, i)].signum())
    }
}

/// Any factor, with a mean.
pub(super) struct Dense {
    /// Aᵀ: row k is what normal value k is multiplied by.
    pub(super) rows: Matrix,
    /// Empty for a mean of 0.
    pub(super) mean: Vec<f64>,
}

impl Factor for Dense {
    fn apply(&self, normals: &[f64], out: &mut [f64]) -> Result<()> {
        multiply(normals, &self.rows.entries, self.rows.order, out);
        for sample in out.chunks_mut(self.rows.order).take_while(|_| !self.mean.is_empty()) {
            sample.iter_mut().zip(&self.mean).for_each(|(value, mean)| *value += mean);
        }
        Ok(())
    }

    /// Each product first copies the factor into a layout of its own.
    fn least_rows(&self) -> usize {
        256
    }
}
