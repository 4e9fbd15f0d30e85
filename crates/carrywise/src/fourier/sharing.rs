//! Data seen as rows, whose columns are transformed independently, perhaps by several threads.

use crate::{Result, threads};

/// Below this many bytes, waking a thread costs more than it saves.
const THREADS_FROM: usize = 1 << 20;

/// Whether `data` is worth sharing among threads.
pub(super) fn is_shared<T>(data: &[T]) -> bool {
    size_of_val(data) >= THREADS_FROM && threads::count() > 1
}

/// Works on the consecutive pieces of `data`.
pub(super) fn pieces<T: Send>(
    data: &mut [T],
    len: usize,
    work: impl Fn(&mut [T]) -> Result<()> + Sync,
) -> Result<()> {
    match data.len() > len && is_shared(data) {
        true => threads::map(data.chunks_mut(len), work).into_iter().collect(),
        false => data.chunks_mut(len).try_for_each(work),
    }
}

/// Some columns of a matrix.
pub(super) enum Grid<'a, T> {
    Whole { data: &'a mut [T], width: usize },
    Band(Vec<&'a mut [T]>),
}

impl<'a, T> Grid<'a, T> {
    /// Splits off the first `R` rows, if there are so many.
    #[inline(always)]
    pub(super) fn take_matrix<const R: usize>(&mut self) -> Option<[&'a mut [T]; R]> {
        let mut rows: [&mut [T]; R] = [(); R].map(|()| Default::default());
        for row in &mut rows {
            *row = match self {
                Self::Whole { data, width } => data.split_off_mut(..*width)?,
                Self::Band(band) if band.is_empty() => return None,
                Self::Band(band) => band.remove(0),
            };
        }
        Some(rows)
    }

    #[inline(always)]
    pub(super) fn row(&mut self, index: usize) -> &mut [T] {
        match self {
            Self::Whole { data, width } => &mut data[index * *width..][..*width],
            Self::Band(rows) => rows[index],
        }
    }

    #[inline(always)]
    pub(super) fn part(&mut self, row: usize, start: usize, len: usize) -> &mut [T] {
        match self {
            Self::Whole { data, width } => {
                &mut data[row * *width + start..row * *width + start + len]
            }
            Self::Band(rows) => &mut rows[row][start..start + len],
        }
    }
}

/// The matrix with rows of `width`, as a band of columns for each thread. Bands are at least 1024
/// elements wide before they are cut to start at multiples of `grain`.
pub(super) fn bands<T>(data: &mut [T], width: usize, grain: usize) -> Vec<Vec<&mut [T]>> {
    let count = threads::count().min(width / grain.max(1024)).max(1);
    let step = width / count / grain * grain;
    let mut bands: Vec<_> = (0..count).map(|_| Vec::new()).collect();
    for mut row in data.chunks_mut(width) {
        for (i, band) in bands.iter_mut().enumerate() {
            band.extend(row.split_off_mut(..if i + 1 < count { step } else { row.len() }));
        }
    }
    bands
}

/// Works on the columns of one matrix with rows of `width`.
pub(super) fn columns<T: Send>(
    data: &mut [T],
    width: usize,
    work: impl Fn(Grid<'_, T>) -> Result<()> + Sync,
) -> Result<()> {
    match width >= 2048 && is_shared(data) {
        true => threads::map(bands(data, width, 64), |band| work(Grid::Band(band)))
            .into_iter()
            .collect(),
        false => work(Grid::Whole { data, width }),
    }
}

/// The elements before the first that starts a cache line.
#[inline(always)]
pub(super) fn before_line<T>(row: &[T]) -> usize {
    row.as_ptr().addr().wrapping_neg() % 64 / size_of::<T>()
}
