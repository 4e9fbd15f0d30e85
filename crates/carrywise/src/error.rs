//! The one error type.

mod message;

use std::fmt;

pub(crate) use message::message;
#[cfg_attr(not(feature = "text"), allow(unused_imports))]
pub use message::{Hint, Message};

/// A result whose error is this crate's [`Error`].
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// What sort of thing went wrong.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ErrorKind {
    /// Text or a file that cannot be read, or that can be read in two ways.
    Syntax,
    /// An argument that makes no sense, such as a zero width.
    Invalid,
    /// A value, digit or index outside its range.
    OutOfRange,
    /// Lengths or sizes that do not go together.
    Mismatch,
    /// An exact result that its type cannot hold.
    Overflow,
    /// A request past a documented limit.
    Limit,
    /// A result that does not fit in memory.
    Memory,
    /// A failed read or write.
    Io,
    /// The job was stopped through [`Progress::cancel`](crate::Progress::cancel).
    Cancelled,
}

/// An error that names its cause and its place. The wording may change; the kind does not.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Error(Box<Details>);

#[derive(Clone, Debug, PartialEq, Eq)]
struct Details {
    kind: ErrorKind,
    /// What the place lies in: an operand, or a file.
    container: Option<String>,
    subject: String,
    place: Option<String>,
    complaint: String,
    /// The end of the message, from where it may have hints.
    advice: Message,
    index: Option<usize>,
}

impl Error {
    #[cold]
    pub(crate) fn new(kind: ErrorKind, message: String) -> Self {
        let complaint = String::new();
        Self(Box::new(Details {
            kind,
            container: None,
            subject: message,
            place: None,
            complaint,
            advice: Message::default(),
            index: None,
        }))
    }

    /// Out of line, since hundreds of checks would each hold a copy.
    #[cold]
    #[inline(never)]
    pub(crate) fn formatted(kind: ErrorKind, message: fmt::Arguments) -> Self {
        Self::new(kind, message.to_string())
    }

    /// An error that reads "`subject` at `place` `complaint`" once it is given a place.
    pub(crate) fn out_of_range(subject: String, complaint: String) -> Self {
        let mut error = Self::new(ErrorKind::OutOfRange, subject);
        error.0.complaint = complaint;
        error
    }

    /// An error whose message has hints.
    #[cfg(feature = "text")]
    pub(crate) fn hinted(kind: ErrorKind, message: Message) -> Self {
        Self::new(kind, String::new()).advise(message)
    }

    /// Adds to the end of the message.
    #[cfg(feature = "text")]
    pub(crate) fn advise(mut self, advice: Message) -> Self {
        self.0.advice = message![std::mem::take(&mut self.0.advice), advice];
        self
    }

    pub(crate) fn with_index(mut self, index: usize) -> Self {
        self.0.index = Some(index);
        self
    }

    /// What sort of thing went wrong.
    pub fn kind(&self) -> ErrorKind {
        self.0.kind
    }

    /// The slice index of the offending element, if the error is about one.
    pub fn index(&self) -> Option<usize> {
        self.0.index
    }

    /// Renames the place, for callers whose slice is a part of something larger, such as a file.
    #[must_use]
    pub fn at(mut self, place: impl fmt::Display) -> Self {
        self.0.place = Some(place.to_string());
        self
    }

    /// Drops the place, for callers that do not know where their slice lies.
    #[must_use]
    pub fn without_place(mut self) -> Self {
        self.0.place = None;
        self
    }

    /// Names what the place lies in, such as an operand or a file.
    #[must_use]
    pub fn within(mut self, container: impl fmt::Display) -> Self {
        self.0.container = Some(container.to_string());
        self
    }

    /// What the error displays, with its hints as data.
    pub fn message(&self) -> Message {
        let Details { container, subject, place, complaint, advice, .. } = &*self.0;
        let container = container.as_ref().map_or(String::new(), |name| format!("{name}: "));
        let cause = match (place, complaint.is_empty()) {
            (None, true) => subject.clone(),
            (None, false) => format!("{subject} {complaint}"),
            (Some(place), true) => format!("{place}: {subject}"),
            (Some(place), false) => format!("{subject} at {place} {complaint}"),
        };
        message![container + &cause, advice.clone()]
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.message().fmt(f)
    }
}

impl std::error::Error for Error {}

impl From<std::io::Error> for Error {
    fn from(error: std::io::Error) -> Self {
        Self::new(ErrorKind::Io, error.to_string())
    }
}

macro_rules! error {
    ($kind:ident, $($message:tt)*) => {
        $crate::Error::formatted($crate::ErrorKind::$kind, format_args!($($message)*))
    };
}

macro_rules! ensure {
    ($condition:expr, $kind:ident, $($message:tt)*) => {
        let holds: bool = $condition;
        if !holds {
            return Err($crate::error::error!($kind, $($message)*));
        }
    };
}

/// As `error!`, from the parts of a [`Message`].
#[cfg(feature = "text")]
macro_rules! hinted {
    ($kind:ident, $($part:expr),* $(,)?) => {
        $crate::Error::hinted($crate::ErrorKind::$kind, $crate::error::message![$($part),*])
    };
}

#[cfg(feature = "text")]
pub(crate) use hinted;
pub(crate) use {ensure, error};

/// The choice with this name, in either case.
pub(crate) fn named<T: Copy>(what: &str, name: &str, choices: &[(&str, T)]) -> Result<T> {
    let found = choices.iter().find(|choice| choice.0.eq_ignore_ascii_case(name.trim()));
    found.map(|choice| choice.1).ok_or_else(|| {
        let names: Vec<_> = choices.iter().map(|choice| choice.0).collect();
        error!(Invalid, "there is no {what} `{}`: use one of {}", brief(name), names.join(", "))
    })
}

/// Cuts the middle out of text that would swamp a message.
pub(crate) fn brief(text: impl fmt::Display) -> String {
    shortened(&text.to_string())
}

fn shortened(text: &str) -> String {
    let text = text.replace(char::is_control, "\u{fffd}");
    let count = text.chars().count();
    if count <= 72 {
        return text;
    }
    let head: String = text.chars().take(40).collect();
    let tail: String = text.chars().skip(count - 16).collect();
    format!("{head}...{tail}")
}

/// `len` zeros, where too large a request is an error and not an abort. Pages that are never
/// written cost no memory.
pub(crate) fn zeros<T: bytemuck::Zeroable>(len: usize) -> Result<Vec<T>> {
    bytemuck::try_zeroed_vec(len)
        .map_err(|()| error!(Memory, "no memory for {len} items of {} bytes", size_of::<T>()))
}

/// Makes room for `more` items, where too many are an error and not an abort.
pub(crate) fn reserve<T>(items: &mut Vec<T>, more: usize) -> Result<()> {
    let len = items.len().saturating_add(more);
    items
        .try_reserve(more)
        .map_err(|_| error!(Memory, "no memory for {len} items of {} bytes", size_of::<T>()))
}

/// Collects, with the check of [`reserve`].
pub(crate) fn collect<T>(items: impl ExactSizeIterator<Item = T>) -> Result<Vec<T>> {
    let mut collected = Vec::new();
    reserve(&mut collected, items.len())?;
    collected.extend(items);
    Ok(collected)
}

/// Checks that `len` items would fit in memory now, before code that would abort if they did not.
#[cfg(feature = "fourier")]
pub(crate) fn check_room<T: bytemuck::Zeroable>(len: usize) -> Result<()> {
    // The optimiser removes an allocation that nothing looks at.
    zeros::<T>(len).map(|probe| drop(std::hint::black_box(probe)))
}
