//! The pairs of signals of one call.

use crate::Result;
use crate::error::{ensure, zeros};
use crate::fourier::{Transform, sharing};
use crate::progress::Meter;

/// Entries of short signals that are convolved together, within the first-level cache.
pub(super) const BATCH: usize = 1024;

impl<T> Transform<T> {
    /// The length of the result.
    pub(super) fn check_pairs(&self, f: usize, g: usize) -> Result<usize> {
        ensure!(self.stride == 1, Invalid, "convolution needs a plan without a stride");
        let size = self.size;
        ensure!(
            f.min(g) > 0 && f.max(g).is_multiple_of(size) && [size, f.max(g)].contains(&f.min(g)),
            Mismatch,
            "the signals have lengths {f} and {g}, but the law has size {size}"
        );
        Ok(f.max(g))
    }

    /// Copies each batch of f to the result and of g to scratch, and lets `work` convolve the one by
    /// the other.
    pub(super) fn in_batches<A: Copy + Sync, B: bytemuck::Pod + Send>(
        &self,
        [f, g]: [&[A]; 2],
        out: &mut [B],
        copy: impl Fn(&[A], &mut [B]) + Sync,
        work: impl Fn(&mut [B], &mut [B]) -> Result<()> + Sync,
    ) -> Result<()> {
        crate::law::check_output(self.check_pairs(f.len(), g.len())?, out.len())?;
        let (size, origin) = (self.size, out.as_ptr().addr());
        let (batch, meter) = ((BATCH / size).max(1) * size, Meter::start(out.len() as u64));
        sharing::pieces(out, (64 * BATCH / batch).max(1) * batch, |piece| {
            let mut scratch = zeros(batch.min(piece.len()))?;
            piece.chunks_mut(batch).try_for_each(|out| {
                let (start, scratch) =
                    ((out.as_ptr().addr() - origin) / size_of::<B>(), &mut scratch[..out.len()]);
                for (from, to) in [(f, &mut *out), (g, &mut *scratch)] {
                    match from.len() == size {
                        true => to.chunks_mut(size).for_each(|to| copy(from, to)),
                        false => copy(&from[start..][..to.len()], to),
                    }
                }
                work(out, scratch).and_then(|()| meter.advance(out.len() as u64))
            })
        })
    }

    /// Runs a convolution into a new vector.
    pub(super) fn collected<A, B: bytemuck::Zeroable>(
        &self,
        f: &[A],
        g: &[A],
        into: impl FnOnce(&mut [B]) -> Result<()>,
    ) -> Result<Vec<B>> {
        let mut out = zeros(self.check_pairs(f.len(), g.len())?)?;
        into(&mut out).map(|()| out)
    }
}
