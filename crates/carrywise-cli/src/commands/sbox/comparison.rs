//! Several tables, a row for each.

use std::io::Write;

use anyhow::Result;
use serde_json::{Map, Value};

use crate::output::Incomplete;
use crate::report::{Report, columns, join, significant};

/// The keys that a row shows if any table has them, each with a short heading for the text.
const COLUMNS: [(&str, &str); 16] = [
    ("name", "name"),
    ("input_length", "in"),
    ("output_length", "out"),
    ("differential_uniformity", "uniformity"),
    ("linearity", "linearity"),
    ("nonlinearity", "nonlinearity"),
    ("boomerang_uniformity", "boomerang"),
    ("absolute_indicator", "indicator"),
    ("degree", "degree"),
    ("min_degree", "min degree"),
    ("differential_branch_number", "diff branch"),
    ("linear_branch_number", "lin branch"),
    ("fixed_points", "fixed"),
    ("sac", "sac"),
    ("bic_nonlinearity", "bic nl"),
    ("bic_sac", "bic sac"),
];

/// A cell that stays text: quoted where needed, and no formula to a spreadsheet.
fn csv_text(text: &str) -> String {
    let guard = if text.starts_with(['=', '+', '-', '@', '\t', '\r']) { "'" } else { "" };
    match text.contains([',', '"', '\n', '\r']) {
        true => format!("\"{guard}{}\"", text.replace('"', "\"\"")),
        false => format!("{guard}{text}"),
    }
}

/// How many of `COLUMNS` a report has without `--all`.
const BASIC_COLUMNS: usize = 6;
/// So many rows are held, to fit the columns to them. Past that, they are printed in pages.
const PAGE: usize = 4096;

#[derive(Clone, Copy, PartialEq)]
pub enum Style {
    Text,
    Csv,
    Json,
}

pub struct Comparison<'a> {
    out: &'a mut dyn Write,
    style: Style,
    has_all_figures: bool,
    /// The rows not yet printed, with a cell for each of `COLUMNS` and one for the error.
    held: Vec<Vec<Option<String>>>,
    /// The places of the cells that are printed, once the heading is.
    shown: Option<Vec<usize>>,
    count: usize,
    failed: usize,
}

impl<'a> Comparison<'a> {
    pub fn new(out: &'a mut dyn Write, style: Style, has_all_figures: bool) -> Self {
        Self { out, style, has_all_figures, held: Vec::new(), shown: None, count: 0, failed: 0 }
    }

    fn cell(&self, value: &Value) -> String {
        match (value, self.style) {
            (Value::String(text), Style::Csv) => csv_text(text),
            (Value::String(text), _) => text.replace(char::is_control, "\u{fffd}"),
            (_, Style::Text) if value.is_f64() => significant(value.as_f64().unwrap_or_default()),
            _ => value.to_string(),
        }
    }

    /// Fails only if the output does. A table's own error becomes its row.
    pub fn push(&mut self, name: String, report: Result<Report>) -> Result<()> {
        let mut row = Map::from_iter([("name".into(), name.as_str().into())]);
        match report {
            Ok(report) => row.extend(report.into_keys()),
            Err(error) => {
                let message = crate::hints::explained(&error);
                let message = message.strip_prefix(&format!("{name}: ")).unwrap_or(&message);
                crate::progress::tell(format_args!("error: {name}: {message}"));
                row.insert("error".into(), message.into());
                self.failed += 1;
            }
        }
        self.count += 1;
        if self.style == Style::Json {
            let before = if self.count == 1 { '[' } else { ',' };
            return Ok(write!(self.out, "{before}\n{}", Value::Object(row))?);
        }
        if self.held.len() == PAGE {
            self.print_held(true)?;
        }
        let keys = COLUMNS.iter().map(|column| column.0).chain(["error"]);
        self.held.push(keys.map(|key| row.get(key).map(|value| self.cell(value))).collect());
        Ok(())
    }

    /// If rows are still to come, the heading has every column that they could need.
    fn print_held(&mut self, has_more: bool) -> Result<()> {
        let (is_csv, held) = (self.style == Style::Csv, std::mem::take(&mut self.held));
        let mut lines = Vec::new();
        let shown = self.shown.get_or_insert_with(|| {
            let may_come = |i| self.has_all_figures || i < BASIC_COLUMNS || i == COLUMNS.len();
            let is_used =
                |&i: &usize| has_more && may_come(i) || held.iter().any(|row| row[i].is_some());
            let shown = Vec::from_iter((0..COLUMNS.len() + usize::from(is_csv)).filter(is_used));
            let heading = |&i: &usize| {
                COLUMNS.get(i).map_or("error", |&(key, short)| if is_csv { key } else { short })
            };
            lines.push(shown.iter().map(heading).map(String::from).collect());
            shown
        });
        let blank = if is_csv { "" } else { "-" };
        for mut row in held {
            lines
                .push(Vec::from_iter(shown.iter().map(|&i| row[i].take().unwrap_or(blank.into()))));
        }
        let text = match is_csv {
            true => join(lines.iter().map(|line| line.join(",")), "\n"),
            false => columns(&lines, &format!("<{}", ">".repeat(shown.len().saturating_sub(1)))),
        };
        Ok(writeln!(self.out, "{text}")?)
    }

    /// Prints the rest, and says how many tables gave no figures, if any.
    pub fn finish(mut self) -> Result<Option<Incomplete>> {
        match self.style {
            Style::Json => writeln!(self.out, "{}", if self.count == 0 { "[]" } else { "\n]" })?,
            _ => self.print_held(false)?,
        }
        let Self { failed, count, .. } = self;
        Ok((failed > 0)
            .then(|| Incomplete(format!("{failed} of the {count} tables gave no figures"))))
    }
}
