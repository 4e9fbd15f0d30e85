//! Lines as programs write them, read straight from the bytes.
//!
//! Each function takes text from the front of its bytes and returns the rest, or `None` for anything
//! unusual, and also close to the end of the bytes. That line is then left to [`Rows`], which alone
//! gives errors and notes. So whatever is taken here must mean just what it means there.

use fearless_simd::prelude::*;
use fearless_simd::u8x16;

use super::cells::Separator;
use super::colours::Colours;
use super::column::{Chosen, starts_with_total};
use super::digits::{decimal, hex, narrow};
use super::numeral::{Form, Prefix, Style};
use super::rows::Rows;

/// The [`Form`] of a plain numeral, in two bytes.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
#[repr(align(2))]
pub(in crate::text) struct Spelling {
    /// `x`, `o`, `b` or `#`; 0 for a decimal.
    pub(in crate::text) mark: u8,
    /// The fewest digits to write, at most 64.
    pub(in crate::text) width: u8,
}

impl Spelling {
    /// The bits in a digit that follows a mark.
    pub(in crate::text) fn digit_bits(self) -> u32 {
        match self.mark {
            b'b' => 1,
            b'o' => 3,
            _ => 4,
        }
    }

    pub(in crate::text) fn form(self) -> Form {
        let (radix, prefix) = match self.mark {
            0 => (10, Prefix::None),
            b'#' => (16, Prefix::Colour),
            letter => (1 << self.digit_bits(), Prefix::Letter(letter.into())),
        };
        Form(Style::Numeral { radix, prefix, width: self.width.into() })
    }
}

/// A decimal with zeros in front, digits after `0x`, `0o` or `0b`, or a colour of six digits or more.
#[inline(always)]
pub(in crate::text) fn spelled<S: Simd>(simd: S, bytes: &[u8]) -> Option<(u64, Spelling, &[u8])> {
    let (mark, start, (value, width)) = match *bytes.first_chunk()? {
        [b'0', b'x' | b'X'] => (b'x', 2, hex(simd, &bytes[2..])?),
        [b'0', b'o'] => (b'o', 2, narrow(&bytes[2..], 3)?),
        [b'0', b'b'] => (b'b', 2, narrow(&bytes[2..], 1)?),
        [b'0', _] => (0, 0, decimal(simd, bytes)?),
        [b'#', _] => (b'#', 1, hex(simd, &bytes[1..]).filter(|&(_, width)| width >= 6)?),
        _ => return None,
    };
    Some((value, Spelling { mark, width: width as u8 }, &bytes[start + width..]))
}

#[inline(always)]
fn line_end(bytes: &[u8]) -> Option<&[u8]> {
    match bytes {
        [b'\n', rest @ ..] | [b'\r', b'\n', rest @ ..] => Some(rest),
        [b'\r', _, ..] => Some(&bytes[1..]),
        _ => None,
    }
}

/// A separator, and perhaps a space.
#[inline(always)]
pub(in crate::text) fn gap(bytes: &[u8], separator: u8) -> Option<&[u8]> {
    let rest = bytes.strip_prefix(&[separator])?;
    Some(rest.strip_prefix(b" ").unwrap_or(rest))
}

/// A cell of any text, with quotes around all of it or nowhere.
#[inline(always)]
fn text_cell<S: Simd>(simd: S, bytes: &[u8], separator: u8) -> Option<&[u8]> {
    let is_quoted = *bytes.first()? == b'"';
    let (mut rest, end) = if is_quoted { (&bytes[1..], b'"') } else { (bytes, separator) };
    loop {
        let next = u8x16::load_array_ref(simd, rest.first_chunk()?);
        // Line ends and the zero byte are all below 14.
        let stops = next.simd_le(13) | next.simd_eq(b'"') | next.simd_eq(end);
        let len = (stops.to_bitmask() as u16).trailing_zeros() as usize;
        rest = &rest[len..];
        if len < 16 {
            return if is_quoted { rest.strip_prefix(b"\"") } else { Some(rest) };
        }
    }
}

/// What stands around the vector in each line of a file.
#[derive(Clone, Copy)]
pub(in crate::text) enum Frame {
    Nothing,
    /// A row number, which must be this one next.
    Number(u64),
    /// This many cells before and after it.
    Cells(usize, usize),
}

/// How the lines that follow a row must look, to be read without [`Rows`].
#[derive(Clone, Copy)]
pub(in crate::text) struct Pattern {
    pub(in crate::text) frame: Frame,
    pub(in crate::text) separator: u8,
    pub(in crate::text) has_colours: bool,
}

impl Pattern {
    /// The pattern of the current row of data, if it has one.
    pub(in crate::text) fn of(rows: &Rows, chosen: Option<&Chosen>) -> Option<Self> {
        let Some(chosen) = chosen else {
            let separator = match rows.cells.separator {
                Separator::Blank if rows.len() > 1 && rows.gaps.get() != Some(&0) => return None,
                Separator::Blank if rows.cells.line.contains('\t') => b'\t',
                separator => separator.byte(),
            };
            let frame = rows.row_number.flatten().map_or(Frame::Nothing, Frame::Number);
            let has_colours = matches!(rows.colours, Colours::From(_));
            // After a space, a colour is a comment on the number before it.
            return Some(Self {
                frame,
                separator,
                has_colours: has_colours && (separator != b' ' || matches!(frame, Frame::Nothing)),
            });
        };
        let frame = match (chosen.separator, chosen.width.1) {
            (Separator::Bar, _) | (Separator::Blank, 2..) => return None,
            (_, 1) => Frame::Nothing,
            (_, fields) => Frame::Cells(chosen.index, fields - chosen.index - 1),
        };
        Some(Self { frame, separator: chosen.separator.byte(), has_colours: true })
    }

    /// What stands before the vector of a line.
    #[inline(always)]
    pub(in crate::text) fn before<'a, S: Simd>(
        &self,
        simd: S,
        mut bytes: &'a [u8],
    ) -> Option<&'a [u8]> {
        match self.frame {
            Frame::Nothing => Some(bytes),
            Frame::Number(next) => {
                let (_, len) = decimal(simd, bytes).filter(|&(number, _)| number == next)?;
                gap(&bytes[len..], self.separator)
            }
            Frame::Cells(before, _) => {
                // What may start a comment or a fence, also behind blanks or a byte-order mark.
                if before > 0 && matches!(bytes.first()?, 0..=b' ' | b'#' | b'/' | b'`' | 0xef) {
                    return None;
                }
                if before > 0 && starts_with_total(bytes) {
                    return None;
                }
                for _ in 0..before {
                    bytes =
                        text_cell(simd, bytes, self.separator)?.strip_prefix(&[self.separator])?;
                }
                Some(bytes.strip_prefix(b" ").unwrap_or(bytes))
            }
        }
    }

    /// The rest of the line, which then counts as read.
    #[inline(always)]
    pub(in crate::text) fn after<'a, S: Simd>(
        &mut self,
        simd: S,
        mut bytes: &'a [u8],
    ) -> Option<&'a [u8]> {
        if let Frame::Cells(_, after) = self.frame {
            for _ in 0..after {
                bytes = text_cell(simd, bytes.strip_prefix(&[self.separator])?, self.separator)?;
            }
        }
        let rest = line_end(bytes)?;
        if let Frame::Number(next) = &mut self.frame {
            *next += 1;
        }
        Some(rest)
    }

    /// Tells `rows` that `count` lines of `len` bytes in all were read.
    pub(in crate::text) fn pass(self, rows: &mut Rows, len: usize, count: usize) {
        rows.lines.pass(len, count);
        if let Frame::Number(next) = self.frame {
            rows.row_number = Some(Some(next));
        }
    }
}
