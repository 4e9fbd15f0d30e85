"""The command on files of text, beside polars reading, adding and writing the same integers."""

import os
import subprocess
import tempfile
from pathlib import Path

import numpy as np
import polars as pl
from harness import THREADS, compare, wants

LINES = 4_000_000


def beside_polars(bits: int) -> None:
    work = f"`add {bits} --files`, text, {LINES:,} lines"
    if not wants(work):
        return
    with tempfile.TemporaryDirectory() as folder:
        a, b, our_sums, their_sums = (Path(folder, f"{name}.csv") for name in "abcd")
        rng = np.random.default_rng(1)
        for path in (a, b):
            pl.DataFrame({"x": rng.integers(0, 2**bits, LINES)}).write_csv(
                path, include_header=False
            )
        command = [os.environ["CARRYWISE_BENCH_COMMAND"], "add", str(bits), "--files", a, b]

        # Not `-o`, which waits for the disk as polars does not.
        def ours() -> None:
            with our_sums.open("wb") as out:
                subprocess.run(command, stdout=out, check=True)

        def theirs() -> None:
            x, y = (pl.read_csv(path, has_header=False).to_series() for path in (a, b))
            ((x + y) & (2**bits - 1)).to_frame().write_csv(their_sums, include_header=False)

        ours()
        theirs()
        assert our_sums.read_bytes() == their_sums.read_bytes()
        compare(work, ours, "polars", theirs, at_most=1.5)


def run() -> None:
    if THREADS:
        return
    assert pl.thread_pool_size() == 1, "set POLARS_MAX_THREADS=1"
    for bits in (16, 32):
        beside_polars(bits)
