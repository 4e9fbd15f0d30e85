//! What the loops need of a number.

use fearless_simd::{SimdElement, SimdFloatElement, prelude::*};

pub(super) type Vector<T, S> = <T as SimdFloatElement>::Native<S>;

pub(super) mod sealed {
    use super::*;

    pub trait Real: SimdElement + From<i8> + bytemuck::Pod + Send + Sync {
        type Vector<S: Simd>: SimdBase<S, Element = Self>;

        /// `x·sign + y`, for signs of ±1.
        fn signed_sum<S: Simd>(
            x: Self::Vector<S>,
            sign: Self::Vector<S>,
            y: Self::Vector<S>,
        ) -> Self::Vector<S>;

        /// `x - y`.
        fn difference<S: Simd>(
            x: Self::Vector<S>,
            y: Self::Vector<S>,
            minus_one: Self::Vector<S>,
        ) -> Self::Vector<S>;
    }

    pub trait Float: SimdFloatElement + rustfft::FftNum {
        fn narrow(value: f64) -> Self;
        fn widen(self) -> f64;
        /// Narrows a value of at most 1 to one below it.
        fn fraction(value: f64) -> Self;
    }
}

macro_rules! floats {
    ($($type:ty: $vector:ident),*) => {$(
        impl sealed::Real for $type {
            type Vector<S: Simd> = S::$vector;

            #[inline(always)]
            fn signed_sum<S: Simd>(x: S::$vector, sign: S::$vector, y: S::$vector) -> S::$vector {
                x.mul_add(sign, y)
            }

            /// Exact either way, but runs on the multipliers while sums keep the adders busy.
            #[inline(always)]
            fn difference<S: Simd>(x: S::$vector, y: S::$vector, minus_one: S::$vector) -> S::$vector {
                if size_of::<S::$vector>() > 16 { y.mul_add(minus_one, x) } else { x - y }
            }
        }

        impl sealed::Float for $type {
            fn narrow(value: f64) -> Self {
                value as Self
            }

            fn widen(self) -> f64 {
                self.into()
            }

            #[inline(always)]
            fn fraction(value: f64) -> Self {
                const LARGEST: $type = 1.0 - <$type>::EPSILON / 2.0;
                if (value as Self) < LARGEST { value as Self } else { LARGEST }
            }
        }
    )*};
}
floats!(f32: f32s, f64: f64s);

macro_rules! integers {
    ($($type:ty: $vector:ident),*) => {$(
        impl sealed::Real for $type {
            type Vector<S: Simd> = S::$vector;

            #[inline(always)]
            fn signed_sum<S: Simd>(x: S::$vector, sign: S::$vector, y: S::$vector) -> S::$vector {
                sign.simd_gt(0).select(y + x, y - x)
            }

            #[inline(always)]
            fn difference<S: Simd>(x: S::$vector, y: S::$vector, _: S::$vector) -> S::$vector {
                x - y
            }
        }
    )*};
}
integers!(i32: i32s, i64: i64s);
