//! Tells the encoding of text from its first bytes.

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE};

use crate::Result;
use crate::error::error;

/// The ASCII characters of `head` read as UTF-16, or 0 if it is no such text with numbers in it.
fn ascii_units(head: &[u8], unit: fn([u8; 2]) -> u16) -> usize {
    let units = head.as_chunks().0.iter().map(|&pair| unit(pair));
    let (mut ascii, mut has_digit, mut has_break) = (0, false, false);
    let mut characters = char::decode_utf16(units).peekable();
    while let Some(character) = characters.next() {
        match character {
            Ok('\0') => return 0,
            // The last may be half of a pair.
            Err(_) if characters.peek().is_some() => return 0,
            Ok(c) if c.is_ascii() => {
                ascii += 1;
                has_digit |= c.is_ascii_digit();
                has_break |= matches!(c, '\n' | '\r');
            }
            _ => {}
        }
    }
    if has_digit && has_break { ascii } else { 0 }
}

/// No other text has zero bytes. Whatever the script of a title, the digits and line ends after it
/// show the byte order.
fn unmarked_utf16(head: &[u8]) -> Option<&'static Encoding> {
    if !head.contains(&0) {
        return None;
    }
    let [little, big] =
        [u16::from_le_bytes, u16::from_be_bytes].map(|unit| ascii_units(head, unit));
    match head {
        _ if little > big => Some(UTF_16LE),
        _ if big > little => Some(UTF_16BE),
        // A single line, or text that is damaged further on.
        [1..=255, 0, _, 0, ..] | [1..=255, 0] => Some(UTF_16LE),
        [0, 1..=255, 0, _, ..] | [0, 1..=255] => Some(UTF_16BE),
        _ => None,
    }
}

/// The kind of UTF-16 that a file starts with, or `None` for UTF-8 and Windows-1252.
pub(super) fn utf16(head: &[u8]) -> Result<Option<&'static Encoding>> {
    let refuse = |what: &str| Err(error!(Syntax, "this is {what}"));
    match head {
        [0xff, 0xfe, 0, 0, ..] | [0, 0, 0xfe, 0xff, ..] => refuse("UTF-32 text: save it as UTF-8"),
        [0x93, b'N', b'U', b'M', ..] => refuse("a .npy file, but text is needed here"),
        [b'P', b'K', 3, 4, ..] => refuse("a zip archive, such as .xlsx or .npz: save it as CSV"),
        [0x1f, 0x8b, ..] => refuse("a gzip file: unpack it first"),
        [0xff, 0xfe, ..] => Ok(Some(UTF_16LE)),
        [0xfe, 0xff, ..] => Ok(Some(UTF_16BE)),
        _ => Ok(unmarked_utf16(head)),
    }
}
