//! The integer types that hold vectors and digits.

pub(super) mod sealed {
    pub trait Word: Copy + Default + Ord + Into<u128> + bytemuck::Pod + Send + Sync {
        const BITS: u32;
        fn from_low_bits(value: u128) -> Self;
    }

    pub trait Digit: Into<u64> {}

    pub trait Integer: bytemuck::Pod {
        const IS_SIGNED: bool;
    }
}

/// An unsigned integer that holds a whole vector: `u8`, `u16`, `u32`, `u64` or `u128`.
pub trait Word: sealed::Word + Integer {}

/// An unsigned integer that holds one digit: `u8`, `u16`, `u32` or `u64`.
pub trait Digit: Word + sealed::Digit {}

/// A [`Word`], or one of `i8`, `i16`, `i32` and `i64`.
pub trait Integer: sealed::Integer {}

macro_rules! integers {
    ($($type:ty),*) => {$(
        impl sealed::Integer for $type {
            const IS_SIGNED: bool = <$type>::MIN != 0;
        }

        impl Integer for $type {}
    )*};
}
integers!(u8, u16, u32, u64, u128, i8, i16, i32, i64);

macro_rules! words {
    ($($type:ty),*) => {$(
        impl sealed::Word for $type {
            const BITS: u32 = <$type>::BITS;

            #[inline]
            fn from_low_bits(value: u128) -> Self {
                value as Self
            }
        }

        impl Word for $type {}
    )*};
}
words!(u8, u16, u32, u64, u128);

macro_rules! digits {
    ($($type:ty),*) => {$(
        impl sealed::Digit for $type {}

        impl Digit for $type {}
    )*};
}
digits!(u8, u16, u32, u64);
