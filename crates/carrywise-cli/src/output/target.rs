//! What a name given to `-o` or `--plot` stands for.

use std::fs::{self, File, Metadata};
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf, is_separator};

/// As many as Linux follows.
const MAX_LINKS: usize = 40;

pub enum Target {
    /// What the process's own standard output goes to. Replacing that file would destroy what
    /// others have written to it.
    Stdout,
    Stderr,
    /// A device, a pipe or an inherited descriptor: it can only be written to.
    Stream,
    /// The file to replace or to make, at the end of all links.
    File(PathBuf),
}

#[cfg(unix)]
fn is_same_file(a: &Metadata, b: &Metadata) -> bool {
    use std::os::unix::fs::MetadataExt;
    (a.dev(), a.ino()) == (b.dev(), b.ino())
}

#[cfg(not(unix))]
fn is_same_file(_: &Metadata, _: &Metadata) -> bool {
    false
}

#[cfg(unix)]
fn is_behind(stream: impl std::os::fd::AsFd, file: &Metadata) -> bool {
    let own = stream.as_fd().try_clone_to_owned().and_then(|fd| File::from(fd).metadata());
    own.is_ok_and(|own| is_same_file(&own, file))
}

#[cfg(not(unix))]
fn is_behind<T>(_: T, _: &Metadata) -> bool {
    false
}

fn real_folder(path: &Path) -> io::Result<PathBuf> {
    let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty());
    fs::canonicalize(folder.unwrap_or(Path::new(".")))
}

/// `Path` drops a last `/` or `/.`, so this looks at the text.
fn names_folder(path: &Path) -> bool {
    matches!(path.to_string_lossy().rsplit(is_separator).next(), Some("" | "." | ".."))
}

fn is_descriptor(path: &Path) -> bool {
    real_folder(path).is_ok_and(|folder| {
        folder.ends_with("fd") && (folder.starts_with("/proc") || folder == Path::new("/dev/fd"))
    })
}

impl Target {
    /// Also checks that the target may be written.
    pub fn of(path: &Path) -> io::Result<Self> {
        let refuse = |why: &str| Err(io::Error::other(why));
        let exists = match fs::metadata(path) {
            Ok(file) if file.is_dir() => return refuse("it is a folder"),
            Ok(file) if is_behind(io::stdout(), &file) => return Ok(Self::Stdout),
            Ok(file) if is_behind(io::stderr(), &file) => return Ok(Self::Stderr),
            Ok(file) if !file.is_file() => return Ok(Self::Stream),
            Ok(_) => true,
            Err(cause) if cause.kind() == ErrorKind::NotFound => false,
            Err(cause) => return Err(cause),
        };
        // The last link may point to a file that is not there yet, where `canonicalize` fails.
        let mut end = path.to_owned();
        for _ in 0..MAX_LINKS {
            if exists && is_descriptor(&end) {
                return match fs::symlink_metadata(&end)?.permissions().readonly() {
                    true => refuse("it is open for reading only"),
                    false => Ok(Self::Stream),
                };
            }
            let Ok(next) = fs::read_link(&end) else { break };
            end = end.parent().unwrap_or(Path::new("")).join(next);
        }
        if names_folder(&end) {
            return refuse("that is the name of a folder");
        }
        // Replacing needs only the folder's leave. Opening asks for the file's, whoever owns it.
        match exists.then(|| File::options().write(true).open(&end)) {
            Some(Err(cause)) if cause.kind() == ErrorKind::PermissionDenied => {
                refuse("it is read-only for this user")
            }
            Some(Err(cause)) => Err(cause),
            _ => real_folder(&end).map(|_| Self::File(end)),
        }
    }

    /// Whether one result would overwrite the other, or run into it.
    pub fn collides_with(&self, other: &Self) -> bool {
        let place = |path: &Path| (real_folder(path).ok(), path.file_name().map(ToOwned::to_owned));
        match (self, other) {
            (Self::Stdout, Self::Stdout) | (Self::Stderr, Self::Stderr) => true,
            (Self::File(a), Self::File(b)) => {
                let both = fs::metadata(a).ok().zip(fs::metadata(b).ok());
                place(a) == place(b) || both.is_some_and(|(a, b)| is_same_file(&a, &b))
            }
            _ => false,
        }
    }
}
