//! One element of an array, from its bytes.

use super::header::{Class, Dtype};
use super::long_double::{self, LongDouble};
use crate::{Error, Result};

/// One element, in a type that holds it exactly.
#[derive(Clone, Copy)]
pub(in crate::text) enum Element {
    Integer(i128),
    /// With the bits of precision that it was stored with.
    Real(f64, u32),
    Complex(f64, f64),
}

impl Element {
    #[inline]
    pub(super) fn decode(bytes: &[u8], dtype: Dtype) -> Self {
        let bits = |bytes: &[u8]| match dtype.big_endian {
            true => bytes.iter().fold(0, |bits, &byte| bits << 8 | u64::from(byte)),
            false => bytes.iter().rfold(0, |bits, &byte| bits << 8 | u64::from(byte)),
        };
        let float = |bytes: &[u8]| match bytes.len() {
            2 => half(bits(bytes) as u16),
            4 => f32::from_bits(bits(bytes) as u32).into(),
            _ => f64::from_bits(bits(bytes)),
        };
        let spare = 64 - 8 * dtype.size.min(8);
        match dtype.class {
            Class::Bool => Self::Integer((bytes[0] != 0).into()),
            Class::Unsigned => Self::Integer(bits(bytes).into()),
            Class::Signed => Self::Integer(((bits(bytes) << spare) as i64 >> spare).into()),
            Class::Float => Self::Real(float(bytes), [11, 24, 53][dtype.size / 4]),
            Class::Complex => {
                Self::Complex(float(&bytes[..dtype.size / 2]), float(&bytes[dtype.size / 2..]))
            }
        }
    }

    pub(super) fn decode_long(bytes: &[u8], dtype: Dtype, format: LongDouble) -> Self {
        let (re, im) = bytes.split_at(dtype.part_size());
        let [re, im] = [re, im].map(|part| long_double::bits(part, dtype.big_endian));
        match format.integer(re) {
            _ if dtype.class == Class::Complex => Self::Complex(format.real(re), format.real(im)),
            Some(value) if value.abs() >= 1 << 53 => Self::Integer(value),
            _ => Self::Real(format.real(re), 53),
        }
    }

    /// Floats count where they are certainly exact integers, as in text.
    #[inline]
    pub(in crate::text) fn integer(self) -> Result<i128> {
        let refuse = |value: String, complaint: &str| {
            Err(Error::out_of_range(format!("value {value}"), complaint.into()))
        };
        match self {
            Self::Integer(value) => Ok(value),
            Self::Real(value, _) if value.is_nan() => {
                refuse("NaN".into(), "is no integer: it marks a missing one")
            }
            Self::Real(value, _) if value.fract() != 0.0 => {
                refuse(value.to_string(), "is no integer")
            }
            Self::Real(value, bits) if value.abs() < (1u64 << bits) as f64 => Ok(value as i128),
            Self::Real(value, _) => refuse(
                format!("{value:e}"),
                "may have been rounded: save integers with an integer dtype",
            ),
            Self::Complex(re, im) => {
                refuse(format!("{re}{im:+}j"), "is complex, but integers are needed")
            }
        }
    }
}

/// The value of an IEEE binary16.
fn half(bits: u16) -> f64 {
    let (exponent, fraction) = (i32::from(bits >> 10 & 31), f64::from(bits & 1023));
    let magnitude = match exponent {
        0 => fraction * 2f64.powi(-24),
        31 if fraction == 0.0 => f64::INFINITY,
        31 => f64::NAN,
        _ => (1024.0 + fraction) * 2f64.powi(exponent - 25),
    };
    if bits >> 15 == 1 { -magnitude } else { magnitude }
}
