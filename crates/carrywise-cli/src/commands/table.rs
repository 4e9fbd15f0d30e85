//! `table`.

use anyhow::{Result, ensure};
use carrywise::Twisted;

use crate::input::Usage;
use crate::plot::{Panel, Picture};
use crate::report::{Printer, join};

/// Print the operation table as CSV: row x, column y holds x + y
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  carrywise table 2+1
  carrywise table 1x8 3+2+1+1+1 8 --plot laws.png

A table may have up to 4096 rows.")]
pub struct Table {
    /// The law. With --plot, up to 8 laws are drawn side by side
    #[arg(value_name = "LAW", required = true, num_args = 1..=8, action = clap::ArgAction::Set)]
    laws: Vec<String>,
    /// Add a header row and column
    #[arg(long, conflicts_with = "json")]
    header: bool,
    #[command(flatten)]
    picture: Picture,
    #[command(flatten)]
    printer: Printer,
}

fn panel(operation: &Twisted) -> Result<Panel> {
    let values: Vec<f64> = operation.table()?.into_iter().map(f64::from).collect();
    Ok(Panel::numbered_table(&values, "x + y").labelled(&operation.to_string(), "y", "x"))
}

impl Table {
    pub fn run(self) -> Result<()> {
        let operations =
            self.laws.iter().map(|law| law.parse()).collect::<Result<Vec<Twisted>, _>>()?;
        let only_drawn =
            self.picture.is_wanted() && self.printer.output.path().is_none() && !self.printer.json;
        ensure!(
            operations.len() == 1 || only_drawn,
            Usage("several laws can only be drawn: give `--plot FILE` alone".into())
        );
        self.picture.draw(|| operations.iter().map(panel).collect())?;
        if only_drawn && (operations.len() > 1 || self.printer.output.is_terminal()) {
            return Ok(());
        }
        let table = operations[0].table()?;
        let size = table.len().isqrt();
        let columns = Vec::from_iter(0..size as u32);
        let header = self.header.then(|| ("+".to_owned(), &columns[..]));
        let rows = header
            .into_iter()
            .chain(table.chunks(size).enumerate().map(|(x, row)| (x.to_string(), row)));
        let text = |(label, row): &(String, &[u32])| match self.header {
            true => format!("{label},{}", join(*row, ",")),
            false => join(*row, ","),
        };
        self.printer.list(rows.map(Ok), text, |&(_, row)| row.into())
    }
}
