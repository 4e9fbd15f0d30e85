//! Key files. They bypass the reader of rows, which keeps copies of lines and quotes them in notes.

use zeroize::Zeroizing;

use crate::Result;
use crate::cipher::Key;
use crate::error::{ensure, error};
use crate::text::Source;

const MAX_BYTES: usize = 4096;

/// The digits of a line, without its comment, prefixes, punctuation and byte-order mark.
fn hex_digits(line: &[u8]) -> impl Iterator<Item = Option<u8>> + Clone {
    let comment = |at: &usize| line[*at] == b'#' || line[*at..].starts_with(b"//");
    let text = &line[..(0..line.len()).find(comment).unwrap_or(line.len())];
    let words = text.split(|byte| b" \t,;:\"'[]()\x1a\xef\xbb\xbf\xfe\xff".contains(byte));
    let words =
        words.map(|word| word.strip_prefix(b"0x").or(word.strip_prefix(b"0X")).unwrap_or(word));
    words.flatten().map(|&byte| char::from(byte).to_digit(16).map(|digit| digit as u8))
}

fn read(source: &mut Source) -> Result<Key> {
    let mut text = Zeroizing::new(vec![0; MAX_BYTES + 1]);
    let len = source.fill(&mut text)?;
    ensure!(
        len <= MAX_BYTES,
        Limit,
        "this is no key file: it is past the limit of {MAX_BYTES} bytes"
    );
    // Without its zero bytes, UTF-16 is no special case.
    text.retain(|&byte| byte != 0);
    let (mut bytes, mut count, mut title) = (Zeroizing::new([0; 32]), 0, None);
    let breaks = |byte: &u8| *byte == b'\n' || *byte == b'\r' && !text.contains(&b'\n');
    for (number, line) in (1..).zip(text.split(breaks).map(<[u8]>::trim_ascii)) {
        if hex_digits(line).any(|digit| digit.is_none()) {
            ensure!(
                count == 0 && title.is_none(),
                Syntax,
                "line {number} has more than hex digits: a key is 64 of them"
            );
            title = Some(number);
            continue;
        }
        for digit in hex_digits(line).flatten() {
            bytes[count / 2 % 32] |= digit << (4 - count % 2 * 4);
            count += 1;
        }
    }
    match (count, title) {
        (64, None) => {}
        (64, Some(number)) => source.note(format_args!("skipped line {number} as a header")),
        (0, Some(number)) => {
            return Err(error!(
                Syntax,
                "line {number} has more than hex digits: a key is 64 of them"
            ));
        }
        _ => return Err(error!(Mismatch, "the key has {count} hex digits, but needs 64")),
    }
    Key::new(&bytes[..])
}

/// Reads a key of 64 hex digits, in any encoding and with any spacing. No message shows a part of it.
///
/// # Errors
///
/// For any other content.
pub fn read_key(mut source: Source) -> Result<Key> {
    read(&mut source).map_err(|error| error.within(source.name()))
}
