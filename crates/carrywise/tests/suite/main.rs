//! The library's tests, in one binary so that `levels` can run them again on each instruction set.

mod arithmetic;
mod blockwise;
mod census;
mod cipher;
mod conversions;
mod converters;
mod fields;
mod fourier;
mod group_tables;
mod integrals;
mod kernels;
mod layouts;
// Other processors have one level.
#[cfg(target_arch = "x86_64")]
mod levels;
mod long_inputs;
mod mixed;
mod notation;
mod one_addition;
mod operands;
mod pastes;
mod point_files;
mod probes;
mod qmc;
mod recognition;
mod reference;
mod rounds;
mod saved_points;
mod scrambles;
mod seeded;
mod structure;
mod text_batches;
mod trails;

use carrywise::{Law, Twisted};

fn law(text: &str) -> Law {
    text.parse().unwrap()
}

fn operation(text: &str) -> Twisted {
    text.parse().unwrap()
}

#[track_caller]
fn refused<T: std::fmt::Debug>(result: carrywise::Result<T>, words: &str) {
    let message = result.unwrap_err().to_string();
    assert!(message.contains(words), "`{message}` does not say `{words}`");
}

fn seeded(cases: u32) -> proptest::test_runner::Config {
    let rng_seed = proptest::test_runner::RngSeed::Fixed(2026);
    proptest::test_runner::Config {
        cases,
        rng_seed,
        failure_persistence: None,
        ..Default::default()
    }
}

/// Random words.
fn noise(seed: u64) -> impl FnMut() -> u64 {
    let mut noise = reference::Noise(seed);
    move || noise.below(1 << 32) << 32 | noise.below(1 << 32)
}
