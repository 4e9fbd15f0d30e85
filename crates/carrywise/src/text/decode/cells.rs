//! One line, cut into cells.

use std::ops::Range;

use super::numeral::{self, starts_like_number};

#[derive(Clone, Copy, Default, PartialEq)]
pub(super) enum Separator {
    Semicolon,
    Comma,
    #[default]
    Blank,
}

#[derive(Default)]
pub(super) struct Cells {
    pub(super) line: String,
    /// Up to the last cell that is not empty.
    pub(super) spans: Vec<(u32, u32)>,
    /// The empty cells after those.
    pub(super) trailing: usize,
    /// Whether one of them is in quotes, as programs write a value that is missing.
    pub(super) ends_in_quotes: bool,
    pub(super) separator: Separator,
}

/// What spreadsheets write in place of a number. These are bad data, not comments.
pub(in crate::text) fn is_spreadsheet_error(text: &str) -> bool {
    let codes = ["#N/A", "#DIV/0!", "#VALUE!", "#REF!", "#NUM!", "#NAME?", "#NULL!"];
    codes.iter().any(|code| text.starts_with(code))
}

pub(super) fn starts_comment(text: &str) -> bool {
    text.starts_with("//") || text.starts_with('#') && !is_spreadsheet_error(text)
}

fn is_blank(c: char) -> bool {
    c.is_whitespace() || matches!(c, '|' | '[' | ']' | '(' | ')')
}

/// The characters outside quotes, with their offsets.
fn unquoted(text: &str) -> impl Iterator<Item = (usize, char)> {
    let mut quoted = false;
    text.char_indices().filter(move |&(_, c)| {
        quoted ^= c == '"';
        !quoted
    })
}

/// Where a field's text lies, without the blanks and quotes around it.
fn content(line: &str, field: Range<usize>) -> (u32, u32) {
    let mut cell = line[field].trim_matches(is_blank);
    for quote in ['"', '\''] {
        cell = cell
            .strip_prefix(quote)
            .and_then(|cell| cell.strip_suffix(quote))
            .map_or(cell, str::trim);
    }
    let offset = cell.as_ptr().addr() - line.as_ptr().addr();
    (offset as u32, (offset + cell.len()) as u32)
}

impl Cells {
    pub(super) fn len(&self) -> usize {
        self.spans.len()
    }

    pub(super) fn get(&self, index: usize) -> &str {
        let (start, end) = self.spans[index];
        &self.line[start as usize..end as usize]
    }

    pub(super) fn iter(&self) -> impl ExactSizeIterator<Item = &str> + Clone {
        (0..self.len()).map(|index| self.get(index))
    }

    /// Moves the comment to `comment`, and chooses the separator.
    pub(super) fn survey(&mut self, mut semicolon: bool, comment: &mut String) {
        let (mut previous, mut end) = (' ', self.line.len());
        let (mut comma, mut tab) = (false, None);
        let text = self.line.trim_start();
        let indent = self.line.len() - text.len();
        for (offset, c) in unquoted(text) {
            match c {
                '#' | '/'
                    if (is_blank(previous) || matches!(previous, ',' | ';'))
                        && starts_comment(&text[offset..]) =>
                {
                    end = indent + offset;
                    break;
                }
                ';' => semicolon = true,
                ',' => comma = true,
                '\t' if previous != ',' => tab = tab.or(Some(indent + offset)),
                _ => {}
            }
            previous = c;
        }
        self.line[end..].clone_into(comment);
        self.line.truncate(self.line[..end].trim_end().len());
        let inner_tab = tab.is_some_and(|offset| offset < self.line.len());
        self.separator = match () {
            () if semicolon => Separator::Semicolon,
            () if comma && !inner_tab => Separator::Comma,
            () => Separator::Blank,
        };
    }

    pub(super) fn split(&mut self) {
        let (line, separator) = (&self.line, self.separator);
        let ends = unquoted(line).filter(|&(_, c)| match separator {
            Separator::Semicolon => c == ';',
            Separator::Comma => c == ',',
            Separator::Blank => is_blank(c),
        });
        self.spans.clear();
        let mut start = 0;
        for (end, c) in ends.chain([(line.len(), ' ')]) {
            if separator != Separator::Blank || start < end {
                self.spans.push(content(line, start..end));
            }
            start = end + c.len_utf8();
        }
        self.drop_trailing();
    }

    fn drop_trailing(&mut self) {
        (self.trailing, self.ends_in_quotes) = (0, false);
        while let Some((start, _)) = self.spans.pop_if(|(start, end)| start == end) {
            self.trailing += 1;
            self.ends_in_quotes |= self.line[..start as usize].ends_with(['"', '\'']);
        }
    }

    /// Markdown's fences and rules.
    pub(super) fn is_rule(&self) -> bool {
        self.line.starts_with("```")
            || self.line.contains("--")
                && self.line.chars().all(|c| is_blank(c) || "-+:=".contains(c))
    }

    /// A row without numbers, or a title in which words outweigh them.
    pub(super) fn is_header(&self) -> bool {
        let is_data = |cell: &str| starts_like_number(cell) || is_spreadsheet_error(cell);
        let numbers = self.iter().filter(|cell| is_data(cell)).count();
        let is_word =
            |cell: &str| cell.chars().filter(|c| c.is_alphabetic()).count() >= 3 && !is_data(cell);
        let is_title = self.separator == Separator::Blank
            && 2 * numbers <= self.len()
            && self.iter().any(is_word);
        numbers == 0
            || is_title
                && numeral::real(self.get(0)).is_err()
                && numeral::natural(self.get(0)).is_err()
    }

    /// The header `,0,1,2` of pandas, which leaves the head of its column of row numbers empty.
    pub(super) fn counts_columns(&self) -> bool {
        self.len() > 1
            && self.get(0).is_empty()
            && (1..self.len()).all(|i| self.get(i).parse() == Ok(i - 1))
    }
}
