"""Jobs on 256 KiB as users write them, beside NumPy and beside a Numba loop for that one job.

Every side makes a new array for its result, and all must agree. NumPy checks no ranges.
"""

from collections.abc import Callable
from functools import partial
from typing import Any

import carrywise as cw
import numba_loops as loops
import numpy as np
from fields import FORMULAS, bcd_by_masks, by_masks
from harness import THREADS, best_times, row, wants

BYTES = 1 << 18
PRIME = 2**61 - 1

Call = Callable[..., Any]


def beside_both(work: str, operands: Any, ours: Call, by_numpy: Call, by_numba: Call) -> None:
    if not wants(work := f"jobs: {work}"):
        return
    jobs = [partial(call, *operands) for call in (ours, by_numpy, by_numba)]
    assert all(np.array_equal(jobs[0](), job()) for job in jobs[1:]), work
    our_time, *theirs = best_times(*jobs)
    for peer, their_time in zip(["NumPy", "Numba"], theirs, strict=True):
        row(work, our_time, peer, their_time)


def filling(loop: Call) -> Call:
    def call(x: Any, y: Any) -> Any:
        out = np.empty_like(x)
        loop(x.ravel(), y.ravel(), out.ravel())
        return out

    return call


def carry_by_columns(bases: tuple[int, ...], x: Any, y: Any) -> Any:
    total, carry = x + y, np.uint8(0)
    for column, base in zip(total.T, bases, strict=True):
        column += carry
        carry = (column >= base).view(np.uint8)
        column -= carry * np.uint8(base)
    return total


def reduce_columns(moduli: Any, x: Any, y: Any) -> Any:
    total = x + y
    return np.minimum(total, total - moduli)


def sum_by_rows(rows: Any) -> Any:
    total = rows[0].copy()
    for update in rows[1:]:
        total += update
        np.minimum(total, total - np.uint64(PRIME), out=total)
    return total


def run() -> None:
    if THREADS:
        return
    rng = np.random.default_rng(3)
    pixels = rng.integers(0, 1 << 16, (2, BYTES // 2), np.uint16)
    masks, loop = partial(by_masks, FORMULAS["saturating_add"]), filling(loops.brighten_rgb565)
    beside_both("saturating sums of RGB565", pixels, cw.Law("5+6+5").saturating_add, masks, loop)

    bcd = cw.Law("10:7")
    amounts = bcd.to_packed(rng.integers(0, bcd.size, (2, BYTES // 4), np.uint32))
    add_bcd = partial(bcd.add, layout="packed")
    beside_both("sums in BCD", amounts, add_bcd, bcd_by_masks, filling(loops.add_bcd))

    for work, law in [
        ("sums of 19 decimal digits", cw.Law("10:19")),
        ("sums of times on a clock", cw.Law("60:2*24:1")),
        ("sums of 5 residues", cw.Law.from_moduli([12, 5, 7, 11, 13])),
    ]:
        rows = rng.integers(0, law.bases, (2, BYTES // law.length, law.length)).astype(np.uint8)
        carries = len(law.blocks) == 1
        columns = partial(carry_by_columns, law.bases)
        if not carries:
            columns = partial(reduce_columns, np.array(law.bases, np.uint8))
        loop = filling(loops.row_adder(list(law.bases), carries))
        beside_both(work, rows, law.add_digits, columns, loop)

    updates = rng.integers(0, PRIME, (1, 16, BYTES // 8), np.uint64)
    total = partial(cw.Law.from_moduli([PRIME]).sum, axis=0)
    loop = partial(loops.sum_rows, prime=np.uint64(PRIME))
    beside_both("a sum of 16 updates modulo 2^61 - 1", updates, total, sum_by_rows, loop)
