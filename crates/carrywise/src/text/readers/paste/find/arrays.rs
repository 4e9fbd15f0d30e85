//! Tables in brackets, in any language.

use std::ops::Range;

use super::super::block::{Block, Row, Syntax};
use super::super::lex::{Kind, Token};
use super::super::thresholds::{FEWEST_IN_A_PATTERN, NUMBERS_PER_SLIP};
use super::{declaration, take};
use crate::Result;
use crate::error::{brief, ensure};

/// What has been seen inside a pair of brackets.
#[derive(Default)]
struct Brackets {
    start: usize,
    /// Numbers, words and arrays directly inside.
    numbers: usize,
    words: usize,
    arrays: usize,
    assigns: bool,
    has_semicolon: bool,
}

impl Brackets {
    /// A few words among many numbers are slips in an array, not code.
    fn is_array(&self) -> bool {
        match (self.arrays, self.words) {
            (0, 0) => self.numbers >= 2,
            (0, words) => {
                self.numbers >= NUMBERS_PER_SLIP * words && !self.assigns && !self.has_semicolon
            }
            (_, words) => words + self.numbers == 0 && !self.assigns,
        }
    }
}

/// Whether the token is a word, or makes a formula of the numbers beside it.
fn is_foreign(tokens: &[Token], i: usize) -> bool {
    let is_entry =
        |i: usize| tokens.get(i).and_then(Token::cell).is_some_and(|cell| !cell.is_long());
    let is_operator = tokens[i].is_any(&["+", "-", "*", "/", "^", "<<", ">>"]);
    matches!(tokens[i].kind, Kind::Word | Kind::Taken)
        || is_operator && is_entry(i.wrapping_sub(1)) && is_entry(i + 1)
}

fn is_keyword(tokens: &[Token], i: usize) -> bool {
    tokens.get(i + 1).is_some_and(|next| next.text == "=")
}

/// The outermost brackets that hold nothing but numbers.
fn spans(tokens: &[Token]) -> Vec<Range<usize>> {
    let (mut open, mut found) = (vec![Brackets::default()], Vec::<Range<usize>>::new());
    for (i, token) in tokens.iter().enumerate() {
        let closed = (token.kind == Kind::Close && open.len() > 1).then(|| open.pop()).flatten();
        let inside = open.last_mut().expect("the outermost level is never closed");
        match (token.kind, closed) {
            (_, Some(closed)) if closed.is_array() => {
                found.truncate(found.partition_point(|earlier| earlier.start < closed.start));
                found.push(closed.start..i + 1);
                inside.arrays += 1;
            }
            (_, Some(closed)) if closed.words + closed.arrays == 0 => {
                inside.numbers += closed.numbers
            }
            (_, Some(_)) => inside.words += 1,
            (Kind::Open, _) => open.push(Brackets { start: i, ..Brackets::default() }),
            (Kind::Number, _) => inside.numbers += 1,
            // Arguments by keyword may follow the entries, as in Sage's `SBox(…, big_endian=False)`.
            (Kind::Word, _)
                if is_keyword(tokens, i)
                    && inside.words + inside.arrays == 0
                    && inside.numbers >= FEWEST_IN_A_PATTERN
                    && tokens[inside.start].text == "(" =>
            {
                found.push(inside.start..i);
                inside.words += 1;
            }
            _ => {
                inside.words += usize::from(is_foreign(tokens, i));
                inside.assigns |= token.text == "=";
                inside.has_semicolon |= token.text == ";";
            }
        }
    }
    found
}

/// Whether the array is a dictionary, as `{0: 12, 1: 5}` is.
fn has_keys(tokens: &[Token]) -> bool {
    let keys = tokens.iter().filter(|token| token.is_any(&[":", "=>", "=", "->"])).count();
    keys > 1 && 2 * keys == tokens.iter().filter(|token| token.kind == Kind::Number).count()
}

fn rows<'a>(tokens: &[Token<'a>]) -> Vec<Row<'a>> {
    // The outermost array is the shallowest level at which one element follows another.
    let (mut depth, mut lowest, mut numbers, mut gaps) = (0usize, 0, Vec::new(), Vec::new());
    let (mut rows, mut row, mut since_open) = (Vec::new(), Row::default(), 0);
    for (i, token) in tokens.iter().enumerate() {
        match token.kind {
            Kind::Open => (depth, since_open) = (depth + 1, 0),
            Kind::Close => depth = depth.saturating_sub(1),
            Kind::Number => {
                if row.cells.is_empty() {
                    gaps.push(lowest);
                }
                numbers.push(depth);
                row.cells.extend(token.cell());
                (lowest, since_open) = (depth, since_open + 1);
            }
            _ if is_foreign(tokens, i) => row.damage = row.damage.or(Some(*token)),
            _ => {}
        }
        lowest = lowest.min(depth);
        let ends_row = token.kind == Kind::Break
            || token.text == ";"
            || token.kind == Kind::Close && since_open > 1;
        if (ends_row || i + 1 == tokens.len()) && !row.cells.is_empty() {
            rows.push(std::mem::take(&mut row));
        }
    }
    if let Some(last) = rows.last_mut() {
        last.damage = last.damage.or(row.damage);
    }
    let outermost = gaps.iter().skip(1).min().filter(|&level| Some(level) < numbers.iter().min());
    let mut group = 0;
    for (row, gap) in rows.iter_mut().zip(&gaps).skip(1) {
        group += usize::from(Some(gap) == outermost);
        row.group = group;
    }
    rows
}

/// Whether these are the cycles of a permutation, whose numbers in a row would make another.
fn are_cycles(tokens: &[Token], spans: &[Range<usize>]) -> bool {
    let is_round = |span: &Range<usize>| tokens[span.start].text == "(";
    let touch = |pair: &[Range<usize>]| pair[0].end == pair[1].start && pair.iter().all(is_round);
    let inside: usize = spans.iter().map(Range::len).sum();
    spans.windows(2).any(touch) && spans.iter().all(is_round) && 2 * inside > tokens.len()
}

pub(super) fn find<'a>(tokens: &mut [Token<'a>]) -> Result<Vec<Block<'a>>> {
    let spans = spans(tokens);
    ensure!(
        !are_cycles(tokens, &spans),
        Syntax,
        "these seem to be cycles: list S(0), S(1) and so on"
    );
    // Brackets around each of many bare rows are not code.
    if spans.len() > 1 && !tokens.iter().any(|token| token.is_word() || token.text == "=") {
        return Ok(Vec::new());
    }
    let descending_types = declaration::descending_types(tokens);
    let mut blocks = Vec::new();
    for span in spans {
        let (before, array) = (&tokens[..span.start], &tokens[span.clone()]);
        let lines = (array[0].line, array[array.len() - 1].line);
        let name = brief(declaration::name(before));
        let mut block =
            Block { syntax: Syntax::Array, name, rows: rows(array), lines, ..Block::default() };
        let cells = Vec::from_iter(block.cells().copied());
        if has_keys(array) && block.damage().is_none() {
            (block.syntax, block.rows) =
                (Syntax::Clauses, cells.chunks(2).map(|pair| pair.to_vec().into()).collect());
        } else if let Some(first) = cells.first() {
            block.declaration =
                declaration::declaration(before, first, cells.len(), &descending_types);
        }
        take(&mut tokens[span]);
        blocks.push(block);
    }
    Ok(blocks)
}
