//! Multiplies words that are one block by a factor for each, both of up to 32 bits.
//!
//! This is the plain loop `x * k % n` in lanes of 64 bits, with the remainder by
//! [Barrett reduction](Divisor). The even and the odd words of a register take turns: modulo 7, the
//! words 3 5 with the factors 4 6 give 12 mod 7 = 5, and then 30 mod 7 = 2.

use fearless_simd::prelude::*;

use crate::kernel::Scale;
use crate::kernel::formula::Formula;
use crate::modular::barrett::Divisor;
use crate::simd::intrinsics::mul_halves;
use crate::simd::lanes::{Group, at_most, cast, each};

pub(crate) struct OneBlockMultiples {
    largest: u32,
    by_modulus: Divisor<u64>,
}

impl OneBlockMultiples {
    pub(crate) fn new(largest: u32) -> Self {
        let by_modulus =
            Divisor::new(u64::from(largest) + 1, u64::from(largest) * u64::from(u32::MAX));
        Self { largest, by_modulus }
    }
}

impl Formula for OneBlockMultiples {
    type Lane = u32;
    type Op = Scale;

    #[inline(always)]
    fn in_range<S: Simd>(&self, x: &Group<u32, S>, _: &Group<u32, S>) -> bool {
        at_most::<u32, S>(self.largest, x, x)
    }

    #[inline(always)]
    fn apply<S: Simd>(&self, _: Scale, x: Group<u32, S>, k: Group<u32, S>) -> Group<u32, S> {
        let (x, k): (Group<u64, S>, Group<u64, S>) =
            (each!(i => cast(x[i])), each!(i => cast(k[i])));
        let even = self.by_modulus.div_rem::<S>(each!(i => mul_halves::<S>(x[i], k[i]))).1;
        let odd =
            self.by_modulus.div_rem::<S>(each!(i => mul_halves::<S>(x[i] >> 32, k[i] >> 32))).1;
        each!(i => cast(even[i] | (odd[i] << 32)))
    }
}
