"""Every way of calling a law on 256 KiB of uint16, beside the same call of NumPy's."""

import timeit
from typing import Any

import carrywise as cw
import numpy as np
from harness import THREADS, compare

SHAPE = (256, 512)

# Each is formatted with the function: ours, or the peer's.
BINARY = [
    ("a scalar", "{}(x, 0x0821)", 1.5),
    ("a scalar, in place", "{}(z, 0x0821, out=z)", 1.5),
    ("a row", "{}(x, row)", 1.5),
    ("a column", "{}(x, column)", 1.5),
    ("a crop", "{}(crop, other_crop)", 1.5),
    ("a step", "{}(step, other_step)", 1.5),
    ("big-endian", "{}(big, y)", 1.5),
    ("mixed dtypes", "{}(x, narrow)", 1.5),
    ("16 elements and a scalar", "{}(few, 0x0821)", 3),
    ("two NumPy scalars", "{}(one, one)", 3),
]
OTHERS = [
    ("`neg`", "law.neg(x)", "np.negative(x)", 1.5),
    ("`add`, `out` overlaps", "law.add(a[1:], a[:-1], a[:-1])", "law.add(a[1:], a[:-1], b)", 4),
    (
        "`add`, `out` overlaps ahead",
        "law.add(a[1:], a[:-1], a[1:])",
        "law.add(a[1:], a[:-1], b)",
        4,
    ),
    (
        "`add`, `out` overlaps, in base 10",
        "decimal.add(d[1:], d[:-1], d[:-1])",
        "decimal.add(d[1:], d[:-1], b)",
        4,
    ),
    (
        "`add`, `out` overlaps a crop",
        "law.add(left, right, left)",
        "law.add(left, right, crop_out)",
        4,
    ),
    ("`ufunc`, `out` overlaps", "ufunc(a[1:], a[:-1], a[:-1])", "ufunc(a[1:], a[:-1], b)", 4),
    ("`scale` by a number", "three.scale(x, 12345)", "np.multiply(x, 12345)", 4),
    ("`scale` by an array", "three.scale(x, y)", "np.multiply(x, y)", 4),
    ("`sum` of all", "law.sum(x)", "xor.reduce(x, None)", 2.5),
    ("`sum` along axis 0", "law.sum(x, 0)", "xor.reduce(x, 0)", 2.5),
    ("`sum` along the last axis", "law.sum(x, -1)", "xor.reduce(x, -1)", 2.5),
    ("`accumulate`", "law.accumulate(flat)", "xor.accumulate(flat)", 1.5),
    ("`accumulate` along axis 0", "law.accumulate(x)", "xor.accumulate(x)", 1.5),
    ("`to_digits`", "law.to_digits(x)", "np.unpackbits(octets, bitorder='little')", 1.5),
    ("`from_digits`", "law.from_digits(rows)", "np.packbits(rows, bitorder='little')", 2),
    ("`to_digits` in base 10", "decimal.to_digits(tens)", "tens[..., None] // places % 10", 0.33),
]


def operands() -> dict[str, Any]:
    rng = np.random.default_rng(1)
    x, y, z = (rng.integers(0, 1 << 16, SHAPE, np.uint16) for _ in range(3))
    wide = rng.integers(0, 1 << 16, (2, SHAPE[0] + 8, 2 * SHAPE[1]), np.uint16)
    crops, steps = wide[:, 3 : 3 + SHAPE[0], 5 : 5 + SHAPE[1]], wide[:, : SHAPE[0], ::2]
    law, cuts = cw.sample("compositions", 16, rng=rng), sorted(rng.choice(15, 2, False) + 1)
    image = x.copy()
    return {
        "np": np,
        "xor": np.bitwise_xor,
        "law": law,
        "three": cw.Law(np.diff([0, *cuts, 16])),
        "decimal": cw.Law("10:2+2"),
        "x": x,
        "y": y,
        "z": z,
        "row": y[0],
        "column": y[:, :1].copy(),
        "crop": crops[0],
        "other_crop": crops[1],
        "step": steps[0],
        "other_step": steps[1],
        "big": x.astype(">u2"),
        "narrow": y.astype(np.uint8),
        "few": x[0, :16],
        "one": x[0, 0],
        "flat": x.ravel(),
        "a": x.flatten(),
        "b": x.flatten()[1:],
        "d": x.ravel() % 10_000,
        "left": image[:, :-1],
        "right": image[:, 1:],
        "crop_out": x.copy()[:, :-1],
        "octets": x.view(np.uint8),
        "rows": law.to_digits(x),
        "tens": x % 10_000,
        "places": np.array([1, 10, 100, 1000], np.uint16),
    }


def run() -> None:
    if THREADS:
        return
    names = operands()
    names["ufunc"] = names["law"].ufunc("add")
    rows = [
        (f"`add`, {work}", call.format("law.add"), call.format("xor"), most)
        for work, call, most in BINARY
    ]
    rows += [
        (f"`ufunc`, {work}", call.format("ufunc"), call.format("xor"), most)
        for work, call, most in BINARY
    ]
    for work, ours, theirs, most in rows + OTHERS:
        timers = [timeit.Timer(call, globals=names) for call in (ours, theirs)]
        compare(f"calls: {work}", timers[0], f"`{theirs}`", timers[1], at_most=most)
