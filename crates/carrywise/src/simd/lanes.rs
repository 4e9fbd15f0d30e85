//! Registers of unsigned integers, in groups of four.

use fearless_simd::{SimdFloatElement, SimdIntElement, prelude::*};
use num_traits::{PrimInt, WrappingAdd, WrappingSub};

/// Bytes in a cache line, and in the widest register.
pub(crate) const LINE: usize = 64;

/// An unsigned integer that registers can hold.
pub(crate) trait Lane:
    SimdIntElement + PrimInt + WrappingAdd + WrappingSub + Into<u64> + bytemuck::Pod + Send + Sync
{
    /// The float of its size; `f32` for the narrower lanes.
    type Float: SimdFloatElement + Send + Sync;
    type Floats<S: Simd>: SimdFloat<S, Element = Self::Float>;

    fn from_low_bits(value: u64) -> Self;
    fn float(value: f64) -> Self::Float;
}

macro_rules! lanes {
    ($($type:ty: $float:ty, $floats:ident);*) => {$(
        impl Lane for $type {
            type Float = $float;
            type Floats<S: Simd> = S::$floats;

            #[inline(always)]
            fn float(value: f64) -> $float {
                value as $float
            }

            #[inline(always)]
            fn from_low_bits(value: u64) -> Self {
                value as Self
            }
        }
    )*};
}
lanes!(u8: f32, f32s; u16: f32, f32s; u32: f32, f32s; u64: f64, f64s);

/// Evaluates `$body` with `$type` naming the unsigned integer of so many bytes, up to 8.
macro_rules! by_size {
    ($size:expr, $type:ident => $body:expr) => {
        match $size {
            1 => {
                type $type = u8;
                $body
            }
            2 => {
                type $type = u16;
                $body
            }
            4 => {
                type $type = u32;
                $body
            }
            _ => {
                type $type = u64;
                $body
            }
        }
    };
}

/// As [`by_size!`], up to 16 bytes.
macro_rules! by_word {
    ($size:expr, $type:ident => $body:expr) => {
        if $size == 16 {
            type $type = u128;
            $body
        } else {
            $crate::simd::lanes::by_size!($size, $type => $body)
        }
    };
}
pub(crate) use {by_size, by_word};

pub(crate) type Register<T, S> = <T as SimdIntElement>::Native<S>;

/// Registers in a group: enough to pay for a range check, a branch, and loading a block's constants.
pub(crate) const GROUP: usize = 4;
pub(crate) type Group<T, S> = [Register<T, S>; GROUP];

/// A group, from an expression for its register `$i`. A closure might not be inlined.
macro_rules! each {
    ($i:ident => $register:expr) => {
        [
            {
                let $i = 0;
                $register
            },
            {
                let $i = 1;
                $register
            },
            {
                let $i = 2;
                $register
            },
            {
                let $i = 3;
                $register
            },
        ]
    };
}
pub(crate) use each;

/// The register at the start of `bytes`.
#[inline(always)]
pub(crate) fn load<S: Simd, V: SimdBase<S>>(simd: S, bytes: &[u8]) -> V {
    V::from_bytes(V::ByteVector::from_slice(simd, &bytes[..V::ByteVector::LEN]))
}

#[inline(always)]
pub(crate) fn store<S: Simd, V: SimdBase<S>>(register: V, bytes: &mut [u8]) {
    register.to_bytes().store_slice(&mut bytes[..V::ByteVector::LEN]);
}

#[inline(always)]
pub(crate) fn load_group<S: Simd, V: SimdBase<S>>(simd: S, bytes: &[u8]) -> [V; GROUP] {
    let bytes = &bytes[..GROUP * V::ByteVector::LEN];
    each!(i => load(simd, &bytes[i * V::ByteVector::LEN..]))
}

#[inline(always)]
pub(crate) fn store_group<S: Simd, V: SimdBase<S>>(group: [V; GROUP], bytes: &mut [u8]) {
    let bytes = &mut bytes[..GROUP * V::ByteVector::LEN];
    each!(i => store(group[i], &mut bytes[i * V::ByteVector::LEN..]));
}

/// Whether no lane is above `largest`.
#[inline(always)]
pub(crate) fn at_most<T: Lane, S: Simd>(largest: T, x: &Group<T, S>, y: &Group<T, S>) -> bool {
    if const { size_of::<T>() < 8 } {
        let top = each!(i => x[i].max(y[i]));
        return !top[0].max(top[1]).max(top[2].max(top[3])).simd_gt(largest).any_true();
    }
    // AVX2 cannot compare unsigned 64-bit lanes, so top bits decide. If `largest` has no top bit, a
    // word is too large if it has one or if `largest` minus it has. Otherwise it must have both.
    let bound = Register::<T, S>::splat(x[0].token(), largest);
    let signs = match largest.leading_zeros() {
        0 => each!(i => (x[i] & (bound - x[i])) | (y[i] & (bound - y[i]))),
        _ => each!(i => x[i] | (bound - x[i]) | y[i] | (bound - y[i])),
    };
    !is_negative(signs[0] | signs[1] | signs[2] | signs[3]).any_true()
}

#[inline(always)]
pub(crate) fn is_negative<S: Simd, V: SimdInt<S>>(register: V) -> V::Mask {
    register.cast_signed().simd_lt(V::Signed::splat(register.token(), Default::default()))
}

/// The same bytes as other lanes.
#[inline(always)]
pub(crate) fn cast<S: Simd, A: SimdBase<S>, B: SimdBase<S>>(register: A) -> B {
    load(register.token(), register.to_bytes().as_slice())
}

/// All ones where the mask is set.
#[inline(always)]
pub(crate) fn ones<S: Simd, V: SimdBase<S>>(mask: impl SimdMask<S>) -> V {
    cast(mask.to_vector())
}

/// These 64 bits, over and over.
#[inline(always)]
pub(crate) fn pattern<S: Simd, V: SimdBase<S>>(simd: S, bits: u64) -> V {
    cast(S::u64s::splat(simd, bits))
}

/// A mask for words of `size` bytes, repeated to fill 64 bits.
#[inline(always)]
pub(crate) fn spread(mask: u64, size: usize) -> u64 {
    let word = u64::MAX >> (64 - 8 * size);
    (mask & word) * (u64::MAX / word)
}

#[inline(always)]
pub(crate) fn little_endian<S: Simd>(limbs: S::u64s) -> S::u64s {
    if cfg!(target_endian = "big") { limbs.swap_bytes() } else { limbs }
}
