//! Runs the stages of a conversion on one tile after another, so that it is one pass over memory.

use std::sync::Arc;

use super::block_ranges::RowValues;
use crate::kernel::{Limit, Outcome, Refused, Stage};
use crate::simd::scratch::with_scratch;

/// What the input must satisfy, where the first stage does not see to that.
pub(crate) enum Check {
    None,
    Elements(Limit),
    Blocks(Arc<dyn RowValues>),
}

/// Takes rows of any integers modulo their blocks.
pub(crate) struct ToResidues(pub(crate) Arc<dyn RowValues>);

impl Stage for ToResidues {
    fn convert(&self, rows: &[u8], residues: &mut [u8]) -> Outcome {
        self.0.to_residues(rows, residues);
        Ok(())
    }
}

pub(crate) struct Pipeline {
    pub(crate) check: Check,
    /// The bits of a vector in the input.
    pub(crate) from_bits: usize,
    /// One stage or more, each with the bits of a vector in its output.
    pub(crate) stages: Vec<(Box<dyn Stage>, usize)>,
    /// Set if the output is signed blocks.
    pub(crate) signed: Option<Arc<dyn RowValues>>,
    /// Whether the only stage is a codec. Given the bytes after a tile, it need not copy its end.
    pub(crate) reads_ahead: bool,
    /// Vectors in a tile, which fill whole bytes in every format.
    pub(crate) tile: usize,
}

impl Pipeline {
    /// Converts `count` vectors. `from` may go on past them.
    pub(crate) fn run(&self, count: usize, from: &[u8], to: &mut [u8]) -> Outcome {
        let to_bits = self.stages.last().map_or(8, |stage| stage.1);
        let mut tiles = (0..count).step_by(self.tile).zip(to.chunks_mut(self.tile * to_bits / 8));
        tiles.try_for_each(|(start, to)| {
            self.run_tile(self.tile.min(count - start), &from[start * self.from_bits / 8..], to)
        })
    }

    fn run_tile(&self, count: usize, from: &[u8], to: &mut [u8]) -> Outcome {
        debug_assert!(count <= self.tile);
        let bytes = |bits: usize| (count * bits).div_ceil(8);
        let own = &from[..bytes(self.from_bits)];
        let is_valid = match &self.check {
            Check::None => true,
            Check::Elements(limit) => limit.holds(own),
            Check::Blocks(values) => values.are_in_range(own),
        };
        if !is_valid {
            return Err(Refused::AT_ONCE);
        }
        match &self.stages[..] {
            [(only, _)] => only.convert(if self.reads_ahead { from } else { own }, to)?,
            stages => {
                let room = stages.iter().map(|stage| bytes(stage.1)).max().unwrap_or(0);
                with_scratch(room, |[mut before, mut after]| {
                    let mut len = 0;
                    for (index, (stage, bits)) in stages.iter().enumerate() {
                        let input = if index == 0 { own } else { &before[..len] };
                        len = bytes(*bits);
                        stage.convert(
                            input,
                            if index + 1 == stages.len() { to } else { &mut after[..len] },
                        )?;
                        std::mem::swap(&mut before, &mut after);
                    }
                    Ok(())
                })?;
            }
        }
        self.signed.iter().for_each(|values| values.to_signed(to));
        Ok(())
    }
}
