//! The loop that all methods share: the normal values of a tile of points, then the factor.

use std::sync::Arc;

use super::in_pieces;
use super::normal::quantiles;
use crate::error::ensure;
use crate::simd::scratch::with_scratch;
use crate::{Error, Result};

/// The values of a tile, which stay in cache between the two stages.
const TILE: usize = 1 << 12;

/// A way to multiply by A.
pub(super) trait Factor: Send + Sync {
    /// Turns rows of normal values into rows of samples.
    fn apply(&self, normals: &[f64], out: &mut [f64]) -> Result<()>;

    /// The fewest rows that are worth a call.
    fn least_rows(&self) -> usize;
}

#[derive(Clone)]
pub(super) struct Sampler {
    pub(super) dimension: usize,
    pub(super) factor: Arc<dyn Factor>,
}

impl Sampler {
    pub(super) fn new(dimension: usize, factor: impl Factor + 'static) -> Self {
        Self { dimension, factor: Arc::new(factor) }
    }

    pub(super) fn sample(&self, points: &[f64], out: &mut [f64]) -> Result<()> {
        let (dimension, len) = (self.dimension, points.len());
        ensure!(
            len.is_multiple_of(dimension),
            Mismatch,
            "{len} values are no whole number of points of dimension {dimension}"
        );
        ensure!(
            len == out.len(),
            Mismatch,
            "there are {len} values, but the output has {}",
            out.len()
        );
        let rows = (TILE / dimension).max(self.factor.least_rows()).next_multiple_of(2);
        let tile = rows * dimension;
        in_pieces(points, out, (1usize << 16).next_multiple_of(tile), &|first, points, out| {
            with_scratch(size_of::<f64>() * tile.min(len), |[bytes]| {
                let normals: &mut [f64] = bytemuck::cast_slice_mut(bytes);
                for (k, (points, out)) in points.chunks(tile).zip(out.chunks_mut(tile)).enumerate()
                {
                    let normals = &mut normals[..points.len()];
                    quantiles(points, normals, false)
                        .map_err(|i| self.refusal(points[i], first + k * tile + i))?;
                    self.factor.apply(normals, out)?;
                }
                Ok(())
            })
        })
    }

    fn refusal(&self, value: f64, index: usize) -> Error {
        let complaint = match value {
            0.0 => {
                "has no finite normal value: take scrambled or shifted points, since plain ones start at 0"
            }
            _ => "is not strictly between 0 and 1",
        };
        Error::out_of_range(format!("value {value:?}"), complaint.into()).with_index(index).at(
            format_args!("point {}, coordinate {}", index / self.dimension, index % self.dimension),
        )
    }
}

impl std::fmt::Debug for Sampler {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Sampler").field("dimension", &self.dimension).finish_non_exhaustive()
    }
}
