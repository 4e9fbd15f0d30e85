//! What a block is: one table, several, or none.

mod candidates;
mod radix;
mod split;

use std::collections::HashSet;

use super::block::{Block, Row, Syntax};
use super::layout::{self, Entries, Layout};
use super::lex::Cell;
use super::names::says_sbox;
use super::reading::{Options, Question, Reading};
use super::shape::{Fit, is_balanced, is_typical};
use super::thresholds::{
    CONVINCING, DAMAGED_COUNT, DAMAGED_DISTINCT, FEWEST_IN_A_PATTERN, FEWEST_NAMED, MOST_CUTS,
    MOST_SERIES,
};
use crate::cipher::SBox;
use crate::error::{error, hinted};
use crate::{Error, Result};
use candidates::Candidate;
pub(super) use candidates::{Table, took_one};
pub(super) use split::mark_rivals;

/// How strong a block's claim is to be the S-box of a text.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Claim {
    None,
    /// It can be read as a table, but so can any two numbers.
    Possible,
    /// It looks like an S-box or is called one, even if it has a fault.
    Likely,
}

/// What the values of a block's best reading are like.
#[derive(Clone, Copy)]
pub(super) struct Traits {
    pub(super) entries: usize,
    pub(super) largest: u64,
    pub(super) fit: Fit,
    pub(super) is_balanced: bool,
    /// Whether indices or labels vouch for it.
    pub(super) is_indexed: bool,
}

/// A block, and what became of it. The caller's forms change the outcome, but as little else as they
/// can, so that a table keeps its number in a list when a form is added.
#[derive(Clone)]
pub(super) struct Found {
    pub(super) name: String,
    pub(super) syntax: Syntax,
    pub(super) lines: (u32, u32),
    pub(super) numbers: usize,
    pub(super) claim: Claim,
    /// None if it has no reading.
    pub(super) traits: Option<Traits>,
    /// The block as one table.
    pub(super) outcome: Result<Table>,
    /// The tables that it can be cut into.
    pub(super) parts: Vec<Found>,
    /// Whether those account for it better than one table does.
    pub(super) is_several: bool,
}

/// Whether a block without a reading is most likely an S-box with a slip in it.
fn seems_damaged(block: &Block, options: Options) -> bool {
    let entries = || {
        block.rows.iter().flat_map(|row| &row.cells[usize::from(block.syntax == Syntax::Clauses)..])
    };
    let (count, distinct) =
        (entries().count(), HashSet::<_>::from_iter(entries().map(|cell| cell.digits)).len());
    // A grid's labels make it up to a half larger.
    let size = options.size_for(count - count / 3);
    let [least, most] = DAMAGED_COUNT;
    let is_near = least.is_reached(count, size)
        && (block.syntax == Syntax::Lines || !most.is_passed(count, size));
    let is_small = |cell: &Cell| {
        Reading::RADICES
            .iter()
            .any(|&radix| cell.magnitude(radix).is_some_and(|value| value <= size as u64))
    };
    let looks_so =
        is_near && DAMAGED_DISTINCT.is_reached(distinct, size) && entries().all(is_small);
    count >= CONVINCING - 1
        && (looks_so || says_sbox(&block.name) && !entries().any(|cell| cell.is_long()))
}

fn failed(block: &Block, error: Error, options: Options) -> Found {
    Found {
        name: block.name.clone(),
        syntax: block.syntax,
        lines: block.lines,
        numbers: block.count(),
        claim: if seems_damaged(block, options) { Claim::Likely } else { Claim::None },
        traits: None,
        outcome: Err(error),
        parts: Vec::new(),
        is_several: false,
    }
}

/// The block as one table under the best of these layouts, and as the permutations in that.
fn weigh(block: &Block, layouts: &[Layout], objection: Option<Error>, options: Options) -> Found {
    let (mut candidates, mut failure) = candidates::candidates(layouts, block, options);
    if let Some(objection) =
        objection.filter(|_| !options.wants(Reading::Rows) && !options.wants(Reading::Des))
    {
        let is_plain = |found: &Candidate| {
            layouts[found.layout].explained == 0 && layouts[found.layout].form == Reading::Rows
        };
        candidates.retain(|found| {
            !is_plain(found)
                || found.fit == Fit::Permutation
                || found.fit > Fit::Plain && block.rows[0].label.is_empty()
        });
        let has_indices =
            layouts.iter().any(|layout| layout.explained >= CONVINCING && !layout.is_on_request);
        failure = failure.filter(|_| has_indices).or(Some(objection));
    }
    let (allowed, count) =
        candidates::best(candidates.iter().filter(|found| found.is_allowed(options)));
    let (likely, _) = candidates::best(candidates.iter().filter(|found| !found.is_on_request));
    let failure = failure.unwrap_or_else(|| error!(Syntax, "the text does not have that form"));
    // The reading as DES comes first, and has its entries out of order.
    let Some(best) = likely.last().or(allowed.last()) else {
        return failed(block, failure, options);
    };
    let outcome = if allowed.is_empty() {
        Err(failure)
    } else {
        candidates::decide(&allowed, count, options)
    };
    let (layout, entries) = (&layouts[best.layout], best.values.len());
    let largest = best.values.iter().copied().max().unwrap_or(0);
    let is_word = matches!(layout.entries, Entries::Values(Reading::Hex, _));
    let looks_so =
        |found: &&Candidate| is_typical(&found.values) && (!is_word || found.fit > Fit::Plain);
    let is_called_so = says_sbox(&block.name)
        && entries >= if block.syntax == Syntax::Lines { CONVINCING } else { FEWEST_NAMED };
    let is_likely =
        likely.iter().chain(&allowed).all(looks_so) || is_called_so && !best.values.is_sorted();

    let size = layout.period.unwrap_or(if options.wants(Reading::Des) {
        64
    } else {
        largest as usize + 1
    });
    let is_cut = (best.fit == Fit::Permutations && best.explained < entries
        || layout.period.is_some())
        && size < entries;
    let is_des = entries == 64 && likely.iter().any(|found| found.choices.contains(&Reading::Des));
    let part = |layout: &Layout| {
        let place = match &layout.entries {
            Entries::Cells(cells) => block.part(String::new(), vec![cells.clone().into()]),
            Entries::Values(..) => block.part(String::new(), Vec::new()),
        };
        Found { numbers: size, ..weigh(&place, std::slice::from_ref(layout), None, options) }
    };
    Found {
        name: block.name.clone(),
        syntax: block.syntax,
        lines: block.lines,
        numbers: block.count(),
        claim: if is_likely { Claim::Likely } else { Claim::Possible },
        traits: Some(Traits {
            entries,
            largest,
            fit: best.fit,
            is_balanced: is_balanced(&best.values, options),
            is_indexed: best.explained > 0,
        }),
        outcome,
        parts: if is_cut { layout.chunks(size).iter().map(part).collect() } else { Vec::new() },
        is_several: is_cut && !is_des,
    }
}

/// A line such as `Copyright 2004, 2005` or `A B C F` may pass for a row at the edge of a table.
fn without_edges<'a>(block: &Block<'a>) -> Option<Block<'a>> {
    let width = block.width();
    let is_prose = |row: &&Row| {
        (row.damage.is_some() || !row.label.is_empty()) && 2 * row.cells.len().max(1) < width
    };
    let has_letters = |row: &Row| row.cells.iter().any(Cell::is_wordlike);
    let is_header = block.rows.len() > FEWEST_IN_A_PATTERN
        && block.rows[0].damage.is_none()
        && block.rows[0].cells.iter().all(Cell::is_wordlike)
        && !block.rows[1..].iter().any(has_letters);
    let start = block.rows.iter().take_while(is_prose).count().max(is_header.into());
    let end = block.rows.len() - block.rows.iter().rev().take_while(is_prose).count();
    (block.syntax == Syntax::Lines && start < end && end - start < block.rows.len())
        .then(|| block.part(block.name.clone(), block.rows[start..end].into()))
}

/// `depth` is how many times the block may still be cut into others.
fn read_within(block: &Block, options: Options, depth: usize) -> Found {
    let (count, declared) = (block.count(), block.declaration.size);
    let fault = block.damage().or_else(|| {
        (declared > count).then(|| {
            error!(Mismatch, "the array is declared with {declared} entries, but has {count}")
        })
    });
    let fault = fault.or_else(|| {
        (count > MOST_SERIES * SBox::MAX_SIZE)
            .then(|| error!(Limit, "{count} numbers are past the limit of 2^16 entries"))
    });
    let lacks_outputs = !options.wants(Reading::Rows) && layout::has_only_inputs(block);
    let fault = fault.or_else(|| {
        lacks_outputs.then(|| {
            let cause = "the column or row of outputs is empty, and the inputs are no S-box: fill in S(x), or give ";
            hinted!(Syntax, cause, Reading::Rows.hint(), " if these numbers are its entries")
        })
    });
    let (mut found, several) = match fault {
        Some(error) => (failed(block, error, options), Vec::new()),
        None => {
            let layouts = layout::layouts(block, options);
            (weigh(block, &layouts.whole, layouts.objection, options), layouts.several)
        }
    };
    if depth == 0 || found.traits.is_some_and(|traits| traits.fit == Fit::Permutation) {
        return found;
    }
    let read = |part: &Block| read_within(part, options, depth - 1);
    // Without their heading, inputs would pass for the identity.
    let may_trim = found.traits.is_none() && !lacks_outputs;
    if let Some(inner) = without_edges(block).filter(|_| may_trim).map(|inner| read(&inner))
        && inner.traits.is_some()
    {
        return inner;
    }
    split::apply(&mut found, block, &several, &read);
    // With an arrangement the caller has said that four rows are one table.
    if !found.is_several && options.answers(Question::Arrangement) {
        found.parts.clear();
    }
    found
}

pub(super) fn read(block: &Block, options: Options) -> Found {
    let mut found = read_within(block, options, MOST_CUTS);
    split::name_parts(&mut found);
    found
}
