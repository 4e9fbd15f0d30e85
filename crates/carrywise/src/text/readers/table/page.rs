//! The text of a table, held so that several cuts can be tried on it.

use std::borrow::Cow;
use std::io::{Cursor, Read};
use std::rc::Rc;

use super::grid::{MAX_ROWS, past_limit};
use crate::Result;
use crate::error::{brief, error};
use crate::text::decode::entities::unescaped;
use crate::text::decode::lines::Lines;
use crate::text::decode::rows::is_spreadsheet_error;

/// Room for the largest table, with 32 bytes for an entry.
const MAX_TEXT: usize = 512 << 20;

const PROMPTS: [&str; 4] = ["gap>", "sage:", ">>>", "julia>"];
const CONTINUED_PROMPTS: [&str; 3] = ["....:", "...", ">"];

#[derive(Clone)]
struct Shared(Rc<String>);

impl AsRef<[u8]> for Shared {
    fn as_ref(&self) -> &[u8] {
        self.0.as_bytes()
    }
}

/// The text without what a terminal or a web page added to it. Lines keep their numbers.
pub(super) struct Page {
    text: Shared,
    pub(super) notes: Vec<String>,
}

impl Page {
    pub(super) fn read(lines: &mut Lines) -> Result<Self> {
        let (mut text, mut line) = (String::new(), String::new());
        // What was typed at prompts. It keeps its line numbers too, in case it is the table.
        let (mut typed, mut first_typed, mut after_prompt) = (String::new(), None, false);
        let (mut joined, mut plain_rows, mut has_markup) = (0, 0, false);
        while lines.read(&mut line)? {
            if let Cow::Owned(plain) = unescaped(&line) {
                line = plain;
            }
            // Without markup a line is a row, so too long a table shows at once.
            has_markup = has_markup || line.contains(['[', '{', '(', '&', '\\']);
            plain_rows += usize::from(line.trim_start().starts_with(char::is_alphanumeric));
            if !has_markup && plain_rows > MAX_ROWS {
                return Err(lines.locate(past_limit()));
            }
            if text.len().max(typed.len()) + line.len() + joined > MAX_TEXT {
                let limit = MAX_TEXT >> 20;
                return Err(
                    lines.locate(error!(Limit, "the text is past the limit of {limit} MiB"))
                );
            }
            if text.try_reserve(line.len() + joined + 1).is_err() {
                return Err(lines.locate(error!(Memory, "no memory for the text")));
            }
            let mut prompts =
                PROMPTS.iter().chain(CONTINUED_PROMPTS.iter().filter(|_| after_prompt));
            let command = prompts.find_map(|prompt| line.trim_start().strip_prefix(prompt));
            after_prompt = command.is_some();
            if let Some(command) = command {
                first_typed.get_or_insert_with(|| (lines.number, brief(line.trim())));
                typed.push_str(command);
                line.clear();
            }
            typed.push('\n');
            // GAP breaks a long line with a backslash; LaTeX ends a row with two.
            match line.strip_suffix('\\').filter(|rest| is_broken(rest, joined > 0)) {
                Some(rest) => {
                    text.push_str(rest);
                    joined += 1;
                }
                None => {
                    text.push_str(&line);
                    text.extend(std::iter::repeat_n('\n', 1 + std::mem::take(&mut joined)));
                }
            }
        }
        let mut notes = Vec::new();
        match first_typed {
            Some(_) if text.trim().is_empty() => text = typed,
            Some((number, line)) => {
                notes
                    .push(format!("skipped what was typed at prompts, from line {number}: {line}"));
            }
            None => {}
        }
        Ok(Self { text: Shared(Rc::new(text)), notes })
    }

    pub(super) fn text(&self) -> &str {
        &self.text.0
    }

    /// Whether half of the lines with text, or more, have one of the marks.
    pub(super) fn is_mostly_with(&self, marks: &[char]) -> bool {
        let lines = self.lines().filter(|(_, line)| line.contains(char::is_alphanumeric));
        lines.map(|(_, line)| if line.contains(marks) { 1 } else { -1 }).sum::<i64>() >= 0
    }

    pub(super) fn reader(&self) -> impl Read + 'static {
        Cursor::new(self.text.clone())
    }

    /// Each line with its number, and without its comment.
    pub(super) fn lines(&self) -> impl Iterator<Item = (u64, &str)> {
        (1..).zip(self.text().lines().map(without_comment))
    }
}

/// Whether a backslash after `rest` continues the line. In a comment it is text.
fn is_broken(rest: &str, is_continued: bool) -> bool {
    !rest.ends_with('\\') && (is_continued || without_comment(rest).len() == rest.len())
}

fn without_comment(line: &str) -> &str {
    let starts_comment = |&start: &usize| {
        let (before, rest) = line.split_at(start);
        before.chars().next_back().is_none_or(|c| c.is_whitespace() || ",;".contains(c))
            && (rest.starts_with("//") || rest.starts_with('#') && !is_spreadsheet_error(rest))
    };
    let marks = line.bytes().enumerate().filter(|(_, byte)| matches!(byte, b'#' | b'/'));
    &line[..marks.map(|(start, _)| start).find(starts_comment).unwrap_or(line.len())]
}
