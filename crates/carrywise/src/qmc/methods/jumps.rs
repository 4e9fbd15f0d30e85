//! Finds the jumps of an integrand from its values alone.
//!
//! A continuous function on the cube takes every value between its least and its greatest, so a jump
//! shows as a gap among the values. They are kept as a few clusters, with the widest gaps between
//! them. Any finite sample has gaps, so a gap counts as a jump only on more evidence:
//!
//! - a value at its edge comes again in another batch, as the levels of a step function do; or
//! - it is far wider than other gaps, and has many values on each side, which a thin tail has not.
//!
//! That replicates agree is no evidence, since they also do where a rule is exact.
//!
//! A step on a slope may leave no gap among the values. It still parts the means of the replicates
//! into two camps, by the side on which one point fell.

const CLUSTERS: usize = 8;
/// The values on each side of a jump that has no level at its edge: one for each replicate.
const MANY: u64 = 16;
/// Such a jump is so many times the narrowest gap that is kept. Where values are dense, the widest
/// few gaps differ by a small factor.
const FAR_WIDER: f64 = 16.0;

/// Two camps are so many times as far apart as they are wide together. For 16 draws of a normal or a
/// uniform variable, that is rarer than once in a million.
const FAR_APART: f64 = 3.0;

/// The least or the greatest value of a cluster.
#[derive(Clone, Copy)]
struct Edge {
    value: f64,
    /// Where it was first seen. Within a batch, a symmetry of the points may repeat any value.
    batch: u64,
    is_level: bool,
}

#[derive(Clone, Copy)]
struct Cluster {
    low: Edge,
    high: Edge,
    count: u64,
}

/// The values of one output so far, as ascending clusters.
#[derive(Clone, Default)]
pub(super) struct Jumps(Vec<Cluster>);

impl Jumps {
    /// Takes in a value from the batch with this number.
    #[inline]
    pub(super) fn see(&mut self, value: f64, batch: u64) {
        // Counting has no branch to mispredict, as a search has.
        let place = self.0.iter().filter(|cluster| cluster.high.value < value).count();
        match self.0.get_mut(place) {
            Some(cluster) if cluster.low.value <= value => {
                cluster.count += 1;
                for edge in [&mut cluster.low, &mut cluster.high] {
                    edge.is_level |= (edge.value == value) & (edge.batch != batch);
                }
            }
            _ => self.insert(place, Edge { value, batch, is_level: false }),
        }
    }

    /// Starts a cluster, and closes the narrowest gap if there are then too many.
    fn insert(&mut self, place: usize, edge: Edge) {
        self.0.reserve_exact(CLUSTERS + 1 - self.0.len());
        self.0.insert(place, Cluster { low: edge, high: edge, count: 1 });
        if self.0.len() > CLUSTERS
            && let Some((i, _)) = self.gaps().enumerate().min_by(|a, b| a.1.total_cmp(&b.1))
        {
            let upper = self.0.remove(i + 1);
            self.0[i].high = upper.high;
            self.0[i].count += upper.count;
        }
    }

    fn gaps(&self) -> impl Iterator<Item = f64> {
        self.0.windows(2).map(|pair| pair[1].low.value - pair[0].high.value)
    }

    /// The greatest value less the least.
    pub(super) fn range(&self) -> f64 {
        self.0
            .first()
            .zip(self.0.last())
            .map_or(0.0, |(first, last)| last.high.value - first.low.value)
    }

    /// Whether a level of a step function lies at the gap above cluster `i`.
    fn has_level_at(&self, i: usize) -> bool {
        self.0[i].high.is_level || self.0[i + 1].low.is_level
    }

    pub(super) fn has_levels(&self) -> bool {
        (1..self.0.len()).any(|i| self.has_level_at(i - 1))
    }

    /// The distance between two tight camps of at least two values each, or 0 if there are none.
    pub(super) fn between_camps(&self) -> f64 {
        let all: u64 = self.0.iter().map(|cluster| cluster.count).sum();
        let parts_camps = |&(i, gap): &(usize, f64)| {
            let below: u64 = self.0[..=i].iter().map(|cluster| cluster.count).sum();
            let is_rounding = gap <= 64.0 * f64::EPSILON * self.0[i].high.value.abs();
            below.min(all - below) >= 2 && !is_rounding && gap >= FAR_APART * (self.range() - gap)
        };
        self.gaps().enumerate().find(parts_camps).map_or(0.0, |(_, gap)| gap)
    }

    /// The widest jump, or 0 if none shows.
    pub(super) fn widest(&self) -> f64 {
        let narrowest = self.gaps().fold(f64::INFINITY, f64::min);
        let count =
            |clusters: &[Cluster]| clusters.iter().map(|cluster| cluster.count).sum::<u64>();
        let is_jump = |&(i, gap): &(usize, f64)| {
            let (below, above) = self.0.split_at(i + 1);
            self.has_level_at(i)
                || gap > FAR_WIDER * narrowest && count(below).min(count(above)) >= MANY
        };
        self.gaps().enumerate().filter(is_jump).map(|(_, gap)| gap).fold(0.0, f64::max)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The widest jump in 16 batches of 256 random points.
    fn widest(f: fn(f64) -> f64, seed: u64) -> f64 {
        let (mut jumps, mut random) = (Jumps::default(), crate::Random::new(seed));
        (0..4096).for_each(|i| jumps.see(f(random.word() as f64 / 2f64.powi(64)), i / 256));
        jumps.widest()
    }

    #[test]
    fn jumps_show_and_steep_slopes_and_tails_do_not() {
        let continuous: [fn(f64) -> f64; 5] = [
            |x| x,
            |x| x.powi(-3),
            |x| (300.0 * (x - 0.4)).tanh(),
            |x| (-1e4 * (x - 0.4).powi(2)).exp(),
            |_| 2.0,
        ];
        for seed in 0..50 {
            assert_eq!(continuous.map(|f| widest(f, seed)), [0.0; 5]);
            assert_eq!(widest(|x| if x < 0.003 { 3.0 } else { 1.0 }, seed), 2.0);
            assert_eq!(widest(|x| (100.0 * x).floor(), seed), 1.0);
            assert!((widest(|x| x + f64::from(x > 0.3), seed) - 1.0).abs() < 0.01);
        }
    }
}
