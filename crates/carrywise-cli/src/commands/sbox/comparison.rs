//! Several tables, a row for each.

use anyhow::Result;
use serde_json::{Map, Value};

use crate::output::Incomplete;
use crate::report::{Printer, Report, columns, join, significant};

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

#[derive(Default)]
pub struct Comparison(Vec<Map<String, Value>>);

impl Comparison {
    pub fn push(&mut self, name: String, report: Result<Report>) {
        let mut row = Map::from_iter([("name".into(), name.as_str().into())]);
        match report {
            Ok(report) => row.extend(report.into_keys()),
            Err(error) => {
                let message = crate::hints::explained(&error);
                let message = message.strip_prefix(&format!("{name}: ")).unwrap_or(&message);
                crate::progress::tell(format_args!("error: {name}: {message}"));
                row.insert("error".into(), message.into());
            }
        }
        self.0.push(row);
    }

    pub fn print(self, printer: &Printer, csv: bool) -> Result<()> {
        let rows = self.0;
        let is_used = |column: &(&str, &str)| rows.iter().any(|row| row.contains_key(column.0));
        let shown =
            Vec::from_iter(COLUMNS.into_iter().chain(csv.then_some(("error", ""))).filter(is_used));
        let cell = |value: Option<&Value>| match value {
            Some(Value::String(text)) if csv => csv_text(text),
            Some(Value::String(text)) => text.replace(char::is_control, "\u{fffd}"),
            Some(value) if value.is_f64() && !csv => {
                significant(value.as_f64().unwrap_or_default())
            }
            Some(value) => value.to_string(),
            None => if csv { "" } else { "-" }.into(),
        };
        let mut lines = vec![Vec::from_iter(
            shown.iter().map(|&(key, short)| if csv { key } else { short }.into()),
        )];
        lines.extend(
            rows.iter().map(|row| shown.iter().map(|column| cell(row.get(column.0))).collect()),
        );
        if printer.json {
            printer.list(rows.iter().map(Ok), |_| String::new(), |&row| row.clone().into())?;
        } else {
            let text = match csv {
                true => join(lines.iter().map(|line| line.join(",")), "\n"),
                false => columns(&lines, &format!("<{}", ">".repeat(shown.len() - 1))),
            };
            printer.output.write(|out| Ok(writeln!(out, "{text}")?))?;
        }
        match rows.iter().filter(|row| row.contains_key("error")).count() {
            0 => Ok(()),
            failed => {
                Err(Incomplete(format!("{failed} of the {} tables gave no figures", rows.len()))
                    .into())
            }
        }
    }
}
