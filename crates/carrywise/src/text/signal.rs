//! Signals whose sort of number is known only once they are read, and their transforms.

use crate::error::{brief, collect, ensure, error};
use crate::fourier::{Complex, Norm, Order, Transform, Walsh};
use crate::{Law, Result};

/// Numbers of the narrowest sort that holds them all.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Values {
    /// Exact integers.
    Integer(Vec<i64>),
    /// Real numbers.
    Real(Vec<f64>),
    /// Complex numbers.
    Complex(Vec<Complex<f64>>),
}

impl Values {
    /// The values as reals, unless they are complex. Fails if there is no memory for them.
    pub fn to_real(&self) -> Result<Option<Vec<f64>>> {
        match self {
            Self::Integer(values) => collect(values.iter().map(|&value| value as f64)).map(Some),
            Self::Real(values) => collect(values.iter().copied()).map(Some),
            Self::Complex(_) => Ok(None),
        }
    }

    /// The values as complex numbers. Fails if there is no memory for them.
    pub fn into_complex(self) -> Result<Vec<Complex<f64>>> {
        match self {
            Self::Integer(values) => collect(values.iter().map(|&value| (value as f64).into())),
            Self::Real(values) => collect(values.iter().map(Complex::from)),
            Self::Complex(values) => Ok(values),
        }
    }

    pub(super) fn len(&self) -> usize {
        match self {
            Self::Integer(values) => values.len(),
            Self::Real(values) => values.len(),
            Self::Complex(values) => values.len(),
        }
    }
}

/// One signal or several, each along the last axis.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Signal {
    /// The length of each axis.
    pub shape: Vec<u64>,
    /// The entries in C order.
    pub values: Values,
}

impl Signal {
    /// The length of the last axis.
    pub fn size(&self) -> usize {
        self.shape.last().map_or(1, |&size| size as usize)
    }

    /// The transform of each signal, or its `inverse`, as complex numbers. Under XOR, integers whose
    /// sums floats could not hold stay integers, and are exact.
    ///
    /// # Errors
    ///
    /// For a law of another size, an order other than the natural one unless the law is XOR, and an
    /// exact result that overflows or is not whole.
    pub fn transform(self, law: &Law, order: Order, norm: Norm, inverse: bool) -> Result<Self> {
        ensure!(
            order == Order::Natural || law.is_xor(),
            Invalid,
            "the sequency and dyadic orders are for XOR, and `{}` is not XOR",
            brief(law)
        );
        let size = self.check_size(law)?;
        let is_large =
            |row: &[i64]| row.iter().map(|x| u128::from(x.unsigned_abs())).sum::<u128>() >> 53 > 0;
        let values = match self.values {
            Values::Integer(mut data)
                if law.is_xor() && norm != Norm::Ortho && data.chunks(size).any(is_large) =>
            {
                Walsh::new(size, order)?
                    .run(&mut data, norm, inverse)
                    .map(|()| Values::Integer(data))
            }
            values => {
                let mut data = values.into_complex()?;
                match law.is_xor() {
                    true => Walsh::with_stride(size, order, 2)?.run::<f64>(
                        bytemuck::cast_slice_mut(&mut data),
                        norm,
                        inverse,
                    ),
                    false => Transform::new(law)?.run(&mut data, norm, inverse),
                }
                .map(|()| Values::Complex(data))
            }
        }?;
        Ok(Self { values, ..self })
    }

    /// The convolution of each signal with that of `other`, in the narrowest sort of number: exact
    /// for integers, which may have a `modulus`.
    ///
    /// # Errors
    ///
    /// For signals of different shapes, floats with a modulus, and as the methods of [`Transform`].
    pub fn convolve(self, other: Self, law: &Law, modulus: Option<u64>) -> Result<Self> {
        let shown =
            |signal: &Self| Vec::from_iter(signal.shape.iter().map(u64::to_string)).join(" x ");
        ensure!(
            self.shape == other.shape,
            Mismatch,
            "the signals differ in shape: {} and {}",
            shown(&self),
            shown(&other)
        );
        let plan = self.check_size(law).and_then(|_| Transform::new(law))?;
        let values = match (self.values, other.values, modulus) {
            (none, ..) if none.len() == 0 => none,
            (Values::Integer(f), Values::Integer(g), None) => {
                Values::Integer(plan.convolve_exact(&f, &g)?)
            }
            (Values::Integer(f), Values::Integer(g), Some(modulus)) => {
                Values::Integer(plan.convolve_modulo(&f, &g, modulus)?)
            }
            (f, _, Some(_)) => {
                let which = if matches!(f, Values::Integer(_)) { "second" } else { "first" };
                return Err(error!(
                    Invalid,
                    "a modulus needs integers, but the {which} signal holds floats"
                ));
            }
            (f, g, None) => match f.to_real()?.zip(g.to_real()?) {
                Some((f, g)) => Values::Real(plan.convolve_real(&f, &g)?),
                None => Values::Complex(plan.convolve(&f.into_complex()?, &g.into_complex()?)?),
            },
        };
        Ok(Self { values, ..self })
    }

    fn check_size(&self, law: &Law) -> Result<usize> {
        let (size, needed) = (self.size(), law.shape.describe_size());
        let fits =
            law.shape.largest().is_some_and(|largest| largest.checked_add(1) == Some(size as u128));
        ensure!(fits, Mismatch, "the signal has length {size}, but the law has size {needed}");
        Ok(size)
    }
}
