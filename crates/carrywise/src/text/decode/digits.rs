//! Runs of digits, sixteen at a time.
//!
//! The plain loop is `value = value * radix + digit` up to the first other byte. Here one comparison
//! finds that byte, a shuffle moves the digits to the end of a register, and each of three
//! multiplications joins all neighbours: into pairs, fours and eights.
//!
//! Each function returns the value and the number of digits, or `None` if there are none, if the
//! value needs more than 64 bits, or if the bytes end soon after.

use fearless_simd::prelude::*;
use fearless_simd::{mask8x16, u8x16, u16x8, u32x4, u64x2};

/// From entry n on, the shuffle that moves n bytes to the end and clears the others.
const TO_END: [u8; 32] = {
    let (mut indices, mut byte) = ([255; 32], 0);
    while byte < 16 {
        indices[16 + byte] = byte as u8;
        byte += 1;
    }
    indices
};

fn join_plainly(digits: &[u8], radix: u16) -> u64 {
    digits.iter().fold(0, |value, &digit| value * u64::from(radix) + u64::from(digit))
}

/// The value and length of the run at the start of `digits`, in a radix up to 16.
#[inline(always)]
fn join<S: Simd>(simd: S, digits: u8x16<S>, is_digit: mask8x16<S>, radix: u16) -> (u64, usize) {
    let count = (!is_digit.to_bitmask() as u16).trailing_zeros() as usize;
    let digits = digits.swizzle_dyn_precise(u8x16::from_slice(simd, &TO_END[count..][..16]));
    // The multiplications take the first of two neighbours for the low half of a wider lane.
    if cfg!(target_endian = "big") {
        return (join_plainly(digits.as_slice(), radix), count);
    }
    let (square, fourth) = (u32::from(radix).pow(2), u64::from(radix).pow(4));
    let pairs = (digits.bitcast::<u16x8<S>>() * (radix << 8 | 1)) >> 8;
    let fours = (pairs.bitcast::<u32x4<S>>() * (square << 16 | 1)) >> 16;
    let halves = fours.bitcast::<u64x2<S>>();
    let high = halves[0].wrapping_mul(fourth << 32 | 1) >> 32;
    let low = halves[1].wrapping_mul(fourth << 32 | 1) >> 32;
    (high * fourth.pow(2) + low, count)
}

#[inline(always)]
fn sixteen_decimals<S: Simd>(simd: S, bytes: &[u8]) -> (u64, usize) {
    let digits = u8x16::from_slice(simd, bytes) - b'0';
    join(simd, digits, digits.simd_le(9), 10)
}

#[inline(always)]
pub(in crate::text) fn decimal<S: Simd>(simd: S, bytes: &[u8]) -> Option<(u64, usize)> {
    let (first, second) = bytes.first_chunk::<32>()?.split_at(16);
    match sixteen_decimals(simd, first) {
        (value, count @ 1..16) => Some((value, count)),
        (_, 0) => None,
        (high, _) => {
            let (low, count) = sixteen_decimals(simd, second);
            let scale = *[1, 10, 100, 1000, 10_000].get(count)?;
            Some((high.checked_mul(scale)?.checked_add(low)?, 16 + count))
        }
    }
}

/// Stops after 16 digits, whatever follows.
#[inline(always)]
pub(super) fn hex<S: Simd>(simd: S, bytes: &[u8]) -> Option<(u64, usize)> {
    let bytes = u8x16::from_slice(simd, &bytes.first_chunk::<32>()?[..16]);
    let (digits, letters) = (bytes - b'0', (bytes | 0x20) - b'a');
    let (is_digit, is_letter) = (digits.simd_le(9), letters.simd_le(5));
    let run = join(simd, is_digit.select(digits, letters + 10), is_digit | is_letter, 16);
    (run.1 > 0).then_some(run)
}

/// Binary or octal digits, of this many bits each. These are too rare to earn more than the loop.
pub(super) fn narrow(bytes: &[u8], bits: usize) -> Option<(u64, usize)> {
    let digits = bytes.first_chunk::<65>()?.iter().map(|byte| byte.wrapping_sub(b'0'));
    let append = |(value, count), digit| (value << bits | u64::from(digit), count + 1);
    let run = digits.take_while(|digit| digit >> bits == 0).fold((0, 0), append);
    (1..=64).contains(&(run.1 * bits)).then_some(run)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::simd::level::dispatch_narrow;

    #[test]
    fn both_byte_orders_join_alike() {
        for (text, radix) in [("9876543210123456", 10), ("fedcba9876543210", 16)] {
            for len in 1..=16 {
                let expected = u64::from_str_radix(&text[..len], radix).unwrap();
                let line = format!("{:40}", &text[..len]).into_bytes();
                let run = dispatch_narrow!(simd => if radix == 10 { decimal(simd, &line) } else { hex(simd, &line) });
                assert_eq!(run, Some((expected, len)));
                let digits = format!("{:0>16}", &text[..len]);
                let digits = Vec::from_iter(digits.chars().map(|c| c.to_digit(16).unwrap() as u8));
                assert_eq!(join_plainly(&digits, radix as u16), expected);
            }
        }
    }
}
