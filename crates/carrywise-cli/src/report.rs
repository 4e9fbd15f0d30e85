//! Results as labelled lines or as JSON.

use std::fmt::Display;
use std::io::Write;

use anyhow::Result;
use carrywise::BigUint;
use carrywise::text::Format;
use serde_json::{Map, Value};

use crate::input::extension;
use crate::output::Output;
use crate::plot::Picture;

#[derive(clap::Args)]
pub struct Printer {
    /// Print JSON
    #[arg(long)]
    pub json: bool,
    #[command(flatten)]
    pub output: Output,
}

/// Where an array goes, and in which format.
#[derive(clap::Args)]
pub struct Destination {
    /// The format of the result [default: npy if the output's name ends so, and else text]
    #[arg(long, value_parser = ["text", "npy"], conflicts_with = "json")]
    format: Option<String>,
    #[command(flatten)]
    pub printer: Printer,
}

impl Destination {
    pub fn write(
        &self,
        picture: &Picture,
        write: impl FnOnce(Format, &mut dyn Write) -> carrywise::Result<()>,
    ) -> Result<()> {
        let output = &self.printer.output;
        let format = match (self.format.as_deref(), output.path().map(extension).as_deref()) {
            _ if picture.replaces(output) => return Ok(()),
            (Some("npy"), _) | (None, Some("npy")) => {
                output.refuse_terminal().map(|()| Format::Npy)?
            }
            _ => output.text_format(),
        };
        output.write(|out| Ok(write(format, out)?))
    }
}

/// An integer of any size, as a JSON number.
pub fn number(value: &BigUint) -> Value {
    Value::Number(value.to_string().parse().expect("digits are a JSON number"))
}

/// Cuts the middle out of text too long for a line; JSON has all of it.
pub fn shorten(text: impl Display) -> String {
    let text = text.to_string();
    if text.len() <= 160 || !text.is_ascii() {
        return text;
    }
    let unit = if text.bytes().all(|c| c.is_ascii_digit()) { "digits" } else { "characters" };
    format!("{}...{} ({} {unit})", &text[..40], &text[text.len() - 20..], text.len())
}

/// Seven significant digits.
pub fn significant(value: f64) -> String {
    let rounded: f64 = format!("{value:.6e}").parse().unwrap_or(value);
    if rounded == 0.0 || rounded.abs() >= 1e-4 {
        rounded.to_string()
    } else {
        format!("{rounded:e}")
    }
}

pub fn join<T: Display>(items: impl IntoIterator<Item = T>, separator: &str) -> String {
    items.into_iter().map(|item| item.to_string()).collect::<Vec<_>>().join(separator)
}

/// Lays out rows in columns. `align` has `<` or `>` for each.
pub fn columns(rows: &[Vec<String>], align: &str) -> String {
    let width =
        |column: usize| rows.iter().map(|row| row[column].chars().count()).max().unwrap_or(0);
    let widths: Vec<_> = (0..align.len()).map(width).collect();
    let line = |row: &Vec<String>| {
        let cells = row.iter().zip(&widths).zip(align.chars()).map(|((cell, &width), side)| {
            let padding = " ".repeat(width - cell.chars().count());
            if side == '<' { format!("{cell}{padding}") } else { format!("{padding}{cell}") }
        });
        join(cells, "  ").trim_end().to_owned()
    };
    join(rows.iter().map(line), "\n")
}

#[derive(Default)]
pub struct Report {
    opening: String,
    lines: Vec<Vec<String>>,
    paragraphs: Vec<String>,
    json: Map<String, Value>,
}

impl Report {
    /// A labelled line of the text.
    pub fn line(&mut self, label: &str, text: impl Display) {
        self.lines.push(vec![label.into(), text.to_string()]);
    }

    /// Text above the lines.
    pub fn opening(&mut self, text: String) {
        self.opening = text;
    }

    /// Text below the lines.
    pub fn paragraph(&mut self, text: impl Display) {
        self.paragraphs.push(text.to_string());
    }

    /// A key of the JSON.
    pub fn key(&mut self, key: &str, value: impl Into<Value>) {
        self.json.insert(key.into(), value.into());
    }

    pub fn into_keys(self) -> Map<String, Value> {
        self.json
    }

    /// A line and a key of the same name.
    pub fn both(&mut self, key: &str, text: impl Display, value: impl Into<Value>) {
        self.line(&key.replace('_', " "), text);
        self.key(key, value);
    }

    fn text(&self) -> String {
        let lines = [self.opening.clone(), columns(&self.lines, "<<")];
        join(lines.iter().chain(&self.paragraphs).filter(|part| !part.is_empty()), "\n\n")
    }
}

impl Printer {
    pub fn print(&self, report: Report) -> Result<()> {
        let text = if self.json { Value::Object(report.json).to_string() } else { report.text() };
        self.output.write(|out| Ok(writeln!(out, "{text}")?))
    }

    /// Prints reports with an empty line between them, or as a JSON array.
    pub fn print_all(&self, reports: Vec<Report>) -> Result<()> {
        let text = match self.json {
            true => Value::from_iter(reports.into_iter().map(Report::into_keys)).to_string(),
            false => join(reports.iter().map(Report::text), "\n\n"),
        };
        self.output.write(|out| Ok(writeln!(out, "{text}")?))
    }

    /// Streams items as lines, or as a JSON array.
    pub fn list<T>(
        &self,
        items: impl Iterator<Item = Result<T>>,
        text: impl Fn(&T) -> String,
        json: impl Fn(&T) -> Value,
    ) -> Result<()> {
        self.output.write(|out| {
            let mut before = "[";
            for item in items {
                match self.json {
                    true => {
                        write!(out, "{}\n{}", std::mem::replace(&mut before, ","), json(&item?))?
                    }
                    false => writeln!(out, "{}", text(&item?))?,
                }
            }
            if self.json {
                writeln!(out, "{}", if before == "[" { "[]" } else { "\n]" })?;
            }
            Ok(())
        })
    }
}
