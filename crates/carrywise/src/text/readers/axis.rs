//! Whether a column beside a signal is its axis, such as a time or an index.

/// What an axis is called. Not `x`, which as often heads a real part.
const NAMES: &str =
    "t time times timestamp date s sec seconds ms index idx sample freq frequency hz zeit";
/// So many values do not rise by chance.
const FEWEST_RISING: usize = 8;
/// By how much of a step an even axis may be off, for having been saved with few decimals.
const ROUNDING: f64 = 0.05;

pub(super) fn is_named_axis(heading: &str) -> bool {
    let first = heading.split(|c: char| !c.is_alphanumeric()).find(|word| !word.is_empty());
    NAMES.split(' ').any(|name| Some(name) == first)
}

/// Whether the values go in even steps, or rise from 0 or for long, or count from 0 or 1.
pub(super) fn looks_like_axis(values: &[f64]) -> bool {
    let &[first, .., last] = values else { return false };
    let step = (last - first) / (values.len() - 1) as f64;
    if values.len() == 2 {
        return step == 1.0 && [0.0, 1.0].contains(&first);
    }
    let is_even =
        values.windows(2).all(|pair| (pair[1] - pair[0] - step).abs() < ROUNDING * step.abs());
    is_even || values.is_sorted_by(|a, b| a < b) && (first == 0.0 || values.len() >= FEWEST_RISING)
}
