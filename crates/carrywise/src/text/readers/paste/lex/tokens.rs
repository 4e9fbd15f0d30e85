//! From plain text to numbers, words, brackets and marks.

use super::super::thresholds::PREFIX_BYTES;
use super::literal::Cell;
use super::{DIRECTIVE, ROW_END, SOFT_BREAK};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(in super::super) enum Kind {
    Number,
    Word,
    /// A word such as `uint8_t` or `new`, which may stand among the entries of an array.
    Type,
    /// A length or a bit range of a type: `byte[16]`, `[u8; 16]`, `[63:0]`.
    Size,
    Open,
    Close,
    /// Punctuation, or an operator.
    Mark,
    /// An assembler's data directive.
    Data,
    /// The end of a row.
    Break,
    /// A token that is part of a table already found.
    Taken,
}

#[derive(Clone, Copy)]
pub(in super::super) struct Token<'a> {
    pub(in super::super) kind: Kind,
    pub(in super::super) text: &'a str,
    /// Its place in the text, in bytes.
    pub(in super::super) start: u32,
    pub(in super::super) line: u32,
}

impl<'a> Token<'a> {
    pub(in super::super) fn cell(&self) -> Option<Cell<'a>> {
        (self.kind == Kind::Number).then(|| Cell::parse(self.text, self.line)).flatten()
    }

    pub(in super::super) fn is_word(&self) -> bool {
        matches!(self.kind, Kind::Word | Kind::Type)
    }

    pub(in super::super) fn is_any(&self, texts: &[&str]) -> bool {
        texts.iter().any(|text| text.eq_ignore_ascii_case(self.text))
    }

    pub(in super::super) fn end(&self) -> usize {
        self.start as usize + self.text.len()
    }
}

const PAIRS: [&str; 9] = ["=>", "->", "<=", "<-", "==", ":=", "::", "<<", ">>"];

fn is_separator(c: char) -> bool {
    match c.is_ascii() {
        true => {
            c.is_ascii_whitespace() || c.is_ascii_control() || "[](){},;:|&\"'=`*<>?".contains(c)
        }
        false => !c.is_alphanumeric() && !"\u{2212}\u{2013}\u{fffd}".contains(c),
    }
}

fn is_type(word: &str) -> bool {
    const TYPES: [&str; 24] = [
        "byte",
        "sbyte",
        "ubyte",
        "char",
        "uchar",
        "short",
        "ushort",
        "int",
        "uint",
        "long",
        "unsigned",
        "signed",
        "usize",
        "new",
        "unchecked",
        "as",
        "array",
        "vec!",
        "list",
        "bytes",
        "bytearray",
        "tobyte",
        "toubyte",
        "uint8array",
    ];
    let name = word.rsplit('.').next().unwrap_or(word).trim_end_matches("_t").to_ascii_lowercase();
    let stem = name.trim_end_matches(|c: char| c.is_ascii_digit());
    TYPES.contains(&stem)
        || ["u", "i"].contains(&stem) && ["8", "16", "32", "64"].contains(&&name[1..])
        || name.ends_with("arrayof")
        || name == "listof"
}

fn word_length(text: &str) -> usize {
    // A prime may stand before a subscript, as in `Pi'_0`.
    let is_end = |&(i, c): &(usize, char)| {
        is_separator(c) && !text[i..].starts_with("'_") || text[i..].starts_with("->")
    };
    text.char_indices().find(is_end).map_or(text.len(), |(i, _)| i)
}

/// The length of a number at the start of `text` that has a separator in it: `4'hC`, `x"C"`, `&HC`.
fn quoted_number(text: &str) -> Option<usize> {
    let width = text.bytes().take(PREFIX_BYTES).take_while(u8::is_ascii_digit).count();
    let start = match text.as_bytes()[width..] {
        [b'\'', b'h' | b'H' | b'd' | b'b', b' ', ..] if width > 0 => width + 3,
        [b'\'', ..] => width + 1,
        [b'&', b'H' | b'h', ..] if width == 0 => 1,
        [b'x' | b'X' | b'b' | b'B' | b'o' | b'O', b'"', ..] if width == 0 => 2,
        _ => return None,
    };
    let end = start + word_length(&text[start..]);
    // `'d0'` and `'b0 12'` are strings of hex digits.
    let is_string = text.starts_with('\'') && !text[1..].starts_with(['h', 'H']);
    let end = end + usize::from(text[..start].ends_with('"') && text[end..].starts_with('"'));
    Cell::parse(&text[..end], 0).filter(|_| !is_string).map(|_| end)
}

/// The kind, if it makes a token, and the length of what `rest` starts with.
fn next(rest: &str, c: char) -> (Option<Kind>, usize) {
    if let Some(len) = quoted_number(rest) {
        return (Some(Kind::Number), len);
    }
    if PAIRS.iter().any(|pair| rest.starts_with(pair)) {
        return (Some(Kind::Mark), 2);
    }
    if is_separator(c) {
        let kind = match c {
            '\n' | ROW_END => Some(Kind::Break),
            DIRECTIVE => Some(Kind::Data),
            '[' | '(' | '{' => Some(Kind::Open),
            ']' | ')' | '}' => Some(Kind::Close),
            '"' | '`' => None,
            _ => (!c.is_whitespace() && !c.is_control()).then_some(Kind::Mark),
        };
        return (kind, c.len_utf8());
    }
    let (word, after) = rest.split_at(word_length(rest));
    let opens_string =
        after.starts_with(['"', '\'']) && after[1..].starts_with(char::is_alphanumeric);
    // `f(x)` and `a[0]` are no hex.
    let is_name = c.is_alphabetic() && after.starts_with(['(', '[']);
    let kind = match word {
        "b" | "r" if opens_string => None,
        _ if !is_name && Cell::parse(word, 0).is_some() => Some(Kind::Number),
        _ if is_type(word) => Some(Kind::Type),
        _ if word == "_" || word.contains(|c: char| c.is_alphanumeric() || c == '\u{fffd}') => {
            Some(Kind::Word)
        }
        _ => Some(Kind::Mark),
    };
    (kind, word.len())
}

/// How many tokens at the end make a cast, or a size. `after` is the text that follows.
fn type_syntax(tokens: &[Token], after: &str) -> Option<(usize, Option<Kind>)> {
    use Kind::{Close, Mark, Number, Open, Size, Type, Word};
    let back = |i: usize| tokens.len().checked_sub(i + 1).map(|i| (tokens[i].kind, tokens[i].text));
    let is_assigned = after.trim_start_matches(' ').starts_with('=');
    let type_follows = || is_type(&after[..word_length(after)]);
    match [back(4), back(3), back(2), back(1), back(0)] {
        [.., Some((Open, "(")), Some((Type, _)), Some((Close, _))] => Some((3, None)),
        [_, Some((Open, "(")), Some((Type, _)), Some((Type, _)), Some((Close, _))] => {
            Some((4, None))
        }
        [
            Some((Open, "[")),
            Some((Number, _)),
            Some((Mark, ":")),
            Some((Number, _)),
            Some((Close, _)),
        ] => Some((5, Some(Size))),
        [
            Some((Open, "[")),
            Some((Type | Word, _)),
            Some((Mark, ";")),
            Some((Number, _)),
            Some((Close, _)),
        ] => Some((5, Some(Size))),
        [
            Some((Open, "[")),
            Some((Size, _)),
            Some((Mark, ";")),
            Some((Number, _)),
            Some((Close, _)),
        ] => Some((5, Some(Size))),
        [_, before, Some((Open, "[")), Some((Number, _)), Some((Close, _))] => {
            let follows_type = matches!(before, Some((Type | Size, _))) && !is_assigned;
            (follows_type || type_follows()).then_some((3, Some(Size)))
        }
        _ => None,
    }
}

/// Casts leave no token.
pub(in super::super) fn tokens(text: &str) -> Vec<Token<'_>> {
    let (mut tokens, mut start, mut line) = (Vec::<Token>::new(), 0, 1);
    while let Some(c) = text[start..].chars().next() {
        let (kind, len) = next(&text[start..], c);
        let end = start + len;
        tokens.extend(kind.map(|kind| Token {
            kind,
            text: &text[start..end],
            start: start as u32,
            line,
        }));
        if kind == Some(Kind::Close)
            && let Some((count, kind)) = type_syntax(&tokens, &text[end..])
        {
            let first = tokens[tokens.len() - count];
            tokens.truncate(tokens.len() - count);
            tokens.extend(kind.map(|kind| Token {
                kind,
                text: &text[first.start as usize..end],
                ..first
            }));
        }
        line += u32::from(c == '\n' || c == SOFT_BREAK);
        start = end;
    }
    tokens
}
