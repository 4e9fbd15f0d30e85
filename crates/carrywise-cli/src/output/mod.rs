//! Where results go: standard output, or a file that appears whole or not at all.

use std::fs::{self, File};
use std::io::{self, BufWriter, IsTerminal, Write};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use anyhow::{Context, Result, ensure};
use atomic_write_file::AtomicWriteFile;
use carrywise::text::Format;

use crate::input::{extension, is_dash};

static READER_LEFT: AtomicBool = AtomicBool::new(false);

/// Whether a write met a closed pipe, which ends a command quietly.
pub fn reader_has_left() -> bool {
    READER_LEFT.load(Relaxed)
}

#[derive(clap::Args)]
pub struct Output {
    /// Write to this file, which appears whole or not at all
    #[arg(short = 'o', long = "output", value_name = "FILE")]
    path: Option<PathBuf>,
}

/// Gives every failed write the name of its target.
struct Named<'a, W> {
    inner: W,
    name: &'a str,
    is_terminal: bool,
}

impl<W> Named<'_, W> {
    fn explain(&self, cause: io::Error) -> io::Error {
        READER_LEFT.fetch_or(cause.kind() == io::ErrorKind::BrokenPipe, Relaxed);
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

fn fill(
    target: Named<'_, impl Write>,
    write: impl FnOnce(&mut dyn Write) -> Result<()>,
) -> Result<()> {
    let mut buffered =
        BufWriter::with_capacity(if target.is_terminal { 0 } else { 64 << 10 }, target);
    write(&mut buffered)?;
    Ok(buffered.flush()?)
}

pub fn write_file(path: &Path, write: impl FnOnce(&mut dyn Write) -> Result<()>) -> Result<()> {
    let name = &*path.to_string_lossy();
    let context = || format!("cannot write {name}");
    match fs::metadata(path) {
        // A device or a pipe cannot be replaced, only written to.
        Ok(existing) if !existing.is_file() => {
            let inner = File::options().write(true).open(path).with_context(context)?;
            return fill(Named { inner, name, is_terminal: false }, write);
        }
        Ok(existing) => {
            ensure!(!existing.permissions().readonly(), "cannot write {name}: it is read-only")
        }
        Err(_) => {}
    }
    // Replace what a link points to, not the link.
    let mut file = AtomicWriteFile::open(fs::canonicalize(path).unwrap_or_else(|_| path.into()))
        .with_context(context)?;
    fill(Named { inner: &mut file, name, is_terminal: false }, write)?;
    file.commit().with_context(context)
}

impl Output {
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
            crate::input::Usage("the result is binary: give `-o FILE`, or redirect it".into())
        );
        Ok(())
    }

    pub fn write(&self, write: impl FnOnce(&mut dyn Write) -> Result<()>) -> Result<()> {
        match self.path() {
            Some(path) => write_file(path, write),
            None => fill(
                Named {
                    inner: io::stdout().lock(),
                    name: "standard output",
                    is_terminal: self.is_terminal(),
                },
                write,
            ),
        }
    }
}
