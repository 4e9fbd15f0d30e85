//! New files that only their owner can read.

use std::fs::{self, File};
use std::io;
use std::path::Path;

/// Never overwrites a file. Nobody else can open the new one at any time.
pub fn create_private(path: &Path) -> io::Result<File> {
    let mut options = File::options();
    #[cfg(unix)]
    std::os::unix::fs::OpenOptionsExt::mode(&mut options, 0o600);
    // Until its rights are cut down, the file must not be opened by anyone else.
    #[cfg(windows)]
    std::os::windows::fs::OpenOptionsExt::share_mode(&mut options, 0);
    let file = options.write(true).create_new(true).open(path)?;
    if cfg!(windows)
        && let Err(error) = keep_to_owner(path)
    {
        drop(file);
        return fs::remove_file(path).and(Err(error));
    }
    Ok(file)
}

/// On Windows a new file inherits the rights of its folder, and `std` cannot change them.
fn keep_to_owner(path: &Path) -> io::Result<()> {
    /// The well-known identifier of whoever owns the file, with full rights.
    const OWNER: &str = "*S-1-3-4:F";
    let root = std::env::var_os("SystemRoot").unwrap_or(r"C:\Windows".into());
    let output = std::process::Command::new(Path::new(&root).join(r"System32\icacls.exe"))
        .arg(std::path::absolute(path)?)
        .args(["/inheritance:r", "/grant:r", OWNER])
        .output()?;
    let reason = String::from_utf8_lossy(&output.stderr);
    match output.status.success() {
        true => Ok(()),
        false => Err(io::Error::other(format!(
            "icacls could not keep it to its owner: {}",
            reason.trim()
        ))),
    }
}
