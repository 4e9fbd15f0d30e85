//! One line of a list, cut into a name and entries.

use super::super::reading::Options;
use super::super::thresholds::{
    FEWEST_NAMED, FEWEST_TYPICAL, HEX_DIGITS, RUN_TOGETHER, SHORTEST_STRING,
};
use crate::Result;
use crate::error::{brief, error};
use crate::text::decode::numeral::starts_like_number;
use crate::text::decode::rows::is_spreadsheet_error;

/// What parts the fields of a line more strongly than a blank does.
const SEPARATORS: [char; 6] = [',', ';', '\t', '|', ':', '='];
pub(super) const OPENERS: [char; 3] = ['(', '[', '{'];
pub(super) const CLOSERS: [char; 3] = [')', ']', '}'];
const QUOTES: [char; 3] = ['"', '\'', '`'];
/// As in `3 box 7`. More numbers before a word are the entries of a damaged table.
const MOST_NUMBERS_IN_NAME: usize = 2;

pub(super) enum Entries<'a> {
    /// One word of hex digits.
    String(&'a str),
    Cells(Vec<&'a str>),
}

/// What the lines of a list have before their entries.
#[derive(Clone, Copy, Default, PartialEq)]
pub(super) enum Naming {
    #[default]
    Nothing,
    Words,
    /// A name that is a number or ends in one, so that only the count tells it from an entry.
    Numbers,
}

pub(super) struct Line<'a> {
    /// Without its comment.
    pub(super) text: &'a str,
    pub(super) words: Vec<&'a str>,
}

fn is_numeral(word: &str) -> bool {
    word.bytes().all(|c| c.is_ascii_hexdigit())
        || starts_like_number(word)
        || is_spreadsheet_error(word)
}

/// Whether the word is a table in hex, if perhaps with a slip. Eight digits are one only as 3 bits each.
fn is_string(word: &str) -> bool {
    let digits = word.bytes().filter(u8::is_ascii_hexdigit).count();
    let is_plain = word.bytes().all(|c| c.is_ascii_alphanumeric()) && !word.starts_with("0x");
    word.len() >= SHORTEST_STRING && is_plain && HEX_DIGITS.is_reached(digits, word.len())
        || word.len() == 8 && word.bytes().all(|c| matches!(c, b'0'..=b'7'))
}

fn without_comment(line: &str) -> &str {
    let starts_comment = |&(at, _): &(usize, &str)| {
        let (before, rest) = line.split_at(at);
        before.chars().next_back().is_none_or(char::is_whitespace)
            && (!rest.starts_with('/') || rest.starts_with("//"))
            && !is_spreadsheet_error(rest)
            && before.matches('"').count() % 2 == 0
    };
    &line[..line.match_indices(['#', '/']).find(starts_comment).map_or(line.len(), |found| found.0)]
}

fn split(text: &str, at_commas: bool) -> impl Iterator<Item = &str> {
    let is_gap = move |c: char| {
        c.is_whitespace()
            || SEPARATORS.contains(&c) && (at_commas || c != ',')
            || [OPENERS, CLOSERS, QUOTES].as_flattened().contains(&c)
    };
    text.split(is_gap).map(|word| word.trim_matches(',')).filter(|word| !word.is_empty())
}

impl<'a> Line<'a> {
    /// `None` for a line that says nothing: a blank one, a comment, a rule or a fence.
    pub(super) fn of(line: &'a str) -> Option<Self> {
        let text = without_comment(line).trim();
        if !text.contains(char::is_alphanumeric) || text.starts_with("```") {
            return None;
        }
        let is_decimal = |word: &&str| {
            word.split_once(',').is_some_and(|(_, zeros)| zeros.bytes().all(|c| c == b'0'))
        };
        let has_decimal_commas = split(text, false).filter(is_decimal).count() >= FEWEST_NAMED;
        Some(Self { text, words: split(text, !has_decimal_commas).collect() })
    }

    fn start(&self, word: usize) -> usize {
        self.words[word].as_ptr().addr() - self.text.as_ptr().addr()
    }

    fn end(&self, word: usize) -> usize {
        self.start(word) + self.words[word].len()
    }

    /// Whether more than blanks stands between this word and the one before.
    fn starts_field(&self, word: usize) -> bool {
        (1..self.words.len()).contains(&word)
            && self.text[self.end(word - 1)..self.start(word)].contains(SEPARATORS)
    }

    /// The word before this one, if only blanks part them.
    pub(super) fn word_before_blank(&self, word: usize) -> Option<&'a str> {
        let is_spaced = (1..self.words.len()).contains(&word)
            && self.text[self.end(word - 1)..self.start(word)].trim().is_empty();
        is_spaced.then(|| self.words[word - 1])
    }

    /// The place of the line's one string, unless it has none or several.
    pub(super) fn string(&self) -> Option<usize> {
        let longest = self.words.iter().map(|word| word.len()).max()?;
        let mut places = (0..self.words.len())
            .filter(|&i| self.words[i].len() == longest && is_string(self.words[i]));
        let is_among_cells =
            self.words.iter().filter(|word| is_numeral(word)).count() > FEWEST_TYPICAL;
        places.next().filter(|_| places.next().is_none() && !is_among_cells)
    }

    /// The numbers that the line ends in.
    pub(super) fn numerals(&self) -> &[&'a str] {
        let start = self.words.iter().rposition(|word| !is_numeral(word)).map_or(0, |i| i + 1);
        &self.words[start..]
    }

    /// Whether the line has a table, be it a damaged one.
    pub(super) fn has_table(&self) -> bool {
        let is_number = |word: &&&str| is_numeral(word);
        let numbers = self.words.iter().filter(is_number).count();
        // Headings such as `a,b,c` and `d0,d1` are hex too.
        let has_digits = self.words.iter().any(|word| starts_like_number(word));
        self.string().is_some()
            || has_digits && numbers >= FEWEST_NAMED && 2 * numbers > self.words.len()
    }

    /// Whether this is a name and one more field, of which the name has a digit or the field is nearly
    /// a table. A header such as `name,table` is neither.
    pub(super) fn is_damaged_row(&self) -> bool {
        let is_nearly_table = |word: &&str| {
            let digits = word.bytes().filter(u8::is_ascii_hexdigit).count();
            digits >= RUN_TOGETHER && HEX_DIGITS.is_reached(digits, word.len())
        };
        let is_numbered = |name: &&str| name.contains(|c: char| c.is_ascii_digit());
        let has_field = self.text.contains([',', ';', '\t']) && self.words.len() <= 2;
        self.words.iter().any(is_nearly_table)
            || has_field && self.words.first().is_some_and(is_numbered)
    }

    /// The text of the words before this one, with the brackets that they open closed.
    fn name_before(&self, word: usize) -> &'a str {
        let is_mark = |c: char| c.is_whitespace() || SEPARATORS.contains(&c) || QUOTES.contains(&c);
        let name =
            self.text[..self.start(word)].trim_end_matches(|c| is_mark(c) || OPENERS.contains(&c));
        let is_unclosed = name.matches(OPENERS).count() > name.matches(CLOSERS).count();
        name.trim_start_matches(|c| is_mark(c) || is_unclosed && OPENERS.contains(&c))
    }

    /// The place of the first entry, if the numerals at the end are the entries.
    pub(super) fn first_entry(&self, naming: Naming, options: Options) -> usize {
        let count = self.numerals().len();
        let first = self.words.len() - count;
        let is_size = |count| count >= FEWEST_NAMED && options.input_length(count).is_some();
        let has_one_more = count > 0 && is_size(count - 1);
        let is_in_name = match naming {
            Naming::Nothing => false,
            Naming::Words if first == 0 => {
                !is_size(count) || self.words[0].len() > 2 && !starts_like_number(self.words[0])
            }
            // As the 3 of `Serpent 3, 0, 15, …`.
            Naming::Words => {
                has_one_more && !self.starts_field(first) && self.starts_field(first + 1)
            }
            Naming::Numbers => has_one_more || !self.starts_field(first),
        };
        first + usize::from(is_in_name && count > 1)
    }

    /// The name, which may be empty, and the entries.
    pub(super) fn cut(&self, naming: Naming, options: Options) -> (&'a str, Result<Entries<'a>>) {
        if let Some(place) = self.string() {
            let name = if place > 0 {
                self.name_before(place)
            } else {
                self.words.get(1).map_or("", |word| word)
            };
            return (name, Ok(Entries::String(self.words[place])));
        }
        let first = self.first_entry(naming, options);
        let numbers = self.words[..first].iter().filter(|word| starts_like_number(word)).count();
        let is_quoted = || {
            let quotes = self.text[..self.end(first - 1)].matches('"').count();
            self.text.starts_with('"')
                && quotes == 1
                && first < self.words.len()
                && self.text[self.end(first - 1)..self.start(first)].contains('"')
        };
        let is_damaged = numbers > MOST_NUMBERS_IN_NAME && !is_quoted();
        if !is_damaged && self.words.len() - first >= FEWEST_NAMED {
            return (self.name_before(first), Ok(Entries::Cells(self.words[first..].into())));
        }
        let slip = self.words.iter().rfind(|word| !is_numeral(word)).filter(|_| is_damaged);
        let fault = match slip {
            Some(word) => error!(Syntax, "`{}` is no number", brief(word)),
            None => error!(Syntax, "`{}` holds no table", brief(self.text)),
        };
        let name = match (1..self.words.len()).find(|&word| self.starts_field(word)) {
            _ if naming == Naming::Nothing => "",
            Some(second) => self.name_before(second),
            None => self.words.first().map_or("", |word| word),
        };
        (name, Err(fault))
    }
}
