//! NumPy's long double, which is whatever the machine that saved it had.
//!
//! The dtype `f16` stands both for x87's 80 bits with padding of any content, and for IEEE binary128.
//! Only the elements tell which: in the wrong format their exponents are absurd.

const BIAS: i32 = 16383;
const SPECIAL: i32 = 0x7fff;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum LongDouble {
    #[default]
    X87,
    Binary128,
}

/// A number as `mantissa * 2^(exponent - BIAS - point)`.
struct Parts {
    negative: bool,
    exponent: i32,
    mantissa: u128,
    point: u32,
}

pub(super) fn bits(bytes: &[u8], big_endian: bool) -> u128 {
    let append = |bits, &byte| bits << 8 | u128::from(byte);
    if big_endian { bytes.iter().fold(0, append) } else { bytes.iter().rfold(0, append) }
}

impl LongDouble {
    /// The format of these elements, unless they are zeros in both.
    pub(super) fn of(elements: impl Iterator<Item = u128> + Clone) -> Option<Self> {
        let is_x87_zero = |bits: u128| bits << 49 == 0;
        let mut x87 = elements.clone().filter(|&bits| !is_x87_zero(bits)).peekable();
        let has_x87 = x87.peek().is_some();
        let mut binary128 = elements.filter(|bits| bits << 1 != 0).peekable();
        if has_x87 && x87.all(|bits| Self::X87.is_plausible(bits)) {
            Some(Self::X87)
        } else if binary128.peek().is_some()
            && binary128.all(|bits| Self::Binary128.is_plausible(bits))
        {
            Some(Self::Binary128)
        } else {
            has_x87.then_some(Self::X87)
        }
    }

    fn parts(self, bits: u128) -> Parts {
        let (point, top) = match self {
            Self::X87 => (63, (bits >> 64) as u16),
            Self::Binary128 => (112, (bits >> 112) as u16),
        };
        let exponent = i32::from(top) & SPECIAL;
        let mantissa = match self {
            Self::X87 => u128::from(bits as u64),
            Self::Binary128 => bits << 16 >> 16 | u128::from(exponent > 0) << 112,
        };
        Parts { negative: top >> 15 == 1, exponent, mantissa, point }
    }

    /// Whether it is normalised, and not finite or about within the range of a double.
    fn is_plausible(self, bits: u128) -> bool {
        let Parts { exponent, mantissa, point, .. } = self.parts(bits);
        mantissa >> point == 1 && (exponent == SPECIAL || (exponent - BIAS).abs() < 1100)
    }

    /// The value, if it is an integer too small to have been rounded.
    pub(super) fn integer(self, bits: u128) -> Option<i128> {
        let Parts { negative, exponent, mantissa, point } = self.parts(bits);
        let decimals = u32::try_from(point as i32 + BIAS - exponent).ok()?;
        let whole = mantissa.checked_shr(decimals).filter(|whole| whole << decimals == mantissa)?;
        Some(if negative { -(whole as i128) } else { whole as i128 })
    }

    /// The nearest double; or its neighbour, where a fraction would turn into a small integer.
    pub(super) fn real(self, bits: u128) -> f64 {
        let Parts { negative, exponent, mantissa, point } = self.parts(bits);
        let scale = (exponent - BIAS - point as i32).clamp(-2000, 2000);
        let nearest = mantissa as f64 * 2f64.powi(scale / 2) * 2f64.powi(scale - scale / 2);
        let magnitude = match (mantissa as f64 as u128).cmp(&mantissa) {
            _ if exponent == SPECIAL && mantissa << (128 - point) == 0 => f64::INFINITY,
            _ if exponent == SPECIAL => f64::NAN,
            _ if nearest.fract() != 0.0 || nearest >= 2f64.powi(53) => nearest,
            _ if nearest == 0.0 && mantissa > 0 => nearest.next_up(),
            std::cmp::Ordering::Less => nearest.next_up(),
            std::cmp::Ordering::Equal => nearest,
            std::cmp::Ordering::Greater => nearest.next_down(),
        };
        if negative { -magnitude } else { magnitude }
    }
}
