"""Prints the notices of the crates that are linked into the command or the Python package.

Usage: python scripts/notices.py > NOTICE-CRATES
"""

import json
import subprocess
from pathlib import Path

HEADER = """\
The command and the Python package contain the crates below. Where one offers the Apache License 2.0
it is used under that, whose text is in LICENSE-APACHE. The licences of the others follow the list.
"""


def cargo(*arguments: str) -> str:
    return subprocess.run(["cargo", *arguments], capture_output=True, text=True, check=True).stdout


def main() -> None:
    tree = "tree --locked -p carrywise-cli -p carrywise-py -e normal,no-proc-macro --target all"
    lines = cargo(*tree.split(), "--prefix", "none").splitlines()
    linked = {tuple(line.split()[:2]) for line in lines}
    packages = json.loads(cargo("metadata", "--locked", "--format-version", "1"))["packages"]
    texts: dict[str, list[str]] = {}
    print(HEADER)
    for package in packages:
        name, licence = package["name"], package["license"]
        if package["source"] is None or (name, f"v{package['version']}") not in linked:
            continue
        print(f"{name} {package['version']}: {licence}")
        if "Apache-2.0" not in licence or " AND " in licence:
            for path in sorted(Path(package["manifest_path"]).parent.rglob("*")):
                is_notice = path.name.upper().startswith(("LICEN", "COPYING", "NOTICE"))
                if is_notice and path.is_file() and "APACHE" not in path.name.upper():
                    texts.setdefault(path.read_text(errors="replace").strip(), []).append(name)
    for text, names in texts.items():
        print(f"\n{'=' * 80}\n{', '.join(names)}\n\n{text}")


if __name__ == "__main__":
    main()
