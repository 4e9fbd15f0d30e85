//! When the pairs of a set's points fall into classes that a measure cannot tell apart.

use super::coordinate::{Coordinate, Source};
use super::scramble::Step;
use super::{Engine, Order};
use crate::number::exact_log;

/// Why the sum over all pairs needs only the pairs that hold the first point: every other pair has
/// the kernel of one of those, and belongs to its class.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::qmc) enum Symmetry {
    /// The points are a coset of a group, so each class has as many pairs.
    Group,
    /// A pair's class is the difference of its indices.
    Differences,
}

impl Coordinate {
    /// Whether pairs keep their classes under the steps, in the functions of this base or in `trig`.
    fn keeps_pairs(&self, base: Option<u32>) -> bool {
        let parts_keep = match &*self.source {
            Source::Interlaced(parts) => parts.iter().all(|part| part.keeps_pairs(base)),
            _ => true,
        };
        let keeps = |step: &Step| step.is_mod1() == base.is_none();
        self.own_base() == base && self.steps.iter().all(keeps) && parts_keep && !self.is_folded
    }

    fn follows_differences(&self) -> bool {
        match &*self.source {
            Source::Halton { .. } | Source::Kronecker { .. } => true,
            Source::Lattice { .. } => self.order == Order::Linear,
            // Halton's first coordinate, up to a scramble.
            Source::Binary(columns) => {
                let is_triangular =
                    (0..).zip(columns).all(|(j, column)| column.leading_zeros() == j);
                is_triangular && self.order == Order::Natural
            }
            Source::Net { .. } | Source::Interlaced(_) => false,
        }
    }
}

impl Engine {
    /// For `count` points from `start` on, in systems of these bases.
    pub(in crate::qmc) fn symmetry(
        &self,
        start: u64,
        count: usize,
        bases: &[Option<u32>],
    ) -> Option<Symmetry> {
        let all = |holds: &dyn Fn(&Coordinate) -> bool| self.coordinates.iter().all(holds);
        if !self
            .coordinates
            .iter()
            .zip(bases)
            .all(|(coordinate, &base)| coordinate.keeps_pairs(base))
        {
            return None;
        }
        let is_block =
            |base| exact_log(count, base).is_some() && start.is_multiple_of(count as u64);
        let is_group = match (bases[0], self.coordinates[0].order) {
            (Some(base), _) => {
                all(&|coordinate| coordinate.own_base() == Some(base)) && is_block(base)
            }
            (None, order) => {
                let is_lattice =
                    self.vector().is_some() && all(&|coordinate| coordinate.order == order);
                is_lattice && (count as u128 == self.size || order != Order::Linear && is_block(2))
            }
        };
        if is_group {
            return Some(Symmetry::Group);
        }
        all(&Coordinate::follows_differences).then_some(Symmetry::Differences)
    }
}
