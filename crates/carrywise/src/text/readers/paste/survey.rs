//! All that could be a table in a text.

use super::block::{Block, Syntax};
use super::find;
use super::lex::{self, Kind};
use super::names::Role;
use super::reading::Options;
use super::shape::Fit;
use super::thresholds::CONVINCING;
use super::weigh::{self, Claim, Found};
use crate::Result;

pub(super) struct Survey {
    /// In the order of the text.
    pub(super) found: Vec<Found>,
    /// The lines that have numbers or words, and whether they have numbers.
    lines: Vec<(u32, bool)>,
    /// The lines inside tables that were passed over, as at a page break.
    gaps: Vec<(u32, u32)>,
    pub(super) numbers: usize,
}

/// The blocks, each of those that hold several tables replaced by its tables.
pub(super) fn leaves(found: &[Found]) -> Vec<&Found> {
    found
        .iter()
        .flat_map(|found| if found.is_several { leaves(&found.parts) } else { vec![found] })
        .collect()
}

/// Whether two blocks could be pieces of one table that something interrupts.
fn continues(block: &Block, next: &Block) -> bool {
    let is_same_array = block.syntax != Syntax::Array || next.lines.0 <= block.lines.1 + 2;
    block.syntax == next.syntax && block.width() == next.width() && is_same_array
}

/// The pieces as one table, if a permutation or its indices vouch for that.
fn joined(blocks: &[Block], options: Options) -> Option<Found> {
    let (first, last) = (blocks.first()?, blocks.last()?);
    let rows = blocks.iter().flat_map(|block| block.rows.iter().cloned()).collect();
    let whole = Block {
        heading: first.heading,
        fallback: last.fallback,
        ..first.part(first.name.clone(), rows)
    };
    let found = weigh::read(&whole, options);
    let is_filled = found.outcome.as_ref().is_ok_and(|table| !table.guesses.is_empty());
    // An identity among named arrays is a table, and not the index of its neighbour.
    let may_have_index = first.syntax != Syntax::Array
        || blocks.iter().any(|block| block.name.is_empty() || Role::names_input(&block.name));
    let is_vouched_for =
        found.traits.filter(|traits| traits.entries >= CONVINCING).is_some_and(|traits| {
            traits.fit == Fit::Permutation || traits.is_indexed && may_have_index && !is_filled
        });
    (is_vouched_for && !found.is_several).then_some(found)
}

impl Survey {
    pub(super) fn of(written: &str, options: Options) -> Result<Self> {
        let text = lex::plain(written);
        let tokens = lex::tokens(&text);
        let marks = tokens.iter().filter(|token| token.kind == Kind::Number || token.is_word());
        let marks = Vec::from_iter(marks.map(|token| (token.line, token.kind == Kind::Number)));
        let lines = marks
            .chunk_by(|one, next| one.0 == next.0)
            .map(|line| (line[0].0, line.iter().any(|mark| mark.1)));
        let numbers = marks.iter().filter(|mark| mark.1).count();
        let mut survey =
            Self { found: Vec::new(), lines: lines.collect(), gaps: Vec::new(), numbers };
        for run in find::blocks(written, &text, tokens)?.chunk_by(continues) {
            survey.add(run, options);
        }
        Ok(survey)
    }

    /// Reads blocks of one shape. A piece that is no table alone is tried with those after it.
    fn add(&mut self, run: &[Block], options: Options) {
        /// A table is cut by so few page breaks, if it is not cut at every row.
        const MOST_PIECES: usize = 3;
        let pieces = Vec::from_iter(run.iter().map(|block| weigh::read(block, options)));
        let is_table = |found: &Found| {
            found.claim == Claim::Likely
                && found.traits.is_some_and(|traits| traits.fit > Fit::Plain)
        };
        let (first, mut start) = (self.found.len(), 0);
        while start < run.len() {
            let is_first_loose = start == 0 || is_table(&pieces[start - 1]);
            let most = if is_first_loose { usize::MAX } else { MOST_PIECES };
            let loose =
                pieces[start..].iter().take(most).take_while(|piece| !is_table(piece)).count();
            let fewer = (2..=MOST_PIECES.min(loose.saturating_sub(1))).rev();
            let mut counts = (loose > 1).then_some(loose).into_iter().chain(fewer);
            let whole = counts
                .find_map(|count| Some((joined(&run[start..start + count], options)?, count)));
            let (found, count) = whole.unwrap_or_else(|| (pieces[start].clone(), 1));
            self.gaps.extend(
                run[start..start + count].windows(2).map(|pair| (pair[0].lines.1, pair[1].lines.0)),
            );
            self.found.push(found);
            start += count;
        }
        if run[0].syntax != Syntax::Array {
            weigh::mark_rivals(&mut self.found[first..]);
        }
    }

    /// The lines that are no part of the table: around code, only those with numbers.
    pub(super) fn skipped(&self, found: &Found) -> Option<String> {
        let is_in_gap = |line: u32| {
            let before = self.gaps.partition_point(|gap| gap.0 < line);
            before > 0 && line < self.gaps[before - 1].1
        };
        let is_skipped = |&(line, has_numbers): &(u32, bool)| {
            (!(found.lines.0..=found.lines.1).contains(&line) || is_in_gap(line))
                && (has_numbers || found.syntax == Syntax::Lines)
        };
        let runs = self
            .lines
            .chunk_by(|one, next| is_skipped(one) == is_skipped(next))
            .filter(|run| is_skipped(&run[0]));
        let ranges = Vec::from_iter(runs.map(|run| match run {
            [first, _, .., last] => format!("{} to {}", first.0, last.0),
            _ => Vec::from_iter(run.iter().map(|line| line.0.to_string())).join(", "),
        }));
        (!ranges.is_empty()).then(|| ranges.join(", "))
    }
}
