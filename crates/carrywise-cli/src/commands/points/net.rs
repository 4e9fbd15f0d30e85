//! What `points` prints about a digital net in place of its points.

use anyhow::{Result, ensure};
use carrywise::BigUint;
use carrywise::qmc::Engine;
use serde_json::Value;

use crate::report::{Report, join, number};

/// The library refuses an engine without digits, whatever stands in for its base here.
fn base(engine: &Engine) -> u32 {
    engine.bases()[0].unwrap_or(2)
}

pub fn t_value(engine: &Engine, count: u64) -> Result<Report> {
    let base = base(engine);
    let m = count.checked_ilog(base.into()).unwrap_or(0);
    let is_power = u64::from(base).pow(m) == count;
    // That these points are no net at all matters more than their number.
    let t = engine.t_value(if is_power { m } else { 0 })?;
    ensure!(is_power, "a t-value is for a power of the base {base}, and {count} points are none");
    let mut report = Report::default();
    report.both("points", format_args!("{base}^{m}"), count);
    report.both("dimension", engine.dimension(), engine.dimension());
    report.line("t-value", t);
    report.key("t_value", t);
    Ok(report)
}

/// As LDData's `dnet` files are. Their header has the number of points, which QMCPy takes as a limit.
pub fn matrices(engine: &Engine) -> Result<Report> {
    let (matrices, base) = (engine.matrices()?, base(engine));
    let digits = engine.denominators()[0].ilog(base.into());
    let mut report = Report::default();
    report.paragraph(format_args!(
        "# dnet\n{base} # base\n{} # dimensions\n{} # points\n{digits} # digits\n{}",
        matrices.len(),
        BigUint::from(base).pow(matrices[0].len() as u32),
        join(matrices.iter().map(|matrix| join(matrix, " ")), "\n")
    ));
    let columns =
        |matrix: &Vec<u128>| Value::from_iter(matrix.iter().map(|&column| number(&column.into())));
    report.key("base", base);
    report.key("digits", digits);
    report.key("matrices", Value::from_iter(matrices.iter().map(columns)));
    Ok(report)
}
