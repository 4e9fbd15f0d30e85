//! The report on one table.

use anyhow::Result;
use carrywise::Law;
use carrywise::cipher::{Figure, SBox};
use serde_json::{Map, Value, json};

use crate::report::{Report, join, significant};

/// Which convention a figure follows, where tools differ.
fn convention(key: &str) -> &'static str {
    match key {
        "nonlinearity" => "under XOR, over all components",
        "boomerang_uniformity" => "with a and c not 0",
        "absolute_indicator" => "the largest |A| with a and c not 0",
        "degree" | "min_degree" => "over all components, not only the output bits",
        "differential_branch_number" => "in bits, with a not 0",
        "linear_branch_number" => "in bits, with c not 0",
        "sac" | "bic_sac" => "the mean; 0.5 is ideal",
        "bic_nonlinearity" => "the least, not the mean",
        "difference_spectrum" => "value: how often, with a not 0",
        "walsh_spectrum" => "W under XOR: how often, with c not 0",
        _ => "",
    }
}

pub fn report(
    sbox: &SBox,
    reading: &str,
    [source, target]: &[Law; 2],
    all: bool,
) -> Result<Report> {
    let (mut report, size) = (Report::default(), sbox.values().len());
    let (inputs, outputs, base) = (sbox.input_length(), sbox.output_length(), sbox.base());
    report.line("read", reading);
    report.line(
        "table",
        format!(
            "{inputs} to {outputs} digits in base {base}, {} permutation",
            if sbox.is_permutation() { "a" } else { "no" }
        ),
    );
    report.key("reading", reading);
    report.key("values", sbox.values());
    report.key("base", base);
    report.key("input_length", inputs);
    report.key("output_length", outputs);
    report.key("is_permutation", sbox.is_permutation());
    report.both("source", source, source.to_string());
    report.both("target", target, target.to_string());
    let best = sbox.best_differential(source, target)?;
    report.both("differential_uniformity", format!("{} of {size} inputs", best.count), best.count);
    report.both(
        "best_differential",
        format!("S(x + {}) - S(x) = {}", best.input, best.output),
        json!({"input": best.input, "output": best.output}),
    );
    let best = sbox.best_approximation(source, target)?;
    let scale = format!(
        "of {size}: the largest |W|, at a = {}, c = {} (Sage's LAT has W/2)",
        best.input, best.output
    );
    report.both("linearity", format!("{} {scale}", significant(best.magnitude)), best.magnitude);
    report.key("best_approximation", json!({"input": best.input, "output": best.output}));
    if all {
        add_all(&mut report, sbox.report(source, target)?);
    } else if base == 2 {
        // The linearity under XOR gives it at no cost.
        let is_known = source.is_xor() && target.is_xor();
        let value =
            if is_known { (size as u32 - best.magnitude as u32) / 2 } else { sbox.nonlinearity()? };
        add_all(&mut report, vec![("nonlinearity", Figure::Count(value.into()))]);
    }
    Ok(report)
}

fn add_all(report: &mut Report, mut figures: Vec<(&str, Figure)>) {
    figures.retain(|figure| !["differential_uniformity", "linearity"].contains(&figure.0));
    figures.sort_by_key(|(key, _)| (*key != "nonlinearity", key.ends_with("spectrum")));
    let mut left_out = Map::new();
    for (key, figure) in figures {
        let (text, value): (_, Value) = match figure {
            Figure::Count(count) => (count.to_string(), count.into()),
            Figure::Real(value) => (significant(value), value.into()),
            Figure::Spectrum(counts) => (
                join(counts.iter().map(|(value, count)| format!("{value}: {count}")), ", "),
                json!(counts),
            ),
            Figure::LeftOut(reason) => {
                left_out.insert(key.into(), reason.into());
                continue;
            }
        };
        match convention(key) {
            "" => report.both(key, text, value),
            label => report.both(key, format!("{text} ({label})"), value),
        }
    }
    let reasons = Vec::from_iter(&left_out);
    for alike in reasons.chunk_by(|a, b| a.1 == b.1) {
        let keys = join(alike.iter().map(|entry| entry.0.replace('_', " ")), ", ");
        report.line("left out", format!("{keys}: {}", alike[0].1.as_str().unwrap_or_default()));
    }
    if !left_out.is_empty() {
        report.key("left_out", left_out);
    }
}
