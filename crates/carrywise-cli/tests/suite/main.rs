//! The command as a user meets it: through a shell, in an empty folder.

#![cfg(unix)]

mod bad_input;
mod blends;
mod columns;
mod constants;
mod counts;
mod fields;
mod files;
mod header;
mod manual;
mod masks;
mod mixed;
mod outputs;
mod packed_fields;
mod point_sets;
mod raw_files;
mod saved_text;
mod sbox_lists;
mod sbox_select;
mod signals;
mod signed_blocks;
mod tables;
mod trails;
mod uniformity;
mod vectors;

use std::path::Path;
use std::process::{Command, Output, Stdio};

struct Folder(tempfile::TempDir);

impl Folder {
    fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    fn write(&self, name: &str, bytes: impl AsRef<[u8]>) -> &Self {
        std::fs::write(self.0.path().join(name), bytes).unwrap();
        self
    }

    fn read(&self, name: &str) -> Vec<u8> {
        std::fs::read(self.0.path().join(name)).unwrap()
    }

    fn names(&self) -> Vec<String> {
        let entries = std::fs::read_dir(self.0.path()).unwrap();
        let mut names: Vec<_> =
            entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
        names.sort();
        names
    }

    fn shell(&self, script: &str) -> Output {
        let binaries = Path::new(env!("CARGO_BIN_EXE_carrywise")).parent().unwrap();
        let path = format!("{}:{}", binaries.display(), std::env::var("PATH").unwrap());
        let mut shell = Command::new("sh");
        shell.args(["-c", script]).env("PATH", path).current_dir(&self.0).stdin(Stdio::null());
        shell.output().unwrap()
    }

    /// What `carrywise ARGUMENTS` prints.
    #[track_caller]
    fn ok(&self, arguments: &str) -> String {
        let output = self.shell(&format!("carrywise {arguments}"));
        assert!(output.status.success(), "{arguments}: {}", text(&output.stderr));
        text(&output.stdout)
    }

    #[track_caller]
    fn json(&self, arguments: &str) -> serde_json::Value {
        serde_json::from_str(&self.ok(&format!("{arguments} --json"))).unwrap()
    }

    /// What a command that succeeds writes to standard error.
    #[track_caller]
    fn notes(&self, arguments: &str) -> String {
        let output = self.shell(&format!("carrywise {arguments}"));
        assert!(output.status.success(), "{arguments}: {}", text(&output.stderr));
        text(&output.stderr)
    }

    /// Runs under a cap of 1 GiB, so that a refusal must come before the allocation. macOS has no such cap.
    #[track_caller]
    fn fails(&self, status: i32, arguments: &str, words: &str) {
        let cap = if cfg!(target_os = "linux") { "ulimit -v 1048576;" } else { "" };
        let output = self.shell(&format!("{cap} carrywise {arguments}"));
        let message = text(&output.stderr);
        assert_eq!(output.status.code(), Some(status), "{arguments}: {message}");
        assert!(message.contains(words), "{arguments}: `{message}` does not say `{words}`");
    }
}

fn text(bytes: &[u8]) -> String {
    String::from_utf8_lossy(bytes).into_owned()
}

/// A `.npy` file, written without the code under test.
fn npy(dtype: &str, shape: &str, data: &[u8]) -> Vec<u8> {
    let header = format!("{{'descr': '{dtype}', 'fortran_order': False, 'shape': {shape}, }}");
    [b"\x93NUMPY\x01\x00\x76\x00", format!("{header:117}\n").as_bytes(), data].concat()
}
