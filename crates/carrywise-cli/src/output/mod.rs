//! Where results go: standard output, or a file that appears whole or not at all.

mod draft;
mod private;
mod signals;
mod target;

use std::fs::File;
use std::io::{self, BufWriter, IsTerminal, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use carrywise::text::Format;

use self::draft::Draft;
pub use self::private::create_private;
use self::target::Target;
use crate::input::{Usage, extension, is_dash};

#[derive(clap::Args)]
pub struct Output {
    /// Write to this file, which appears whole or not at all
    #[arg(id = Output::ID, short = 'o', long = "output", value_name = "FILE")]
    path: Option<PathBuf>,
}

/// Gives every failed write the name of its target.
struct Named<'a, W> {
    inner: W,
    name: &'a str,
    is_terminal: bool,
    has_lost_reader: bool,
}

impl<'a, W> Named<'a, W> {
    fn new(inner: W, name: &'a str, is_terminal: bool) -> Self {
        Self { inner, name, is_terminal, has_lost_reader: false }
    }

    fn explain(&mut self, cause: io::Error) -> io::Error {
        self.has_lost_reader |= cause.kind() == io::ErrorKind::BrokenPipe;
        io::Error::new(cause.kind(), format!("cannot write {}: {cause}", self.name))
    }
}

impl<W: Write> Write for Named<'_, W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if self.is_terminal {
            crate::progress::hide();
        }
        self.inner.write(bytes).map_err(|cause| self.explain(cause))
    }

    fn flush(&mut self) -> io::Result<()> {
        self.inner.flush().map_err(|cause| self.explain(cause))
    }
}

/// A reader that leaves a pipe ends this output quietly. The command goes on to its other outputs.
fn fill(
    target: Named<'_, impl Write>,
    write: impl FnOnce(&mut dyn Write) -> Result<()>,
) -> Result<()> {
    let mut buffered =
        BufWriter::with_capacity(if target.is_terminal { 0 } else { 64 << 10 }, target);
    let written = write(&mut buffered).and_then(|()| Ok(buffered.flush()?));
    if buffered.get_ref().has_lost_reader { Ok(()) } else { written }
}

fn fill_stdout(write: impl FnOnce(&mut dyn Write) -> Result<()>) -> Result<()> {
    let inner = io::stdout().lock();
    let is_terminal = inner.is_terminal();
    fill(Named::new(inner, "standard output", is_terminal), write)
}

fn target(path: &Path) -> Result<Target> {
    Target::of(path).with_context(|| format!("cannot write {}", path.display()))
}

/// Refuses targets that cannot be written, or not both, before any work is done.
pub fn check_targets(output: Option<&Path>, plot: Option<&Path>) -> Result<()> {
    let output = output.filter(|path| !is_dash(path)).map_or(Ok(Target::Stdout), target)?;
    let Some(plot) = plot else { return Ok(()) };
    ensure!(
        !target(plot)?.collides_with(&output),
        Usage(format!(
            "the output and the plot would go to the same file, {}: give `-o` and `--plot` different names",
            plot.display()
        ))
    );
    Ok(())
}

/// A file behind a descriptor keeps what it holds. A device is written from its start.
fn open_stream(path: &Path) -> io::Result<File> {
    File::options().write(true).append(path.is_file()).open(path)
}

/// A regular file does not appear before [`conclude`].
pub fn write_file(path: &Path, write: impl FnOnce(&mut dyn Write) -> Result<()>) -> Result<()> {
    let name = &*path.to_string_lossy();
    let context = || format!("cannot write {name}");
    let fill = |inner: &mut dyn Write, write| fill(Named::new(inner, name, false), write);
    match target(path)? {
        Target::Stdout => fill_stdout(write),
        Target::Stderr => fill(&mut io::stderr(), write),
        Target::Stream => fill(&mut open_stream(path).with_context(context)?, write),
        Target::File(end) => {
            let mut draft = Draft::open(&end).with_context(context)?;
            fill(&mut draft.file, write)?;
            draft.finish().with_context(context)
        }
    }
}

/// The failure of a command whose output is whole all the same, and says what is missing.
#[derive(Debug)]
pub struct Incomplete(pub String);

impl std::fmt::Display for Incomplete {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(&self.0)
    }
}

impl std::error::Error for Incomplete {}

/// Ends a command: all of its files appear, or if it failed, none.
pub fn conclude(result: Result<()>) -> Result<()> {
    match result {
        Err(error) if error.is::<Incomplete>() => draft::publish().and(Err(error)),
        Err(error) => {
            draft::discard();
            Err(error)
        }
        Ok(()) => draft::publish(),
    }
}

impl Output {
    pub const ID: &str = "output_file";

    pub fn path(&self) -> Option<&Path> {
        self.path.as_deref().filter(|path| !is_dash(path))
    }

    pub fn text_format(&self) -> Format {
        if self.path().is_some_and(|path| extension(path) == "tsv") {
            Format::TabbedText
        } else {
            Format::Text
        }
    }

    pub fn is_terminal(&self) -> bool {
        self.path().is_none() && io::stdout().is_terminal()
    }

    pub fn refuse_terminal(&self) -> Result<()> {
        ensure!(
            !self.is_terminal(),
            Usage("the result is binary: give `-o FILE`, or redirect it".into())
        );
        Ok(())
    }

    pub fn write(&self, write: impl FnOnce(&mut dyn Write) -> Result<()>) -> Result<()> {
        match self.path() {
            Some(path) => write_file(path, write),
            None => fill_stdout(write),
        }
    }
}
