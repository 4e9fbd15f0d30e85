//! HTML's names for characters, which stay in text that is copied from a page's source.

use std::borrow::Cow;

const NAMED: [(&str, char); 8] = [
    ("amp", '&'),
    ("lt", '<'),
    ("gt", '>'),
    ("quot", '"'),
    ("apos", '\''),
    ("nbsp", ' '),
    ("minus", '-'),
    ("vert", '|'),
];

/// The character that `text` names up to its first `;`, and the text after that.
fn entity(text: &str) -> Option<(char, &str)> {
    // The bound keeps the search linear where `&` parts cells.
    let end = text.bytes().take(10).position(|byte| byte == b';')?;
    let (name, rest) = (&text[..end], &text[end + 1..]);
    let character = match name.strip_prefix('#') {
        Some(code) => char::from_u32(match code.strip_prefix(['x', 'X']) {
            Some(hex) => u32::from_str_radix(hex, 16).ok()?,
            None => code.parse().ok()?,
        })?,
        None => NAMED.iter().find(|known| known.0 == name)?.1,
    };
    // A line break would move the numbers of the lines.
    (!character.is_control()).then_some((character, rest))
}

/// The text with each entity as its character, even if it was escaped twice.
pub(in crate::text) fn unescaped(text: &str) -> Cow<'_, str> {
    if !text.contains('&') {
        return text.into();
    }
    let (mut plain, mut rest) = (String::new(), text);
    while let Some((before, after)) = rest.split_once('&') {
        let mut found = ('&', after);
        while let Some(next) = entity(found.1).filter(|_| found.0 == '&') {
            found = next;
        }
        plain.extend(before.chars().chain([found.0]));
        rest = found.1;
    }
    (plain + rest).into()
}
