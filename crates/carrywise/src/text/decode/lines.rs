//! Lines of text, in any of the usual encodings and with any line ending.

use encoding_rs::{Decoder, DecoderResult, UTF_16BE, UTF_16LE, WINDOWS_1252};

use super::source::Source;
use crate::error::error;
use crate::{Error, Result};

const MAX_LINE: usize = 64 << 20;
const CHUNK: usize = 64 << 10;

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
        let refuse = |what: &str| Err(error!(Syntax, "this is {what}"));
        let utf16 = match source.peek()? {
            [0xff, 0xfe, 0, 0, ..] | [0, 0, 0xfe, 0xff, ..] => {
                refuse("UTF-32 text: save it as UTF-8")
            }
            [0x93, b'N', b'U', b'M', ..] => refuse("a .npy file, but text is needed here"),
            [b'P', b'K', 3, 4, ..] => {
                refuse("a zip archive, such as .xlsx or .npz: save it as CSV")
            }
            [0x1f, 0x8b, ..] => refuse("a gzip file: unpack it first"),
            [0xff, 0xfe, ..] | [1..=255, 0, _, 0, ..] | [1..=255, 0] => Ok(Some(UTF_16LE)),
            [0xfe, 0xff, ..] | [0, 1..=255, 0, _, ..] | [0, 1..=255] => Ok(Some(UTF_16BE)),
            _ => Ok(None),
        };
        let utf16 = utf16.map_err(|error| error.within(source.name()))?;
        let utf16 = utf16.map(|encoding| encoding.new_decoder_without_bom_handling());
        Ok(Self { source, utf16, bytes: Vec::new(), start: 0, ended: false, number: 0 })
    }

    /// Gives an error the name of the file and the number of the current line.
    pub(in crate::text) fn locate(&self, error: Error) -> Error {
        error.at(format_args!("line {}", self.number)).within(self.source.name())
    }

    fn refill(&mut self) -> Result<()> {
        self.bytes.drain(..std::mem::take(&mut self.start));
        let (mut chunk, held) = (vec![0; CHUNK], self.bytes.len());
        let len = self.source.fill(&mut chunk)?;
        self.ended = len < CHUNK;
        let Some(decoder) = &mut self.utf16 else {
            self.bytes.extend_from_slice(&chunk[..len]);
            return Ok(());
        };
        self.bytes.resize(held + 2 * CHUNK, 0);
        let (result, _, written) = decoder.decode_to_utf8_without_replacement(
            &chunk[..len],
            &mut self.bytes[held..],
            self.ended,
        );
        self.bytes.truncate(held + written);
        if result != DecoderResult::InputEmpty {
            // The lines before are good; this marks the one that is not.
            self.bytes.push(0);
        }
        Ok(())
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
