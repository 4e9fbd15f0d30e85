//! What documents and spreadsheets put between the numbers: LaTeX, HTML, page breaks and decimal commas.

use super::super::thresholds::SUBSCRIPTED_DIGITS;
use super::{ROW_END, SOFT_BREAK};

pub(super) fn is_latex(text: &str) -> bool {
    let is_row =
        |line: &str| line.contains('&') && line.contains("\\\\") && !line.contains(['"', '\'']);
    ["\\begin{", "\\hline", "\\mathtt", "\\texttt", "\\}$"]
        .iter()
        .any(|command| text.contains(command))
        || text.lines().any(is_row)
}

/// The inside of the group in braces or brackets that `text` starts with, and the text after it.
fn argument(text: &str) -> Option<(&str, &str)> {
    /// Keeps the search linear where brackets are never closed.
    const LONGEST: usize = 400;
    let mut depth = 0;
    let (end, closer) = text.char_indices().take(LONGEST).find(|&(_, c)| {
        depth += i32::from(c == '{' || c == '[') - i32::from(c == '}' || c == ']');
        depth <= 0 || c == '\n'
    })?;
    (end > 0 && closer != '\n').then(|| (&text[1..end], &text[end + 1..]))
}

fn after_arguments(text: &str, most: usize) -> &str {
    (0..most).fold(text, |rest, _| argument(rest).map_or(rest, |(_, after)| after))
}

/// Appends a subscript or a power to its name, and drops one that only marks a number's radix.
fn attach<'a>(plain: &mut String, sign: char, rest: &'a str) -> &'a str {
    let word_end = rest.find(|c: char| !c.is_ascii_alphanumeric()).unwrap_or(rest.len());
    let (script, after) = argument(rest).unwrap_or(rest.split_at(word_end));
    let script = script.trim_end_matches('}').rsplit(['{', ' ']).next().unwrap_or_default();
    plain.truncate(plain.trim_end_matches(' ').len());
    let digits =
        plain.bytes().rev().take(SUBSCRIPTED_DIGITS).take_while(u8::is_ascii_hexdigit).count();
    let is_number = digits > 0 && !plain[..plain.len() - digits].ends_with(char::is_alphabetic);
    let is_radix = ["x", "h", "H", "hex", "16"].contains(&script)
        || ["2", "b", "10"].contains(&script) && plain.ends_with(|c: char| c.is_ascii_digit());
    if !(sign == '_' && is_number && is_radix) {
        plain.push(sign);
        *plain += script;
    }
    after
}

/// Leaves the cells of LaTeX tables, whose rows end at `\\` and not with the line.
pub(super) fn without_latex(text: &str) -> String {
    let mut in_table = !text.contains("\\begin") && text.contains("\\\\");
    let (mut plain, mut rest) = (String::new(), text);
    while let Some(c) = rest.chars().next() {
        rest = &rest[c.len_utf8()..];
        match c {
            '$' | '{' | '}' | '~' => plain.push(' '),
            '\n' if in_table => plain.push(SOFT_BREAK),
            '_' | '^' => rest = attach(&mut plain, c, rest),
            '\\' if rest.starts_with('\\') => {
                rest = after_arguments(&rest[1..], usize::from(rest[1..].starts_with('[')));
                plain.push(ROW_END);
            }
            '\\' => {
                let end = rest.find(|c: char| !c.is_ascii_alphabetic()).unwrap_or(rest.len());
                let (name, after) = rest.split_at(end);
                let arguments = match name {
                    "begin" | "end" => {
                        let kind = argument(after).map_or("", |(kind, _)| kind);
                        let has_rows = ["tabular", "array", "matrix", "longtable"];
                        in_table = name == "begin" && has_rows.iter().any(|&k| kind.contains(k));
                        plain.push(ROW_END);
                        4
                    }
                    // A cell that spans others is kept if it is a name, as `S_1` is.
                    "multicolumn" | "multirow" => {
                        let is_single = after.starts_with("{1}");
                        let content =
                            argument(after_arguments(after, 2)).map_or("", |found| found.0);
                        if is_single || content.contains('S') { 2 } else { 3 }
                    }
                    "caption" | "label" | "cline" | "cmidrule" | "diagbox" | "backslashbox"
                    | "setlength" | "renewcommand" | "rule" | "hspace" | "vspace" | "hhline" => 3,
                    "cellcolor" | "rowcolor" | "color" | "textcolor" | "rotatebox" | "phantom" => {
                        1 + usize::from(after.starts_with('['))
                    }
                    "pi" | "sigma" | "gamma" | "chi" | "phi" | "rho" => {
                        plain.extend([" ", name]);
                        0
                    }
                    _ => 0,
                };
                rest = after_arguments(after, arguments);
                plain.push(' ');
            }
            _ => plain.push(c),
        }
    }
    plain
}

/// Leaves the cells of HTML tables, whose rows end at `</tr>`.
pub(super) fn without_html(text: String) -> String {
    if !text.contains("</tr>") {
        return text;
    }
    let (mut plain, mut in_row) = (String::new(), false);
    for piece in text.split('<') {
        let (tag, content) = piece.split_once('>').unwrap_or(("", piece));
        match tag.split_whitespace().next().unwrap_or_default() {
            "tr" => in_row = true,
            "/tr" | "/caption" => {
                in_row = false;
                plain.push(ROW_END);
            }
            "td" | "th" => plain.push('|'),
            _ => {}
        }
        let breaks = tag.matches('\n').map(|_| SOFT_BREAK);
        let content = content.replace("&nbsp;", " ");
        plain.extend(
            breaks.chain(content.chars().map(|c| if c == '\n' && in_row { SOFT_BREAK } else { c })),
        );
    }
    plain
}

/// Blanks the foot of an RFC's page and the head of the next, which may cut an array in two.
pub(super) fn without_page_breaks(text: &str) -> String {
    let mut follows_foot = false;
    let lines = text.split_inclusive('\n').map(|line| {
        let is_foot = line.trim_end().ends_with(']') && line.contains("  [Page ");
        let is_head = follows_foot && line.trim_start().starts_with("RFC ");
        follows_foot = is_foot || follows_foot && line.trim().is_empty();
        if is_foot || is_head { "\n" } else { line }
    });
    lines.collect()
}

/// Turns `12,0` into `12.0` where semicolons part the cells, or where all cells are like it.
pub(super) fn with_decimal_points(text: String) -> String {
    let is_whole = |cell: &str| {
        cell.split_once(',').is_some_and(|(whole, zeros)| {
            whole.parse::<u32>().is_ok() && !zeros.is_empty() && zeros.bytes().all(|c| c == b'0')
        })
    };
    let cells = || {
        let words = text.split([' ', '\t', '\n', ';', '"']);
        words.filter(|cell| cell.starts_with(|c: char| c.is_ascii_digit()))
    };
    // Not `0,0` to `15,0`, which are indices and entries, nor rows of bits.
    let wholes = || cells().filter_map(|cell| cell.split(',').next()?.parse::<u32>().ok());
    let are_all_whole = cells().all(is_whole) && wholes().max() > Some(2) && !wholes().is_sorted();
    let has_decimal_commas = |line: &str| {
        line.contains(';')
            && !line.contains(['[', '{', '(', ']', '}', ')', '='])
            && line.split(';').all(|cell| cell.matches(',').count() <= 1 && !cell.contains(", "))
    };
    let lines =
        text.split_inclusive('\n').map(|line| match are_all_whole || has_decimal_commas(line) {
            true => line.replace(',', "."),
            false => line.into(),
        });
    lines.collect()
}
