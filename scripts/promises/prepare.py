"""Turns a copy of the released sources into tests of today's code. See scripts/test-promises."""

import ast
import re
import shutil
import sys
import tomllib
from pathlib import Path

HERE = Path(__file__).resolve().parent
ROOT = HERE.parents[1]

# Each stands where the released manifest stood, since the tests find the manual from there.
# Without a version for each release, cargo would run the tests that it built for the one before.
MANIFESTS = {
    "Cargo.toml": """
[workspace]
members = ["crates/carrywise", "crates/carrywise-cli"]
resolver = "3"

PROFILES
""",
    "crates/carrywise/Cargo.toml": """
[package]
name = "promised-library"
version = "0.0.0-RELEASE"
edition = "2024"

[dependencies]
carrywise = { path = "TODAY" }
carrywise-swar = { path = "TODAY-swar" }
num-integer = "0.1"
num-traits = "0.2"
proptest = { version = "1", default-features = false, features = ["std"] }
""",
    "crates/carrywise-cli/Cargo.toml": """
[package]
name = "promised-command"
version = "0.0.0-RELEASE"
edition = "2024"

[dependencies]
carrywise = { path = "TODAY" }
aes = "0.9"
anyhow = "1"
kuva = { version = "0.6", features = ["png"] }
serde_json = { version = "1", features = ["arbitrary_precision", "preserve_order"] }
tempfile = "3"

[[example]]
name = "experiment"
test = true
""",
}


def dev_profile() -> str:
    """Today's, so that dependencies are not built again, with the released suite optimised."""
    manifest = (ROOT / "Cargo.toml").read_text("utf-8")
    return manifest[manifest.index("[profile.dev]") :] + "promised-library.opt-level = 1\n"


def doc_comments(sources: list[Path]) -> list[str]:
    runs = (re.findall(r"(?:^ *//[/!].*\n)+", path.read_text("utf-8"), re.M) for path in sources)
    return [re.sub(r"^ *//[/!] ?", "", run, flags=re.M) for found in runs for run in found]


def docstrings(sources: list[Path]) -> list[str]:
    nodes = (node for path in sources for node in ast.walk(ast.parse(path.read_text("utf-8"))))
    owners = ast.Module | ast.ClassDef | ast.FunctionDef
    return [ast.get_docstring(node) or "" for node in nodes if isinstance(node, owners)]


def leave_out(page: Path, commands: list[str]) -> list[str]:
    """Removes these commands with their output, and returns those that were there."""
    text, found = page.read_text("utf-8"), []
    for command in commands:
        shown = rf"^\$ {re.escape(command)}\n(?:(?!\$ |```).*\n)*"
        text, count = re.subn(shown, "", text, flags=re.M)
        found += [command] * count
    page.write_text(text, "utf-8")
    return found


def reword(old: Path, changes: dict[str, list[list[str]]]) -> None:
    for files, pairs in changes.items():
        for path in old.glob(files):
            text = path.read_text("utf-8")
            for pattern, words in pairs:
                text = re.sub(pattern, words, text)
            path.write_text(text, "utf-8")


def main(release: str, old: Path) -> None:
    exceptions = tomllib.loads((HERE / "excluded.toml").read_text("utf-8"))
    excluded = {"rust": {}, "python": {}, "manual": {}} | exceptions.get(release, {})
    reword(old, exceptions["reworded"])
    # Neither list is empty, since some versions of xargs then run nothing.
    skipped = (f"--skip '{name}'\n" for name in excluded["rust"])
    (old / "skipped-rust").write_text("--quiet\n" + "".join(skipped))
    deselected = (f"--deselect 'python/tests/{name}'\n" for name in excluded["python"])
    (old / "skipped-python").write_text("-p no:cacheprovider\n" + "".join(deselected))
    pages = [old / "README.md", *sorted(old.glob("docs/*.md"))]
    found = {command for page in pages for command in leave_out(page, [*excluded["manual"]])}
    if missing := set(excluded["manual"]) - found:
        sys.exit(f"the released manual does not have {missing}")

    texts = docstrings(sorted(old.glob("python/carrywise/*.py")))
    texts += doc_comments(sorted(old.glob("crates/carrywise-py/src/*.rs")))
    blocks = (f"```pycon\n{text.rstrip()}\n\n```\n" for text in texts if ">>>" in text)
    (old / "docs/docstrings.md").write_text("".join(blocks), "utf-8")
    shutil.rmtree(old / "python/carrywise")

    texts = doc_comments(sorted(old.glob("crates/carrywise/src/**/*.rs")))
    pages += old.glob("crates/carrywise-swar/README.md")
    texts += [page.read_text("utf-8") for page in pages]
    for test in old.glob("crates/carrywise-swar/tests/*.rs"):
        shutil.move(test, old / "crates/carrywise/tests")
    for sources in old.glob("crates/*/src"):
        shutil.rmtree(sources)
    examples = old / "crates/carrywise/src"
    examples.mkdir()
    (examples / "examples.md").write_text("\n".join(texts), "utf-8")
    (examples / "lib.rs").write_text('#![doc = include_str!("examples.md")]\n')
    for name, manifest in MANIFESTS.items():
        manifest = manifest.replace("RELEASE", release)
        manifest = manifest.replace("TODAY", f"{ROOT.as_posix()}/crates/carrywise")
        (old / name).write_text(manifest.replace("PROFILES", dev_profile()))
    shutil.copy(ROOT / "Cargo.lock", old)


if __name__ == "__main__":
    main(sys.argv[1], Path(sys.argv[2]))
