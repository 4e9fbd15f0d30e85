//! From pasted text to rows of numbers, without the comments, markup and code around them.

use crate::Result;
use crate::error::{brief, ensure, error};
use crate::text::decode::numeral::{parse_integer, real, starts_like_number};
use crate::text::decode::rows::is_spreadsheet_error;

/// A word that may be a number.
#[derive(Clone, Debug)]
pub(super) struct Cell {
    pub(super) text: String,
    pub(super) line: usize,
}

pub(super) struct Extract {
    pub(super) rows: Vec<Vec<Cell>>,
    /// Whether the numbers were in brackets, where a language has fixed what they mean.
    pub(super) is_code: bool,
    /// Whether words stood before the numbers of the first two rows.
    pub(super) is_labelled: bool,
    /// The length that code declares for its array.
    pub(super) declared: Option<usize>,
    /// The lines that were passed over as titles.
    pub(super) skipped: Vec<usize>,
}

enum Token {
    Number(Cell),
    Word(Cell),
    Open,
    Close,
    /// The end of a row.
    Break,
}

/// The text after the groups in braces or brackets that `rest` starts with, `most` at most.
fn after_arguments(mut rest: &str, most: usize) -> &str {
    for _ in 0..most {
        let mut depth = 0;
        let end = rest.char_indices().find(|&(_, c)| {
            depth += i32::from(c == '{' || c == '[') - i32::from(c == '}' || c == ']');
            depth <= 0 || c == '\n'
        });
        match end {
            Some((end @ 1.., '}' | ']')) => rest = &rest[end + 1..],
            _ => break,
        }
    }
    rest
}

/// Leaves the cells of a LaTeX table, with `\u{1}` for the end of a row.
fn without_latex(text: &str) -> String {
    let (mut plain, mut rest) = (String::new(), text);
    while let Some((before, after)) = rest.split_once('\\') {
        let name = &after[..after.find(|c: char| !c.is_ascii_alphabetic()).unwrap_or(after.len())];
        plain += before;
        (rest, plain) = match name {
            "" if after.starts_with('\\') => (
                after_arguments(&after[1..], usize::from(after[1..].starts_with('['))),
                plain + "\u{1}",
            ),
            "begin" | "end" | "caption" | "label" | "cline" | "cmidrule" | "multicolumn"
            | "multirow" | "diagbox" | "setlength" => {
                (after_arguments(&after[name.len()..], 3), plain + " ")
            }
            _ => (&after[name.len()..], plain + " "),
        };
    }
    (plain + rest).replace(['$', '{', '}'], " ").replace("_ x", " ").replace("_x", " ")
}

fn without_comments(text: &str, latex: bool) -> String {
    let (mut plain, mut rest) = (String::new(), text);
    while let Some(c) = rest.chars().next() {
        let follows_digit = plain.ends_with(|c: char| c.is_ascii_digit());
        let end = match c {
            '/' if rest.starts_with("/*") => rest.find("*/").map_or(rest.len(), |end| end + 2),
            '/' | '#' | '%'
                if rest.starts_with("//")
                    || c == '#' && !follows_digit && !is_spreadsheet_error(rest)
                    || c == '%' && latex =>
            {
                rest.find('\n').unwrap_or(rest.len())
            }
            _ => 0,
        };
        match end {
            0 => plain.push(c),
            _ => plain.extend(rest[..end].matches('\n').chain([" "])),
        }
        rest = &rest[end.max(c.len_utf8())..];
    }
    plain
}

/// Without the suffixes of C and Rust, and with hex in any notation as `0x`.
fn number(word: &str) -> Option<String> {
    let lower = word.to_ascii_lowercase();
    let suffixes =
        ["u8", "u16", "u32", "u64", "usize", "i8", "i16", "i32", "i64", "ull", "ul", "u", "l"];
    let bare = suffixes
        .iter()
        .find_map(|suffix| lower.strip_suffix(suffix))
        .filter(|_| starts_like_number(word));
    let bare = bare.map_or(&*lower, |bare| bare.trim_end_matches('_'));
    let is_hex = |digits: &str| !digits.is_empty() && digits.bytes().all(|c| c.is_ascii_hexdigit());
    let marked = [
        bare.strip_prefix("0x"),
        bare.strip_prefix('$'),
        bare.strip_suffix('h').filter(|_| starts_like_number(word)),
    ];
    match marked.into_iter().flatten().find(|digits| is_hex(&digits.replace('_', ""))) {
        Some(digits) => Some(format!("0x{digits}")),
        None if is_hex(bare) => Some(bare.into()),
        None => (starts_like_number(bare) && (real(bare).is_ok() || parse_integer(bare).is_ok()))
            .then(|| bare.into()),
    }
}

fn tokens(text: &str) -> Vec<Token> {
    let latex = text.contains('&') && text.contains("\\\\") || text.contains("\\begin");
    let text = without_comments(text, latex);
    let text = if latex {
        without_latex(&text)
    } else {
        ["(byte)", "(char)", "(short)"]
            .iter()
            .fold(text.replace("\\x", " 0x"), |text, cast| text.replace(cast, ""))
    };
    let has_breaks = text.contains('\u{1}');
    let mut tokens = Vec::new();
    for (line, content) in (1..).zip(text.lines()) {
        let has_decimal_commas = content.contains(';')
            && !content.contains(['[', '{', '('])
            && content
                .split(';')
                .all(|cell| cell.matches(',').count() <= 1 && !cell.contains(", "));
        let content = if has_decimal_commas { content.replace(',', ".") } else { content.into() };
        let is_separator = |c: char| c.is_whitespace() || "[](){}\u{1},;:|&\"'=`*".contains(c);
        for piece in content.split_inclusive(is_separator) {
            let word = piece.trim_end_matches(is_separator);
            let cell = |text: String| Cell { text, line };
            match number(word) {
                // `b"…"` and `f(x)` are no hex.
                Some(_)
                    if word.len() == 1
                        && !starts_like_number(word)
                        && piece.ends_with(['(', '[']) =>
                {
                    tokens.push(Token::Word(cell(word.into())))
                }
                Some(_)
                    if word == "b"
                        && piece.ends_with(['"', '\''])
                        && content.contains(&format!("{piece} 0x")) => {}
                Some(text) => tokens.push(Token::Number(cell(text))),
                None if word.chars().any(char::is_alphanumeric) => {
                    tokens.push(Token::Word(cell(word.into())))
                }
                None => {}
            }
            match piece.chars().last() {
                Some('[' | '(' | '{') => tokens.push(Token::Open),
                Some(']' | ')' | '}') => tokens.push(Token::Close),
                Some('\u{1}') => tokens.push(Token::Break),
                _ => {}
            }
        }
        tokens.extend((!has_breaks).then_some(Token::Break));
    }
    tokens
}

/// The outermost brackets that hold several numbers and no word.
fn arrays(tokens: &[Token]) -> Vec<&[Token]> {
    let (mut open, mut found) = (Vec::new(), Vec::<(usize, usize)>::new());
    let (mut last_word, mut numbers) = (None, 0);
    for (i, token) in tokens.iter().enumerate() {
        match token {
            Token::Open => open.push((i, numbers)),
            Token::Word(_) => last_word = Some(i),
            Token::Number(_) => numbers += 1,
            Token::Close => {
                if let Some((start, _)) = open
                    .pop()
                    .filter(|&(start, before)| last_word < Some(start) && numbers >= before + 2)
                {
                    found.truncate(found.partition_point(|earlier| earlier.0 < start));
                    found.push((start, i));
                }
            }
            Token::Break => {}
        }
    }
    found.into_iter().map(|(start, end)| &tokens[start..=end]).collect()
}

fn numbers(tokens: &[Token]) -> Vec<Cell> {
    tokens
        .iter()
        .filter_map(|token| if let Token::Number(cell) = token { Some(cell.clone()) } else { None })
        .collect()
}

/// `3x` or `3_` at the side of a grid.
fn is_grid_label(word: &str) -> bool {
    matches!(word.as_bytes(), [digit, b'x' | b'X' | b'_' | b'.' | b'-'] if digit.is_ascii_hexdigit())
}

fn no_number(cell: &Cell) -> crate::Error {
    error!(Syntax, "`{}` is no number", brief(&cell.text)).at(format_args!("line {}", cell.line))
}

/// Lines of numbers, each perhaps after a label, between titles and captions.
fn lines(tokens: &[Token]) -> Result<Extract> {
    let mut extract = Extract {
        rows: Vec::new(),
        is_code: false,
        is_labelled: true,
        declared: None,
        skipped: Vec::new(),
    };
    let mut caption = None;
    for row in tokens.split(|token| matches!(token, Token::Break)) {
        let words: Vec<_> = row
            .iter()
            .enumerate()
            .filter_map(
                |(i, token)| if let Token::Word(cell) = token { Some((i, cell)) } else { None },
            )
            .collect();
        let (label, cells) = row.split_at(words.last().map_or(0, |&(i, _)| i + 1));
        let (before, cells) = (numbers(label).len(), numbers(cells));
        if let Some(&(_, word)) = words.last() {
            let is_typo = (starts_like_number(&word.text) || is_spreadsheet_error(&word.text))
                && !is_grid_label(&word.text)
                && words.len() == 1;
            if is_typo || before > words.len() {
                return Err(no_number(word));
            }
            // A title may end in a number, as `Table 1` does.
            if cells.iter().all(|cell| cell.text.len() < 8) && cells.len() <= 1 {
                extract.skipped.push(word.line);
                caption = caption.or(Some(word).filter(|_| !extract.rows.is_empty()));
                continue;
            }
        }
        if !cells.is_empty() {
            caption.map_or(Ok(()), |word| Err(no_number(word)))?;
            extract.is_labelled &=
                extract.rows.len() >= 2 || words.iter().any(|(_, word)| !is_grid_label(&word.text));
            extract.rows.push(cells);
        }
    }
    Ok(extract)
}

/// The product of the numbers that close brackets on the array's line before it, as in `[u8; 16]`.
fn declared(tokens: &[Token], array: &[Token]) -> Option<usize> {
    let before = &tokens[..tokens.element_offset(&array[0])?];
    let line = before.rsplit(|token| matches!(token, Token::Break)).next()?;
    let mut sizes = line.windows(2).filter_map(|pair| match pair {
        [Token::Number(cell), Token::Close] => cell.text.parse::<usize>().ok(),
        _ => None,
    });
    sizes.try_fold(1, usize::checked_mul)
}

pub(super) fn extract(text: &str) -> Result<Extract> {
    let tokens = tokens(text);
    let (arrays, all) = (arrays(&tokens), numbers(&tokens).len());
    let inside: usize = arrays.iter().map(|array| numbers(array).len()).sum();
    let has_words = tokens.iter().any(|token| matches!(token, Token::Word(_)));
    // Brackets around a few numbers of a title, or around each of many bare rows, are not code.
    if 2 * inside <= all && arrays.len() != 1 || 2 * inside < all || arrays.len() > 1 && !has_words
    {
        return lines(&tokens);
    }
    ensure!(arrays.len() == 1, Syntax, "there are {} arrays in it: keep only one", arrays.len());
    let rows = arrays[0].split(|token| matches!(token, Token::Break | Token::Close)).map(numbers);
    Ok(Extract {
        rows: rows.filter(|row| !row.is_empty()).collect(),
        is_code: true,
        is_labelled: false,
        declared: declared(&tokens, arrays[0]),
        skipped: Vec::new(),
    })
}
