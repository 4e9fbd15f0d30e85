//! Runs every `console` block of the README and the docs, and every example in the help.
//!
//! With `CARRYWISE_MANUAL=rewrite`, the pages are given what the commands print.

use std::path::{Path, PathBuf};

use crate::{Folder, text};

fn pages() -> Vec<PathBuf> {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("../..");
    let docs = std::fs::read_dir(root.join("docs")).unwrap().map(|entry| entry.unwrap().path());
    let pages = docs.filter(|path| path.extension().is_some_and(|extension| extension == "md"));
    pages
        .chain(["README.md", "crates/carrywise-cli/README.md"].map(|page| root.join(page)))
        .collect()
}

/// The page with the true output after each command. A page's commands share a folder.
fn replay(page: &str) -> String {
    let (folder, mut replayed, mut in_console) = (Folder::new(), String::new(), false);
    for line in page.lines() {
        if line.starts_with("```") {
            in_console = line == "```console";
        }
        let command = line.strip_prefix("$ ").filter(|_| in_console);
        if !in_console || command.is_some() || line.starts_with("```") {
            replayed += &format!("{line}\n");
        }
        if let Some(command) = command {
            replayed += &text(&folder.shell(&format!("({command}) 2>&1")).stdout);
        }
    }
    replayed
}

#[test]
fn the_pages_show_what_the_commands_print() {
    let mut commands = 0;
    for path in pages() {
        let page = std::fs::read_to_string(&path).unwrap();
        let replayed = replay(&page);
        commands += page.matches("\n$ ").count();
        if std::env::var("CARRYWISE_MANUAL").is_ok_and(|mode| mode == "rewrite") {
            std::fs::write(&path, replayed).unwrap();
            continue;
        }
        for (number, (shown, printed)) in (1..).zip(page.lines().zip(replayed.lines())) {
            assert_eq!(shown, printed, "{}, line {number}", path.display());
        }
    }
    assert!(commands > 20);
}

#[test]
fn links_between_pages_lead_somewhere() {
    for path in pages() {
        let page = std::fs::read_to_string(&path).unwrap();
        for link in page.split("](").skip(1).filter(|link| !link.starts_with("http")) {
            let target = link.split([')', '#']).next().unwrap();
            assert!(path.with_file_name(target).exists(), "{}: {target}", path.display());
        }
    }
}

/// A package's README is shown where the rest of the repository is not.
#[test]
fn packed_readmes_have_no_relative_links() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("../..");
    for package in ["crates/carrywise", "crates/carrywise-cli", "crates/carrywise-swar", "python"] {
        let page = std::fs::read_to_string(root.join(package).join("README.md")).unwrap();
        assert!(page.split("](").skip(1).all(|link| link.starts_with("http")), "{package}");
    }
}

#[test]
fn every_command_has_examples_that_work() {
    let folder = Folder::new();
    let help = folder.ok("--help");
    let listed = help.lines().skip_while(|line| *line != "Commands:").skip(1);
    let names = listed.take_while(|line| !line.is_empty()).filter(|line| !line.starts_with("   "));
    for name in names.filter_map(|line| line.split_whitespace().next()) {
        if name == "help" || name == "completions" {
            continue;
        }
        let help = folder.ok(&format!("{name} --help"));
        let examples = help.lines().filter(|line| line.starts_with("  "));
        let examples: Vec<_> = examples.filter(|line| line.contains("carrywise ")).collect();
        assert!(examples.iter().any(|line| line.contains(name)), "{name} has no example");
        for example in examples.iter().filter(|line| !line.contains('`')) {
            let output = folder.shell(example);
            let message = text(&output.stderr);
            assert!(
                output.status.success() || message.contains("No such file"),
                "{example}: {message}"
            );
        }
    }
}

#[test]
fn completions_know_the_commands() {
    for shell in ["bash", "zsh", "fish"] {
        assert!(Folder::new().ok(&format!("completions {shell}")).contains("identify"));
    }
}
