"""Numba loops that each serve one format, as the peers of formats.py and jobs.py.

Each checks the ranges that our call checks. A check gathers a
flag and raises after the loop, which leaves the loop free to vectorise.
"""

from collections.abc import Callable
from itertools import groupby
from typing import Any

import numba
import numpy as np
from numpy import uint16, uint32, uint64

# Where each bit of a group of samples lies: the element, and the bit in that element.
Places = list[tuple[int, int]]

PRIME = (1 << 31) - 1


def in_elements(widths: list[int]) -> Places:
    return [(element, bit) for element, width in enumerate(widths) for bit in range(width)]


def in_stream(positions: list[int]) -> Places:
    return [divmod(position, 8) for position in positions]


def mover_source(source: Places, target: Places, dtype: np.dtype[Any]) -> str:
    """The loop of shifts and masks that one would write by hand, for a source of this dtype.

    All is unsigned, so that Numba neither tests for negative indices nor mixes types into floats.
    """
    reads, writes = (1 + max(element for element, _ in side) for side in (source, target))
    body = [f"x{j} = u(x[u({reads}) * i + u({j})])" for j in range(reads)]
    for j in range(reads):
        used = sum(1 << bit for element, bit in source if element == j)
        if spare := np.iinfo(dtype).max & ~used:
            body.append(f"bad = narrow(bad | narrow(x{j} & u({spare})))")
    for j in range(writes):
        moves = sorted(
            (bit, *origin) for origin, (k, bit) in zip(source, target, strict=True) if k == j
        )
        terms = []
        for (element, _), run in groupby(moves, lambda move: (move[1], move[2] - move[0])):
            (to, _, start), *rest = run
            terms.append(f"(x{element} >> u({start}) & u({(2 << len(rest)) - 1})) << u({to})")
        body.append(f"out[u({writes}) * i + u({j})] = {' | '.join(terms)}")
    lines = [
        "def move(x, out):",
        "    bad = narrow(0)",
        f"    for group in range(x.size // {reads}):",
        "        i = u(group)",
        *(f"        {line}" for line in body),
        "    if bad:",
        "        raise ValueError('out of range')",
    ]
    return "\n".join(lines)


def mover(source: Places, target: Places, dtype: np.dtype[Any]) -> Callable[..., None]:
    names = {"u": uint64, "narrow": dtype.type}
    exec(mover_source(source, target, dtype), names)
    return numba.njit(names["move"])


@numba.njit
def signed_nibbles(x: Any, out: Any) -> None:
    for i in range(x.size):
        out[uint64(2 * i)] = np.int8(x[i] << 4) >> 4
        out[uint64(2 * i + 1)] = np.int8(x[i]) >> 4


@numba.njit(inline="always")
def blend_channel(p: int, q: int, alpha: int) -> int:
    """Divides by 255 with two shifts, and stays within 16 bits."""
    total = uint16(uint16(p) * uint16(255 - alpha) + uint16(q) * uint16(alpha) + 128)
    return uint16(total + (total >> 8)) >> 8


@numba.njit
def blend_rgb565(x: Any, y: Any, alphas: Any, out: Any) -> None:
    for i in range(x.size):
        p, q, alpha = x[i], y[i], alphas[i]
        blue = blend_channel(p & 31, q & 31, alpha)
        green = blend_channel(p >> 5 & 63, q >> 5 & 63, alpha)
        out[i] = blue | green << 5 | blend_channel(p >> 11, q >> 11, alpha) << 11


@numba.njit
def scale_by_remainder(x: Any, factors: Any, out: Any) -> None:
    largest = uint32(0)
    for i in range(x.size):
        largest = max(largest, x[i])
        out[i] = uint64(x[i]) * uint64(factors[i]) % uint64(PRIME)
    if largest >= PRIME:
        raise ValueError("out of range")


@numba.njit
def scale_by_folding(x: Any, factors: Any, out: Any) -> None:
    """2^31 is 1 modulo this prime, so the high bits of a product are added to the low ones."""
    largest, prime, shift = uint32(0), uint64(PRIME), uint64(31)
    for i in range(x.size):
        largest = max(largest, x[i])
        product = uint64(x[i]) * uint64(factors[i])
        once = (product & prime) + (product >> shift)
        twice = uint32((once & prime) + (once >> shift))
        out[i] = min(twice, uint32(twice - prime))
    if largest >= PRIME:
        raise ValueError("out of range")


@numba.njit
def brighten_rgb565(x: Any, y: Any, out: Any) -> None:
    for i in range(x.size):
        p, q = x[i], y[i]
        blue = min(uint16(uint16(p & 31) + uint16(q & 31)), uint16(31))
        green = min(uint16(uint16(p & 0x7E0) + uint16(q & 0x7E0)), uint16(0x7E0))
        red = min(uint16(uint16(p >> 11) + uint16(q >> 11)), uint16(31))
        out[i] = blue | green | red << 11


@numba.njit
def add_bcd(x: Any, y: Any, out: Any) -> None:
    """Seven digits in 32 bits. Adding 6 to a code that is no digit carries out of it."""
    bad, sixes, carries = uint32(0), uint32(0x06666666), uint32(0x11111110)
    for i in range(x.size):
        p, q = x[i], y[i]
        biased = uint32(p + sixes)
        faults = uint32(biased ^ p ^ sixes) | uint32(uint32(q + sixes) ^ q ^ sixes)
        bad = uint32(bad | uint32(faults & carries) | uint32((p | q) >> 28))
        total = uint32(biased + q)
        lacking = uint32(~uint32(total ^ biased ^ q) & carries)
        out[i] = uint32(total - uint32(lacking >> 2 | lacking >> 3)) & 0x0FFFFFFF
    if bad:
        raise ValueError("out of range")


def row_adder(bases: list[int], carries: bool) -> Callable[..., None]:
    """For rows of bytes, with the loop over a row written out and its bases as constants."""
    body = []
    for j, base in enumerate(bases):
        at = f"u({len(bases)}) * i + u({j})"
        carry = " + carry" if carries and j > 0 else ""
        body += [
            f"p, q = x[{at}], y[{at}]",
            f"bad = byte(bad | (max(p, q) >= byte({base})))",
            f"total = byte(p + q{carry})",
            f"carry = byte(total >= byte({base}))",
            f"out[{at}] = min(total, byte(total - byte({base})))",
        ]
    lines = [
        "def add(x, y, out):",
        "    bad = byte(0)",
        f"    for row in range(x.size // {len(bases)}):",
        "        i = u(row)",
        *(f"        {line}" for line in body),
        "    if bad:",
        "        raise ValueError('out of range')",
    ]
    names: dict[str, Any] = {"u": uint64, "byte": np.uint8}
    exec("\n".join(lines), names)
    return numba.njit(names["add"])


@numba.njit
def sum_rows(x: Any, prime: Any) -> Any:
    total, largest = np.zeros(x.shape[1], uint64), uint64(0)
    for row in x:
        for j in range(row.size):
            largest = max(largest, row[j])
            both = total[j] + row[j]
            total[j] = min(both, both - prime)
    if largest >= prime:
        raise ValueError("out of range")
    return total
