"""Remakes python/tests/sage_figures.json. Needs the peers of bench/requirements.txt."""

import importlib
import json
from pathlib import Path

import carrywise as cw
import numpy as np

KEYS = [
    "differential_uniformity",
    "nonlinearity",
    "differential_branch_number",
    "linear_branch_number",
    "boomerang_uniformity",
    "fixed_points",
]


def figures(values: list[int]) -> list[int | str]:
    """Sage has boomerangs for permutations only, and its branch numbers leave out c = 0."""
    table = importlib.import_module("sage.crypto.sbox").SBox(values)
    for_all = ("differential_uniformity", "nonlinearity")
    known = [key for key in KEYS[:-1] if key in for_all or table.is_permutation()]
    found = [int(getattr(table, key)()) if key in known else "-" for key in KEYS[:-1]]
    return [*found, len(table.fixed_points())]


def main() -> None:
    importlib.import_module("passagemath_modules")
    rng, named = np.random.default_rng(1), cw.cipher.SBox.named
    tables = {name: [None, *figures(list(named(name)))] for name in cw.cipher.SBox.names()}
    for bits in (3, 4, 5, 6, 7):
        for kind, replace in [("permutation", False), ("function", True)]:
            values = rng.choice(1 << bits, 1 << bits, replace).tolist()
            tables[f"{kind} of {bits} bits"] = [bytes(values).hex(), *figures(values)]
    rows = ",\n".join(f"  {json.dumps(name)}: {json.dumps(row)}" for name, row in tables.items())
    text = f'{{"keys": {json.dumps(KEYS)},\n "tables": {{\n{rows}\n}}}}\n'
    (Path(__file__).parents[1] / "python/tests/sage_figures.json").write_text(text)


if __name__ == "__main__":
    main()
