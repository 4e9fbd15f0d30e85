//! The choice of instruction set, made once.

use std::sync::OnceLock;

use fearless_simd::Level;

use crate::Result;
use crate::error::{brief, error};

fn choice() -> &'static (Level, Result<&'static str>) {
    static CHOICE: OnceLock<(Level, Result<&'static str>)> = OnceLock::new();
    CHOICE.get_or_init(|| {
        let cap = std::env::var_os("CARRYWISE_SIMD").unwrap_or_default();
        let cap = cap.to_string_lossy().trim().to_ascii_lowercase();
        if !["", "avx512", "avx2", "baseline"].contains(&&*cap) {
            let cap = brief(cap);
            let error = error!(Invalid, "CARRYWISE_SIMD is `{cap}`: use avx512, avx2 or baseline");
            return (Level::baseline(), Err(error));
        }
        #[cfg(target_arch = "x86_64")]
        {
            let best = Level::new();
            if let ("" | "avx512", Some(simd)) = (&*cap, best.as_avx512()) {
                return (Level::Avx512(simd), Ok("avx512"));
            }
            if let ("" | "avx512" | "avx2", Some(simd)) = (&*cap, best.as_avx2()) {
                return (Level::Avx2(simd), Ok("avx2"));
            }
        }
        (Level::baseline(), Ok("baseline"))
    })
}

pub(crate) fn level() -> Level {
    choice().0
}

/// Bytes in a register of that level.
pub(crate) fn register_bytes() -> usize {
    match level() {
        #[cfg(target_arch = "x86_64")]
        Level::Avx512(_) => 64,
        #[cfg(target_arch = "x86_64")]
        Level::Avx2(_) => 32,
        _ => 16,
    }
}

/// Whether that level shuffles bytes in one instruction, which SSE2 does not.
pub(crate) fn can_shuffle_bytes() -> bool {
    !cfg!(target_arch = "x86_64") || register_bytes() > 16
}

/// The instruction set in use: `"avx512"`, `"avx2"` or `"baseline"`.
///
/// It is the best that the processor has, capped by the environment variable `CARRYWISE_SIMD`.
/// The baseline is whatever the build assumes, so with `target-cpu=native` that cap does not lower it.
///
/// # Errors
///
/// If the variable holds none of those names. The baseline is then used.
pub fn simd_level() -> Result<&'static str> {
    choice().1.clone()
}

/// Evaluates `$body` with `$simd` bound to the token of the chosen instruction set. Whatever the
/// body calls must be `#[inline(always)]` to be compiled for that set.
///
/// On x86-64 this leaves out the SSE4.2 copy that `fearless_simd::dispatch!` would build.
#[cfg(target_arch = "x86_64")]
macro_rules! dispatch {
    ($simd:ident => $body:expr) => {{
        use fearless_simd::{Level, Simd as _};
        match $crate::simd::level::level() {
            Level::Avx512($simd) => $simd.vectorize(
                #[inline(always)]
                || $body,
            ),
            Level::Avx2($simd) => $simd.vectorize(
                #[inline(always)]
                || $body,
            ),
            other => other.as_sse2().map(|$simd| $body).expect("x86-64 has SSE2"),
        }
    }};
}

#[cfg(not(target_arch = "x86_64"))]
macro_rules! dispatch {
    ($simd:ident => $body:expr) => {
        fearless_simd::dispatch!($crate::simd::level::level(), $simd => $body)
    };
}

/// As [`dispatch!`], with registers of at most 32 bytes: for loops that wider ones would not speed up.
#[cfg(target_arch = "x86_64")]
macro_rules! dispatch_narrow {
    ($simd:ident => $body:expr) => {{
        use fearless_simd::Simd as _;
        let level = $crate::simd::level::level();
        match level.as_avx2() {
            Some($simd) => $simd.vectorize(
                #[inline(always)]
                || $body,
            ),
            None => level.as_sse2().map(|$simd| $body).expect("x86-64 has SSE2"),
        }
    }};
}

#[cfg(not(target_arch = "x86_64"))]
macro_rules! dispatch_narrow {
    ($($all:tt)*) => {
        $crate::simd::level::dispatch!($($all)*)
    };
}

pub(crate) use {dispatch, dispatch_narrow};
