//! `sbox --scan`.

use anyhow::Result;
use carrywise::Random;
use carrywise::census::Kind;
use carrywise::cipher::{Baseline, Criterion, RankedRow, SBox, Scan};
use serde_json::{Value, json};

use crate::input::{self, Integer};
use crate::plot::Panel;
use crate::report::{Report, columns, number, significant};

#[derive(clap::Args)]
pub struct ScanOptions {
    /// Rank all compositions by one figure, beside random tables
    #[arg(long)]
    scan: bool,
    /// The figure: the differential or the boomerang uniformity, or the linearity
    #[arg(long, value_name = "FIGURE", default_value = "differential", requires = "scan", value_parser = input::named::<Criterion>(&["differential", "linearity", "boomerang"]))]
    by: Criterion,
    /// Scan all pairs of a source and a target law
    #[arg(long, requires = "scan")]
    pairs: bool,
    /// Scan all wired laws
    #[arg(long, requires = "scan")]
    wired: bool,
    /// The index at which the scan starts
    #[arg(long, value_name = "I", requires = "scan")]
    start: Option<Integer>,
    /// The most laws or pairs to scan
    #[arg(long, value_name = "N", requires = "scan")]
    limit: Option<Integer>,
    /// The number of random tables [default: 99, or 19 for a long scan]
    #[arg(long, value_name = "N", requires = "scan")]
    baseline: Option<Integer>,
    /// The seed of the random tables [default: 0]
    #[arg(long, value_name = "S", requires = "scan")]
    seed: Option<Integer>,
    /// How many of the worst and of the best laws to show; JSON has all
    #[arg(long, value_name = "N", default_value = "3", requires = "scan", value_parser = crate::counts::parse_usize)]
    top: usize,
}

pub struct Scanned {
    by: Criterion,
    rows: Vec<RankedRow>,
    baseline: Baseline<f64>,
    top: usize,
}

impl ScanOptions {
    pub fn is_wanted(&self) -> bool {
        self.scan
    }

    pub fn run(&self, sbox: &SBox) -> Result<Option<Scanned>> {
        if !self.scan {
            return Ok(None);
        }
        let scan =
            Scan::new(sbox, if self.wired { Kind::Wired } else { Kind::Compositions }, self.pairs)?;
        let scan = scan.part(
            Integer::given(&self.start, "start")?.unwrap_or(0),
            Integer::given(&self.limit, "limit")?,
        )?;
        let tables =
            Integer::given(&self.baseline, "baseline")?.unwrap_or(scan.default_tables_by(self.by));
        // The baseline comes first, since it is the first to meet a limit.
        let baseline = scan.baseline_by(
            self.by,
            tables,
            &mut Random::new(Integer::given(&self.seed, "seed")?.unwrap_or(0)),
        )?;
        Ok(Some(Scanned { by: self.by, rows: scan.rows_by(self.by)?, baseline, top: self.top }))
    }
}

impl Scanned {
    /// The figure's key, and its full name.
    fn names(&self) -> [&'static str; 2] {
        match self.by {
            Criterion::Linearity => ["linearity", "Linearity"],
            Criterion::Boomerang => ["boomerang_uniformity", "Boomerang uniformity"],
            _ => ["uniformity", "Differential uniformity"],
        }
    }

    fn json(&self, value: f64) -> Value {
        if self.by == Criterion::Linearity { value.into() } else { (value as u64).into() }
    }

    fn text(&self, value: f64) -> String {
        if self.by == Criterion::Linearity { significant(value) } else { value.to_string() }
    }

    pub fn panel(&self) -> Result<Panel> {
        let mut rows: Vec<_> = self.rows.iter().collect();
        rows.sort_by_key(|row| row.index);
        let panel = Panel::stems(&Vec::from_iter(rows.iter().map(|row| row.value)))?;
        Ok(panel.labelled(
            &format!("{} under each law", self.names()[1]),
            &format!("index, from {}", rows[0].index),
            &self.names()[0].replace('_', " "),
        ))
    }

    fn verdict(&self) -> String {
        let (worst, random) = (self.rows[0].value, &self.baseline.worst);
        let (Some(least), Some(most)) = (random.first(), random.last()) else {
            return "No random tables were scanned.".into();
        };
        let (tables, chance) = (random.len(), self.baseline.p_value(worst));
        let conclusion = match self.baseline.stands_out(worst) {
            true => "stands out from chance",
            false if worst > *most => "is higher, but too few random tables were scanned to tell",
            false => "does not stand out from chance",
        };
        let [least, most, worst] = [*least, *most, worst].map(|value| self.text(value));
        format!(
            "The same scan of {tables} random tables gives a worst of {least} to {most}.\nThis table's {worst} {conclusion} (p = {chance:.2})."
        )
    }

    pub fn add_to(&self, report: &mut Report, json: bool) {
        let (count, worst) = (self.rows.len(), self.rows[0].value);
        let line = |row: &RankedRow| {
            vec![
                self.text(row.value),
                row.source.to_string(),
                row.target.to_string(),
                row.index.to_string(),
            ]
        };
        let mut lines = vec![
            [&self.names()[0].replace('_', " "), "source", "target", "index"]
                .map(String::from)
                .to_vec(),
        ];
        let hidden = count.saturating_sub(self.top.saturating_mul(2));
        lines.extend(self.rows.iter().take(self.top).map(line));
        lines.extend(
            (hidden > 0).then(|| {
                vec!["...".into(), format!("{hidden} more"), String::new(), String::new()]
            }),
        );
        lines.extend(self.rows.iter().skip(self.top + hidden).map(line));
        report.paragraph(columns(&lines, "><<>"));
        report.paragraph(self.verdict());
        if json {
            let row = |row: &RankedRow| json!({"index": number(&row.index.into()), "source": row.source.to_string(), "target": row.target.to_string(), self.names()[0]: self.json(row.value)});
            let (chance, stands_out) =
                (self.baseline.p_value(worst), self.baseline.stands_out(worst));
            let random =
                Value::from_iter(self.baseline.worst.iter().map(|&worst| self.json(worst)));
            report.key("worst", self.json(worst));
            report.key("best", self.json(self.rows[count - 1].value));
            report.key(
                "baseline",
                json!({"worst": random, "p_value": chance, "stands_out": stands_out}),
            );
            report.key("rows", self.rows.iter().map(row).collect::<Value>());
        }
    }
}
