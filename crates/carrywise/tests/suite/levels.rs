//! The instruction set and the thread count are fixed for a process, so other ones need another.

use std::process::Command;

/// The modules whose code differs between instruction sets.
const VECTORISED: &[&str] = &[
    "layouts::",
    "long_inputs::",
    "blockwise::",
    "conversions::",
    "converters::",
    "fields::",
    "operands::",
    "kernels::",
    "mixed::every_",
    "mixed::transforms",
    "mixed::errors",
    "fourier::",
    "qmc::",
    "integrals::",
    "scrambles::",
    "seeded::",
    "cipher::",
    "one_addition::",
    "text_batches::",
    "levels::the_cap",
];

fn run_again(level: &str, threads: &str) {
    let mut command = Command::new(std::env::current_exe().unwrap());
    let output = command
        .args(VECTORISED)
        .env("CARRYWISE_SIMD", level)
        .env("RAYON_NUM_THREADS", threads)
        .output()
        .unwrap();
    let report = String::from_utf8_lossy(&output.stdout);
    assert!(output.status.success() && !report.contains(" 0 passed"), "{report}");
}

#[test]
fn avx2_with_three_threads() {
    run_again("avx2", "3");
}

#[test]
fn baseline_with_one_thread() {
    run_again("baseline", "1");
}

#[test]
fn the_cap_is_obeyed() {
    let levels = ["baseline", "avx2", "avx512"];
    let rank = |name: &str| levels.iter().position(|&level| level == name);
    let cap = rank(&std::env::var("CARRYWISE_SIMD").unwrap_or_default()).unwrap_or(2);
    let used = rank(carrywise::simd_level().unwrap()).unwrap();
    assert!(used <= cap);
    if cap >= 1 && is_x86_feature_detected!("avx2") && is_x86_feature_detected!("bmi2") {
        assert!(used >= 1);
    }
}
