//! What the code before an array says about it.

use super::super::block::Declaration;
use super::super::lex::{Cell, Kind, Token};

/// The tokens at the end of `before` that declare what follows them, each with its depth in brackets.
fn statement<'t, 'a>(before: &'t [Token<'a>]) -> Vec<(&'t Token<'a>, usize)> {
    const LONGEST: usize = 64;
    let (mut found, mut depth, mut has_name) = (Vec::new(), 0usize, false);
    for token in before.iter().rev().take(LONGEST) {
        match token.kind {
            Kind::Taken => break,
            Kind::Break if has_name => break,
            Kind::Mark if token.text == ";" && depth == 0 => break,
            Kind::Close => depth += 1,
            _ => {}
        }
        has_name |= depth == 0 && is_name(token);
        found.push((token, depth));
        depth = depth.saturating_sub(usize::from(token.kind == Kind::Open));
    }
    found.reverse();
    found
}

fn is_name(token: &Token) -> bool {
    let keywords = ["sage", "public", "private", "const", "progmem"];
    token.kind == Kind::Word && !token.is_any(&keywords)
        || token.cell().is_some_and(|cell| cell.is_wordlike())
}

/// The name that is declared at the end of `before`.
pub(super) fn name<'a>(before: &[Token<'a>]) -> &'a str {
    let outer = Vec::from_iter(
        statement(before).into_iter().filter(|found| found.1 == 0).map(|found| found.0),
    );
    let assigned = outer.iter().rposition(|token| token.is_any(&["=", ":=", "<-"]));
    let head = &outer[..assigned.unwrap_or(outer.len())];
    // In `S: Table = …` the type comes last.
    let typed =
        head.windows(2).rfind(|pair| is_name(pair[0]) && pair[1].text == ":").map(|pair| pair[0]);
    typed.or(head.iter().copied().rfind(|token| is_name(token))).map_or("", |token| token.text)
}

fn numbers(size: &Token) -> Vec<usize> {
    size.text.split(['[', ']', ';', ':', ' ']).filter_map(|word| word.parse().ok()).collect()
}

/// The lengths of VHDL's array types that count down.
pub(super) fn descending_types(tokens: &[Token]) -> Vec<usize> {
    let types = tokens.windows(4).filter(|w| w[0].is_any(&["array"]) && w[3].is_any(&["downto"]));
    let mut lengths =
        Vec::from_iter(types.filter_map(|w| w[2].text.parse::<usize>().ok()?.checked_add(1)));
    lengths.sort_unstable();
    lengths
}

/// The declaration at the end of `before`, of an array with `count` numbers from `first` on.
pub(super) fn declaration(
    before: &[Token],
    first: &Cell,
    count: usize,
    descending_types: &[usize],
) -> Declaration {
    let statement = Vec::from_iter(statement(before).into_iter().map(|found| found.0));
    let (mut lengths, mut ascending, mut descending) = (Vec::new(), Vec::new(), Vec::new());
    for (i, token) in statement.iter().enumerate() {
        match (token.kind, &numbers(token)[..]) {
            (Kind::Size, &[from, to]) if token.text.contains(':') => {
                if from > to { &mut descending } else { &mut ascending }
                    .push(from.abs_diff(to).saturating_add(1))
            }
            // `uint8_t s[16] = new byte[16]` says it twice.
            (Kind::Mark, _) if token.text == "=" && !lengths.is_empty() => break,
            (Kind::Size, sizes) => lengths.extend(sizes),
            (Kind::Number, sizes) if statement.get(i + 1).is_some_and(|next| next.text == "]") => {
                lengths.extend(sizes)
            }
            _ => {}
        }
    }
    let bits = count.saturating_mul(first.bits.unwrap_or(1) as usize);
    let spans = |extents: &[usize]| extents.contains(&count) || extents.contains(&bits);
    let is_concatenation = first.bits.is_some()
        && statement.last().is_some_and(|token| token.text == "=")
        && lengths.len() + ascending.len() == 0;
    let has_type = |names: &[&str]| {
        statement
            .iter()
            .any(|token| names.iter().any(|name| token.text.to_ascii_lowercase().contains(name)))
    };
    let types =
        [(&["byte", "char", "int8", "i8"][..], 1 << 8), (&["short", "int16", "i16"], 1 << 16)];
    Declaration {
        size: lengths.iter().copied().reduce(usize::saturating_mul).unwrap_or(0),
        wrap: types.iter().find(|(names, _)| has_type(names)).map(|found| found.1),
        may_descend: !spans(&lengths)
            && !spans(&ascending)
            && (has_type(&["_set_epi"])
                || spans(&descending)
                || is_concatenation
                || descending_types.binary_search(&count).is_ok()),
    }
}
