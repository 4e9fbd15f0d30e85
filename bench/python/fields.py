"""Blockwise operations, BCD and conversions on 256 KiB, beside XOR and beside NumPy's formulas."""

from functools import partial
from typing import Any

import carrywise as cw
import numpy as np
from harness import THREADS, compare

BYTES = 1 << 18

# Of two blocks' values and their largest one.
FORMULAS: dict[str, Any] = {
    "saturating_add": lambda p, q, top: np.minimum(p + q, top),
    "saturating_sub": lambda p, q, top: np.maximum(p, q) - q,
    "midpoint": lambda p, q, top: (p + q) >> 1,
    "minimum": lambda p, q, top: np.minimum(p, q),
    "maximum": lambda p, q, top: np.maximum(p, q),
    "overflow": lambda p, q, top: (p + q > top).astype(np.uint16),
    "underflow": lambda p, q, top: (p < q).astype(np.uint16),
}


def by_masks(formula: Any, x: Any, y: Any) -> Any:
    blue = formula(x & 31, y & 31, 31)
    green = formula(x >> 5 & 63, y >> 5 & 63, 63)
    return blue | green << 5 | formula(x >> 11, y >> 11, 31) << 11


def bcd_by_masks(x: Any, y: Any) -> Any:
    """Seven digits, since the formula needs room for the last carry."""
    biased = x + 0x06666666
    total = biased + y
    lacking = ~(total ^ biased ^ y) & 0x11111110
    return (total - (lacking >> 2 | lacking >> 3)) & 0x0FFFFFFF


def unpack_by_masks(data: bytes) -> Any:
    low, middle, high = np.frombuffer(data, np.uint8).reshape(-1, 3).astype(np.uint16).T
    return np.stack([low | (middle & 15) << 8, middle >> 4 | high << 4], 1).ravel()


def beside_masks(work: str, ours: Any, theirs: Any) -> None:
    assert np.array_equal(ours(), theirs()), work
    compare(f"fields: {work}", ours, "shifts and masks", theirs)


def run() -> None:
    if THREADS:
        return
    rng = np.random.default_rng(2)

    def words(law: cw.Law, dtype: Any, share: int = 1) -> Any:
        return rng.integers(0, law.size, (2, BYTES // share // np.dtype(dtype).itemsize), dtype)

    def beside_xor(work: str, job: Any, sides: Any, most: float) -> None:
        compare(f"fields: {work}", job, "XOR", partial(np.bitwise_xor, *sides), at_most=most)

    def seven(law: cw.Law, layout: str, sides: Any, most: float) -> None:
        for name in FORMULAS:
            job = partial(getattr(law, name), *sides, layout=layout)
            beside_xor(f"`{name}`, {layout} of `{law}`", job, sides, most)

    rgb565 = cw.Law("5+6+5")
    pixels = words(rgb565, np.uint16)
    seven(rgb565, "words", pixels, 2)
    for dtype in (np.uint8, np.uint16, np.uint32, np.uint64):
        law = cw.sample("compositions", np.iinfo(dtype).bits, rng=rng)
        seven(law, "words", words(law, dtype), 3)
    decimal, bcd = cw.Law("10:2+2"), cw.Law("10:7")
    seven(decimal, "words", words(decimal, np.uint16), 5)
    seven(decimal, "digits", decimal.to_digits(words(decimal, np.uint16, 2)), 4)
    seven(cw.Law("6"), "bits", pixels.view(np.uint8), 3.6)
    amounts = bcd.to_packed(words(bcd, np.uint32))
    add_bcd = partial(bcd.add, *amounts, layout="packed")
    beside_xor("BCD addition", add_bcd, amounts, 2)
    seven(bcd, "packed", amounts, 4)
    twelve = cw.Law("12")
    samples = pixels[0] >> 4
    data = twelve.to_bits(samples)
    beside_xor("`to_bits` at 12 bits", partial(twelve.to_bits, samples), pixels, 5)
    beside_xor("`from_bits` at 12 bits", partial(twelve.from_bits, data), pixels, 5)

    for name, formula in FORMULAS.items():
        ours = partial(getattr(rgb565, name), *pixels)
        beside_masks(f"`{name}` of RGB565", ours, partial(by_masks, formula, *pixels))
    beside_masks("BCD addition", add_bcd, partial(bcd_by_masks, *amounts))
    unpack = partial(twelve.from_bits, data)
    beside_masks("`from_bits` at 12 bits", unpack, partial(unpack_by_masks, data))
