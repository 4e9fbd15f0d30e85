//! LaTeX's `tabular`, `array` and matrices, or their bare rows.

use super::blanks::fill_zeros;
use super::grid::Grid;
use super::page::Page;
use crate::Result;
use crate::error::error;

/// Commands that only style a cell, with how many of their arguments are no part of the name.
const STYLES: [(usize, &str); 3] = [
    (
        0,
        "hline toprule midrule bottomrule left right bf it tt rm bfseries text textbf textit \
         texttt textrm emph mathbf mathit mathtt mathrm mathsf boldsymbol bm ensuremath quad",
    ),
    (1, "cline cmidrule hhline noalign cellcolor rowcolor color textcolor hspace phantom"),
    (2, "multicolumn rule"),
];

/// The text after an option in square brackets.
fn after_option(text: &str) -> &str {
    let option = text.strip_prefix('[').map(|rest| rest.trim_start_matches(|c| !"[]".contains(c)));
    option.and_then(|rest| rest.strip_prefix(']')).unwrap_or(text)
}

/// The text after so many arguments in braces.
fn after_arguments(text: &str, count: usize) -> &str {
    (0..count).fold(text, |text, _| {
        let (text, mut depth) = (after_option(text.trim_start()).trim_start(), 0isize);
        let trims = ["(lr)", "(l)", "(r)"];
        let text = trims.iter().find_map(|trim| text.strip_prefix(trim)).unwrap_or(text);
        let closes = |c: char| {
            depth += isize::from(c == '{') - isize::from(c == '}');
            depth <= 0
        };
        text.split_once(closes).map_or("", |(_, rest)| rest)
    })
}

/// A cell without dollars, braces, rules and styles.
pub(super) fn plain(cell: &str) -> String {
    let (mut name, mut rest) = (String::new(), cell);
    while let Some(start) = rest.find(['\\', '$', '{', '}', '~']) {
        let (mark, after) = rest[start..].split_at(1);
        name.extend([&rest[..start], if mark == "~" { " " } else { "" }]);
        rest = after;
        if mark != "\\" {
            continue;
        }
        let word = after.len() - after.trim_start_matches(|c: char| c.is_ascii_alphabetic()).len();
        let command;
        (command, rest) = after.split_at(word.max(after.chars().next().map_or(0, char::len_utf8)));
        let style = STYLES.iter().find(|(_, list)| list.split(' ').any(|name| name == command));
        let over_number = || rest.trim_start_matches(['{', ' ']).starts_with(char::is_numeric);
        match (command, style) {
            (_, Some(&(count, _))) => rest = after_arguments(rest, count),
            ("(" | ")" | "!", _) => {}
            // A residue class is its number.
            ("bar" | "overline", _) if over_number() => {}
            ("," | ";" | ":" | " ", _) => name.push(' '),
            ("{" | "}" | "_" | "#" | "%", _) => name.push_str(command),
            _ => name.extend(["\\", command, if rest.starts_with('{') { " " } else { "" }]),
        }
    }
    name.push_str(rest);
    name.split_whitespace().collect::<Vec<_>>().join(" ")
}

/// Where the first table's `\begin` stands, where its rows start, and its `\end`.
fn environment(text: &str) -> Option<(usize, usize, String)> {
    text.match_indices("\\begin{").find_map(|(start, begin)| {
        let rest = &text[start + begin.len()..];
        let (name, rest) = rest.split_once(|c: char| !c.is_ascii_alphabetic() && c != '*')?;
        let arguments = match name {
            "tabular" | "array" | "longtable" | "tblr" => 1,
            "tabular*" | "tabularx" => 2,
            _ if name.ends_with("matrix") => 0,
            _ => return None,
        };
        let rows = text.len() - after_arguments(rest, arguments).len();
        Some((start, rows, format!("\\end{{{name}}}")))
    })
}

/// The text without comments, and with one way to end a row.
fn code(page: &Page) -> String {
    let mut code = String::new();
    for line in page.text().lines() {
        let mut comments = line.match_indices('%').map(|(start, _)| start);
        let is_escaped = |before: &str| before.ends_with('\\') && !before.ends_with("\\\\");
        let end = comments.find(|&start| !is_escaped(&line[..start])).unwrap_or(line.len());
        code.extend([&line[..end].replace("\\tabularnewline", "\\\\"), "\n"]);
    }
    code
}

/// The text after the space that may follow a row's end, as in `\\[2pt]`. `[2]` is a name.
fn after_spacing(row: &str) -> &str {
    let rest = after_option(row);
    let option = &row[..row.len() - rest.len()];
    if ["pt]", "ex]", "em]", "mm]", "cm]"].iter().any(|unit| option.ends_with(unit)) {
        rest
    } else {
        row
    }
}

pub(super) fn cut(page: &Page) -> Result<Option<Grid>> {
    if !page.text().contains('&') && !page.text().contains("\\begin{") {
        return Ok(None);
    }
    let code = code(page);
    let breaks = |text: &str| text.matches('\n').count() as u64;
    let (before, body, after, mut line) = match environment(&code) {
        Some((start, rows, end)) => {
            let (body, after) = code[rows..].split_once(&end).unwrap_or((&code[rows..], ""));
            (&code[..start], body, after, 1 + breaks(&code[..rows]))
        }
        None if code.contains("\\\\") => ("", &*code, "", 1),
        None => return Ok(None),
    };
    let mut grid = Grid::default();
    (1..).zip(before.lines()).try_for_each(|(line, text)| grid.skip_around(line, text))?;
    for row in body.split("\\\\") {
        let cells = after_spacing(row);
        if row.contains('&') || !plain(cells).is_empty() {
            grid.start_row(line + breaks(&row[..row.find('&').unwrap_or(0)]))?;
            cells.split('&').try_for_each(|cell| grid.push(&plain(cell)))?;
        }
        line += breaks(row);
    }
    if let Some((second, ..)) = environment(after).filter(|_| after.contains('&')) {
        let error = error!(Syntax, "a second table starts here: give one at a time");
        return Err(error.at(format_args!("line {}", line + breaks(&after[..second]))));
    }
    (line..).zip(after.lines()).try_for_each(|(line, text)| grid.skip_around(line, text))?;
    fill_zeros(&mut grid);
    Ok(Some(grid))
}
