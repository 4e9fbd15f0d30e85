//! `sbox --scan`.

use anyhow::Result;
use carrywise::Random;
use carrywise::census::Kind;
use carrywise::cipher::{Baseline, SBox, Scan, ScanRow};
use serde_json::{Value, json};

use crate::input::Integer;
use crate::plot::Panel;
use crate::report::{Report, columns, number};

#[derive(clap::Args)]
pub struct ScanOptions {
    /// Rank all compositions by differential uniformity, beside random tables
    #[arg(long)]
    scan: bool,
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
    rows: Vec<ScanRow>,
    baseline: Baseline,
    top: usize,
}

impl ScanOptions {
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
        let tables = Integer::given(&self.baseline, "baseline")?.unwrap_or(scan.default_tables());
        // The baseline comes first, since it is the first to meet a limit.
        let baseline = scan
            .baseline(tables, &mut Random::new(Integer::given(&self.seed, "seed")?.unwrap_or(0)))?;
        Ok(Some(Scanned { rows: scan.rows()?, baseline, top: self.top }))
    }
}

impl Scanned {
    pub fn panel(&self) -> Result<Panel> {
        let mut rows: Vec<_> = self.rows.iter().collect();
        rows.sort_by_key(|row| row.index);
        let panel =
            Panel::stems(&Vec::from_iter(rows.iter().map(|row| f64::from(row.uniformity))))?;
        Ok(panel.labelled(
            "Differential uniformity under each law",
            &format!("index, from {}", rows[0].index),
            "uniformity",
        ))
    }

    fn verdict(&self) -> String {
        let (worst, random) = (self.rows[0].uniformity, &self.baseline.worst);
        let (Some(least), Some(most)) = (random.first(), random.last()) else {
            return "No random tables were scanned.".into();
        };
        let (tables, chance) = (random.len(), self.baseline.p_value(worst));
        let conclusion = match self.baseline.stands_out(worst) {
            true => "stands out from chance",
            false if worst > *most => "is higher, but too few random tables were scanned to tell",
            false => "does not stand out from chance",
        };
        format!(
            "The same scan of {tables} random tables gives a worst of {least} to {most}.\nThis table's {worst} {conclusion} (p = {chance:.2})."
        )
    }

    pub fn add_to(&self, report: &mut Report, json: bool) {
        let (count, worst) = (self.rows.len(), self.rows[0].uniformity);
        let line = |row: &ScanRow| {
            vec![
                row.uniformity.to_string(),
                row.source.to_string(),
                row.target.to_string(),
                row.index.to_string(),
            ]
        };
        let mut lines =
            vec![["uniformity", "source", "target", "index"].map(String::from).to_vec()];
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
            let row = |row: &ScanRow| json!({"index": number(&row.index.into()), "source": row.source.to_string(), "target": row.target.to_string(), "uniformity": row.uniformity});
            let (chance, stands_out) =
                (self.baseline.p_value(worst), self.baseline.stands_out(worst));
            report.key("worst", worst);
            report.key("best", self.rows[count - 1].uniformity);
            report.key(
                "baseline",
                json!({"worst": self.baseline.worst, "p_value": chance, "stands_out": stands_out}),
            );
            report.key("rows", self.rows.iter().map(row).collect::<Value>());
        }
    }
}
