//! Tables of numbers whose zeros are left blank, as SymPy prints them.
//!
//! The other cuts take a run of blanks for one gap, and would move the entries after it. Here a
//! cell's column comes from where it stands.

use std::ops::Range;

use super::grid::{Grid, NAMED};
use super::page::Page;
use crate::Result;

/// The runs of places at which some line has a character other than a blank or a bar.
fn columns(lines: &[(u64, &str)]) -> Vec<Range<usize>> {
    let mut is_used = vec![false; lines.iter().map(|(_, line)| line.len()).max().unwrap_or(0)];
    for (_, line) in lines {
        is_used
            .iter_mut()
            .zip(line.bytes())
            .for_each(|(is_used, c)| *is_used |= !b" |".contains(&c));
    }
    let mut start = 0;
    let runs = is_used.chunk_by(|a, b| a == b).filter_map(|run| {
        start += run.len();
        run[0].then_some(start - run.len()..start)
    });
    runs.collect()
}

/// Fills the blank cells with 0, if every other entry is a number and none is 0. A header is known
/// by its label 0; without one, every row must have a blank, as in a group. A single blank is a
/// missing entry.
pub(super) fn fill_zeros(grid: &mut Grid) -> bool {
    let Some(blank) = grid.blank() else { return false };
    let skip = usize::from(grid.rows[0].cells.iter().skip(1).any(|&cell| cell == 0));
    let size = grid.rows.len();
    let is_open = |cells: &[u32]| {
        cells.iter().all(|&cell| cell == blank || (1..NAMED).contains(&cell))
            && (skip == 1 || cells.contains(&blank))
    };
    let fits = grid.rows.iter().all(|row| row.cells.len() == size)
        && grid.rows[skip..].iter().all(|row| is_open(&row.cells[skip..]))
        && grid.rows[skip..].iter().filter(|row| row.cells[skip..].contains(&blank)).count() > 1;
    if fits {
        let entries = grid.rows[skip..].iter_mut().flat_map(|row| &mut row.cells[skip..]);
        entries.filter(|cell| **cell == blank).for_each(|cell| *cell = 0);
        grid.notes.push("read the blank cells as 0".into());
    }
    fits
}

pub(super) fn cut(page: &Page) -> Result<Option<Grid>> {
    let is_row = |line: &str| {
        line.contains(|c: char| c.is_ascii_digit())
            && line.is_ascii()
            && line.matches(char::is_alphabetic).count() <= 1
    };
    let lines = Vec::from_iter(page.lines().filter(|(_, line)| is_row(line)));
    let size = lines.len();
    // With a 0 written in its last row, a table leaves none blank. This spares large ones a pass.
    let has_zero = |line: &str| {
        line.split(|c: char| !c.is_ascii_digit())
            .filter(|word| !word.is_empty())
            .skip(1)
            .any(|word| word == "0")
    };
    if size < 2 || has_zero(lines[size - 1].1) {
        return Ok(None);
    }
    let parts_cells = |mark: &char| {
        lines.iter().all(|(_, line)| line.matches(*mark).count() >= (size - 1).max(2))
    };
    let mark = [',', ';', '\t', '|'].into_iter().find(parts_cells);
    let columns = if mark.is_none() { columns(&lines) } else { Vec::new() };
    let mut grid = Grid::default();
    for &(number, line) in &lines {
        let mut cells = match mark {
            Some('|') => Vec::from_iter(line.trim().strip_prefix('|').unwrap_or(line).split('|')),
            Some(mark) => line.split(mark).collect(),
            None => columns
                .iter()
                .map(|span| line.get(span.start..span.end.min(line.len())).unwrap_or(""))
                .collect(),
        };
        while cells.len() > size && cells.pop_if(|cell| cell.trim().is_empty()).is_some() {}
        if cells.len() != size {
            return Ok(None);
        }
        grid.start_row(number)?;
        cells.iter().try_for_each(|cell| grid.push(cell.trim_matches([' ', '"'])))?;
    }
    let mut others = page.lines().filter(|(_, line)| !is_row(line));
    others.try_for_each(|(number, line)| grid.skip_around(number, line))?;
    Ok(fill_zeros(&mut grid).then_some(grid))
}
