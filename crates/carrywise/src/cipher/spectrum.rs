//! Spectra: W\[a\]\[c\] = Σ χ_c(S(x))·conj(χ_a(x)).

use bytemuck::cast_slice_mut;

use super::SBox;
use super::characters::Characters;
use super::sbox::up_to_sign;
use crate::error::{collect, ensure, zeros};
use crate::fourier::{Complex, Norm, Order, Transform, Walsh};
use crate::progress::Meter;
use crate::simd::level::dispatch;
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

/// Adding the bias moves a small integer into the low bits: `as` saturates, and does not vectorise.
#[inline(always)]
fn whole(values: &[f32], entries: &mut [i64]) {
    const BIAS: f32 = (3 << 22) as f32;
    for (entry, value) in entries.iter_mut().zip(values) {
        *entry = ((value + BIAS).to_bits() as i32 - BIAS.to_bits() as i32).into();
    }
}

/// The plans for whole spectra under a pair of laws.
pub(super) struct Spectra {
    characters: Characters,
    columns: Transform<f64>,
}

impl Spectra {
    pub(super) fn new(sbox: &SBox, source: &Law, target: &Law) -> Result<Self> {
        sbox.check_laws(source, target).and_then(|()| sbox.cells())?;
        Ok(Self {
            characters: Characters::new(target),
            columns: Transform::with_stride(source, sbox.output_size())?,
        })
    }

    pub(super) fn fill(&self, sbox: &SBox, table: &mut [Complex<f64>]) -> Result<()> {
        self.characters
            .fill(sbox.values.iter().copied().zip(table.chunks_exact_mut(sbox.output_size())));
        self.columns.forward(table, Norm::Backward)
    }
}

impl SBox {
    /// The spectrum, row by row: Σ χ_c(S(x))·conj(χ_a(x)) is at `a * output_size + c`.
    ///
    /// # Errors
    ///
    /// For a law of the wrong size, and past 2^24 entries.
    pub fn spectrum(&self, source: &Law, target: &Law) -> Result<Vec<Complex<f64>>> {
        let (spectra, mut table) = (Spectra::new(self, source, target)?, zeros(self.cells()?)?);
        spectra.fill(self, &mut table).map(|()| table)
    }

    /// The autocorrelation table, row by row: Σ χ_c(S(x + a) − S(x)) is at `a * output_size + c`.
    /// Under XOR its entries are integers.
    ///
    /// # Errors
    ///
    /// As [`spectrum`](Self::spectrum).
    pub fn autocorrelation(&self, source: &Law, target: &Law) -> Result<Vec<Complex<f64>>> {
        let counts = self.ddt(source, target)?;
        let mut table =
            collect(counts.into_iter().map(|count| Complex::from(f64::from(count as u32))))?;
        Transform::new(target)?.inverse(&mut table, Norm::Forward).map(|()| table)
    }

    /// The linear approximation table as Sage scales it: half the spectrum under XOR, which is the
    /// number of x with a·x = c·S(x), less half of all.
    ///
    /// # Errors
    ///
    /// Unless the base is 2, and past 2^24 entries.
    pub fn lat(&self) -> Result<Vec<i64>> {
        ensure!(
            self.base == 2,
            Invalid,
            "the linear table is for base 2: in base {} use the spectrum",
            self.base
        );
        // Single floats hold these sums exactly, and are transformed fastest. They work in the upper
        // half of the result, since a second allocation would cost more than the transform.
        let (len, columns) = (self.cells()?, self.output_size());
        let mut entries = zeros(len)?;
        let floats = &mut cast_slice_mut::<i64, f32>(&mut entries)[len..];
        floats
            .chunks_exact_mut(columns)
            .zip(&*self.values)
            .for_each(|(row, &y)| row[usize::from(y)] = 0.5);
        Walsh::new(len, Order::Natural)?.forward(floats, Norm::Backward)?;
        let piece = &mut [0.0; 1024][..len.min(1024)];
        for start in (0..len).step_by(piece.len()) {
            piece.copy_from_slice(&cast_slice_mut(&mut entries)[len + start..][..len.min(1024)]);
            dispatch!(_simd => whole(piece, &mut entries[start..]));
        }
        Ok(entries)
    }

    /// Column c of the spectrum under XOR. Single floats hold it exactly.
    pub(super) fn component_spectrum(
        &self,
        walsh: &Walsh,
        c: u16,
        column: &mut [f32],
    ) -> Result<()> {
        dispatch!(_simd => for (sign, y) in column.iter_mut().zip(&*self.values) {
            *sign = f32::from_bits(1f32.to_bits() | (y & c).count_ones() << 31);
        });
        walsh.forward(column, Norm::Backward)
    }

    /// How far the components, the parities of S(x) & c for c ≠ 0, are from every affine function:
    /// half the number of inputs, less half the linearity under XOR.
    ///
    /// # Errors
    ///
    /// Unless the base is 2.
    pub fn nonlinearity(&self) -> Result<u32> {
        ensure!(self.base == 2, Invalid, "the nonlinearity is for base 2, not {}", self.base);
        let best = self.best_approximation(&self.source_law("xor")?, &self.target_law("xor")?)?;
        Ok((self.values.len() as u32 - best.magnitude as u32) / 2)
    }

    /// One of the largest entries of the spectrum with c ≠ 0. Its magnitude is the linearity. The
    /// spectrum is never held whole.
    ///
    /// # Errors
    ///
    /// For a law of the wrong size.
    pub fn best_approximation(&self, source: &Law, target: &Law) -> Result<Approximation> {
        self.check_laws(source, target)?;
        let (size, columns) = (self.values.len(), up_to_sign(target, self.output_size())?);
        let is_xor = source.is_xor() && target.is_xor();
        let (walsh, plans) = (
            Walsh::new(size.next_power_of_two(), Order::Natural)?,
            [Transform::new(source)?, Transform::new(target)?],
        );
        let real = |columns: &[u16]| {
            let mut signs = vec![0f32; size];
            columns.iter().try_fold(Approximation::default(), |best, &c| {
                self.component_spectrum(&walsh, c, &mut signs)?;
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
