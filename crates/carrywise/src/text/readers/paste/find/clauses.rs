//! Tables with a clause for each entry, in any language.
//!
//! No grammar is known here. A table shows as a stretch of numbers between which the same words
//! and marks come round again and again. Places in the clause whose number never changes are code.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::ops::Range;

use super::super::block::{Block, Row, Syntax};
use super::super::lex::{Cell, Kind, Token};
use super::super::names::Role;
use super::super::thresholds::{CLAUSE_TOKENS, DEFAULT_TOKENS};
use super::take;
use crate::error::brief;

const MOST_NUMBERS: usize = 6;
const FEWEST_CLAUSES: usize = 3;

/// A number, and the tokens between it and the number before.
struct Slot {
    token: usize,
    gap_start: usize,
    gap_hash: u64,
}

fn slots(tokens: &[Token]) -> Vec<Slot> {
    let (mut slots, mut hasher, mut gap_start) = (Vec::new(), DefaultHasher::new(), 0);
    for (i, token) in tokens.iter().enumerate() {
        match token.kind {
            Kind::Number => {
                slots.push(Slot { token: i, gap_start, gap_hash: hasher.finish() });
                (hasher, gap_start) = (DefaultHasher::new(), i + 1);
            }
            Kind::Break => {}
            // A chain of `if` may start without `else`.
            _ if token.is_any(&["else", "elsif", "elif", "if"]) => {}
            _ => token.text.hash(&mut hasher),
        }
    }
    slots
}

struct Text<'t, 'a> {
    tokens: &'t [Token<'a>],
    slots: &'t [Slot],
}

impl<'a> Text<'_, 'a> {
    /// The tokens before a slot, or after the last.
    fn gap(&self, slot: usize) -> &[Token<'a>] {
        match self.slots.get(slot) {
            Some(slot) => &self.tokens[slot.gap_start..slot.token],
            None => &self.tokens[self.slots.last().map_or(0, |last| last.token + 1)..],
        }
    }

    fn has(&self, slot: usize, texts: &[&str]) -> bool {
        self.gap(slot).iter().take(CLAUSE_TOKENS).any(|token| token.is_any(texts))
    }

    fn token(&self, slot: usize) -> &Token<'a> {
        &self.tokens[self.slots[slot].token]
    }

    /// The end of the stretch from `start` whose gaps repeat with this period.
    fn stretch(&self, start: usize, period: usize) -> usize {
        let repeats = |&i: &usize| self.slots[i].gap_hash == self.slots[i - period].gap_hash;
        let from = (start + period + 1).min(self.slots.len());
        from + (from..self.slots.len()).take_while(repeats).count()
    }

    /// How surely a clause ends before this slot.
    fn boundary(&self, slot: usize) -> usize {
        let ends: [&[&str]; 4] = [&["\n"], &["else", "elsif", "elif"], &[",", "}"], &[";"]];
        let closes = self.gap(slot).iter().any(|token| token.kind == Kind::Close);
        ends.iter().rposition(|marks| self.has(slot, marks)).map_or(0, |i| 2 * i + 2)
            + usize::from(closes)
    }

    /// The entry of a clause for all other inputs, which starts at this slot.
    fn fallback(&self, slot: usize, period: usize) -> Option<usize> {
        let is_entry = |&i: &usize| self.token(i).cell().is_some_and(|cell| !cell.is_wordlike());
        let entry = (slot..self.slots.len()).take(period).find(is_entry)?;
        let is_near =
            (slot..=entry).all(|i| self.gap(i).len() <= DEFAULT_TOKENS && !self.has(i, &["["]));
        let is_default =
            (slot..=entry).any(|i| self.has(i, &["default", "others", "else", "_", "return"]));
        let ends_conditionals = self.has(slot - 1, &["?"])
            && self.gap(slot).iter().all(|token| token.is_any(&[":", "\n"]));
        (is_near && (is_default || ends_conditionals || self.has(entry + 1, &["others"])))
            .then_some(entry)
    }

    /// Whether the slot `one` of a clause holds its entry, and the later slot `other` its index.
    fn has_index_last(&self, one: usize, other: usize) -> bool {
        let role = |slot| {
            self.gap(slot).iter().rfind(|token| token.is_word()).map(|word| Role::of(word.text))
        };
        let is_test = |slot| self.has(slot, &["when", "case", "if", "elif", "elsif", "=="]);
        let between = self.gap(one + 1);
        let is_guarded = between.first().is_some_and(|token| token.is_any(&["when", "if", "<-"]));
        // `12 = S(0)`, with nothing before the 12.
        let is_argument = matches!(between, [sign, _, open] if sign.text == "=" && open.text == "(")
            && !self.gap(one).iter().any(Token::is_word);
        is_guarded
            || is_argument
            || !is_test(one) && role(one) >= Some(Role::Output) && role(other) == Some(Role::Input)
    }

    /// The rows of the whole clauses in these slots, by the places in them whose numbers vary.
    fn rows(&self, slots: Range<usize>, period: usize) -> Option<(Syntax, Vec<Row<'a>>)> {
        let (start, second) = (slots.start, slots.start + period);
        let column =
            |place: usize| (start + place..slots.end).step_by(period).map(|slot| self.token(slot));
        let varies = |&place: &usize| {
            column(place).any(|token| token.text != self.token(start + place).text)
        };
        let cells = |place: usize| column(place).filter_map(Token::cell).collect::<Vec<Cell>>();
        let follows = |place, marks: &[&str]| {
            self.gap(second + place).last().is_some_and(|token| token.is_any(marks))
        };
        let has = |mark| (second..second + period).any(|slot| self.has(slot, &[mark]));
        match *Vec::from_iter((0..period).filter(varies)) {
            // `t[0] = s[5]` moves data: an entry is no subscript.
            [.., last] if follows(last, &["["]) => None,
            // `F(12), F(5)`: each element of an array in the same wrapping.
            [only] if has(",") && has("(") => Some((Syntax::Array, vec![cells(only).into()])),
            [one, other] => {
                let is_swapped = self.has_index_last(second + one, second + other);
                let (index, entry) = if is_swapped { (other, one) } else { (one, other) };
                let pairs = cells(index).into_iter().zip(cells(entry));
                Some((Syntax::Clauses, pairs.map(|(x, y)| vec![x, y].into()).collect()))
            }
            // `s[0][1] = 5`: the first index picks a row, or one of several tables.
            [outer, inner, entry]
                if follows(outer, &["[", "{"]) && follows(entry, &["=", ":=", "<="]) =>
            {
                let (outer, inner, entries) = (cells(outer), cells(inner), cells(entry));
                let width = outer.iter().take_while(|cell| cell.text == outer[0].text).count();
                let is_in_order = (0..entries.len())
                    .all(|i| outer[i].may_be(i / width) && inner[i].may_be(i % width));
                let rows = entries
                    .chunks(width)
                    .enumerate()
                    .map(|(group, row)| Row { group, ..row.to_vec().into() });
                is_in_order.then(|| (Syntax::Array, rows.collect()))
            }
            _ => None,
        }
    }

    /// The label of an outer `case` shortly before this slot.
    fn outer_label(&self, slot: usize) -> Option<Cell<'a>> {
        let labels = (slot.saturating_sub(4)..slot)
            .filter(|&i| self.gap(i + 1).first().is_some_and(|token| token.is_any(&[":", "=>"])));
        labels.filter_map(|i| self.token(i).cell()).next_back()
    }

    /// The table in the slots from `start` to `end`, and the slots that it takes.
    fn table(&self, start: usize, end: usize, period: usize) -> Option<(Block<'a>, usize, usize)> {
        let start =
            (start..start + period).rev().max_by_key(|&slot| self.boundary(slot + period))?;
        let count = Some((end - start) / period).filter(|&count| count >= FEWEST_CLAUSES)?;
        let end = start + count * period;
        let (syntax, rows) = self.rows(start..end, period)?;
        let fallback = self.fallback(end, period).filter(|_| syntax == Syntax::Clauses);
        let end = fallback.map_or(end, |slot| slot + 1);
        let fallback = fallback.and_then(|slot| self.token(slot).cell());
        let lines = (self.token(start).line, self.token(end - 1).line);
        Some((Block { syntax, rows, fallback, lines, ..Block::default() }, start, end))
    }

    /// The array that the clauses fill, or else the function or module that they are in.
    fn name(&self, start: usize, unit: &'a str, syntax: Syntax) -> &'a str {
        let before = &self.tokens[..self.slots[start].token];
        match before {
            [.., word, open] if open.text == "[" && word.is_word() => word.text,
            _ if syntax == Syntax::Array => super::declaration::name(before),
            _ => unit,
        }
    }
}

/// The name of a function or module that starts at these tokens.
fn unit_name<'a>(tokens: &[Token<'a>]) -> Option<&'a str> {
    let units = ["module", "function", "entity", "of", "def", "fn", "func"];
    let [first, rest @ ..] = tokens else { return None };
    let is_head =
        matches!(rest, [name, open, ..] if first.is_word() && name.is_word() && open.text == "(");
    let name = rest.iter().take(3).find(|token| token.kind == Kind::Word)?;
    (first.is_any(&units) || is_head && first.kind == Kind::Type).then_some(name.text)
}

struct Table<'a> {
    block: Block<'a>,
    tokens: Range<usize>,
    /// The label of the outer clause that it is in.
    label: Option<Cell<'a>>,
}

/// One grid, if the tables are the rows of a `case` within a `case`.
fn nested<'a>(tables: &[Table<'a>]) -> Option<Block<'a>> {
    let row = |(group, table): (usize, &Table<'a>)| {
        let Block { rows, syntax, fallback, .. } = &table.block;
        let is_in_order = *syntax == Syntax::Clauses
            && rows.iter().enumerate().all(|(x, row)| row.cells[0].may_be(x));
        let is_row =
            is_in_order && table.label?.may_be(group) && rows.len() == tables[0].block.rows.len();
        let last = fallback.filter(|_| !rows.len().is_power_of_two());
        is_row.then(|| Row {
            group,
            ..Vec::from_iter(rows.iter().map(|row| row.cells[1]).chain(last)).into()
        })
    };
    let rows = tables
        .iter()
        .enumerate()
        .map(row)
        .collect::<Option<Vec<_>>>()
        .filter(|rows| rows.len() > 1)?;
    Some(Block {
        syntax: Syntax::Array,
        ..tables[0].block.part(tables[0].block.name.clone(), rows)
    })
}

pub(super) fn find<'a>(tokens: &mut [Token<'a>]) -> Vec<Block<'a>> {
    let slots = slots(tokens);
    let text = Text { tokens, slots: &slots };
    let is_code = |token: &Token| {
        token.kind == Kind::Word || token.is_any(&["=>", "?", "=", "<=", ":=", "<-"])
    };
    let (mut found, mut slot, mut unit, mut scanned) = (Vec::new(), 0, "", 0);
    while slot < slots.len() {
        let stretch = (1..=MOST_NUMBERS).find_map(|period| {
            let has_code = (slot + 1..=slot + period)
                .any(|i| text.gap(i.min(slots.len())).iter().take(CLAUSE_TOKENS).any(is_code));
            let end = has_code.then(|| text.stretch(slot, period))?;
            (end - slot >= FEWEST_CLAUSES * period && end - slot > MOST_NUMBERS.min(2 * period + 1))
                .then_some((period, end))
        });
        let Some((period, end)) = stretch else {
            slot += 1;
            continue;
        };
        if let Some((mut block, start, end)) = text.table(slot, end, period) {
            let span = slots[start].token..slots[end - 1].token + 1;
            unit =
                (scanned..span.start).rev().find_map(|i| unit_name(&tokens[i..])).unwrap_or(unit);
            block.name = brief(text.name(start, unit, block.syntax));
            (scanned, slot) = (span.end, end);
            found.push(Table { block, tokens: span, label: text.outer_label(start) });
        } else {
            slot = end - period;
        }
    }
    found.iter().for_each(|table| take(&mut tokens[table.tokens.clone()]));
    let runs = found.chunk_by(|one, next| {
        one.block.name == next.block.name && next.block.lines.0 <= one.block.lines.1 + 8
    });
    let blocks = runs.flat_map(|run| {
        nested(run).map_or_else(
            || run.iter().map(|table| table.block.clone()).collect(),
            |block| vec![block],
        )
    });
    blocks.collect()
}
