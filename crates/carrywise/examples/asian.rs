//! Prices Asian calls on all cores: `cargo run --release -p carrywise --example asian`.

use carrywise::qmc::{Brownian, BrownianMethod, Engine, Integral, Integrator, Scramble};
use carrywise::{Random, Result};

const WEEKS: usize = 52;
const SPOT: f64 = 100.0;
const STRIKE: f64 = 100.0;
const RATE: f64 = 0.05;
const VOLATILITY: f64 = 0.2;

/// The calls on the arithmetic and on the geometric mean.
fn prices() -> Result<Integral> {
    let times = Vec::from_iter((1..=WEEKS).map(|week| week as f64 / WEEKS as f64));
    let brownian = Brownian::new(&times, BrownianMethod::Pca)?;
    let payoffs = |points: &[f64], values: &mut Vec<f64>| -> Result<()> {
        let mut paths = vec![0.0; points.len()];
        brownian.sample(points, &mut paths)?;
        for path in paths.chunks(WEEKS) {
            let log_return =
                |(w, t): (&f64, &f64)| (RATE - VOLATILITY.powi(2) / 2.0) * t + VOLATILITY * w;
            let logs = path.iter().zip(&times).map(log_return);
            let arithmetic = logs.clone().map(f64::exp).sum::<f64>() / WEEKS as f64;
            let geometric = (logs.sum::<f64>() / WEEKS as f64).exp();
            values.extend(
                [arithmetic, geometric].map(|mean| (-RATE).exp() * (SPOT * mean - STRIKE).max(0.0)),
            );
        }
        Ok(())
    };
    let random = &mut Random::new(1);
    let engine = Engine::sobol(WEEKS)?.scrambled(Scramble::Linear, random)?;
    let integrator = Integrator::new(Some(1e-3), None)?.with_replicates(8)?;
    integrator.par_integrate_batches(&engine, random, payoffs)
}

fn main() -> Result<()> {
    let found = prices()?;
    println!(
        "arithmetic {:.3}, geometric {:.3}, from {} points",
        found.value[0], found.value[1], found.n
    );
    Ok(())
}

#[test]
fn the_geometric_call_has_its_closed_form() {
    let (low, high) = prices().unwrap().interval[1];
    assert!((low..high).contains(&5.637_432) && high - low <= 2e-3);
}
