//! From text to tokens, without comments and markup.

mod comments;
mod literal;
mod markup;
mod tokens;

pub(super) use literal::Cell;
pub(super) use tokens::{Kind, Token, tokens};

use crate::text::decode::entities::unescaped;

/// Ends a row without ending the line.
const ROW_END: char = '\u{1}';
/// Ends a line without ending the row.
const SOFT_BREAK: char = '\u{2}';
/// Stands for an assembler's data directive.
const DIRECTIVE: char = '\u{3}';

/// East Asian keyboards give full-width forms of ASCII.
fn usual(c: char) -> char {
    match c {
        ROW_END | SOFT_BREAK | DIRECTIVE => ' ',
        '\u{ff01}'..='\u{ff5e}' => char::from((u32::from(c) - 0xfee0) as u8),
        _ => c,
    }
}

/// The text without comments and markup. Every line keeps its number.
pub(super) fn plain(text: &str) -> String {
    // In HTML itself, `&lt;` must not turn into the start of a tag.
    let text = if text.contains("</tr>") { text.into() } else { unescaped(text) };
    let text = String::from_iter(markup::without_page_breaks(&text).chars().map(usual));
    let is_latex = markup::is_latex(&text);
    let text = comments::without_comments(&text, is_latex);
    let text = markup::without_html(text);
    let text = if is_latex { markup::without_latex(&text) } else { text };
    markup::with_decimal_points(comments::with_directives_marked(text))
}
