//! S-boxes as people paste them.
//!
//! # The rule
//!
//! Each number in the text is accounted for: as an entry, an index, a label, a size, or code and
//! prose around the table. The reading that accounts for them best is taken. Where two remain, the
//! text is refused with a hint at the form that decides. Whatever was guessed or skipped is said.
//!
//! A reading *explains* a number if it could have foretold it. Labels that count up are explained
//! as labels, but are a coincidence as entries. Entries that are a permutation are a coincidence
//! too, unless they are the table. So readings are ranked by
//!
//! 1. their [`Fit`](shape::Fit): a permutation, then a row of permutations, then anything else;
//! 2. the numbers that they explain as indices, labels and sizes, if there are at least
//!    [`CONVINCING`](thresholds::CONVINCING).
//!
//! The converse guards against slips: if numbers all but count up, or are named as inputs, and no
//! layout explains them, the text is refused rather than read with its indices as entries.
//!
//! Of several blocks, the one that looks like an S-box or is called one is taken. A block that only
//! has the length of a table must hold most of the text's numbers. [`thresholds`] says how many
//! are "most", "all but" and "enough".
//!
//! # The stages
//!
//! No stage knows a language by name, and each passes on all that it cannot rule out.
//!
//! | stage | makes | leaves open |
//! |---|---|---|
//! | [`lex`] | tokens, without comments, markup and casts | the radix of bare numbers |
//! | [`find`] | blocks: numbers held together by a repeated clause, by brackets or by lines | what they are |
//! | [`layout`] | every way to tell a block's entries from its frame | which is right |
//! | [`weigh`] | the best reading of a block, or the tables that it falls into | whether it matters |
//! | [`survey`] | all the blocks of the text, with pieces joined across page breaks | which is meant |
//! | [`choose`] | the block that the caller selects, or that alone has the best [`Claim`](weigh::Claim) | |
//!
//! A text with a table on each line goes to [`list`] instead, where several tables are asked for.
//!
//! A new notation for numbers belongs in `lex`, and a new arrangement in `layout`, where it has to
//! compete with the others. A block has a bounded number of layouts and is cut a bounded number of
//! times, so reading is linear in the text.

mod block;
mod choose;
mod feed;
mod find;
mod layout;
mod lex;
mod list;
mod names;
mod reading;
mod shape;
mod survey;
mod thresholds;
mod weigh;

use std::cell::LazyCell;
use std::ops::Deref;

use crate::cipher::SBox;
use crate::error::Message;
use crate::plan::shape::check_base;
use crate::text::Source;
use crate::{Error, Result};
use feed::Feed;
use list::List;
use reading::Options;
pub use reading::Reading;
use survey::Survey;
use weigh::Table;

/// A table, and how its text was read.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Pasted {
    /// The table.
    pub sbox: SBox,
    /// For people, such as "16 entries in hex, row by row", with all that was guessed or skipped.
    pub reading: String,
    /// The parts of `reading` that the text did not settle, and that deserve a warning.
    pub guesses: Vec<String>,
    /// `reading`, with its hints as data.
    pub reading_message: Message,
    /// `guesses`, with their hints as data.
    pub guess_messages: Vec<Message>,
}

fn pasted(Table { sbox, reading, guesses }: Table) -> Pasted {
    Pasted {
        sbox,
        reading: reading.to_string(),
        guesses: guesses.iter().map(Message::to_string).collect(),
        reading_message: reading,
        guess_messages: guesses,
    }
}

/// The text as a list, if it is one, and its survey, which is made only if it is looked at.
fn open(
    source: Source,
    options: Options,
) -> Result<(Option<List>, impl Deref<Target = Result<Survey>>)> {
    check_base(options.base)?;
    let feed = Feed::open(source)?;
    let text = feed.whole().map(String::from);
    let survey = LazyCell::new(move || Survey::of(&text?, options));
    let scheme = list::scheme(feed.head(), || survey.as_ref().ok(), options);
    Ok((scheme.map(|scheme| List::new(feed, scheme, options)), survey))
}

fn read(source: Source, select: Option<&str>, options: Options) -> Result<Pasted> {
    let name = source.name().to_owned();
    let table = open(source, options).and_then(|(list, survey)| {
        match (list, select) {
            (Some(list), Some(select)) => return list.select(select.trim()),
            (Some(list), None) => {
                let (count, question) = list.ask()?;
                if !survey.as_ref().is_ok_and(|survey| choose::accounts_for(survey, count)) {
                    return Err(question);
                }
            }
            (None, _) => {}
        }
        choose::choose(survey.as_ref().map_err(Error::clone)?, select, options)
    });
    table.map(pasted).map_err(|error| error.within(name))
}

/// Reads an S-box from source code, a standard's grid, LaTeX or Markdown rows, a truth table, a hex
/// string, plain numbers, or `.npy`.
///
/// Of several readings, the one that best accounts for the numbers is taken: a permutation, or else
/// the one that explains most of them as indices and labels. `forms` narrows the choice.
///
/// ```
/// use carrywise::text::{Source, read_sbox};
///
/// let pasted = read_sbox(Source::from_reader("example", &b"C56B90AD3EF84712"[..]), &[], 2, None)?;
/// assert_eq!(pasted.sbox.values()[..3], [12, 5, 6]);
/// # Ok::<(), carrywise::Error>(())
/// ```
///
/// # Errors
///
/// As [`SBox::new`], and for text with no reading or with several. If it has several tables, the
/// message lists them for [`select_sbox`].
pub fn read_sbox(
    source: Source,
    forms: &[Reading],
    base: u32,
    output_length: Option<u32>,
) -> Result<Pasted> {
    read(source, None, Options { forms, base, output_length })
}

/// As [`read_sbox`], for one of several tables: `select` is its name, or its number from 0.
///
/// ```
/// use carrywise::text::{Source, select_sbox};
///
/// let code = &b"int s[2][4] = {{1, 0, 3, 2}, {2, 3, 1, 0}};"[..];
/// let pasted = select_sbox(Source::from_reader("example", code), "s[1]", &[], 2, None)?;
/// assert_eq!(pasted.sbox.values(), [2, 3, 1, 0]);
/// # Ok::<(), carrywise::Error>(())
/// ```
///
/// # Errors
///
/// As [`read_sbox`], and if the text has no such table.
pub fn select_sbox(
    source: Source,
    select: &str,
    forms: &[Reading],
    base: u32,
    output_length: Option<u32>,
) -> Result<Pasted> {
    read(source, Some(select), Options { forms, base, output_length })
}

/// As [`read_sbox`], for all tables of a text. Each comes with what [`select_sbox`] takes for it: its
/// name, or else its number. One with a fault does not lose the others. Rows that could each be an
/// S-box are a table each.
///
/// # Errors
///
/// For a text that has no table.
pub fn read_sboxes(
    source: Source,
    forms: &[Reading],
    base: u32,
    output_length: Option<u32>,
) -> Result<Vec<(String, Result<Pasted>)>> {
    stream_sboxes(source, forms, base, output_length)?.collect()
}

/// As [`read_sboxes`], one table at a time. A list with a table on each line may be of any length:
/// only its names are kept.
///
/// ```
/// use carrywise::text::{Source, stream_sboxes};
///
/// let list = Source::from_reader("list", &b"one,1,0,3,2\nshort,1,0,3,2,0\nflat,0,2,2,2"[..]);
/// for row in stream_sboxes(list, &[], 2, None)? {
///     let (name, table) = row?;
///     assert_eq!(table.is_ok(), name != "short");
/// }
/// # Ok::<(), carrywise::Error>(())
/// ```
///
/// # Errors
///
/// For a text that has no table. An item is an error, and the last, if the rest cannot be read.
pub fn stream_sboxes(
    source: Source,
    forms: &[Reading],
    base: u32,
    output_length: Option<u32>,
) -> Result<impl Iterator<Item = Result<(String, Result<Pasted>)>>> {
    let (options, file) = (Options { forms, base, output_length }, source.name().to_owned());
    let (list, survey) = open(source, options).map_err(|error| error.within(&file))?;
    let surveyed = match list {
        Some(_) => Ok(Vec::new()),
        None => {
            survey.as_ref().map_err(Error::clone).and_then(|survey| choose::each(survey, options))
        }
    };
    let surveyed = surveyed.map_err(|error| error.within(&file))?.into_iter().map(Ok);
    let listed = list.into_iter().flatten().map(|row| row.map(|row| (row.name, row.table)));
    Ok(surveyed.chain(listed).map(|row| row.map(|(name, table)| (name, table.map(pasted)))))
}
