//! `completions`.

use anyhow::Result;
use clap::CommandFactory;

use crate::output::Output;

/// Print completions for a shell
#[derive(clap::Args)]
#[command(after_help = "Example:\n  source <(carrywise completions bash)")]
pub struct Completions {
    /// The shell
    shell: clap_complete::Shell,
    #[command(flatten)]
    output: Output,
}

impl Completions {
    pub fn run(self) -> Result<()> {
        // The generator panics when a write fails, so it gets memory to write to.
        let mut script = Vec::new();
        clap_complete::generate(self.shell, &mut crate::Cli::command(), "carrywise", &mut script);
        self.output.write(|out| Ok(out.write_all(&script)?))
    }
}
