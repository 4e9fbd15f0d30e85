//! Lines of names that hold brackets, commas or spaces: pairs, cycles and polynomials.

use super::grid::Grid;
use super::latex;
use super::page::Page;
use crate::Result;

fn is_bar(c: char) -> bool {
    matches!(c, '|' | '│' | '┃' | '║')
}

fn is_rule(line: &str) -> bool {
    let is_drawing = |c: char| ('\u{2500}'..='\u{257f}').contains(&c);
    let is_stroke = |c: char| c.is_whitespace() || "|-+:=_".contains(c) || is_drawing(c);
    line.starts_with("```") || line.chars().all(is_stroke)
}

/// The characters outside brackets and quotes, with their offsets. A closing bracket is outside.
pub(super) fn outside(text: &str) -> impl Iterator<Item = (usize, char)> {
    let (mut depth, mut quoted) = (0usize, false);
    text.char_indices().filter(move |&(_, c)| {
        match c {
            '"' => quoted = !quoted,
            '(' | '[' | '{' | '<' if !quoted => depth += 1,
            ')' | ']' | '}' | '>' if !quoted => depth = depth.saturating_sub(1),
            _ => {}
        }
        depth == 0 && !quoted
    })
}

/// Splits outside brackets and quotes.
pub(super) fn split(text: &str, at: impl Fn(char) -> bool) -> impl Iterator<Item = &str> {
    let mut start = 0;
    let ends = outside(text).filter(move |&(_, c)| at(c)).chain([(text.len(), ' ')]);
    ends.map(move |(end, c)| text[std::mem::replace(&mut start, end + c.len_utf8())..end].trim())
}

/// Adds a name without its quotes and Markdown's emphasis.
pub(super) fn push(grid: &mut Grid, mut cell: &str) -> Result<()> {
    for mark in ["\"", "'", "**", "__", "*", "_", "`"] {
        let inner = cell.strip_prefix(mark).and_then(|cell| cell.strip_suffix(mark));
        cell = inner.map_or(cell, str::trim);
    }
    if cell.starts_with('$') { grid.push(&latex::plain(cell)) } else { grid.push(cell) }
}

/// Adds the names between blanks. Sage's `a + 1` and GAP's `<identity> of ...` are one each.
pub(super) fn push_words(grid: &mut Grid, text: &str) -> Result<()> {
    let mut words = split(text, char::is_whitespace).filter(|word| !word.is_empty()).peekable();
    while let Some(first) = words.next() {
        let mut name = first.to_owned();
        while let Some(link) = words.next_if(|&word| {
            matches!(word, "+" | "-" | "*") || word == "of" && first.starts_with('<')
        }) {
            name.extend([" ", link, " ", words.next().unwrap_or_default()]);
        }
        push(grid, &name)?;
    }
    Ok(())
}

/// Adds the cells between separators, of which any at the end are idle.
pub(super) fn push_cells(grid: &mut Grid, text: &str, at: impl Fn(char) -> bool) -> Result<()> {
    let text = text.trim_end_matches(|c: char| at(c) || c.is_whitespace());
    split(text, at).try_for_each(|cell| push(grid, cell))
}

/// A row without the square brackets about all of it.
fn unwrapped(line: &str) -> &str {
    let row = line.trim_end_matches(',');
    let is_wrapped = outside(row).next().is_some_and(|(end, _)| end + 1 == row.len());
    let inner = row.strip_prefix('[').and_then(|row| row.strip_suffix(']'));
    inner.filter(|_| is_wrapped).unwrap_or(line)
}

fn rows(page: &Page) -> impl Iterator<Item = (u64, &str)> {
    let lines = page.lines().map(|(number, line)| (number, unwrapped(line.trim())));
    lines.filter(|(_, line)| !is_rule(line) && line.contains(|c| !",; ".contains(c)))
}

/// Cells end at semicolons or commas, or in a row without them at blanks and bars.
pub(super) fn cut_at_blanks(page: &Page) -> Result<Option<Grid>> {
    let mut grid = Grid::default();
    for (number, line) in rows(page) {
        grid.start_row(number)?;
        match [';', ','].into_iter().find(|&mark| outside(line).any(|(_, c)| c == mark)) {
            Some(mark) => push_cells(&mut grid, line, |c| c == mark || is_bar(c))?,
            None => split(line, is_bar).try_for_each(|part| push_words(&mut grid, part))?,
        }
    }
    Ok(Some(grid))
}

/// Cells end only at bars and tabs, so that a name may be `(1 2) (3 4)` or `0,1`.
pub(super) fn cut_at_bars(page: &Page) -> Result<Option<Grid>> {
    let mut grid = Grid::default();
    for (number, line) in rows(page) {
        grid.start_row(number)?;
        let line = line.strip_prefix(is_bar).unwrap_or(line);
        push_cells(&mut grid, line, |c| c == '\t' || is_bar(c))?;
    }
    Ok(grid.rows.iter().any(|row| row.cells.len() > 1).then_some(grid))
}
