//! Tells a colour such as `#ff0000` from a comment.
//!
//! Only readers of vectors take colours, and the file decides. `#` and hex digits are a value in a
//! file that has no other numbers, or that has one such line which can be nothing else. Among
//! decimals, `#123456` stays a value that someone commented out.

#[derive(Clone, Copy, Default, PartialEq)]
pub(super) enum Colours {
    /// Every `#` starts a comment.
    #[default]
    Never,
    /// Only what cannot be mistaken. A vector has this many hex digits.
    Certain(usize),
    /// All that has at least this many hex digits.
    From(usize),
}

/// The hex digits after the `#` that `text` starts with, unless they are the first word of a sentence.
fn hex_digits(text: &str) -> Option<&str> {
    let text = text.strip_prefix('#')?;
    let (digits, rest) = text.split_at(text.bytes().take_while(u8::is_ascii_hexdigit).count());
    let is_no_word = digits.len() >= 6 && digits.bytes().any(|c| c.is_ascii_digit());
    let ends_cell = match rest.trim_start_matches(' ').chars().next() {
        None | Some(',' | ';' | '\t' | '|' | ']' | ')') => true,
        Some(next) => rest.starts_with(' ') && (is_no_word || matches!(next, '#' | '/')),
    };
    (ends_cell && !digits.is_empty()).then_some(digits)
}

impl Colours {
    /// Whether `text` starts with a colour.
    pub(super) fn takes(self, text: &str) -> bool {
        hex_digits(text).is_some_and(|digits| match self {
            Self::Never => false,
            Self::Certain(width) => {
                let is_decimal =
                    !digits.starts_with('0') && digits.bytes().all(|c| c.is_ascii_digit());
                width >= 6 && digits.len() == width && !is_decimal
            }
            Self::From(least) => digits.len() >= least,
        })
    }

    /// Whether a comment may be meant as a colour, or among colours be one with a typo.
    pub(super) fn doubts(self, comment: &str) -> bool {
        match self {
            Self::Never => false,
            Self::Certain(_) => Self::From(3).takes(comment),
            Self::From(_) => comment
                .strip_prefix('#')
                .is_some_and(|rest| rest.starts_with(char::is_alphanumeric)),
        }
    }
}

/// `#rrggbb` or `#rrggbbaa`.
pub(super) fn is_css_colour(text: &str) -> bool {
    hex_digits(text).is_some_and(|digits| matches!(digits.len(), 6 | 8))
}
