//! The text of a cipher's round.

use crate::Result;
use crate::text::Source;
use crate::text::decode::lines::Lines;
use crate::trails::Round;

/// Reads a [`Round`] in any of the usual encodings.
///
/// # Errors
///
/// For a fault in the text, with its line and column, and past 1 MiB.
pub fn read_round(source: Source) -> Result<Round> {
    let (mut lines, mut text, mut line) = (Lines::new(source)?, String::new(), String::new());
    while text.len() <= Round::MAX_TEXT && lines.read(&mut line)? {
        text.extend([&line, "\n"]);
    }
    text.parse::<Round>().map_err(|error| error.within(lines.source.name()))
}
