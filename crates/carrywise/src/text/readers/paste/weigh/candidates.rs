//! The tables that the layouts of a block give, and the best of them.

use super::super::block::Block;
use super::super::layout::{Entries, Layout};
use super::super::lex::Cell;
use super::super::reading::{Options, Question, Reading};
use super::super::shape::{Fit, is_onto};
use super::super::thresholds::{CONVINCING, FEWEST_FROM_ONE, FEWEST_TYPICAL};
use super::radix;
use crate::cipher::SBox;
use crate::error::{Hint, Message, ensure, hinted, message};
use crate::{Error, Result};

/// A layout with an answer to every question that it leaves open.
#[derive(Clone)]
pub(super) struct Candidate {
    /// Its place among the layouts.
    pub(super) layout: usize,
    /// One for each [`Question`], in their order.
    pub(super) choices: [Reading; 4],
    pub(super) values: Vec<u64>,
    pub(super) fit: Fit,
    /// The numbers that are explained as no entries, if they are more than chance would give.
    pub(super) explained: usize,
    pub(super) is_on_request: bool,
    radix_name: &'static str,
    how: &'static str,
    guesses: Vec<Message>,
}

/// A reading that was taken.
#[derive(Clone)]
pub(in super::super) struct Table {
    pub(in super::super) sbox: SBox,
    pub(in super::super) reading: Message,
    pub(in super::super) guesses: Vec<Message>,
}

/// The guess that values are numbered from 1.
pub(in super::super) fn took_one() -> Message {
    message!["took 1 from each value: ", Reading::FromZero.hint(), " keeps them as written"]
}

impl Candidate {
    fn rank(&self) -> (Fit, usize) {
        (self.fit, self.explained)
    }

    pub(super) fn is_allowed(&self, options: Options) -> bool {
        let is_requested = |&choice: &Reading| options.wants(choice);
        self.choices.iter().all(|&choice| options.allows(choice))
            && (!self.is_on_request || self.choices.iter().any(is_requested))
    }

    fn with(&self, choice: Reading, values: Vec<u64>) -> Self {
        let mut choices = self.choices;
        choices[choice.question() as usize] = choice;
        Self { choices, values, ..self.clone() }
    }

    fn describe(&self) -> String {
        let origin =
            if self.choices.contains(&Reading::FromOne) { ", numbered from 1" } else { "" };
        format!("{} entries in {}, {}{origin}", self.values.len(), self.radix_name, self.how)
    }

    /// Values that lack 0 and end just past a whole range may be numbered from 1.
    fn numbered_from_one(&self, layout: &Layout, options: Options) -> Option<Self> {
        let values =
            self.values.iter().map(|value| value.checked_sub(1)).collect::<Option<Vec<_>>>()?;
        let (size, largest) = (values.len() as u64, *self.values.iter().max()?);
        let fit = Fit::of(&values, options);
        let has_room = options
            .output_length
            .is_some_and(|length| u64::from(options.base).saturating_pow(length) > largest);
        let is_possible = size >= FEWEST_FROM_ONE
            && (largest == size
                || largest >= FEWEST_TYPICAL as u64 && is_onto(&values, options)
                || largest < size && layout.has_indices_from_one);
        let mut shifted = Self { fit, ..self.with(Reading::FromOne, values) };
        shifted.is_on_request |= has_room || fit == Fit::Plain && !is_possible;
        let guess = took_one();
        shifted.guesses.extend((!options.wants(Reading::FromOne)).then_some(guess));
        (!shifted.is_on_request
            || options.wants(Reading::FromOne)
            || options.answers(Question::Arrangement) && self.is_on_request && fit > Fit::Plain)
            .then_some(shifted)
    }

    /// The candidate, and for four rows of 16 also the way that DES reads them.
    fn and_des(mut self, options: Options) -> Vec<Self> {
        let is_grid =
            [Reading::Rows, Reading::Indexed].iter().any(|form| self.choices.contains(form));
        let has_shuffled_rows = is_grid && self.fit == Fit::Permutations;
        let is_likely = has_shuffled_rows && self.values.iter().max() == Some(&15);
        let des =
            (self.values.len() == 64 && (is_likely || options.wants(Reading::Des))).then(|| {
                let values = (0..64)
                    .map(|x| self.values[(x >> 4 & 2 | x & 1) * 16 + (x >> 1 & 15)])
                    .collect();
                let (how, is_on_request) =
                    ("with the row picked by the outer bits", self.is_on_request || !is_likely);
                Self { how, is_on_request, ..self.with(Reading::Des, values) }
            });
        // The caller says `rows` to rule out DES, or several tables, even if the grid has headers.
        if has_shuffled_rows && !options.wants(Reading::Indexed) {
            self.choices[Question::Arrangement as usize] = Reading::Rows;
        }
        des.filter(|des| is_grid || !des.is_on_request || self.fit > Fit::Plain)
            .into_iter()
            .chain([self])
            .collect()
    }
}

/// The entries in each radix that is likely or asked for, and whether it is only asked for.
fn in_radices(
    cells: &[Cell],
    block: &Block,
    options: Options,
) -> Vec<(Reading, bool, Result<Vec<u64>>)> {
    let (mut likely, is_bytes) = (radix::likely(cells, block), cells.len() == 256);
    let wrap = block.declaration.wrap.or(is_bytes.then_some(256));
    let values =
        |radix| cells.iter().map(|cell| cell.value(radix, wrap)).collect::<Result<Vec<_>>>();
    // A wrong radix leaves gaps among the values.
    let fills_range =
        |&radix: &Reading| values(radix).is_ok_and(|values| is_onto(&values, options));
    if likely.len() > 1 && cells.len() >= 2 * CONVINCING && likely.iter().any(fills_range) {
        likely.retain(fills_range);
    }
    let tried = Reading::RADICES
        .into_iter()
        .filter(|&radix| likely.contains(&radix) || options.wants(radix));
    tried.map(|radix| (radix, !likely.contains(&radix), values(radix))).collect()
}

/// Whether the layout is likely, or the caller asks for it.
fn is_tried(layout: &Layout, all: &[Layout], options: Options) -> bool {
    let has_likely_twin =
        || all.iter().any(|other| other.form == layout.form && !other.is_on_request);
    let is_spelled_out = layout.form == Reading::Bits && layout.explained > 0;
    match layout.order {
        _ if !layout.is_on_request => true,
        Reading::LowFirst => options.wants(Reading::LowFirst),
        _ if layout.has_indices_from_one => {
            options.wants(layout.form) || options.wants(Reading::FromOne)
        }
        order if options.wants(order) => options.wants(layout.form) || is_spelled_out,
        _ => options.wants(layout.form) && !has_likely_twin(),
    }
}

/// Every candidate that is a table, and why the first that `options` allows is none.
pub(super) fn candidates(
    layouts: &[Layout],
    block: &Block,
    options: Options,
) -> (Vec<Candidate>, Option<Error>) {
    let (mut found, mut failure) = (Vec::new(), None);
    for (place, layout) in
        layouts.iter().enumerate().filter(|found| is_tried(found.1, layouts, options))
    {
        let (cells, radices) = match &layout.entries {
            Entries::Cells(cells) => (&cells[..], in_radices(cells, block, options)),
            Entries::Values(radix, values) => (&[][..], vec![(*radix, false, Ok(values.clone()))]),
        };
        let is_signed =
            cells.iter().any(|cell| cell.is_negative && cell.magnitude(Reading::Hex) != Some(0));
        let sign_guess = is_signed.then(|| "took negative numbers in two's complement".into());
        for (radix, is_on_request, values) in radices {
            let written = Candidate {
                layout: place,
                choices: [radix, layout.form, layout.order, Reading::FromZero],
                values: Vec::new(),
                fit: Fit::Plain,
                explained: if layout.explained >= CONVINCING { layout.explained } else { 0 },
                is_on_request: is_on_request || layout.is_on_request,
                radix_name: radix::name(cells, radix),
                how: layout.how,
                guesses: layout.guess.iter().cloned().chain(sign_guess.clone()).collect(),
            };
            let is_wanted = options.allows(radix)
                && (options.allows(layout.form) || options.wants(Reading::Des));
            let mut fail = |error| {
                if is_wanted {
                    failure.get_or_insert(error);
                }
            };
            let Ok(values) = values.map_err(&mut fail) else { continue };
            let written = Candidate { fit: Fit::of(&values, options), values, ..written };
            let shifted = written.numbered_from_one(layout, options);
            for candidate in
                [written].into_iter().chain(shifted).flat_map(|found| found.and_des(options))
            {
                // Several tables together may have any length.
                let table = SBox::new(&candidate.values, options.base, options.output_length);
                if table.map_err(&mut fail).is_ok() || candidate.fit == Fit::Permutations {
                    found.push(candidate);
                }
            }
        }
    }
    (found, failure)
}

/// Those of the highest rank, and the number of different tables among all.
pub(super) fn best<'c>(
    candidates: impl Iterator<Item = &'c Candidate>,
) -> (Vec<&'c Candidate>, usize) {
    let mut distinct = Vec::<&Candidate>::new();
    for candidate in candidates {
        match distinct.iter_mut().find(|other| other.values == candidate.values) {
            Some(other) if other.rank() < candidate.rank() => *other = candidate,
            Some(_) => {}
            None => distinct.push(candidate),
        }
    }
    let (count, top) = (distinct.len(), distinct.iter().map(|candidate| candidate.rank()).max());
    distinct.retain(|candidate| Some(candidate.rank()) == top);
    (distinct, count)
}

/// The fewest forms that tell a candidate from the others.
fn answer(candidate: &Candidate, all: &[&Candidate]) -> Hint {
    let (mut rivals, mut names) = (all.to_vec(), Vec::new());
    for question in [Question::Arrangement, Question::Order, Question::Origin, Question::Radix] {
        let (choice, before) = (candidate.choices[question as usize], rivals.len());
        rivals.retain(|rival| rival.choices.contains(&choice));
        names.extend((rivals.len() < before).then_some(choice.name()));
    }
    Hint::Form(names)
}

/// The table, if one candidate is the best of `count`.
pub(super) fn decide(best: &[&Candidate], count: usize, options: Options) -> Result<Table> {
    let sbox = SBox::new(&best[0].values, options.base, options.output_length)?;
    if let [only] = best {
        let why = match only.fit {
            _ if count == 1 => String::new(),
            Fit::Permutation if only.explained == 0 || count == 2 => {
                format!(" (the only permutation among {count} readings)")
            }
            _ => format!(" (of {count} readings, the one that explains most)"),
        };
        return Ok(Table {
            sbox,
            reading: (only.describe() + &why).into(),
            guesses: only.guesses.clone(),
        });
    }
    let are_told_apart = best.iter().any(|candidate| candidate.choices != best[0].choices);
    ensure!(
        are_told_apart,
        Syntax,
        "its indices can be read in {} ways: keep only the entries",
        best.len()
    );
    let option =
        |candidate: &&Candidate| message![answer(candidate, best), " for ", candidate.describe()];
    Err(hinted!(
        Syntax,
        format!("the table has {} readings: give ", best.len()),
        Message::joined(best.iter().map(option), "; or ")
    ))
}
