//! Blocks that hold several tables: under names, in paragraphs, or as the elements of an array.

use std::collections::HashSet;

use super::super::block::{Block, Row, Syntax};
use super::super::names::Role;
use super::super::shape::Fit;
use super::super::thresholds::{FEWEST_IN_A_PATTERN, FEWEST_TYPICAL, RIVAL_SIZE};
use super::{Claim, Found, Traits};
use crate::error::brief;

/// Each label starts a table, unless one of them stands for the inputs.
fn by_labels<'a>(block: &Block<'a>) -> Vec<Block<'a>> {
    let labels = HashSet::<_>::from_iter(
        block.rows.iter().map(|row| row.label).filter(|label| !label.is_empty()),
    );
    let inputs = labels.iter().filter(|label| Role::of(label) == Role::Input).count();
    let is_constant = |row: &Row| matches!(row.cells[..], [only] if only.is_long());
    if labels.len() < 2 || inputs > 0 && !block.rows.iter().any(is_constant) {
        return Vec::new();
    }
    let runs = block.rows.chunk_by(|_, next| next.label.is_empty());
    runs.map(|rows| block.part(brief(rows[0].label), rows.into())).collect()
}

fn by_groups<'a>(block: &Block<'a>) -> Vec<Block<'a>> {
    let groups = Vec::from_iter(block.rows.chunk_by(|row, next| row.group == next.group));
    let holds_table = |rows: &&[Row]| {
        rows.iter()
            .flat_map(|row| &row.cells)
            .enumerate()
            .any(|(i, cell)| i + 1 >= FEWEST_IN_A_PATTERN || cell.is_long())
    };
    let is_cut = groups.len() > 1
        && 2 * groups.iter().filter(|rows| holds_table(rows)).count() >= groups.len();
    groups
        .iter()
        .filter(|_| is_cut)
        .map(|&rows| block.part(brief(rows[0].label), rows.into()))
        .collect()
}

/// Whether the groups of a block account for its numbers better than one table does.
fn are_tables(whole: &Found, parts: &[Found], block: &Block) -> bool {
    let Some(all) = whole.traits else {
        return parts.iter().any(|part| part.claim == Claim::Likely && part.traits.is_some());
    };
    let each =
        |holds: &dyn Fn(Traits) -> bool| parts.iter().all(|part| part.traits.is_some_and(holds));
    // Lines that only have blank lines between them are no paragraphs, and 4 by 4 is one table.
    let are_set_apart = block.syntax == Syntax::Array || block.rows.len() > parts.len();
    let size = all.entries / parts.len();
    let are_narrow = each(&|part| (2..part.entries as u64).contains(&part.largest));
    let are_even = each(&|part| part.entries == parts[0].traits.map_or(0, |first| first.entries));
    let is_better = each(&|part| part.is_balanced)
        || !all.is_balanced && !all.is_indexed && size >= FEWEST_TYPICAL;
    are_set_apart && (size, parts.len()) != (4, 4) && are_narrow && are_even && is_better
}

/// Whether most elements of an array could be tables, though one table accounts for all as well.
fn could_be_tables(whole: &Found, parts: &[Found], block: &Block) -> bool {
    let is_narrow =
        |traits: Traits| traits.entries >= FEWEST_TYPICAL && traits.largest < traits.entries as u64;
    block.syntax == Syntax::Array
        && whole.traits.is_some_and(|traits| !traits.is_indexed)
        && 2 * parts.iter().filter(|part| part.traits.is_some_and(is_narrow)).count() > parts.len()
}

/// Among blocks that belong together, none of a table's size is passed over in favour of another.
pub(in super::super) fn mark_rivals(siblings: &mut [Found]) {
    let size = |found: &Found| found.numbers.max(found.traits.map_or(0, |traits| traits.entries));
    let tables =
        siblings.iter().filter(|found| found.traits.is_some() && found.claim == Claim::Likely);
    if let Some(least) = tables.map(size).min() {
        // A constant is no piece of anything, and has its own claim.
        let is_rival =
            |found: &&mut Found| RIVAL_SIZE.is_reached(found.numbers, least) && found.numbers > 1;
        siblings.iter_mut().filter(is_rival).for_each(|found| found.claim = Claim::Likely);
    }
}

/// Gives `found` its parts, if the block has any. `several` are those that a layout has found.
pub(super) fn apply(
    found: &mut Found,
    block: &Block,
    several: &[Block],
    read: &dyn Fn(&Block) -> Found,
) {
    let read_all = |blocks: &[Block]| Vec::from_iter(blocks.iter().map(read));
    let is_indexed =
        found.traits.is_some_and(|traits| traits.is_indexed && traits.fit == Fit::Plain);
    let mut parts = read_all(several);
    if parts.is_empty() && !is_indexed {
        parts = read_all(&by_labels(block));
    }
    if parts.iter().any(|part| part.traits.is_some()) {
        found.is_several = true;
    } else {
        parts = read_all(&by_groups(block));
        if parts.is_empty() || !are_tables(found, &parts, block) {
            if found.parts.is_empty() && could_be_tables(found, &parts, block) {
                found.parts = parts;
            }
            return;
        }
        // Four rows of DES stay one table, which has its own question.
        let is_des = !found.is_several
            && found
                .traits
                .is_some_and(|traits| traits.fit == Fit::Permutations && traits.entries == 64);
        found.is_several = !is_des;
    }
    mark_rivals(&mut parts);
    if found.claim == Claim::Likely && parts.iter().all(|part| part.claim < Claim::Likely) {
        parts.iter_mut().for_each(|part| part.claim = Claim::Likely);
    }
    found.parts = parts;
}

/// Calls the parts of an array as code would: `sub[0]`, `sub[1]`.
pub(super) fn name_parts(found: &mut Found) {
    for (i, part) in found.parts.iter_mut().enumerate() {
        if part.name.is_empty() && !found.name.is_empty() {
            part.name = format!("{}[{i}]", found.name);
        }
        name_parts(part);
    }
}
