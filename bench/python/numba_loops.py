"""Numba loops that each serve one format, as the peers of formats.py.

Each writes to its last argument, and checks the ranges that our call checks. A check gathers a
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
