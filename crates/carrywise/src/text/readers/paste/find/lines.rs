//! Tables as lines of numbers, each perhaps after a label, between titles and prose.

use super::super::block::{Block, Row, Syntax};
use super::super::lex::{Cell, Kind, Token};
use super::super::names::{is_pattern, is_row_name};
use super::super::thresholds::{LONGEST_TITLE, RUN_TOGETHER, SHORTEST_STRING};
use super::declaration;
use crate::error::brief;
use crate::text::decode::numeral::starts_like_number;
use crate::text::decode::rows::is_spreadsheet_error;

enum Line<'a> {
    /// Nothing but marks, as in a rule under a header.
    Rule,
    Prose,
    Row(Row<'a>),
}

fn cells<'a>(tokens: &[Token<'a>]) -> Vec<Cell<'a>> {
    tokens.iter().filter_map(Token::cell).collect()
}

/// The text that the tokens span, without the marks at its ends.
fn spanned<'a>(text: &'a str, tokens: &[Token]) -> &'a str {
    let mut inner = tokens.iter().filter(|token| !matches!(token.kind, Kind::Mark | Kind::Data));
    let Some(first) = inner.next() else { return "" };
    &text[first.start as usize..inner.next_back().unwrap_or(first).end()]
}

/// The number of tokens of the label: up to the last word, and on through `(0)`, `1:` or `=`.
fn label_length(line: &[Token]) -> usize {
    let Some(word) = line.iter().rposition(Token::is_word) else {
        // A name may look like hex: `F = …`, or `ACE,0c05…`.
        let is_name = match (&cells(line)[..], line) {
            ([name, string], _) => {
                name.is_wordlike()
                    && name.digits.len() < RUN_TOGETHER
                    && string.digits.len() >= SHORTEST_STRING
            }
            ([name, _, _, ..], [_, sign, ..]) => name.is_wordlike() && sign.text == "=",
            _ => false,
        };
        return line
            .iter()
            .position(|token| is_name && token.kind == Kind::Number)
            .map_or(0, |i| i + 1);
    };
    let rest = match &line[word + 1..] {
        [open, number, close, ..]
            if open.kind == Kind::Open
                && number.kind == Kind::Number
                && close.kind == Kind::Close =>
        {
            3
        }
        [number, sign, ..] if number.kind == Kind::Number && sign.is_any(&[":", "="]) => 1,
        rest => rest.iter().take_while(|token| token.kind == Kind::Close).count(),
    };
    word + 1 + rest
}

/// The one long word of a line of code, wherever it stands. `after` numbers follow the last word.
fn constant<'a>(text: &'a str, line: &[Token<'a>], after: usize) -> Option<Row<'a>> {
    let mut long = (0..line.len()).filter_map(|i| Some((i, line[i].cell().filter(Cell::is_long)?)));
    let is_alone = after <= 1 || line.iter().any(|token| token.is_any(&["=", ":=", ">>"]));
    let (i, mut cell) = long.next().filter(|_| is_alone && long.next().is_none())?;
    // In quotes it is a string, with or without `0x`.
    if text[..line[i].start as usize].ends_with(['"', '\'']) && cell.radix == Some(16) {
        cell.radix = None;
    }
    let is_declared = line[..i].iter().any(|token| token.is_any(&["=", ":=", "#define"]));
    let name = if is_declared { declaration::name(&line[..i]) } else { spanned(text, &line[..i]) };
    let label = if name.is_empty() { spanned(text, &line[i + 1..]) } else { name };
    Some(Row { label, ..vec![cell].into() })
}

/// Takes a letter that could be hex as a row's name, where no label could count to it.
fn name_by_letter<'a>(row: &mut Row<'a>, line: &[Token], above: Option<&Row>) {
    let has_colon = line.get(1).is_some_and(|token| token.text == ":") && row.cells.len() > 2;
    let is_like_above =
        |above: &Row| !above.label.is_empty() && above.cells.len() + 1 == row.cells.len();
    if row.label.is_empty()
        && row.cells.first().is_some_and(Cell::is_wordlike)
        && above.map_or(has_colon, is_like_above)
    {
        row.label = row.cells.remove(0).text;
    }
}

fn classify<'a>(text: &'a str, line: &[Token<'a>]) -> Line<'a> {
    let (all, words) = (cells(line), line.iter().filter(|token| token.is_word()).count());
    let (label, rest) = line.split_at(label_length(line));
    let mut row = Row { label: spanned(text, label), ..cells(rest).into() };
    let Some(word) = label.iter().rfind(|token| token.is_word()) else {
        let is_code = line.iter().any(|token| matches!(token.kind, Kind::Taken | Kind::Size));
        return match (is_code, all.is_empty()) {
            (true, _) => Line::Prose,
            (_, true) => Line::Rule,
            _ => Line::Row(row),
        };
    };
    if let Some(constant) = constant(text, line, row.cells.len()) {
        return Line::Row(constant);
    }
    let is_slip = words == 1 && (starts_like_number(word.text) || is_spreadsheet_error(word.text));
    let is_data = line.iter().any(|token| token.kind == Kind::Data);
    if is_slip && !is_pattern(word.text) || all.len() - row.cells.len() > words {
        return Line::Row(Row { damage: Some(*word), ..all.into() });
    }
    let is_row_name = is_row_name(row.label);
    // A title may end in a number, as `Table 1` does, and may have words such as `a`.
    let is_title =
        row.cells.len() <= 1 || row.cells.len() <= words && all.iter().all(Cell::is_wordlike);
    if is_title && !is_data {
        return Line::Prose;
    }
    if is_row_name {
        row.label = "";
    }
    Line::Row(row)
}

pub(super) fn find<'a>(text: &'a str, tokens: &[Token<'a>]) -> Vec<Block<'a>> {
    let (mut blocks, mut is_open) = (Vec::<Block>::new(), false);
    let (mut heading, mut title, mut group) = ("", "", 0);
    for line in tokens.split(|token| token.kind == Kind::Break) {
        let (Some(first), Some(last)) = (line.first(), line.last()) else {
            group += 1;
            continue;
        };
        let mut row = match classify(text, line) {
            Line::Rule => continue,
            Line::Prose => {
                let is_taken = line.iter().any(|token| token.kind == Kind::Taken);
                heading = if is_taken { "" } else { spanned(text, line) };
                // Of several lines above a table, the one that numbers it names it.
                let is_numbered = |line: &str| {
                    line.len() < LONGEST_TITLE && line.contains(|c: char| c.is_ascii_digit())
                };
                if is_open || !is_numbered(title) || is_numbered(heading) {
                    title = heading;
                }
                is_open = false;
                continue;
            }
            Line::Row(row) => Row { group, ..row },
        };
        let is_data = line.iter().any(|token| token.kind == Kind::Data);
        let syntax = if is_data { Syntax::Array } else { Syntax::Lines };
        if is_data && !row.label.is_empty() {
            (title, is_open) = (std::mem::take(&mut row.label), false);
        }
        name_by_letter(
            &mut row,
            line,
            blocks.last().filter(|_| is_open).and_then(|block| block.rows.last()),
        );
        // Rows in brackets are elements of their own, as in an array.
        group += usize::from(first.kind == Kind::Open && last.kind == Kind::Close);
        let ends_open = text[..last.end()].trim_end_matches('"').ends_with([',', ';'])
            || text[last.end()..].starts_with([',', ';', '\t']);
        match blocks.last_mut().filter(|block| is_open && block.syntax == syntax) {
            Some(block) => {
                block.lines.1 = last.line;
                block.has_empty_last_column &= ends_open;
                block.rows.push(row);
            }
            None => {
                let (name, lines) = (brief(std::mem::take(&mut title)), (first.line, last.line));
                let heading = std::mem::take(&mut heading);
                blocks.push(Block {
                    syntax,
                    name,
                    heading,
                    has_empty_last_column: ends_open,
                    rows: vec![row],
                    lines,
                    ..Block::default()
                });
            }
        }
        is_open = true;
    }
    blocks
}

/// Takes a comment right above a block as its heading, as NumPy and Markdown write them.
pub(super) fn head_with_comments<'a>(blocks: &mut [Block<'a>], written: &'a str) {
    let lines = Vec::from_iter(written.lines());
    for block in
        blocks.iter_mut().filter(|block| block.syntax == Syntax::Lines && block.heading.is_empty())
    {
        let mut above =
            lines.iter().take(block.lines.0 as usize - 1).rev().take(2).map(|line| line.trim());
        let comment =
            above.find(|line| !line.is_empty()).filter(|line| line.starts_with(['#', '%', '/']));
        block.heading = comment.map_or("", |line| line.trim_matches(['#', '%', '/', '*', ' ']));
        if block.name.is_empty() && block.rows.len() + block.width() > 2 {
            block.name = brief(block.heading);
        }
    }
}
