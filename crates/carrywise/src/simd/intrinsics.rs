//! The few instructions that the portable SIMD library lacks, each with a portable stand-in.

use fearless_simd::prelude::*;

use super::lanes::{Lane, Register, cast, load, pattern, store};

/// Returns from the function with an intrinsic of two registers, if registers have `$bytes` bytes.
#[cfg(target_arch = "x86_64")]
macro_rules! intrinsic {
    ($a:ident, $b:ident, $bytes:tt: $function:ident) => {
        intrinsic!(@level $a, $b, $function, $bytes)
    };
    (@level $a:ident, $b:ident, $function:ident, 16) => {
        intrinsic!(@call $a, $b, $function, 16, Sse2, as_sse2, u8x16)
    };
    (@level $a:ident, $b:ident, $function:ident, 32) => {
        intrinsic!(@call $a, $b, $function, 32, Avx2, as_avx2, u8x32)
    };
    (@level $a:ident, $b:ident, $function:ident, 64) => {
        intrinsic!(@call $a, $b, $function, 64, Avx512, as_avx512, u8x64)
    };
    (@call $a:ident, $b:ident, $function:ident, $bytes:literal, $level:ident, $find:ident, $type:ident) => {
        if const { S::u8s::LEN == $bytes } {
            use fearless_simd::{$level, $type};
            fearless_simd::kernel!(
                #[inline(always)]
                fn call(token: $level, a: $type<$level>, b: $type<$level>) -> $type<$level> {
                    std::arch::x86_64::$function(a.into(), b.into()).simd_into(token)
                }
            );
            let simd = $a.token();
            if let Some(token) = simd.level().$find() {
                let a = load(token, $a.to_bytes().as_slice());
                let b = load(token, $b.to_bytes().as_slice());
                return load(simd, call(token, a, b).as_slice());
            }
        }
    };
}

#[cfg(not(target_arch = "x86_64"))]
macro_rules! intrinsic {
    ($($ignored:tt)*) => {{}};
}

/// These 64 bits over and over, made anew at each call.
///
/// The compiler treats [`mul_high_u16`] as widening, multiplying and narrowing, and joins those into
/// one instruction only if all are inside the loop. It would move the widening of a constant out of
/// the loop, which leaves six instructions. So a factor must come from this function
/// inside the loop, or have a zero from it added in each turn.
#[inline(always)]
pub(crate) fn unhoisted<S: Simd>(simd: S, bits: u64) -> S::u16s {
    pattern(simd, std::hint::black_box(bits))
}

/// The upper halves of the products.
#[inline(always)]
pub(crate) fn mul_high_u16<S: Simd>(a: S::u16s, b: S::u16s) -> S::u16s {
    intrinsic!(a, b, 16: _mm_mulhi_epu16);
    intrinsic!(a, b, 32: _mm256_mulhi_epu16);
    intrinsic!(a, b, 64: _mm512_mulhi_epu16);
    let (low, high) = a.widening_mul(b);
    (low >> 16).narrow(high >> 16)
}

/// The products of the lower 32 bits.
#[inline(always)]
pub(crate) fn mul_halves<S: Simd>(a: S::u64s, b: S::u64s) -> S::u64s {
    intrinsic!(a, b, 16: _mm_mul_epu32);
    intrinsic!(a, b, 32: _mm256_mul_epu32);
    intrinsic!(a, b, 64: _mm512_mul_epu32);
    a.narrow(a).widening_mul(b.narrow(b)).0
}

/// Shifts each even byte down by one, and fills its top bit from `flags`, which are 0 or 255.
#[inline(always)]
pub(crate) fn shift_in<S: Simd>(bytes: S::u8s, flags: S::u8s) -> S::u8s {
    intrinsic!(bytes, flags, 16: _mm_avg_epu8);
    intrinsic!(bytes, flags, 32: _mm256_avg_epu8);
    intrinsic!(bytes, flags, 64: _mm512_avg_epu8);
    (bytes >> 1) | (flags & 0x80)
}

/// Bytes in a block, the part of a register within which shuffles are cheap.
pub(crate) const BLOCK: usize = 16;

/// Takes lanes in turn from the lower halves of the blocks of `a` and `b`. Like all that follow,
/// this is for registers of one or two blocks.
#[inline(always)]
pub(crate) fn zip_low<T: Lane, S: Simd>(a: S::u8s, b: S::u8s) -> S::u8s {
    match const { size_of::<T>() } {
        1 => intrinsic!(a, b, 32: _mm256_unpacklo_epi8),
        2 => intrinsic!(a, b, 32: _mm256_unpacklo_epi16),
        4 => intrinsic!(a, b, 32: _mm256_unpacklo_epi32),
        _ => intrinsic!(a, b, 32: _mm256_unpacklo_epi64),
    }
    cast(cast::<S, _, Register<T, S>>(a).zip_low(cast::<S, _, Register<T, S>>(b)))
}

/// The same from the upper halves.
#[inline(always)]
pub(crate) fn zip_high<T: Lane, S: Simd>(a: S::u8s, b: S::u8s) -> S::u8s {
    match const { size_of::<T>() } {
        1 => intrinsic!(a, b, 32: _mm256_unpackhi_epi8),
        2 => intrinsic!(a, b, 32: _mm256_unpackhi_epi16),
        4 => intrinsic!(a, b, 32: _mm256_unpackhi_epi32),
        _ => intrinsic!(a, b, 32: _mm256_unpackhi_epi64),
    }
    cast(cast::<S, _, Register<T, S>>(a).zip_high(cast::<S, _, Register<T, S>>(b)))
}

/// A register of the block `low`, and of `high` if it has room for two.
#[inline(always)]
pub(crate) fn join_blocks<S: Simd>(simd: S, low: &[u8], high: &[u8]) -> S::u8s {
    let low: fearless_simd::u8x16<S> = load(simd, low);
    if const { S::u8s::LEN == BLOCK } {
        return cast(low);
    }
    let high: fearless_simd::u8x16<S> = load(simd, high);
    cast(low.combine(high))
}

/// A register whose blocks lie `stride` bytes apart.
#[inline(always)]
pub(crate) fn load_blocks<S: Simd>(simd: S, bytes: &[u8], at: usize, stride: usize) -> S::u8s {
    let second = at + if const { S::u8s::LEN == BLOCK } { 0 } else { stride };
    join_blocks(simd, &bytes[at..at + BLOCK], &bytes[second..second + BLOCK])
}

#[inline(always)]
pub(crate) fn store_blocks<S: Simd>(register: S::u8s, bytes: &mut [u8], at: usize, stride: usize) {
    if const { S::u8s::LEN == BLOCK } {
        return store(register, &mut bytes[at..at + BLOCK]);
    }
    let (low, high) = cast::<S, _, fearless_simd::u8x32<S>>(register).split();
    store(low, &mut bytes[at..at + BLOCK]);
    store(high, &mut bytes[at + stride..at + stride + BLOCK]);
}
