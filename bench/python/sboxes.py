"""Tables of the AES S-box beside Sage."""

import importlib

import carrywise as cw
import numpy as np
from harness import BRIEF, THREADS, best_times, compare, row, wants


def run() -> None:
    if BRIEF:
        return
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
    work = "S-box scan of 16,384 pairs, for each pair"
    if wants(work):
        scan, table = best_times(lambda: ours.scan(pairs=True), ours.ddt)
        row(work, scan / 16384, "one table", table, at_most=1)
