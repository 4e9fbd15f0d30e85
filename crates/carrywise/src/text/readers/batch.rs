//! Many plain lines of vectors at once, without an allocation or a big integer for each.

use std::ops::Range;

use fearless_simd::Simd;

use super::vectors::{Vector, Vectors};
use crate::Layout;
use crate::bases::Bases;
use crate::kernel::Limit;
use crate::simd::level::dispatch_narrow;
use crate::text::decode::digits::decimal;
use crate::text::decode::plain::{self, Frame, Pattern, Spelling};
use crate::text::decode::vector::may_be_in_base;
use crate::{Result, Twisted};

/// Vectors that were read and wait for their partners: values, or rows of digits.
#[derive(Default)]
pub(in crate::text) struct Batch {
    words: Vec<u64>,
    spellings: Vec<Spelling>,
    digits: Vec<u64>,
    /// The digits in a row, or `None` for values.
    length: Option<usize>,
    waiting: Range<usize>,
}

/// What a line's value must be like.
struct Limits<'a> {
    words: Limit,
    has_colours: bool,
    /// The law, until the file has had its note on leading zeros. Lines that would earn the note are
    /// left to the reader of rows.
    unnoted: Option<&'a Twisted>,
}

impl<'a> Limits<'a> {
    /// `None` past 64 bits.
    fn of(file: &Vectors<'a>, has_colours: bool) -> Option<Self> {
        let shape = &file.operation.shape;
        if file.layout == Some(Layout::Packed) {
            return Some(Self {
                words: shape.packed_limit().ok()?,
                has_colours: false,
                unnoted: None,
            });
        }
        let largest = shape.largest().filter(|&largest| largest <= u64::MAX.into())?;
        let unnoted = (!file.has_noted_reading).then_some(file.operation);
        Some(Self { words: Limit::up_to(largest, 8), has_colours, unnoted })
    }

    #[inline(always)]
    fn read<'b, S: Simd>(&self, simd: S, bytes: &'b [u8]) -> Option<(u64, Spelling, &'b [u8])> {
        if *bytes.first()? > b'0' {
            let (value, len) = decimal(simd, bytes)?;
            return self.words.admits(value).then_some((value, Spelling::default(), &bytes[len..]));
        }
        let (value, spelling, rest) = plain::spelled(simd, bytes)?;
        let is_plain = match (spelling.mark, self.unnoted) {
            (0, Some(operation)) => !may_be_in_base(&bytes[..spelling.width.into()], operation),
            (mark, _) => mark != b'#' || self.has_colours,
        };
        (is_plain && self.words.admits(value)).then_some((value, spelling, rest))
    }
}

/// Digits of one character each, every one followed by the separator.
#[inline(always)]
fn read_short_digits<'a>(
    bytes: &'a [u8],
    digits: &mut [u64],
    base: u64,
    separator: u8,
) -> Option<&'a [u8]> {
    let (cells, rest) = bytes.split_at_checked(2 * digits.len())?;
    let (zero, mut largest) = (u16::from_le_bytes([b'0', separator]), 0);
    for (digit, &cell) in digits.iter_mut().zip(cells.as_chunks().0) {
        *digit = (u16::from_le_bytes(cell) ^ zero).into();
        largest = largest.max(*digit);
    }
    (largest < base.min(10) && rest.first()?.is_ascii_digit()).then_some(rest)
}

#[inline(always)]
fn read_digits<'a, S: Simd>(
    simd: S,
    mut bytes: &'a [u8],
    row: &mut [u64],
    bases: &Bases,
    separator: u8,
) -> Option<&'a [u8]> {
    let (mut position, last) = (0, row.len() - 1);
    if let Some(base @ ..=10) = bases.common()
        && let Some(rest) = read_short_digits(bytes, &mut row[..last], base, separator)
    {
        (bytes, position) = (rest, last);
    }
    loop {
        let (value, len) = decimal(simd, bytes)?;
        row[position] = (value < bases.at(position)).then_some(value)?;
        if position == last {
            return Some(&bytes[len..]);
        }
        (bytes, position) = (plain::gap(&bytes[len..], separator)?, position + 1);
    }
}

impl Batch {
    pub(in crate::text) fn len(&self) -> usize {
        self.waiting.len()
    }

    pub(in crate::text) fn has_digits(&self) -> bool {
        self.length.is_some()
    }

    /// If nothing waits, takes the plain lines that come next in `file`: about `size` numbers at most.
    pub(in crate::text) fn refill(&mut self, file: &mut Vectors<'_>, size: usize) {
        let Some(width) = file.width.filter(|_| self.len() == 0) else { return };
        let Some(mut pattern) = Pattern::of(&file.rows, file.chosen.as_ref()) else { return };
        let (operation, all) = (file.operation, file.rows.lines.unread());
        let (mut bytes, mut count) = (all, 0);
        self.length = (width > 1).then_some(width);
        if width > 1 {
            self.digits.resize(size.next_multiple_of(width), 0);
            let bases = &operation.shape.bases;
            (bytes, count) =
                dispatch_narrow!(simd => self.read_rows(simd, all, &mut pattern, width, bases));
        } else if let Some(limits) = Limits::of(file, pattern.has_colours) {
            self.words.resize(size, 0);
            self.spellings.resize(size, Spelling::default());
            (bytes, count) = match pattern.frame {
                // The commonest file gets a loop in which the frame is known.
                Frame::Nothing => dispatch_narrow!(simd => {
                    self.read_values(simd, all, &mut Pattern { frame: Frame::Nothing, ..pattern }, &limits)
                }),
                _ => dispatch_narrow!(simd => self.read_values(simd, all, &mut pattern, &limits)),
            };
        }
        let len = all.len() - bytes.len();
        pattern.pass(&mut file.rows, len, count);
        self.waiting = 0..count;
    }

    /// Returns the bytes that are left, and the number of lines read.
    #[inline(always)]
    fn read_values<'a, S: Simd>(
        &mut self,
        simd: S,
        mut bytes: &'a [u8],
        pattern: &mut Pattern,
        limits: &Limits<'_>,
    ) -> (&'a [u8], usize) {
        let mut count = 0;
        for (word, spelling) in self.words.iter_mut().zip(&mut self.spellings) {
            let Some(vector) = pattern.before(simd, bytes) else { break };
            let Some((value, spelled, rest)) = limits.read(simd, vector) else { break };
            let Some(rest) = pattern.after(simd, rest) else { break };
            (*word, *spelling, bytes, count) = (value, spelled, rest, count + 1);
        }
        (bytes, count)
    }

    #[inline(always)]
    fn read_rows<'a, S: Simd>(
        &mut self,
        simd: S,
        mut bytes: &'a [u8],
        pattern: &mut Pattern,
        length: usize,
        bases: &Bases,
    ) -> (&'a [u8], usize) {
        let mut count = 0;
        for row in self.digits.chunks_exact_mut(length) {
            let Some(vector) = pattern.before(simd, bytes) else { break };
            let Some(rest) = read_digits(simd, vector, row, bases, pattern.separator) else {
                break;
            };
            let Some(rest) = pattern.after(simd, rest) else { break };
            (bytes, count) = (rest, count + 1);
        }
        (bytes, count)
    }

    fn take(&mut self, count: usize) -> Range<usize> {
        self.waiting.start += count;
        self.waiting.start - count..self.waiting.start
    }

    pub(in crate::text) fn take_values(&mut self, count: usize) -> (&mut [u64], &[Spelling]) {
        let range = self.take(count);
        (&mut self.words[range.clone()], &self.spellings[range])
    }

    pub(in crate::text) fn take_rows(&mut self, count: usize) -> &mut [u64] {
        let (range, length) = (self.take(count), self.length.unwrap_or(0));
        &mut self.digits[range.start * length..range.end * length]
    }

    /// The next vector that waits, or else that of the current row of `file`.
    pub(in crate::text) fn take_or_read(&mut self, file: &mut Vectors<'_>) -> Result<Vector> {
        match (self.len(), self.length) {
            (0, _) => file.read(),
            (_, Some(_)) => Ok(Vector::Digits(self.take_rows(1).to_vec())),
            (_, None) => {
                let (words, spellings) = self.take_values(1);
                let (word, form) = (words[0], spellings[0].form());
                Ok(match file.layout {
                    Some(Layout::Packed) => {
                        Vector::Value(file.operation.from_packed(word)?, form.packed())
                    }
                    _ => Vector::Value(word.into(), form),
                })
            }
        }
    }
}
