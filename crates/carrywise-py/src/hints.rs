//! The library's hints, worded as keyword arguments.

use carrywise::text::{Hint, Message};

fn keyword(hint: &Hint) -> String {
    match hint {
        Hint::Form(names) => format!("`form=\"{}\"`", names.join(",")),
        Hint::Select(Some(name)) => format!("`select={name:?}`"),
        Hint::Select(None) => "`select=`".into(),
        Hint::Modulus => "`modulus=`".into(),
        Hint::Signed => "`signed=True`".into(),
        other => other.to_string(),
    }
}

pub fn worded(message: &Message) -> String {
    message.worded(keyword)
}
