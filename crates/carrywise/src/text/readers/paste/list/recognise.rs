//! Whether a text is a list with a table on each line, and not one table over many lines.

use std::collections::HashSet;

use super::super::names::Role;
use super::super::reading::{Options, Question, Reading};
use super::super::shape::Fit;
use super::super::survey::{Survey, leaves};
use super::super::thresholds::{FEWEST_NAMED, FEWEST_TYPICAL, LIST_SAMPLE, MOST_ASSIGNMENTS};
use super::super::weigh::{Claim, Found};
use super::line::{CLOSERS, Entries, Line, Naming, OPENERS};
use super::style::{Style, is_narrow};
use crate::text::decode::numeral::small;

/// What may head the column of names, beside a name for inputs.
const NAME_HEADINGS: [&str; 5] = ["", "name", "id", "label", "cipher"];

/// What all lines of a list share.
pub(in super::super) struct Scheme {
    pub(super) naming: Naming,
    pub(super) style: Style,
    /// The lines up to this one are titles and the header.
    pub(super) header_end: usize,
}

/// Whether brackets hold lines together, other than as a list of rows that each have their own.
fn is_code(head: &str) -> bool {
    let mut depth = 0;
    head.lines().take(LIST_SAMPLE).any(|raw| {
        let line = Line::of(raw);
        let text =
            line.as_ref().map_or(raw.split(['#', '/']).next().unwrap_or(""), |line| line.text);
        let (opened, closed) = (text.matches(OPENERS).count(), text.matches(CLOSERS).count());
        let is_inside = depth > 0 || opened != closed;
        let is_declared = opened > closed && !text.starts_with(OPENERS) && line.is_some();
        depth = (depth + opened).saturating_sub(closed);
        is_declared
            || line.is_some() && is_inside && opened.min(closed) == 0
            || text.contains("/*")
            || raw.trim_start().starts_with("/*")
    })
}

fn counts_up(cells: &[&str]) -> bool {
    let counts_from = |first: u64| {
        let is_decimal = |(cell, i): (&&str, u64)| small::<u64>(cell) == Ok(i);
        let is_hex = |(cell, i): (&&str, u64)| u64::from_str_radix(cell, 16) == Ok(i);
        cells.iter().zip(first..).all(is_decimal) || cells.iter().zip(first..).all(is_hex)
    };
    cells.len() >= FEWEST_NAMED && (counts_from(0) || counts_from(1))
}

/// `None` if the number that each line has beyond a table's size may as well be its last.
fn naming(lines: &[&Line], options: Options) -> Option<Naming> {
    let most = |holds: &dyn Fn(&Line) -> bool| {
        2 * lines.iter().filter(|line| holds(line)).count() > lines.len()
    };
    let has_one_more = |line: &Line| {
        let count = line.numerals().len();
        line.string().is_none() && count > FEWEST_NAMED && options.input_length(count - 1).is_some()
    };
    if most(&has_one_more) {
        let are_distinct = |line: &Line, skip: usize| {
            let cells = line.numerals();
            has_one_more(line)
                && HashSet::<_>::from_iter(&cells[skip..cells.len() - 1 + skip]).len() + 1
                    == cells.len()
        };
        let ends_in_extra = most(&|line| are_distinct(line, 0) && !are_distinct(line, 1));
        return (!ends_in_extra).then_some(Naming::Numbers);
    }
    let has_name =
        |line: &Line| line.words.len() > line.string().map_or(line.numerals().len(), |_| 1);
    Some(if most(&has_name) { Naming::Words } else { Naming::Nothing })
}

/// Whether the first row numbers the columns, as pandas does, or gives the inputs x.
fn is_header(line: &Line, naming: Naming, options: Options) -> bool {
    let cells = line.numerals();
    let label = line.words[..line.words.len() - cells.len()].join(" ").to_lowercase();
    let is_heading = NAME_HEADINGS.contains(&&*label) || Role::names_input(&label);
    naming != Naming::Nothing
        && is_heading
        && options.input_length(cells.len()).is_some()
        && counts_up(cells)
}

/// Whether one word stands before the entries of most lines, as an assembler's directive does where
/// a name would not repeat.
fn has_directive(lines: &[&Line], naming: Naming, options: Options) -> bool {
    let words = lines.iter().filter(|line| line.string().is_none());
    let mut words = Vec::from_iter(
        words.filter_map(|line| line.word_before_blank(line.first_entry(naming, options))),
    );
    words.sort_unstable();
    words.chunk_by(|a, b| a == b).any(|same| same.len() > 1 && 2 * same.len() > lines.len())
}

/// Whether the survey has found tables that span lines, and has better grounds than a list would.
/// The rows have `len` entries, and are narrow if each could be an S-box.
fn spans_lines(survey: &Survey, len: usize, are_narrow: bool) -> bool {
    let mut blocks = leaves(&survey.found);
    blocks.retain(|found| found.lines.1 > found.lines.0);
    let is_vouched_for = |found: &&Found| {
        let is_likely = found.claim == Claim::Likely;
        let Some(traits) = found.traits else { return is_likely && !are_narrow };
        match are_narrow {
            true => {
                traits.fit == Fit::Permutation && (traits.entries > len || found.numbers > 2 * len)
            }
            false => {
                let is_square = 2 * traits.largest >= traits.entries as u64;
                // Tables were asked for, so a lone grid needs better grounds than its size.
                let is_one_of_several = is_likely && is_square && blocks.len() > 1;
                traits.fit == Fit::Permutation || traits.is_indexed || is_one_of_several
            }
        }
    };
    let is_des = |found: &&&Found| {
        found.traits.is_some_and(|traits| {
            traits.fit == Fit::Permutations && (traits.entries, traits.largest) == (64, 15)
        })
    };
    blocks.iter().any(is_vouched_for) || blocks.iter().filter(is_des).count() > 1
}

/// The scheme, if the text that starts with `head` is a list. `survey` gives nothing for a text that
/// is too large for one.
pub(in super::super) fn scheme<'s>(
    head: &str,
    survey: impl FnOnce() -> Option<&'s Survey>,
    options: Options,
) -> Option<Scheme> {
    let is_for_one_table = |form: &Reading| match form.question() {
        Question::Arrangement => ![Reading::Nibbles, Reading::Bytes].contains(form),
        question => question == Question::Order,
    };
    if options.forms.iter().any(is_for_one_table) || is_code(head) {
        return None;
    }
    let sample =
        (1..).zip(head.lines()).filter_map(|(number, line)| Some((number, Line::of(line)?)));
    let sample = Vec::from_iter(sample.take(LIST_SAMPLE));
    let (titles, body) = sample.split_at(sample.iter().position(|(_, line)| line.has_table())?);
    let mut lines =
        Vec::from_iter(body.iter().map(|(_, line)| line).filter(|line| line.has_table()));
    let has_columns = titles.last().is_some_and(|(_, line)| {
        line.words[..].first().is_some_and(|word| word.eq_ignore_ascii_case("x"))
    });
    let is_statement = |line: &&Line| {
        line.text.contains('=') && line.text.contains(['(', '[', '{', '"', '\'', ';'])
    };
    let is_assigned = lines.len() <= MOST_ASSIGNMENTS && lines.iter().any(is_statement);
    // A title above each row names it, which the survey knows how to read.
    if 2 * lines.len() <= body.len() + 1 || has_columns || is_assigned {
        return None;
    }

    let naming = naming(&lines, options)?;
    let has_header = is_header(lines[0], naming, options);
    let first_rows = titles.iter().rev().take_while(|(_, line)| line.is_damaged_row());
    let first_row = first_rows.last().filter(|_| naming == Naming::Words).unwrap_or(&body[0]);
    let header_end = if has_header { body[0].0 } else { first_row.0 - 1 };
    let is_pair = lines.len() == 2
        && (has_header || naming == Naming::Nothing && counts_up(lines[0].numerals()));
    lines.drain(..usize::from(has_header));
    let rows = Vec::from_iter(lines.iter().flat_map(|line| line.cut(naming, options).1));
    let style = Style::of(&rows, options);

    let (mut tables, mut narrow, mut len) = (0, 0, 0);
    for row in &rows {
        let values = style.read(row, options).map_or(Vec::new(), |read| read.0);
        let (size, largest) = (values.len(), values.iter().copied().max().unwrap_or(0));
        let has_size = options.input_length(size).is_some();
        // A few digits are more likely one entry of a truth table.
        let is_spelled_out = largest < options.base.into() && size < 2 * FEWEST_TYPICAL;
        let could_be_sbox = has_size && is_narrow(&values) && !is_spelled_out;
        let is_plausible =
            has_size && size >= FEWEST_TYPICAL && largest < 256.max(size as u64 * size as u64);
        tables += usize::from(could_be_sbox || is_plausible || matches!(row, Entries::String(_)));
        narrow += usize::from(could_be_sbox);
        len = len.max(size);
    }
    let are_narrow = 2 * narrow > rows.len();
    if is_pair || has_directive(&lines, naming, options) || 2 * tables < lines.len() {
        return None;
    }
    // No table that spans so many lines has rows that are narrow.
    let is_list = are_narrow && sample.len() == LIST_SAMPLE
        || survey().map_or(are_narrow || naming == Naming::Words, |survey| {
            !spans_lines(survey, len, are_narrow)
        });
    is_list.then_some(Scheme { naming, style, header_end })
}
