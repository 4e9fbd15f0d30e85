//! Prints Markdown rows of speed ratios. Arguments keep only the rows that contain one of them.

mod addition;
mod census;
mod drawn;
mod gmp;
mod harness;
mod loops;
mod mask;
mod mixed;
mod work;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let bench = harness::Bench::new(std::env::args().skip(1).collect(), carrywise::simd_level()?);
    addition::run(&bench)?;
    drawn::run(&bench)?;
    mixed::run(&bench)?;
    mask::run(&bench)?;
    census::run(&bench)?;
    Ok(())
}
