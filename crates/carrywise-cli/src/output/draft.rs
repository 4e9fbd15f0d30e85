//! Files that get their names only when the whole command has succeeded.

use std::fs;
use std::io;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

use anyhow::{Context, Result};
use atomic_write_file::AtomicWriteFile;

use super::signals::HeldSignals;

/// atomic-write-file passes through a longer name than it is given. Past this many bytes, that may
/// be more than a file system allows.
const LONG_NAME: usize = 128;

static FINISHED: Mutex<Vec<Draft>> = Mutex::new(Vec::new());

fn finished() -> MutexGuard<'static, Vec<Draft>> {
    FINISHED.lock().unwrap_or_else(PoisonError::into_inner)
}

pub struct Draft {
    pub file: AtomicWriteFile,
    path: PathBuf,
    /// The short name that a file with a long one passes through.
    detour: Option<PathBuf>,
    is_new: bool,
}

impl Draft {
    pub fn open(path: &Path) -> io::Result<Self> {
        let old = fs::metadata(path).ok();
        let mut detour = None;
        if path.file_name().is_some_and(|name| name.len() > LONG_NAME) {
            let random = getrandom::u64().map_err(|cause| io::Error::other(cause.to_string()))?;
            detour = Some(path.with_file_name(format!(".carrywise-{random:016x}")));
        }
        let file = AtomicWriteFile::open(detour.as_deref().unwrap_or(path))?;
        if let Some(old) = old.as_ref().filter(|_| detour.is_some()) {
            #[cfg(unix)]
            {
                use std::os::unix::fs::{MetadataExt, fchown};
                // Only root may give a file away; for others it becomes theirs.
                let _ = fchown(file.as_file(), Some(old.uid()), Some(old.gid()));
            }
            file.set_permissions(old.permissions())?;
        }
        Ok(Self { file, path: path.into(), detour, is_new: old.is_none() })
    }

    /// Keeps the file for [`publish`]. A full disk shows here, before any file has its name.
    pub fn finish(self) -> io::Result<()> {
        self.file.sync_all().map(|()| finished().push(self))
    }

    fn commit(self) -> io::Result<()> {
        self.file.commit()?;
        let Some(detour) = &self.detour else { return Ok(()) };
        fs::rename(detour, &self.path).inspect_err(|_| drop(fs::remove_file(detour)))
    }
}

/// Names the finished files. New ones go first, since they can be taken back if a later one fails.
pub fn publish() -> Result<()> {
    let (mut drafts, mut made) = (std::mem::take(&mut *finished()), Vec::new());
    if drafts.is_empty() {
        return Ok(());
    }
    // A file passes through a hidden name, where Ctrl-C would leave it.
    let _held = HeldSignals::start().context("cannot hold back Ctrl-C while naming the output")?;
    drafts.sort_by_key(|draft| !draft.is_new);
    for draft in drafts {
        let (path, is_new) = (draft.path.clone(), draft.is_new);
        (draft.commit())
            .inspect_err(|_| made.iter().for_each(|path| drop(fs::remove_file(path))))
            .with_context(|| format!("cannot write {}", path.display()))?;
        made.extend(is_new.then_some(path));
    }
    Ok(())
}

pub fn discard() {
    finished().clear();
}
