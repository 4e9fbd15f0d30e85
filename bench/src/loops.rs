//! The loops that a careful programmer would write without this library.

use fearless_simd::{Level, prelude::*};

#[inline(always)]
fn xor_vectors<S: Simd>(simd: S, x: &[u8], y: &[u8], out: &mut [u8]) {
    let lanes = S::u8s::LEN;
    let steps = out
        .chunks_exact_mut(4 * lanes)
        .zip(x.chunks_exact(4 * lanes).zip(y.chunks_exact(4 * lanes)));
    for (out, (x, y)) in steps {
        for part in (0..4).map(|i| i * lanes..(i + 1) * lanes) {
            let sum = S::u8s::from_slice(simd, &x[part.clone()])
                ^ S::u8s::from_slice(simd, &y[part.clone()]);
            sum.store_slice(&mut out[part]);
        }
    }
    (out.len() / (4 * lanes) * (4 * lanes)..out.len()).for_each(|i| out[i] = x[i] ^ y[i]);
}

/// XOR at the full width of the named instruction set, four vectors to a step.
#[inline(never)]
pub fn xor(level: &str, x: &[u8], y: &[u8], out: &mut [u8]) {
    let level = match level {
        #[cfg(target_arch = "x86_64")]
        "avx2" => Level::Avx2(Level::new().as_avx2().expect("the library found AVX2")),
        "baseline" => Level::baseline(),
        _ => Level::new(),
    };
    fearless_simd::dispatch!(level, simd => xor_vectors(simd, x, y, out));
}

/// `10:4+4+6` with constant divisors, which the compiler turns into multiplications.
#[inline(never)]
pub fn divide_by_constants(x: &[u64], y: &[u64], out: &mut [u64]) {
    let block =
        |x: u64, y: u64, modulus: u64| if x + y >= modulus { x + y - modulus } else { x + y };
    for (out, (&x, &y)) in out.iter_mut().zip(x.iter().zip(y)) {
        *out = block(x % 10_000, y % 10_000, 10_000)
            + block(x / 10_000 % 10_000, y / 10_000 % 10_000, 10_000) * 10_000
            + block(x / 100_000_000, y / 100_000_000, 1_000_000) * 100_000_000;
    }
}

/// Twisted blocks, each as its shift, mask and unit.
#[inline(never)]
pub fn over_blocks(blocks: &[(u32, u64, u64)], x: &[u64], y: &[u64], out: &mut [u64]) {
    for (out, (&x, &y)) in out.iter_mut().zip(x.iter().zip(y)) {
        let block = |&(shift, mask, unit): &(u32, u64, u64)| {
            ((x >> shift).wrapping_add(y >> shift).wrapping_mul(unit) & mask) << shift
        };
        *out = blocks.iter().map(block).sum();
    }
}

/// Wired bits, each as its position and 0 if it ends a block, else 1.
#[inline(never)]
pub fn over_digits(digits: &[(u32, u64)], x: &[u64], y: &[u64], out: &mut [u64]) {
    for (out, (&x, &y)) in out.iter_mut().zip(x.iter().zip(y)) {
        let (mut word, mut carry) = (0, 0);
        for &(position, goes_on) in digits {
            let sum = (x >> position & 1) + (y >> position & 1) + carry;
            word |= (sum & 1) << position;
            carry = sum >> 1 & goes_on;
        }
        *out = word;
    }
}

#[inline(always)]
pub fn mask_formula(x: u64, y: u64, tops: u64) -> u64 {
    ((x & !tops) + (y & !tops)) ^ ((x ^ y) & tops)
}
