//! Lines of text, in any of the usual encodings and with any line ending.

use std::borrow::Cow;

use encoding_rs::{Decoder, DecoderResult, WINDOWS_1252};

use super::encoding;
use super::source::Source;
use crate::error::error;
use crate::{Error, Result};

pub(super) const MAX_LINE: usize = 64 << 20;
const CHUNK: usize = 64 << 10;
/// How many lines [`Lines::head`] reads ahead for, and within how many bytes.
const HEAD: (usize, usize) = (64, 4 << 20);

fn decode(bytes: &[u8]) -> Cow<'_, str> {
    let bytes = bytes.strip_prefix("\u{feff}".as_bytes()).unwrap_or(bytes);
    // DOS editors end a file with Ctrl-Z.
    let bytes = bytes.strip_suffix(&[0x1a]).unwrap_or(bytes);
    str::from_utf8(bytes)
        .map_or_else(|_| WINDOWS_1252.decode_without_bom_handling(bytes).0, Cow::from)
}

fn is_break(byte: &u8) -> bool {
    matches!(byte, b'\n' | b'\r')
}

/// The length of the line break that `rest` starts with, unless it is empty.
fn break_len(rest: &[u8]) -> usize {
    if rest.starts_with(b"\r\n") { 2 } else { rest.len().min(1) }
}

pub(in crate::text) struct Lines {
    pub(in crate::text) source: Source,
    utf16: Option<Decoder>,
    /// UTF-8 or Windows-1252, of which `start` bytes are used up.
    bytes: Vec<u8>,
    start: usize,
    ended: bool,
    /// The number of the line last read, from 1.
    pub(in crate::text) number: u64,
}

impl Lines {
    pub(in crate::text) fn new(mut source: Source) -> Result<Self> {
        let mut chunk = vec![0; CHUNK];
        let len = source.fill(&mut chunk)?;
        let utf16 = encoding::utf16(&chunk[..len]).map_err(|error| error.within(source.name()))?;
        let utf16 = utf16.map(|encoding| encoding.new_decoder_without_bom_handling());
        let mut lines =
            Self { source, utf16, bytes: Vec::new(), start: 0, ended: len < CHUNK, number: 0 };
        lines.append(&chunk[..len]);
        Ok(lines)
    }

    /// Gives an error the name of the file and the number of the current line.
    pub(in crate::text) fn locate(&self, error: Error) -> Error {
        error.at(format_args!("line {}", self.number)).within(self.source.name())
    }

    fn refill(&mut self) -> Result<()> {
        let start = std::mem::take(&mut self.start);
        let held = self.bytes.len() - start;
        // Not `drain`: what stays in the vector need not be cleared again.
        if start > 0 {
            self.bytes.copy_within(start.., 0);
        }
        self.bytes.resize(held + CHUNK, 0);
        let filled = self.source.fill(&mut self.bytes[held..]);
        self.bytes.truncate(held + filled.as_ref().unwrap_or(&0));
        self.ended = filled? < CHUNK;
        if self.utf16.is_some() {
            let chunk = self.bytes.split_off(held);
            self.append(&chunk);
        }
        Ok(())
    }

    fn append(&mut self, chunk: &[u8]) {
        let held = self.bytes.len();
        let Some(decoder) = &mut self.utf16 else {
            return self.bytes.extend_from_slice(chunk);
        };
        self.bytes.resize(held + 2 * CHUNK, 0);
        let (result, _, written) =
            decoder.decode_to_utf8_without_replacement(chunk, &mut self.bytes[held..], self.ended);
        self.bytes.truncate(held + written);
        if result != DecoderResult::InputEmpty {
            // The lines before are good; this marks the one that is not.
            self.bytes.push(0);
        }
    }

    /// Reads the next line into `line`; false at the end.
    pub(in crate::text) fn read(&mut self, line: &mut String) -> Result<bool> {
        self.number += 1;
        let mut searched = 0;
        let len = loop {
            let rest = &self.bytes[self.start..];
            let found = rest[searched..].iter().position(|byte| matches!(byte, b'\n' | b'\r' | 0));
            searched = found.map_or(rest.len(), |offset| searched + offset);
            if searched > MAX_LINE {
                return Err(self.locate(error!(
                    Limit,
                    "the line is past the limit of {} MiB",
                    MAX_LINE >> 20
                )));
            }
            match rest[searched..] {
                [0, ..] => {
                    return Err(self.locate(error!(Syntax, "this is binary data or damaged text")));
                }
                // A line feed may follow in the next chunk.
                [] | [b'\r'] if !self.ended => self.refill()?,
                [] if searched == 0 => return Ok(false),
                _ => break searched,
            }
        };
        let (bytes, rest) = self.bytes[self.start..].split_at(len);
        line.clear();
        line.push_str(&decode(bytes));
        self.start += len + break_len(rest);
        Ok(true)
    }

    /// The first lines, which stay unread. A fault in them is left for `read` to report.
    pub(super) fn head(&mut self) -> Result<impl Iterator<Item = Cow<'_, str>>> {
        let is_short = |bytes: &[u8]| {
            bytes.len() < HEAD.1 && bytes.iter().filter(|byte| is_break(byte)).nth(HEAD.0).is_none()
        };
        while !self.ended && is_short(self.unread()) {
            self.refill()?;
        }
        let (mut rest, ended) = (self.unread(), self.ended);
        Ok(std::iter::from_fn(move || {
            let last = (ended && !rest.is_empty()).then_some(rest.len());
            let (line, after) = rest.split_at(rest.iter().position(is_break).or(last)?);
            rest = &after[break_len(after)..];
            Some(decode(line))
        }))
    }

    /// What is at hand of the coming lines. It may end anywhere.
    pub(in crate::text) fn unread(&self) -> &[u8] {
        &self.bytes[self.start..]
    }

    /// Moves past `count` whole lines, the first `len` bytes of [`unread`](Self::unread).
    pub(super) fn pass(&mut self, len: usize, count: usize) {
        self.start += len;
        self.number += count as u64;
    }
}
