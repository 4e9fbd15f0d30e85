//! A list of rows, as GAP, Python, NumPy, Mathematica, C and MATLAB write it. Lines mean nothing.

use super::grid::Grid;
use super::names::{outside, push_cells, push_words, split};
use super::page::Page;
use crate::Result;
use crate::error::{brief, error};

/// Where a bracket is followed at once by another.
fn find_nested(text: &str, outer: &[char], inner: &[char]) -> Option<usize> {
    let mut starts = text.match_indices(outer).map(|(start, _)| start);
    starts.find(|start| text[start + 1..].trim_start().starts_with(inner))
}

fn find_list(text: &str) -> Option<usize> {
    find_nested(text, &['[', '{'], &['[', '{'])
}

/// Rows in round brackets or between semicolons. Names look like those too, so the bracket must
/// close the text.
fn find_other_list(text: &str) -> Option<usize> {
    let with_semicolons = || text.find('[').filter(|&start| text[start..].contains(';'));
    let start = find_nested(text, &['[', '('], &['(']).or_else(with_semicolons)?;
    let (length, _) = outside(&text[start..]).next()?;
    let is_last = !text[start + length..].contains(char::is_alphanumeric);
    (is_last && text[start..start + length].contains([';', ')'])).then_some(start)
}

/// The text without comments, and with its lines in place.
fn code(page: &Page) -> String {
    let (mut code, mut in_comment) = (String::new(), false);
    for (_, mut line) in page.lines() {
        while let Some((before, after)) = line.split_once(if in_comment { "*/" } else { "/*" }) {
            code.push_str(if in_comment { " " } else { before });
            (line, in_comment) = (after, !in_comment);
        }
        code.extend([if in_comment { "" } else { line }, "\n"]);
    }
    code
}

fn push_row(grid: &mut Grid, row: &str) -> Result<()> {
    let number = |text: &str| text.trim().parse::<u32>().ok();
    // GAP's range.
    if let Some((first, last)) = row.split_once("..")
        && let Some((first, last)) = number(first).zip(number(last))
    {
        (first..=last).try_for_each(|entry| grid.push(&entry.to_string()))
    } else if outside(row).any(|(_, c)| c == ',') {
        push_cells(grid, row, |c| c == ',')
    } else {
        push_words(grid, row)
    }
}

pub(super) fn cut(page: &Page) -> Result<Option<Grid>> {
    if !page.text().contains(['[', '{', '(']) {
        return Ok(None);
    }
    let code = code(page);
    let Some(start) = find_list(&code).or_else(|| find_other_list(&code)) else { return Ok(None) };
    // Parts are asked for in their order, so each line break is counted once.
    let (mut counted, mut line) = (0, 1);
    let mut line_of = |part: &str| {
        let offset = part.as_ptr().addr() - code.as_ptr().addr();
        line += code[std::mem::replace(&mut counted, offset)..offset].matches('\n').count() as u64;
        line
    };
    let refuse = |line: u64, what: &str| Err(error!(Syntax, "{what}").at(format!("line {line}")));
    let (before, list) = code.split_at(start);
    let Some((length, _)) = outside(list).next() else {
        return refuse(line_of(list), "the bracket that opens the table is never closed");
    };
    let (body, after, mut grid) = (&list[1..length], &list[length + 1..], Grid::default());
    before.lines().try_for_each(|text| grid.skip_around(line_of(text), text))?;
    let is_nested = body.trim_start().starts_with(['[', '{', '(']) && !body.contains(';');
    let ends_row = |c: char| if is_nested { c == ',' || c.is_whitespace() } else { c == ';' };
    for row in split(body, ends_row).filter(|row| !row.is_empty()) {
        let inner =
            row.strip_prefix(['[', '{', '(']).and_then(|row| row.strip_suffix([']', '}', ')']));
        if is_nested && inner.is_none() {
            return refuse(line_of(row), &format!("`{}` is no row in brackets", brief(row)));
        }
        grid.start_row(line_of(row))?;
        push_row(&mut grid, inner.filter(|_| is_nested).unwrap_or(row))?;
    }
    if let Some(second) = find_list(after) {
        return refuse(line_of(&after[second..]), "a second table starts here: give one at a time");
    }
    after.lines().try_for_each(|text| grid.skip_around(line_of(text), text))?;
    Ok(Some(grid))
}
