//! Runs the Rust examples of the manual as tests. The benchmarks are in the binary.

#[cfg(doctest)]
#[doc = concat!(include_str!("../../README.md"), include_str!("../../docs/laws.md"))]
#[doc = include_str!("../../crates/carrywise/README.md")]
struct Manual;
