//! Sentences whose hints are data, so that each front end can word them as its users type them.

use std::fmt;

/// A setting that would settle what a text leaves open.
///
/// It displays in plain words. A command would rather name its flag, and a binding its keyword.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Hint {
    /// Read a pasted table in these forms. Each is the name of a `Reading`.
    Form(Vec<&'static str>),
    /// Select one of several tables: this one, or any that the message lists.
    Select(Option<String>),
    /// Choose a column.
    Column,
    /// Choose a column by its heading.
    Heading,
    /// Take rows as the digits of a vector.
    Digits,
    /// Take each number as a whole vector.
    Words,
    /// Say whether an operation table has a header.
    Header(bool),
    /// Give a lattice's number of points.
    Modulus,
    /// Read blocks as signed, and take negative values.
    Signed,
}

impl fmt::Display for Hint {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Form(names) => write!(f, "the form `{}`", names.join(",")),
            Self::Select(Some(name)) => write!(f, "the selection `{name}`"),
            Self::Select(None) => f.write_str("a selection"),
            Self::Column => f.write_str("the column setting"),
            Self::Heading => f.write_str("a column's heading"),
            Self::Digits => f.write_str("the layout of digits"),
            Self::Words => f.write_str("the layout of words"),
            Self::Header(true) => f.write_str("that there is a header"),
            Self::Header(false) => f.write_str("that there is no header"),
            Self::Modulus => f.write_str("the modulus setting"),
            Self::Signed => f.write_str("the signed setting"),
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
enum Part {
    Text(String),
    Hint(Hint),
}

/// The text of an error or a note, with the [`Hint`]s in it.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Message(Vec<Part>);

impl Message {
    /// The hints, in the order of the text.
    pub fn hints(&self) -> impl Iterator<Item = &Hint> {
        self.0.iter().filter_map(|part| match part {
            Part::Hint(hint) => Some(hint),
            Part::Text(_) => None,
        })
    }

    /// The text, with each hint as `word` puts it.
    pub fn worded(&self, word: impl Fn(&Hint) -> String) -> String {
        let parts = self.0.iter().map(|part| match part {
            Part::Text(text) => text.clone(),
            Part::Hint(hint) => word(hint),
        });
        parts.collect()
    }

    pub(crate) fn joined(messages: impl IntoIterator<Item = Self>, separator: &str) -> Self {
        let mut parts = Vec::new();
        for (i, message) in messages.into_iter().enumerate() {
            parts.extend((i > 0 && !separator.is_empty()).then(|| Part::Text(separator.into())));
            parts.extend(message.0);
        }
        Self(parts)
    }
}

impl fmt::Display for Message {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.worded(Hint::to_string))
    }
}

impl From<String> for Message {
    fn from(text: String) -> Self {
        Self(vec![Part::Text(text)])
    }
}

impl From<&str> for Message {
    fn from(text: &str) -> Self {
        text.to_owned().into()
    }
}

impl From<Hint> for Message {
    fn from(hint: Hint) -> Self {
        Self(vec![Part::Hint(hint)])
    }
}

/// Strings, hints and messages, one after the other. `format!` would flatten the hints to text.
macro_rules! message {
    ($($part:expr),* $(,)?) => {
        $crate::error::Message::joined([$($crate::error::Message::from($part)),*], "")
    };
}

pub(crate) use message;
