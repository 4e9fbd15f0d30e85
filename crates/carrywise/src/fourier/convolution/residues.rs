//! XOR convolution modulo an odd number n, by three transforms of floats that hold integers.
//!
//! # The bound
//!
//! The `mul_add` here is the standard library's, which is fused on every machine, in software if need
//! be. Without fusing, the products below would lose their low bits.
//!
//! Let n·max(size, 8) ≤ 2^51, and |x|/n ≤ 2^50. `reduce` rounds x/n to an integer q
//! with an error of at most 1/2 + |x|/n·2^−53 ≤ 5/8, so x − q·n is an integer of at most 5n/8 in size,
//! which a fused operation gives exactly. A transform adds `size` of those, and stays below 2^51.
//!
//! For two reduced factors, x·y is below n²/2, and x·y/n below 2^47. Its float is reduced as
//! above. What that float lost is at most 2^−53·n²/2 ≤ n/64, and a fused operation gives it exactly
//! too. So `multiply` stays below 2n/3, and one addition of n makes it a residue.

use bytemuck::cast_slice_mut;

use crate::Result;
use crate::fourier::{Norm, Order, Walsh};
use crate::modular::rounding::rounder;
use crate::simd::level::dispatch;

const ROUNDER: f64 = rounder::<f64>();

#[derive(Clone, Copy)]
pub(super) struct Residues {
    size: usize,
    modulus: f64,
    reciprocal: f64,
    /// The inverse of the size.
    inverse: f64,
}

impl Residues {
    /// If the size has an inverse, and the modulus is within the bound.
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

    /// The same for a product. The second term is what rounding the product lost.
    #[inline(always)]
    fn multiply(self, x: f64, y: f64) -> f64 {
        self.reduce(x * y) + x.mul_add(y, -(x * y))
    }

    /// Stores the residues as the bits of floats.
    pub(super) fn read(self, from: &[i64], to: &mut [i64]) {
        let to: &mut [f64] = cast_slice_mut(to);
        // Set if some number is too large for the rounder.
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn exact_for_the_largest_modulus_of_each_size() {
        for size in [2, 8, 64] {
            let modulus = (1 << 51) / size.max(8) - 1;
            let residues = Residues::new(modulus as u64, size as usize).unwrap();
            assert!(Residues::new(modulus as u64 + 2, size as usize).is_none());
            for start in [modulus / 2, modulus / 2 - size, (1 << 51) - size, i64::MAX - size] {
                let signal = Vec::from_iter(start..start + size);
                let [mut f, mut g] = [(); 2].map(|()| signal.clone());
                residues.read(&signal, &mut f);
                residues.read(&signal, &mut g);
                residues.convolve(&mut f, &mut g).unwrap();
                let term = |x: usize| i128::from(signal[x] % modulus);
                let sum = |z| (0..signal.len()).map(|x| term(x) * term(x ^ z)).sum::<i128>();
                assert!((0..f.len()).all(|z| i128::from(f[z]) == sum(z) % i128::from(modulus)));
            }
        }
    }
}
