//! Permutations of a signal, in place.

/// Exchanges digits of the index in pairs, which swaps entries in pairs.
#[derive(Clone, Debug)]
pub(super) struct DigitSwap {
    /// The images of the lower and of the upper half of an index. Their sum is that of the whole.
    halves: [Vec<usize>; 2],
}

impl DigitSwap {
    /// Digit j changes places with digit `partners[j]`.
    pub(super) fn new(partners: &[u32], base: usize) -> Self {
        let images = |partners: &[u32]| {
            partners.iter().fold(vec![0], |lower: Vec<usize>, &partner| {
                let weights = (0..base).map(|digit| digit * base.pow(partner));
                weights.flat_map(|weight| lower.iter().map(move |image| image + weight)).collect()
            })
        };
        let (low, high) = partners.split_at(partners.len() / 2);
        Self { halves: [images(low), images(high)] }
    }

    /// Two swaps after which digit j of an index is what digit `order[j]` was: turning a cycle by
    /// one step is reflecting it twice.
    pub(super) fn pair(order: &[u32], base: usize) -> [Self; 2] {
        let mut partners = [vec![u32::MAX; order.len()], vec![0; order.len()]];
        for start in 0..order.len() as u32 {
            if partners[0][start as usize] == u32::MAX {
                let step = |&digit: &u32| Some(order[digit as usize]).filter(|&next| next != start);
                let cycle: Vec<_> = std::iter::successors(Some(start), step).collect();
                for (i, &digit) in cycle.iter().enumerate() {
                    partners[0][digit as usize] = cycle[(cycle.len() + 1 - i) % cycle.len()];
                    partners[1][digit as usize] = cycle[(cycle.len() - i) % cycle.len()];
                }
            }
        }
        partners.map(|partners| Self::new(&partners, base))
    }

    pub(super) fn apply<T>(&self, data: &mut [T], stride: usize) {
        // Squares of indices touch few cache lines on both sides of the swap.
        const SIDE: usize = 16;
        let [low, high] = &self.halves;
        for signal in data.chunks_exact_mut(low.len() * high.len() * stride) {
            let bands = high.len().div_ceil(SIDE);
            for band in 0..bands {
                for first in (0..low.len()).step_by(SIDE) {
                    for h in (band..high.len()).step_by(bands) {
                        for l in first..low.len().min(first + SIDE) {
                            swap_rows(signal, h * low.len() + l, high[h] + low[l], stride);
                        }
                    }
                }
            }
        }
    }
}

/// Does nothing unless `first < second`, so that a pair met twice is swapped once.
#[inline]
fn swap_rows<T>(signal: &mut [T], first: usize, second: usize, stride: usize) {
    if first < second && stride == 1 {
        signal.swap(first, second);
    } else if first < second {
        let (low, high) = signal.split_at_mut(second * stride);
        low[first * stride..][..stride].swap_with_slice(&mut high[..stride]);
    }
}

/// Puts entry `k ^ (k >> 1)` in place k: the upper half of a Gray code is the lower half mirrored.
pub(super) fn gray<T>(signal: &mut [T], stride: usize) {
    let rows = signal.len() / stride;
    if rows >= 4 {
        let (low, high) = signal.split_at_mut(rows / 2 * stride);
        gray(low, stride);
        gray(high, stride);
        high.reverse();
        if stride > 1 {
            high.chunks_exact_mut(stride).for_each(<[T]>::reverse);
        }
    }
}
