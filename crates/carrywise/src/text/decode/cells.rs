//! One line, cut into cells.

use std::ops::Range;

use super::colours::{Colours, is_css_colour};
use super::numeral::{self, starts_like_number};

#[derive(Clone, Copy, Default, PartialEq)]
pub(super) enum Separator {
    Semicolon,
    Comma,
    #[default]
    Blank,
    /// This and `Bar` are blanks too, except in a table with columns of text.
    Tab,
    Bar,
}

impl Separator {
    pub(super) fn byte(self) -> u8 {
        match self {
            Self::Semicolon => b';',
            Self::Comma => b',',
            Self::Blank => b' ',
            Self::Tab => b'\t',
            Self::Bar => b'|',
        }
    }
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

pub(super) fn starts_comment(text: &str, colours: Colours) -> bool {
    text.starts_with("//")
        || text.starts_with('#') && !is_spreadsheet_error(text) && !colours.takes(text)
}

/// Whether a cell is meant as a number, or stands for a missing one.
pub(super) fn is_data(cell: &str, colours: Colours) -> bool {
    starts_like_number(cell) || is_spreadsheet_error(cell) || colours.takes(cell)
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
    /// A line that is not cut yet.
    pub(super) fn of(line: String) -> Self {
        Self { line, ..Self::default() }
    }

    /// The number of cells, with the empty ones at the end.
    pub(super) fn fields(&self) -> usize {
        self.len() + self.trailing
    }

    pub(super) fn len(&self) -> usize {
        self.spans.len()
    }

    pub(super) fn get(&self, index: usize) -> &str {
        let (start, end) = self.spans[index];
        &self.line[start as usize..end as usize]
    }

    pub(super) fn get_or_empty(&self, index: usize) -> &str {
        if index < self.len() { self.get(index) } else { "" }
    }

    pub(super) fn iter(&self) -> impl ExactSizeIterator<Item = &str> + Clone {
        (0..self.len()).map(|index| self.get(index))
    }

    /// Moves the comment to `comment`, and chooses the separator.
    pub(super) fn survey(&mut self, mut semicolon: bool, colours: Colours, comment: &mut String) {
        let (mut previous, mut end) = (' ', self.line.len());
        let (mut comma, mut tab) = (false, None);
        let text = self.line.trim_start();
        let indent = self.line.len() - text.len();
        for (offset, c) in unquoted(text) {
            let is_comment = |rest| match previous {
                ',' | ';' | '\t' if colours != Colours::Never && is_css_colour(rest) => false,
                // `16711680 #ff0000` explains its number.
                ' ' if offset > 0 && !comma && !semicolon && text.starts_with(char::is_numeric) => {
                    starts_comment(rest, Colours::Never)
                }
                _ => starts_comment(rest, colours),
            };
            match c {
                '#' | '/'
                    if (is_blank(previous) || matches!(previous, ',' | ';'))
                        && is_comment(&text[offset..]) =>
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
            Separator::Blank => is_blank(c),
            _ => c == separator.byte().into(),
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

    /// Chooses the separator of a line whose cells may be text, with blanks or `#` in them.
    pub(super) fn choose_field_separator(&mut self) {
        let has = |separator: &Separator| {
            let follows_comma =
                |at: usize| *separator == Separator::Tab && self.line[..at].ends_with(',');
            unquoted(&self.line).any(|(at, c)| c == separator.byte().into() && !follows_comma(at))
        };
        let marks = [Separator::Tab, Separator::Semicolon, Separator::Comma, Separator::Bar];
        self.separator = match self.line.trim_start().starts_with('|') {
            true => Separator::Bar,
            false => marks.into_iter().find(has).unwrap_or_default(),
        };
    }

    /// Splits as CSV does, where only a quote at the start of a cell opens one. False if it stays open.
    pub(super) fn split_fields(&mut self) -> bool {
        if self.separator == Separator::Blank {
            self.split();
            return true;
        }
        let (line, separator) = (&self.line, self.separator.byte());
        let has_border = separator == b'|' && line.trim_start().starts_with('|');
        let mut start = line.find('|').filter(|_| has_border).map_or(0, |at| at + 1);
        let (mut is_fresh, mut is_quoted, mut is_open) = (true, false, false);
        self.spans.clear();
        for (at, byte) in line.bytes().enumerate().skip(start) {
            if byte == separator && !is_open {
                self.spans.push(content(line, start..at));
                (start, is_fresh, is_quoted) = (at + 1, true, false);
                continue;
            }
            is_quoted |= is_fresh && byte == b'"';
            is_open ^= is_quoted && byte == b'"';
            is_fresh &= byte == b' ';
        }
        self.spans.push(content(line, start..line.len()));
        self.drop_trailing();
        !is_open
    }

    /// Splits again as [`split_fields`](Self::split_fields), without a comment after a space.
    pub(super) fn drop_comment(&mut self) {
        let is_comment = |&(at, c): &(usize, char)| {
            c == ' ' && starts_comment(&self.line[at + 1..], Colours::From(6))
        };
        let found = unquoted(&self.line).find(is_comment);
        if let Some((at, _)) = found {
            self.line.truncate(at);
            self.split_fields();
        }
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

    /// A row without numbers, or a title.
    pub(super) fn is_header(&self, colours: Colours) -> bool {
        !self.iter().any(|cell| is_data(cell, colours))
            || self.is_title() && !self.iter().any(|cell| colours.takes(cell))
    }

    /// A sentence, in which words outweigh the numbers.
    pub(super) fn is_title(&self) -> bool {
        let is_data = |cell: &str| is_data(cell, Colours::From(6));
        let is_word =
            |cell: &str| cell.chars().filter(|c| c.is_alphabetic()).count() >= 3 && !is_data(cell);
        self.separator == Separator::Blank
            && self.iter().any(is_word)
            && 2 * self.iter().filter(|cell| is_data(cell)).count() <= self.len()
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
