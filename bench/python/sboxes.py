"""Tables of the AES S-box beside Sage."""

import importlib
from collections.abc import Callable
from typing import Any

import carrywise as cw
import numpy as np
from harness import THREADS, best_times, compare, row, wants


def boomerangs(sage: Any, values: list[int], ddt: Callable[[], object]) -> None:
    def ours(method: str, *laws: str) -> Callable[[], object]:
        return lambda: getattr(cw.cipher.SBox(values), method)(*laws)

    def bct() -> object:
        return sage(values).boomerang_connectivity_table()

    assert np.array_equal(ours("bct")(), bct())
    compare("S-box boomerang table, 8 bits", ours("bct"), "Sage", bct, at_least=200)
    compare("S-box report, 8 bits", ours("report"), "Sage's difference table", ddt, at_most=0.1)
    for laws in [("carry", "carry"), ("3+2+1+1+1", "1+4+3")]:
        under = f"8 bits, `{laws[0]}` to `{laws[1]}`"
        compare(f"S-box boomerang table, {under}", ours("bct", *laws), "Sage", bct, at_least=100)
        spectrum = ours("spectrum", *laws)
        compare(f"S-box spectrum, {under}", spectrum, "the linear table", ours("lat"), at_most=4)


def run() -> None:
    importlib.import_module("passagemath_modules")
    sage, ours = importlib.import_module("sage.crypto.sbox").SBox, cw.cipher.SBox.named("aes")
    values = list(ours.values)
    if not THREADS:
        # Sage keeps its tables, so each turn starts from a new S-box on both sides.
        def ddt() -> object:
            return sage(values).difference_distribution_table()

        def lat() -> object:
            return sage(values).linear_approximation_table()

        assert np.array_equal(ours.ddt(), ddt()) and np.array_equal(ours.lat(), lat())
        compare(
            "S-box difference table, 8 bits",
            lambda: cw.cipher.SBox(values).ddt(),
            "Sage",
            ddt,
            at_least=100,
        )
        compare(
            "S-box linear table, 8 bits",
            lambda: cw.cipher.SBox(values).lat(),
            "Sage",
            lat,
            at_least=500,
        )
        boomerangs(sage, values, ddt)
    work = "S-box scan of 16,384 pairs, for each pair"
    if wants(work):
        scan, table = best_times(lambda: ours.scan(pairs=True), ours.ddt)
        row(work, scan / 16384, "one table", table, at_most=1)
