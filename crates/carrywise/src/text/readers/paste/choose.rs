//! The one table of a text that is meant.

use std::collections::HashMap;

use super::block::Syntax;
use super::names::key;
use super::reading::{Options, Question, Reading};
use super::shape::Fit;
use super::survey::{Survey, leaves};
use super::thresholds::{FEWEST_AMID_CODE, FEWEST_NAMED, STRAY_NUMBERS};
use super::weigh::{Claim, Found, Table, Traits};
use crate::error::{Hint, Message, brief, ensure, hinted, message};
use crate::{Error, Result};

/// The most tables that a message lists.
pub(super) const LISTED: usize = 20;

fn tree(found: &[Found]) -> Vec<&Found> {
    found.iter().flat_map(|found| [found].into_iter().chain(tree(&found.parts))).collect()
}

/// The blocks with the strongest claim.
fn contenders(mut blocks: Vec<&Found>) -> Vec<&Found> {
    let strongest =
        blocks.iter().map(|found| found.claim).max().filter(|&claim| claim > Claim::None);
    blocks.retain(|found| Some(found.claim) == strongest);
    blocks
}

fn mention(found: &Found) -> String {
    match &*found.name {
        "" => format!("the table on line {}", found.lines.0),
        name => format!("`{}`", brief(name)),
    }
}

fn list(tables: &[&Found], all: &[&Found]) -> Message {
    let line = |found: &&Found| {
        let number = all
            .iter()
            .position(|other| std::ptr::eq(*other, *found))
            .map_or("-".into(), |i| i.to_string());
        let name =
            if found.name.is_empty() { String::new() } else { format!("{}, ", mention(found)) };
        let what = match (found.traits, &found.outcome) {
            (Some(traits), _) => format!("{} entries", traits.entries).into(),
            (None, outcome) => outcome
                .as_ref()
                .err()
                .map_or(Message::default(), |error| message!["with a fault: ", error.message()]),
        };
        message![format!("\n  {number}: {name}line {}, ", found.lines.0), what]
    };
    let more = (tables.len() > LISTED).then(|| format!("\n  and {} more", tables.len() - LISTED));
    Message::joined(tables.iter().take(LISTED).map(line).chain(more.map(Message::from)), "")
}

fn ask(tables: &[&Found], all: &[&Found], whole: Option<&Found>) -> Error {
    let has_whole = whole.is_some_and(|whole| whole.is_several && whole.outcome.is_ok());
    let or =
        has_whole.then(|| message![", or ", Reading::Rows.hint(), " to read all as one table"]);
    let count = match tables.len() {
        1 => "it is in doubt whether this is its S-box".into(),
        count => format!("there are {count} arrays or tables in it that can be an S-box"),
    };
    hinted!(
        Syntax,
        count,
        ": give ",
        Hint::Select(None),
        " with one of these numbers or labels",
        or.unwrap_or_default(),
        list(tables, all)
    )
}

/// The outcome, with a hint where four rows could as well be four tables. `selector` leads to the
/// block; without one, it is the text's only table.
fn outcome(found: &Found, selector: Option<&str>) -> Result<Table> {
    let count = if found.is_several { 0 } else { found.parts.len() };
    found.outcome.clone().map_err(|error| {
        let hint = Hint::Select(selector.map(|selector| format!("{selector}[0]")));
        let rows = match selector {
            Some(_) => format!(" for the first of its {count} rows, and so on"),
            None => format!(" for one of its {count} rows, counted from 0"),
        };
        if count == 0 { error } else { error.advise(message!["; or ", hint, rows]) }
    })
}

/// The tables that have a number: the contenders, and after them the blocks that are as large and
/// could be tables too, such as an identity. A lone contender with rows gives its numbers to those.
fn numbered(survey: &Survey) -> Vec<&Found> {
    let mut tables = contenders(leaves(&survey.found));
    let least = tables.iter().filter_map(|found| found.traits).map(|traits| traits.entries).min();
    if let Some(least) = least.filter(|_| !matches!(tables[..], [only] if !only.parts.is_empty())) {
        let claim = tables[0].claim;
        tables.extend(leaves(&survey.found).into_iter().filter(|found| {
            let is_alike =
                |traits: Traits| traits.entries >= least && traits.largest < traits.entries as u64;
            found.claim < claim && found.traits.is_some_and(is_alike)
        }));
    }
    tables
}

/// The block that a selector names: a number, a name, or either with `[i]` for one of its rows.
fn selected<'f>(
    survey: &'f Survey,
    tables: &[&'f Found],
    selector: &str,
    options: Options,
) -> Result<&'f Found> {
    let whole = |selector: &str| match selector.parse() {
        Ok(number) => by_number(tables, number),
        Err(_) => by_name(survey, tables, selector, options),
    };
    let row = || {
        let (owner, row) = selector.strip_suffix(']')?.rsplit_once('[')?;
        whole(owner).ok()?.parts.get(row.parse::<usize>().ok()?)
    };
    let is_name = tree(&survey.found).iter().any(|found| found.name == selector);
    (!is_name).then(row).flatten().map_or_else(|| whole(selector), Ok)
}

fn by_number<'f>(tables: &[&'f Found], number: usize) -> Result<&'f Found> {
    let tables = match tables {
        [only] if !only.parts.is_empty() => &Vec::from_iter(&only.parts),
        _ => tables,
    };
    let missing = || {
        hinted!(
            OutOfRange,
            format!("there is no table {number}: "),
            Hint::Select(None),
            " counts these from 0",
            list(tables, tables)
        )
    };
    tables.get(number).copied().ok_or_else(missing)
}

fn by_name<'f>(
    survey: &'f Survey,
    tables: &[&'f Found],
    name: &str,
    options: Options,
) -> Result<&'f Found> {
    let wanted = key(name);
    // From the strictest match to one word of a title.
    let matches: [&dyn Fn(&str) -> bool; 3] =
        [&|other| other == name, &|other| key(other) == wanted, &|other| {
            !other.ends_with(']') && other.split([' ', '(']).any(|word| key(word) == wanted)
        }];
    let all = tree(&survey.found);
    let named = |matches: &&dyn Fn(&str) -> bool| {
        let named = Vec::from_iter(
            all.iter().copied().filter(|found| !wanted.is_empty() && matches(&found.name)),
        );
        let strongest = named.iter().map(|found| found.claim).max()?;
        Some(Vec::from_iter(named.into_iter().filter(|found| found.claim == strongest)))
    };
    match matches.iter().find_map(named).as_deref() {
        None => Err(hinted!(
            Invalid,
            format!("there is no table `{}`: give ", brief(name)),
            Hint::Select(None),
            " with one of these",
            list(tables, tables)
        )),
        Some(&[only])
            if !only.is_several
                || options.answers(Question::Arrangement) && only.outcome.is_ok() =>
        {
            Ok(only)
        }
        Some(&[only]) => Err(ask(&leaves(&only.parts), tables, Some(only))),
        Some(several) => Err(ask(several, tables, None)),
    }
}

/// The table that the text is about, if nothing else in it has as good a claim.
fn unaided<'f>(survey: &'f Survey, tables: &[&'f Found], options: Options) -> Result<&'f Found> {
    let blocks = contenders(survey.found.iter().collect());
    let whole = blocks.first().copied().filter(|_| blocks.len() == 1);
    // With an arrangement the caller has said that the rows are one table.
    let is_arranged =
        |whole: &&Found| options.answers(Question::Arrangement) && whole.outcome.is_ok();
    if let Some(whole) = whole.filter(|whole| whole.is_several).filter(is_arranged) {
        return Ok(whole);
    }
    let all = leaves(&survey.found);
    let largest =
        all.iter().copied().rev().max_by_key(|found| found.numbers).expect("a survey has blocks");
    let Some(&first) = tables.first() else { return Ok(largest) };
    let table = |found: &'f Found| found.outcome.as_ref().ok().map(|table| &table.sbox);
    let is_alone = tables.len() == 1
        || table(first).is_some() && tables.iter().all(|&other| table(other) == table(first));
    if first.claim == Claim::Likely {
        return if is_alone { Ok(first) } else { Err(ask(tables, tables, whole)) };
    }
    // A block that merely has the length of a table must hold most of the numbers.
    let rest = match largest.syntax {
        Syntax::Clauses => survey.numbers,
        _ => all.iter().map(|found| found.numbers).sum(),
    } - largest.numbers.min(survey.numbers);
    let is_shuffled =
        largest.traits.is_some_and(|traits| traits.fit == Fit::Permutation && traits.entries > 2);
    let is_bulk =
        !STRAY_NUMBERS.is_reached(rest, largest.numbers) || is_shuffled && rest < largest.numbers;
    let is_in_code = largest.numbers < FEWEST_AMID_CODE
        && 2 * largest.numbers < survey.numbers
        && largest.syntax == Syntax::Array;
    if largest.traits.is_none() || is_bulk && !is_in_code {
        Ok(largest)
    } else {
        Err(ask(tables, tables, whole))
    }
}

pub(super) fn choose(survey: &Survey, select: Option<&str>, options: Options) -> Result<Table> {
    ensure!(!survey.found.is_empty(), Syntax, "there is no row or array of numbers in it");
    let tables = numbered(survey);
    let found = match select {
        None => unaided(survey, &contenders(tables.clone()), options),
        Some(selector) => selected(survey, &tables, selector.trim(), options),
    }?;
    let number = tables.iter().position(|&other| std::ptr::eq(other, found));
    let selector = match select {
        _ if matches!(tables[..], [only] if std::ptr::eq(only, found)) => None,
        Some(selector) => Some(selector.trim().to_owned()),
        None => number.map(|number| number.to_string()),
    };
    let is_other = |other: &&Found| {
        other.traits.is_some_and(|traits| traits.entries >= FEWEST_NAMED)
            && other.claim < found.claim
    };
    let others = Vec::from_iter(
        leaves(&survey.found).into_iter().filter(is_other).take(LISTED).map(mention),
    );
    let is_one_of_many = select.is_some() || survey.found.len() > 1;
    let mut table = outcome(found, selector.as_deref()).map_err(|error| match is_one_of_many {
        true => Error::hinted(error.kind(), message![mention(found), ": ", error.message()]),
        false => error,
    })?;
    if is_one_of_many && (select.is_some() || found.syntax != Syntax::Lines) {
        table.reading = message![mention(found), ": ", table.reading];
    }
    if select.is_none() && !others.is_empty() {
        table
            .guesses
            .push(format!("took it for the S-box rather than {}", brief(others.join(", "))).into());
    }
    let skipped = survey.skipped(found).filter(|_| select.is_none()).map(|lines| {
        format!("skipped line{} {}", if lines.contains("to") { "s" } else { "" }, brief(lines))
    });
    table.reading = told(&table, skipped);
    Ok(table)
}

/// Every table that has a number, with what selects it: its name, or else that number.
pub(super) fn each(survey: &Survey, options: Options) -> Result<Vec<(String, Result<Table>)>> {
    // Rows that read well as one table are tables all the same. Those of DES have their own question.
    let has_rows = |found: &Found| !found.parts.is_empty() && found.outcome.is_ok();
    let tables = numbered(survey);
    let tables = match (&tables[..], choose(survey, None, options)) {
        ([only], alone) if has_rows(only) || alone.is_err() && !only.parts.is_empty() => {
            Vec::from_iter(&only.parts)
        }
        ([] | [_], alone) => {
            let name = tables.first().map_or("", |only| &only.name);
            return Ok(vec![(if name.is_empty() { "0" } else { name }.into(), Ok(alone?))]);
        }
        _ => tables,
    };
    let mut uses = HashMap::<_, usize>::new();
    tables.iter().for_each(|found| *uses.entry(&found.name).or_default() += 1);
    let row = |name: String, found: &Found| {
        let table = outcome(found, Some(&name));
        (name, table.map(|table| Table { reading: told(&table, None), ..table }))
    };
    let mut rows = Vec::new();
    for (number, found) in tables.iter().enumerate() {
        let is_named = !found.name.is_empty()
            && uses[&found.name] == 1
            && found.name.parse::<usize>().is_err();
        let name = if is_named { found.name.clone() } else { number.to_string() };
        match has_rows(found) {
            true => rows
                .extend((0..).zip(&found.parts).map(|(i, part)| row(format!("{name}[{i}]"), part))),
            false => rows.push(row(name, found)),
        }
    }
    Ok(rows)
}

/// Whether the survey has lost none of the `count` rows of a list: it takes each for a contender, or
/// all for one table.
pub(super) fn accounts_for(survey: &Survey, count: usize) -> bool {
    match contenders(leaves(&survey.found))[..] {
        [only] => only.traits.is_some() && (only.lines.1 - only.lines.0) as usize + 1 >= count,
        ref tables => tables.len() == count,
    }
}

/// How a table was read, with all that was guessed or skipped.
pub(super) fn told(table: &Table, skipped: Option<String>) -> Message {
    let parts = [&table.reading].into_iter().chain(&table.guesses).cloned();
    Message::joined(parts.chain(skipped.map(Message::from)), "; ")
}
