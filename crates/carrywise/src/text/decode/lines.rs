//! Lines of text, in any of the usual encodings and with any line ending.

use encoding_rs::{Decoder, DecoderResult, WINDOWS_1252};

use super::encoding;
use super::source::Source;
use crate::error::error;
use crate::{Error, Result};

const MAX_LINE: usize = 64 << 20;
const CHUNK: usize = 64 << 10;

pub(in crate::text) struct Lines {
    pub(in crate::text) source: Source,
    utf16: Option<Decoder>,
    /// The bytes last read from the source.
    chunk: Vec<u8>,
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
            Self { source, utf16, chunk, bytes: Vec::new(), start: 0, ended: false, number: 0 };
        lines.append_chunk(len);
        Ok(lines)
    }

    /// Gives an error the name of the file and the number of the current line.
    pub(in crate::text) fn locate(&self, error: Error) -> Error {
        error.at(format_args!("line {}", self.number)).within(self.source.name())
    }

    fn refill(&mut self) -> Result<()> {
        self.bytes.drain(..std::mem::take(&mut self.start));
        let len = self.source.fill(&mut self.chunk)?;
        self.append_chunk(len);
        Ok(())
    }

    fn append_chunk(&mut self, len: usize) {
        let (chunk, held) = (&self.chunk[..len], self.bytes.len());
        self.ended = len < CHUNK;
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
        let bytes = bytes.strip_prefix("\u{feff}".as_bytes()).unwrap_or(bytes);
        // DOS editors end a file with Ctrl-Z.
        let bytes = bytes.strip_suffix(&[0x1a]).unwrap_or(bytes);
        line.clear();
        match str::from_utf8(bytes) {
            Ok(text) => line.push_str(text),
            Err(_) => line.push_str(&WINDOWS_1252.decode_without_bom_handling(bytes).0),
        }
        self.start += len + if rest.starts_with(b"\r\n") { 2 } else { rest.len().min(1) };
        Ok(true)
    }
}
