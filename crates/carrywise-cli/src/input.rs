//! Arguments that several commands share.

use std::fmt;
use std::path::Path;
use std::str::FromStr;

use anyhow::{Result, anyhow, ensure};
use carrywise::census::Kind;
use carrywise::text::{self, Form, Source};
use carrywise::{BigInt, BigUint, Random, Twisted};
use clap::builder::{PossibleValuesParser, TypedValueParser};

/// A mistake in the command line that the parser cannot see.
#[derive(Debug)]
pub struct Usage(pub String);

impl fmt::Display for Usage {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

impl std::error::Error for Usage {}

/// An integer whose range is checked on use: too large a one is bad input, not bad usage.
#[derive(Clone)]
pub struct Integer(BigInt);

impl FromStr for Integer {
    type Err = anyhow::Error;

    fn from_str(text: &str) -> Result<Self> {
        crate::counts::parse(text).map(Self)
    }
}

impl Integer {
    pub fn given<T: TryFrom<BigInt>>(integer: &Option<Self>, name: &str) -> Result<Option<T>> {
        integer.as_ref().map(|integer| integer.get(name)).transpose()
    }

    pub fn all<T: TryFrom<BigInt>>(integers: &[Self], name: &str) -> Result<Vec<T>> {
        integers.iter().map(|integer| integer.get(name)).collect()
    }

    pub fn get<T: TryFrom<BigInt>>(&self, name: &str) -> Result<T> {
        ensure!(self.0 >= BigInt::ZERO, "{name} {} is negative", self.0);
        self.0.clone().try_into().map_err(|_| {
            anyhow!(
                "{name} {} is past the limit: it needs more than {} bits",
                self.0,
                8 * size_of::<T>()
            )
        })
    }
}

#[derive(clap::Args)]
pub struct Base {
    /// The base of the digits
    #[arg(long, value_name = "B", default_value = "2")]
    base: Integer,
}

impl Base {
    pub fn get(&self) -> Result<u32> {
        self.base.get("base")
    }
}

#[derive(clap::Args)]
pub struct Seed {
    /// A seed below 2^64, which gives the same result in every release [default: a fresh one]
    #[arg(long, value_name = "S")]
    seed: Option<Integer>,
}

impl Seed {
    pub fn is_given(&self) -> bool {
        self.seed.is_some()
    }

    /// The seed that was given, or a fresh one.
    pub fn get(&self) -> Result<u64> {
        let fresh =
            || getrandom::u64().map_err(|cause| anyhow!("the system gave no random seed: {cause}"));
        self.seed.as_ref().map_or_else(fresh, |seed| seed.get("seed"))
    }

    /// Without a seed, the generator has a fresh key of full length.
    pub fn random(&self) -> Result<Random> {
        if self.is_given() {
            return self.get().map(Random::new);
        }
        let words = [self.get()?, self.get()?, self.get()?, self.get()?].map(u64::to_le_bytes);
        Ok(Random::from_key(words.as_flattened().try_into()?))
    }
}

#[derive(clap::Args)]
pub struct Weights {
    /// How much each coordinate matters: one number, or one for each, with commas
    #[arg(
        long,
        value_name = "W",
        value_delimiter = ',',
        default_value = "1",
        allow_hyphen_values = true
    )]
    pub weights: Vec<f64>,
}

/// Lists the names in the help, and leaves their meaning to the library.
pub fn named<T>(names: &[&'static str]) -> impl TypedValueParser<Value = T> + use<T>
where
    T: FromStr<Err = carrywise::Error> + Clone + Send + Sync + 'static,
{
    PossibleValuesParser::new(names.iter().copied()).try_map(|name| name.parse())
}

pub fn kinds() -> impl TypedValueParser<Value = Kind> {
    named(&Vec::from_iter(Kind::EVERY.iter().map(|kind| kind.name())))
}

/// Reads an operand, which `name` identifies in messages.
pub fn vector(name: &str, text: &str, operation: &Twisted) -> Result<(BigUint, Form)> {
    if let Some(note) = text::note_on_vector(text, operation) {
        crate::progress::tell(format_args!("note: {name}: {note}"));
    }
    Ok(text::parse_vector(text, operation).map_err(|error| error.within(name))?)
}

pub fn is_dash(path: &Path) -> bool {
    path.as_os_str() == "-"
}

/// The extension in lower case.
pub fn extension(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().to_lowercase()
}

pub fn open(path: &Path) -> Result<Source> {
    let source = if is_dash(path) {
        Source::from_reader("standard input", std::io::stdin())
    } else {
        Source::open(path)?
    };
    Ok(source.on_message(|note| {
        crate::progress::tell(format_args!("note: {}", crate::hints::worded(note)))
    }))
}

pub fn open_both(first: &Path, second: &Path) -> Result<(Source, Source)> {
    ensure!(
        !(is_dash(first) && is_dash(second)),
        Usage("only one of the files can be standard input".into())
    );
    Ok((open(first)?, open(second)?))
}
