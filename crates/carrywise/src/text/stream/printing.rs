//! Writes batches of results as text, byte for byte as [`Form::format`](crate::text::Form::format) does.

use crate::Digit;
use crate::text::decode::plain::Spelling;

/// Room for the longest line, 64 bits after `0b`, and for a word stored past its end.
const ROOM: usize = 80;
const ZEROS: u64 = u64::from_le_bytes([b'0'; 8]);
const GROUP: u64 = 100_000_000;

/// The four digits of each number, the most significant in the lowest byte.
static FOURS: [u32; 10_000] = {
    let (mut fours, mut value) = ([0; 10_000], 1);
    while value < 10_000 {
        fours[value] = fours[value / 10] >> 8 | (value as u32 % 10) << 24;
        value += 1;
    }
    fours
};

/// The eight digits of a value below 10^8, in the same order.
#[inline(always)]
fn split_digits(value: u64) -> u64 {
    u64::from(FOURS[(value / 10_000) as usize]) | u64::from(FOURS[(value % 10_000) as usize]) << 32
}

/// Eight hex digits as text. Each step moves the halves of all parts apart.
#[inline(always)]
fn hex_text(value: u32) -> [u8; 8] {
    let halves = (u64::from(value) << 16 | u64::from(value)) & 0x0000_ffff_0000_ffff;
    let bytes = (halves << 8 | halves) & 0x00ff_00ff_00ff_00ff;
    let digits = (bytes << 4 | bytes) & 0x0f0f_0f0f_0f0f_0f0f;
    let is_letter = (digits + 0x0606_0606_0606_0606) >> 4 & 0x0101_0101_0101_0101;
    (digits + ZEROS + is_letter * u64::from(b'a' - b'9' - 1)).to_be_bytes()
}

/// Returns the length. Bytes after it are overwritten too.
#[inline(always)]
fn decimal(value: u64, out: &mut [u8; 32]) -> usize {
    let mut store = |at: usize, digits: u64| {
        out[at..][..8].copy_from_slice(&(digits | ZEROS).to_le_bytes());
    };
    let mut leading = |value: u64| {
        let digits = split_digits(value);
        let zeros = (digits | 1 << 56).trailing_zeros() / 8;
        store(0, digits >> (8 * zeros));
        8 - zeros as usize
    };
    if value < GROUP {
        return leading(value);
    }
    let (high, low) = (value / GROUP, value % GROUP);
    let len = if high < GROUP {
        leading(high)
    } else {
        let len = leading(high / GROUP);
        store(len, split_digits(high % GROUP));
        len + 8
    };
    store(len, split_digits(low));
    len + 8
}

fn room<const N: usize>(out: &mut [u8]) -> &mut [u8; N] {
    out.first_chunk_mut().expect("the buffer has room for the longest line")
}

/// A value with a mark, or with zeros in front.
#[inline(never)]
fn spelled(value: u64, spelling: Spelling, out: &mut [u8; ROOM]) -> usize {
    let width = usize::from(spelling.width);
    if spelling.mark == 0 {
        let zeros = width.saturating_sub(value.max(1).ilog10() as usize + 1);
        out[..32].fill(b'0');
        return zeros + decimal(value, room(&mut out[zeros..]));
    }
    let start = if spelling.mark == b'#' { 1 } else { 2 };
    out[0] = b'0';
    out[start - 1] = spelling.mark;
    let (bits, top) = (spelling.digit_bits(), value.max(1).ilog2());
    if bits == 4 {
        let len = width.max(top as usize / 4 + 1);
        let aligned = value << (64 - 4 * len);
        *room(&mut out[start..]) = hex_text((aligned >> 32) as u32);
        if len > 8 {
            *room(&mut out[start + 8..]) = hex_text(aligned as u32);
        }
        return start + len;
    }
    let (len, mut rest) = (width.max((top / bits + 1) as usize), value);
    for digit in out[start..][..len].iter_mut().rev() {
        *digit = b'0' + (rest as u8 & ((1 << bits) - 1));
        rest >>= bits;
    }
    start + len
}

/// A buffer that is cleared only when it grows.
#[derive(Default)]
pub(super) struct Printer(Vec<u8>);

impl Printer {
    fn buffer(&mut self, len: usize) -> &mut [u8] {
        self.0.resize(self.0.len().max(len), 0);
        &mut self.0
    }

    /// A line for each value.
    pub(super) fn values(&mut self, values: &[u64], spellings: &[Spelling]) -> &[u8] {
        let (text, mut end) = (self.buffer(values.len() * ROOM), 0);
        for (&value, &spelling) in values.iter().zip(spellings) {
            let line = room::<ROOM>(&mut text[end..]);
            let len = match spelling == Spelling::default() {
                true => decimal(value, room(line)),
                false => spelled(value, spelling, line),
            };
            line[len] = b'\n';
            end += len + 1;
        }
        &text[..end]
    }

    /// A line for each row of `length` signed values.
    pub(super) fn signed_rows(&mut self, values: &[i64], length: usize, separator: u8) -> &[u8] {
        // The lowest value has 20 characters.
        let (text, mut end) = (self.buffer(values.len() * 21 + ROOM), 0);
        for row in values.chunks_exact(length) {
            for &value in row {
                text[end] = b'-';
                end += usize::from(value < 0);
                end += decimal(value.unsigned_abs(), room(&mut text[end..])) + 1;
                text[end - 1] = separator;
            }
            text[end - 1] = b'\n';
        }
        &text[..end]
    }

    /// A line for each row of `length` digits.
    pub(super) fn rows<D: Digit>(&mut self, digits: &[D], length: usize, separator: u8) -> &[u8] {
        let (text, mut end) = (self.buffer(digits.len() * (3 * size_of::<D>()) + ROOM), 0);
        if digits.iter().fold(D::default(), |largest, &digit| digit.max(largest))
            < D::from_low_bits(10)
        {
            let text = &mut text[..2 * digits.len()];
            for (cell, &digit) in text.as_chunks_mut().0.iter_mut().zip(digits) {
                *cell = (u16::from_le_bytes([b'0', separator]) + Into::<u64>::into(digit) as u16)
                    .to_le_bytes();
            }
            text.chunks_exact_mut(2 * length).for_each(|line| line[2 * length - 1] = b'\n');
            return text;
        }
        for row in digits.chunks_exact(length) {
            for &digit in row {
                end += decimal(digit.into(), room(&mut text[end..])) + 1;
                text[end - 1] = separator;
            }
            text[end - 1] = b'\n';
        }
        &text[..end]
    }
}
