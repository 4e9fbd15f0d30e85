//! The transform of a tile: several short axes, as a list of sweeps with one butterfly each.

use super::stage::{Ends, Stage, Window};
use crate::fourier::element::sealed::Float;
use crate::fourier::{Complex, root};

/// The prime factors of an axis, if none is above 7.
pub(in crate::fourier) fn factors(length: usize) -> Option<Vec<usize>> {
    let (mut rest, mut factors) = (length, Vec::new());
    for prime in [2, 3, 5, 7] {
        while rest.is_multiple_of(prime) {
            factors.push(prime);
            rest /= prime;
        }
    }
    (rest == 1).then_some(factors)
}

/// One step of decimation in frequency along one axis.
#[derive(Clone, Copy)]
struct Step {
    radix: usize,
    /// Rows between neighbours along the axis.
    unit: usize,
    /// Neighbours between the step's inputs: 1 for the last step of an axis.
    gap: usize,
}

/// The steps of each sweep. A sweep costs about the same whatever its radix, so each takes three
/// factors of 2, from up to three axes, or two factors of 3 from one.
fn sweeps(axes: &[usize], stride: usize) -> Vec<Vec<Step>> {
    let (mut sweeps, mut unit) = (Vec::<Vec<Step>>::new(), stride);
    for &length in axes {
        let mut gap = length;
        for radix in factors(length).unwrap_or_default() {
            gap /= radix;
            let joins = |sweep: &mut Vec<Step>| {
                let size: usize = sweep.iter().map(|step| step.radix).product();
                matches!((size, radix), (2 | 4, 2))
                    || (size, radix) == (3, 3) && sweep[0].unit == unit
            };
            let mut sweep = sweeps.pop_if(joins).unwrap_or_default();
            let so_far = sweep.pop_if(|step| step.unit == unit).map_or(1, |step| step.radix);
            sweep.push(Step { radix: so_far * radix, unit, gap });
            sweeps.push(sweep);
        }
        unit *= length;
    }
    sweeps
}

pub(in crate::fourier) fn sweep_count(axes: &[usize]) -> usize {
    sweeps(axes, 1).len()
}

fn turn<T: Float>(turns: usize, whole: usize) -> Complex<T> {
    let w = root(turns as u128, whole as u128);
    Complex::new(T::narrow(w.re), T::narrow(-w.im))
}

/// Each row of `rows`, moved along the step by each of its digits.
fn spread(rows: Vec<u32>, step: &Step) -> Vec<u32> {
    let moved = |digit| rows.iter().map(move |row| row + (digit * step.gap * step.unit) as u32);
    (0..step.radix).flat_map(moved).collect()
}

fn stage<T: Float>(steps: &[Step], rows: usize) -> Stage<T> {
    let (offsets, last) = (steps.iter().fold(vec![0], spread), steps[steps.len() - 1]);
    let is_first = |row: &usize| {
        steps.iter().all(|step| (row / (step.gap * step.unit)).is_multiple_of(step.radix))
    };
    let (size, lower) = (offsets.len(), offsets.len() / last.radix);
    Stage {
        radices: steps.iter().map(|step| step.radix).collect(),
        firsts: (0..rows)
            .filter(is_first)
            .map(|row| (row as u32, (row / last.unit % last.gap) as u32))
            .collect(),
        roots: (0..size).map(|k| turn(k, size)).collect(),
        twiddles: (0..last.gap * size)
            .map(|i| turn(i / size * (i % size / lower), last.gap * last.radix))
            .collect(),
        offsets,
    }
}

pub(in crate::fourier) struct Stages<T> {
    stages: Vec<Stage<T>>,
    /// Where each entry of the result is left. Putting them in order costs nothing on the way out.
    pub(super) places: Vec<u32>,
    /// The inverse of `places`.
    targets: Vec<u32>,
}

impl<T: Float> Stages<T> {
    /// For axes that have [`factors`], the lowest first, with `stride` entries between neighbours
    /// along the lowest.
    pub(in crate::fourier) fn new(axes: &[usize], stride: usize) -> Self {
        let sweeps = sweeps(axes, stride);
        let places = sweeps.iter().flatten().fold(Vec::from_iter(0..stride as u32), spread);
        let mut targets = vec![0; places.len()];
        (0..).zip(&places).for_each(|(entry, &place)| targets[place as usize] = entry);
        Self {
            stages: sweeps.iter().map(|steps| stage(steps, places.len())).collect(),
            places,
            targets,
        }
    }

    /// The tile has `width` entries side by side in place of each one. With a window, it only holds
    /// what lies between the first stage and the last.
    pub(super) fn run(&self, tile: &mut [T], width: usize, mut window: Option<Window<'_, '_, T>>) {
        for (i, stage) in self.stages.iter().enumerate() {
            let targets = if i + 1 == self.stages.len() { &self.targets[..] } else { &[] };
            let window = window.as_mut().filter(|_| i == 0 || !targets.is_empty());
            stage.run(Ends { tile, width, window, reads_window: i == 0, targets });
        }
    }
}
