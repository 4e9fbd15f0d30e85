//! What programming languages put between the numbers: comments, escapes and directives.

use std::fmt::Write;

use super::super::thresholds::PREFIX_BYTES;
use super::DIRECTIVE;
use super::literal::Cell;
use crate::text::decode::rows::is_spreadsheet_error;

/// The bytes of the quoted string that `text` starts with and its length, if it has `\x` escapes.
fn escaped_bytes(text: &str) -> Option<(Vec<u32>, usize)> {
    let mut chars = text.char_indices().peekable();
    let quote = chars.next()?.1;
    let (mut bytes, mut escapes, mut spacers) = (Vec::new(), 0, 0);
    loop {
        let (at, c) = chars.next().filter(|&(_, c)| c != '\n')?;
        if c == quote {
            // Spaces or commas between all the escapes only set them apart.
            let is_spaced = spacers + escapes == bytes.len() && escapes <= spacers + 1;
            return (escapes > 0 && !is_spaced).then_some((bytes, at + 1));
        }
        if c != '\\' {
            spacers += usize::from(c == ' ' || c == ',');
            bytes.push(c.into());
            continue;
        }
        let escape = chars.next().filter(|&(_, c)| c != '\n')?.1;
        let mut digits = |first: u32, radix, most| {
            let mut next = || chars.next_if(|(_, c)| c.is_digit(radix))?.1.to_digit(radix);
            (0..most).map_while(|_| next()).fold(first, |value, digit| value * radix + digit)
        };
        escapes += usize::from(matches!(escape, 'x' | 'u' | '0'..='7'));
        bytes.push(match escape {
            'x' => digits(0, 16, 2),
            'u' => digits(0, 16, 4),
            '0'..='7' => digits(u32::from(escape) - u32::from('0'), 8, 2),
            _ => "abtnvfr".find(escape).map_or(escape.into(), |i| 7 + i as u32),
        });
    }
}

/// Whether a comment runs from the start of `rest` to the end of the line. `last` is the last
/// character before it that is no space.
fn starts_line_comment(rest: &str, before: &str, last: char, is_latex: bool) -> bool {
    // Signs that also serve as operators or rules start a comment only after a whole item.
    let follows_item = "\n,;[({&".contains(last);
    match rest.as_bytes() {
        [b'/', b'/', ..] => true,
        // Verilog's parameters and delays, and Lisp's vectors.
        [b'#', b'(', ..] => false,
        [b'#', b'0'..=b'9', ..] if last == '=' => false,
        [b'#', ..] => {
            let is_radix = before.ends_with(|c: char| c.is_ascii_hexdigit())
                && (last.is_ascii_digit()
                    || before.bytes().rev().take(PREFIX_BYTES).any(|c| c == b'#'));
            !is_radix && !is_spreadsheet_error(rest) && !rest.starts_with("#define")
        }
        [b'%', b'0' | b'1', ..] => is_latex,
        [b'%', ..] => is_latex || follows_item || before.ends_with(' '),
        [b'-', b'-', next, ..] => {
            let follows_code =
                follows_item || last == ')' || last.is_alphabetic() && !last.is_ascii_hexdigit();
            follows_code && !is_latex && !b"->|+".contains(next)
        }
        [b'!', b' ', ..] => "\n&".contains(last),
        _ => false,
    }
}

/// Also spells out the bytes of strings such as `b"\x0c\x05"`.
pub(super) fn without_comments(text: &str, is_latex: bool) -> String {
    let (mut plain, mut rest, mut last) = (String::new(), text, '\n');
    let last_pascal_end = text.rfind("*)").map_or(usize::MAX, |at| text.len() - at);
    while let Some(c) = rest.chars().next() {
        let through = |end: &str| rest[2..].find(end).map_or(rest.len(), |at| at + 4);
        let comment = if rest.starts_with("/*") {
            through("*/")
        } else if rest.starts_with("(* ") && rest.len() > last_pascal_end {
            through("*)")
        } else if starts_line_comment(rest, &plain, last, is_latex) {
            rest.find('\n').unwrap_or(rest.len())
        } else {
            0
        };
        let prefix = usize::from(c == 'b' && !plain.ends_with(char::is_alphanumeric));
        let is_quote = !is_latex && rest[prefix..].starts_with(['"', '\'']) && last != '\\';
        let used = if comment > 0 {
            plain.extend(rest[..comment].matches('\n').chain([" "]));
            comment
        } else if let Some((bytes, len)) =
            is_quote.then(|| escaped_bytes(&rest[prefix..])).flatten()
        {
            bytes
                .iter()
                .for_each(|byte| write!(plain, " {byte:#04x} ").expect("a String takes it"));
            last = '"';
            prefix + len
        } else if is_quote && rest[prefix + 1..].starts_with("\\x") {
            prefix + 1
        } else if !is_latex && rest.starts_with("\\x") {
            plain += " 0x";
            2
        } else {
            plain.push(c);
            last = if c == ' ' || c == '\t' { last } else { c };
            c.len_utf8()
        };
        rest = &rest[used..];
    }
    plain
}

const DIRECTIVES: [&str; 24] = [
    ".byte", ".db", ".dw", ".short", ".hword", ".word", ".2byte", ".4byte", ".long", ".int",
    ".quad", "!byte", "db", "dw", "dd", "dq", "dt", "dcb", "dcw", "dcd", "fcb", "defb", "dc.b",
    "dc.w",
];
/// These are common words too, and so count only in capitals.
const WORDY_DIRECTIVES: [&str; 4] = ["BYTE", "WORD", "DATA", "RETLW"];

/// The label, directive and operands of a line that could be an assembler's data.
fn data_line(line: &str) -> Option<[&str; 3]> {
    let code = line.split([';', '@']).next()?.trim();
    let is_directive = |word: &str| {
        WORDY_DIRECTIVES.contains(&word)
            || DIRECTIVES.iter().chain(&["retlw"]).any(|name| name.eq_ignore_ascii_case(word))
    };
    let (first, rest) = code.split_once([' ', '\t', ':'])?;
    let (label, (directive, operands)) = match is_directive(first) {
        true => ("", (first, rest)),
        false => (first, rest.trim_start().split_once([' ', '\t'])?),
    };
    let is_label =
        Cell::parse(label, 0).is_none() || !label.starts_with(|c: char| c.is_ascii_digit());
    let is_number =
        operands.trim_start().starts_with(|c: char| c.is_ascii_digit() || "$%-&".contains(c));
    let is_list = operands.split(',').all(|operand| operand.split_whitespace().count() <= 1);
    (is_directive(directive) && is_label && is_number && is_list)
        .then_some([label, directive, operands])
}

/// Marks the data lines of an assembler's text, and drops its comments.
pub(super) fn with_directives_marked(text: String) -> String {
    // `db 12` may be two numbers in hex, but not beside commas or on line after line.
    let mut previous = "";
    let is_assembler = text.lines().filter_map(data_line).any(|[_, directive, operands]| {
        let is_repeated = std::mem::replace(&mut previous, directive) == directive;
        is_repeated || operands.contains(',') || Cell::parse(directive, 0).is_none()
    });
    if !is_assembler {
        return text;
    }
    let marked = text.lines().map(|line| match data_line(line) {
        Some([label, _, operands]) => {
            let operands = Vec::from_iter(operands.split(',').map(with_binary_prefix));
            format!("{label} {DIRECTIVE} {}\n", operands.join(", "))
        }
        None => format!("{}\n", without_assembler_comment(line)),
    });
    marked.collect()
}

/// Only an assembler reads `1100b` as binary and not as hex.
fn with_binary_prefix(operand: &str) -> String {
    let bits = operand
        .trim()
        .strip_suffix(['b', 'B'])
        .filter(|bits| bits.bytes().all(|c| b"01".contains(&c)));
    bits.map_or_else(|| operand.into(), |bits| format!("%{bits}"))
}

/// A semicolon that clings to a word or a bracket belongs to other code in the same text.
fn without_assembler_comment(line: &str) -> &str {
    let mut heads = line.match_indices([';', '@']).map(|(at, _)| &line[..at]);
    heads
        .find(|head| !head.ends_with(|c: char| c.is_alphanumeric() || "])}".contains(c)))
        .unwrap_or(line)
}
