//! Spectra: W\[a\]\[c\] = Σ χ_c(S(x))·conj(χ_a(x)).

use super::SBox;
use super::sbox::up_to_sign;
use crate::error::{ensure, zeros};
use crate::fourier::{Complex, Norm, Order, Transform, Walsh};
use crate::progress::Meter;
use crate::{Law, Result, threads};

/// Sizes this close count as equal, so that rounding does not choose among them.
const MARGIN: f64 = 1.0 + 1e-12;

/// An entry of a spectrum.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Approximation {
    /// The character a of the inputs.
    pub input: u32,
    /// The character c of the outputs.
    pub output: u32,
    /// |W\[a\]\[c\]|.
    pub magnitude: f64,
}

impl Approximation {
    fn or_larger(self, other: Self) -> Self {
        if other.magnitude > self.magnitude * MARGIN { other } else { self }
    }

    fn of_column(output: u16, squares: impl Iterator<Item = f64> + Clone) -> Self {
        let largest = squares
            .clone()
            .fold(0.0, |largest, square| if square > largest { square } else { largest });
        let input = squares.take_while(|square| square * MARGIN < largest).count() as u32;
        Self { input, output: output.into(), magnitude: largest.sqrt() }
    }
}

/// A small integer, moved into the low bits of the float: `as` saturates, and does not vectorise.
fn whole(value: f32) -> i32 {
    const BIAS: f32 = (3 << 22) as f32;
    (value + BIAS).to_bits() as i32 - BIAS.to_bits() as i32
}

impl SBox {
    /// A 1 at row x, column S(x). The spectrum is its transform along both axes.
    fn graph<T: bytemuck::Zeroable + Copy>(&self, one: T) -> Result<Vec<T>> {
        let mut graph = zeros(self.cells()?)?;
        graph
            .chunks_exact_mut(self.output_size())
            .zip(&*self.values)
            .for_each(|(row, &y)| row[usize::from(y)] = one);
        Ok(graph)
    }

    /// The spectrum, row by row: Σ χ_c(S(x))·conj(χ_a(x)) is at `a * output_size + c`.
    ///
    /// # Errors
    ///
    /// For a law of the wrong base or length, and past 2^24 entries.
    pub fn spectrum(&self, source: &Law, target: &Law) -> Result<Vec<Complex<f64>>> {
        self.check_laws(source, target)?;
        let mut table = self.graph(Complex::ONE)?;
        Transform::new(target)?.inverse(&mut table, Norm::Forward)?;
        Transform::with_stride(source, self.output_size())?.forward(&mut table, Norm::Backward)?;
        Ok(table)
    }

    /// The linear approximation table as Sage scales it: half the spectrum under XOR, which is the
    /// number of x with a·x = c·S(x), less half of all.
    ///
    /// # Errors
    ///
    /// Unless the base is 2, and past 2^24 entries.
    pub fn lat(&self) -> Result<Vec<i32>> {
        ensure!(
            self.base == 2,
            Invalid,
            "the linear table is for base 2: in base {} use the spectrum",
            self.base
        );
        // Floats hold these sums exactly, and skip the integers' check for overflow.
        let mut table = self.graph(0.5f32)?;
        Walsh::new(table.len(), Order::Natural)?.forward(&mut table, Norm::Backward)?;
        Ok(table.into_iter().map(whole).collect())
    }

    /// One of the largest entries of the spectrum with c ≠ 0. Its magnitude is the linearity. The
    /// spectrum is never held whole.
    ///
    /// # Errors
    ///
    /// For a law of the wrong base or length.
    pub fn best_approximation(&self, source: &Law, target: &Law) -> Result<Approximation> {
        self.check_laws(source, target)?;
        let (size, columns) = (self.values.len(), up_to_sign(target, self.output_size())?);
        let is_xor =
            self.base == 2 && source.blocks().chain(target.blocks()).all(|width| width == 1);
        let (walsh, plans) = (
            Walsh::new(size.next_power_of_two(), Order::Natural)?,
            [Transform::new(source)?, Transform::new(target)?],
        );
        let real = |columns: &[u16]| {
            let mut signs = vec![0f32; size];
            columns.iter().try_fold(Approximation::default(), |best, &c| {
                signs.iter_mut().zip(&*self.values).for_each(|(sign, y)| {
                    *sign = if (y & c).count_ones() % 2 == 0 { 1.0 } else { -1.0 }
                });
                walsh.forward(&mut signs, Norm::Backward)?;
                let beaten = signs
                    .iter()
                    .fold(false, |beaten, sum| beaten | (sum.abs() > best.magnitude as f32));
                Ok(if beaten {
                    Approximation::of_column(c, signs.iter().map(|&sum| f64::from(sum).powi(2)))
                } else {
                    best
                })
            })
        };
        let complex = |columns: &[u16]| {
            let (mut character, mut signal) =
                (vec![Complex::ZERO; self.output_size()], vec![Complex::<f64>::ZERO; size]);
            columns.iter().try_fold(Approximation::default(), |best, &c| {
                character.fill(Complex::ZERO);
                character[usize::from(c)] = Complex::ONE;
                plans[1].inverse(&mut character, Norm::Forward)?;
                signal
                    .iter_mut()
                    .zip(&*self.values)
                    .for_each(|(value, &y)| *value = character[usize::from(y)]);
                plans[0].forward(&mut signal, Norm::Backward)?;
                Ok(best
                    .or_larger(Approximation::of_column(c, signal.iter().map(Complex::norm_sqr))))
            })
        };
        let meter = Meter::start(columns.len() as u64);
        let turn = |columns: &[u16]| -> Result<_> {
            meter.advance(columns.len() as u64)?;
            if is_xor { real(columns) } else { complex(columns) }
        };
        let found = threads::map(columns.chunks((1 << 20) / size.max(self.output_size())), turn);
        found
            .into_iter()
            .try_fold(Approximation::default(), |best, next| next.map(|next| best.or_larger(next)))
    }
}
