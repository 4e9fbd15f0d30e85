//! XOR convolution modulo an odd number, by three transforms of floats that hold integers.

use bytemuck::cast_slice_mut;

use crate::Result;
use crate::fourier::{Norm, Order, Walsh};
use crate::simd::level::dispatch;

/// Adding this to a float below 2^51 rounds it to an integer, which the low bits of the sum then hold.
const ROUNDER: f64 = (3u64 << 51) as f64;

#[derive(Clone, Copy)]
pub(super) struct Residues {
    size: usize,
    modulus: f64,
    reciprocal: f64,
    /// The inverse of the size.
    inverse: f64,
}

impl Residues {
    /// If the size has an inverse, and the sums of so many residues stay far enough below 2^53.
    pub(super) fn new(modulus: u64, size: usize) -> Option<Self> {
        (modulus % 2 == 1 && u128::from(modulus) * size.max(8) as u128 <= 1 << 51).then(|| {
            let inverse = (0..size.ilog2()).fold(1, |x, _| (x + x % 2 * modulus) / 2) as f64;
            Self { size, modulus: modulus as f64, reciprocal: 1.0 / modulus as f64, inverse }
        })
    }

    /// An integer that is congruent to `x`, and not much above half the modulus in size.
    #[inline(always)]
    fn reduce(self, x: f64) -> f64 {
        (x.mul_add(self.reciprocal, ROUNDER) - ROUNDER).mul_add(-self.modulus, x)
    }

    /// The same for a product, of which the second term is what rounding took.
    #[inline(always)]
    fn multiply(self, x: f64, y: f64) -> f64 {
        self.reduce(x * y) + x.mul_add(y, -(x * y))
    }

    /// Stores the residues as the bits of floats.
    pub(super) fn read(self, from: &[i64], to: &mut [i64]) {
        let to: &mut [f64] = cast_slice_mut(to);
        let mut large = 0;
        dispatch!(_simd => for (to, &x) in to.iter_mut().zip(from) {
            large |= x.wrapping_add(1 << 51) as u64 >> 52;
            *to = self.reduce(f64::from_bits(ROUNDER.to_bits().wrapping_add_signed(x)) - ROUNDER);
        });
        if large != 0 {
            to.iter_mut().zip(from).for_each(|(to, x)| *to = (x % self.modulus as i64) as f64);
        }
    }

    /// Takes what [`read`](Self::read) stored, and leaves the integers of the result in `f`.
    pub(super) fn convolve(self, f: &mut [i64], g: &mut [i64]) -> Result<()> {
        let ([f, g], walsh) =
            ([f, g].map(cast_slice_mut::<_, f64>), Walsh::new(self.size, Order::Natural)?);
        walsh.forward(f, Norm::Backward).and_then(|()| walsh.forward(g, Norm::Backward))?;
        dispatch!(_simd => for (f, &g) in f.iter_mut().zip(&*g) {
            *f = self.multiply(self.reduce(*f), self.reduce(g));
        });
        walsh.forward(f, Norm::Backward)?;
        dispatch!(_simd => for f in &mut *f {
            let residue = self.multiply(self.reduce(*f), self.inverse);
            let lifted = residue + if residue < 0.0 { self.modulus + ROUNDER } else { ROUNDER };
            *f = f64::from_bits(lifted.to_bits() - ROUNDER.to_bits());
        });
        Ok(())
    }
}
