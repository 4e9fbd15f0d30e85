//! From tokens to blocks. Each finder takes its numbers and leaves the rest to the next.

mod arrays;
mod clauses;
mod declaration;
mod lines;

use super::block::Block;
use super::lex::{Kind, Token};
use crate::Result;
use crate::error::ensure;

/// Bounds the work on a text that is nothing but tiny arrays.
const MAX_BLOCKS: usize = 1 << 14;

/// Every block, in the order of the text. The tokens are those of `text`, the plain form of `written`.
pub(super) fn blocks<'a>(
    written: &'a str,
    text: &'a str,
    mut tokens: Vec<Token<'a>>,
) -> Result<Vec<Block<'a>>> {
    let mut blocks = clauses::find(&mut tokens);
    blocks.extend(arrays::find(&mut tokens)?);
    blocks.extend(lines::find(text, &tokens));
    ensure!(
        blocks.len() <= MAX_BLOCKS,
        Limit,
        "its {} arrays and groups of numbers are past the limit of 2^14",
        blocks.len()
    );
    lines::head_with_comments(&mut blocks, written);
    blocks.sort_by_key(|block| block.lines.0);
    Ok(blocks)
}

fn take(tokens: &mut [Token]) {
    tokens.iter_mut().for_each(|token| token.kind = Kind::Taken);
}
