//! The library's hints, worded as flags.

use carrywise::text::{Hint, Message};

use crate::report::join;

/// The text as one word of a shell.
fn quoted(text: &str) -> String {
    match text.chars().all(|c| c.is_alphanumeric() || "_.".contains(c)) {
        true => text.into(),
        false => format!("'{}'", text.replace('\'', r"'\''")),
    }
}

fn flag(hint: &Hint) -> String {
    match hint {
        Hint::Form(names) => format!("`--form {}`", names.join(",")),
        Hint::Select(Some(name)) => format!("`--select {}`", quoted(name)),
        Hint::Select(None) => "`--select`".into(),
        Hint::Column => "`--column`".into(),
        Hint::Heading => "`--column NAME`".into(),
        Hint::Digits => "`--layout digits`".into(),
        Hint::Words => "`--layout words`".into(),
        Hint::Header(true) => "`--header yes`".into(),
        Hint::Header(false) => "`--header no`".into(),
        Hint::Modulus => "`--modulus`".into(),
        Hint::Signed => "`--signed`".into(),
        other => other.to_string(),
    }
}

pub fn worded(message: &Message) -> String {
    message.worded(flag)
}

/// The error and its causes on one line.
pub fn explained(error: &anyhow::Error) -> String {
    let causes = error.chain().map(|cause| match cause.downcast_ref::<carrywise::Error>() {
        Some(error) => worded(&error.message()),
        None => cause.to_string(),
    });
    join(causes, ": ")
}
