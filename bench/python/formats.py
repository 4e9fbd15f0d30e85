"""2^17 words in the formats of real files, beside a Numba loop that is written for each format.

Both sides write to an array that exists, and must first give the result that NumPy gives.
"""

import math
from collections.abc import Callable
from functools import partial
from typing import Any

import carrywise as cw
import fht_cpu
import numba_loops as loops
import numpy as np
from harness import THREADS, compare, wants
from numba_loops import Places, in_elements, in_stream

COUNT = 1 << 17
RAW12 = [*range(16, 20), *range(8), *range(20, 24), *range(8, 16)]

Rng = np.random.Generator


def beside_loop(
    work: str,
    ours: Callable[..., Any],
    loop: Callable[..., None],
    inputs: list[Any],
    expected: Any,
    most: float,
) -> None:
    if not wants(work := f"fields: {work}"):
        return
    out = np.empty_like(expected)
    flat = [array.ravel() for array in (*inputs, out)]
    jobs = partial(ours, *inputs, out=out), partial(loop, *flat)
    for job in jobs:
        out[...] = ~expected
        job()
        assert np.array_equal(out, expected), work
    compare(work, jobs[0], "Numba", jobs[1], at_most=most)


def conversion(
    work: str,
    ours: Callable[..., Any],
    source: tuple[Any, Places],
    target: tuple[Any, Places],
    most: float = 1.5,
) -> None:
    loop = loops.mover(source[1], target[1], source[0].dtype)
    beside_loop(work, ours, loop, [source[0]], target[0], most)


def drawn_blocks(rng: Rng, law: cw.Law) -> tuple[Any, Any]:
    """Rows of blocks, and the words that they make under a law that is not wired."""
    sizes = law.moduli
    parts = np.stack([rng.integers(0, size, COUNT, np.uint64) for size in sizes], 1)
    words = parts @ np.array([math.prod(sizes[:i]) for i in range(len(sizes))], np.uint64)
    dtypes = np.min_scalar_type(max(sizes) - 1), np.min_scalar_type(law.size - 1)
    return parts.astype(dtypes[0]), words.astype(dtypes[1])


def bits_of(samples: Any, width: int) -> Any:
    """A row for each sample, least significant bit first."""
    return (samples[..., None] >> np.arange(width, dtype=samples.dtype) & 1).astype(np.uint8)


def binary_blocks(rng: Rng, law: cw.Law) -> None:
    parts, words = drawn_blocks(rng, law)
    sides = (words, in_elements([law.length])), (parts, in_elements(list(law.blocks)))
    conversion(f"`to_blocks`, `{law}`", law.to_blocks, *sides)
    conversion(f"`from_blocks`, `{law}`", law.from_blocks, *reversed(sides))


def samples(rng: Rng, width: int, order: Any) -> None:
    law, group = cw.Law([width]), 8 // math.gcd(width, 8)
    words = drawn_blocks(rng, law)[1]
    bits, positions = bits_of(words, width), np.arange(group * width).reshape(group, width)
    if order == "big":
        bits, positions = bits[:, ::-1], positions[:, ::-1] ^ 7
    stream = np.packbits(bits, bitorder=order), in_stream(positions.ravel().tolist())
    sides = stream, (words, in_elements([width] * group))
    work = f"{width}-bit samples, {'high' if order == 'big' else 'low'} bit first"
    conversion(f"`from_bits`, {work}", partial(law.from_bits, bitorder=order), *sides)
    conversion(f"`to_bits`, {work}", partial(law.to_bits, bitorder=order), *reversed(sides))


def signed_nibbles(rng: Rng) -> None:
    weights = rng.integers(-8, 8, (COUNT, 2), np.int8)
    words = (weights[:, 0] & 15 | weights[:, 1] << 4).view(np.uint8)
    ours = partial(cw.Law("4+4").to_blocks, signed=True)
    beside_loop("signed nibbles to int8", ours, loops.signed_nibbles, [words], weights, 1.5)


def raw12(rng: Rng) -> None:
    law = cw.Law(f"12+12/{','.join(map(str, RAW12))}")
    pairs = rng.integers(0, 1 << 12, (COUNT, 2), np.uint16)
    low = pairs[:, 0] & 15 | (pairs[:, 1] & 15) << 4
    data = np.column_stack([pairs >> 4, low]).astype(np.uint8).ravel()
    sides = (data, in_stream(RAW12)), (pairs, in_elements([12, 12]))
    conversion("RAW12 to blocks", partial(law.to_blocks, layout="bits"), *sides, most=2)


def blend(rng: Rng) -> None:
    law = cw.Law("5+6+5")
    (p, x), (q, y) = drawn_blocks(rng, law), drawn_blocks(rng, law)
    alphas = rng.integers(0, 256, COUNT, np.uint8)
    k = alphas[:, None].astype(int)
    blended = ((p * (255 - k) + q * k + 127) // 255 @ [1, 1 << 5, 1 << 11]).astype(np.uint16)
    work = "RGB565 blend with an alpha for each pixel"
    beside_loop(work, law.lerp, loops.blend_rgb565, [x, y, alphas], blended, 1)


def scale(rng: Rng) -> None:
    law = cw.Law(f"{loops.PRIME}:1")
    x, factors = rng.integers(0, loops.PRIME, (2, COUNT), np.uint32)
    products = (x.astype(np.uint64) * factors % loops.PRIME).astype(np.uint32)
    for way, loop in [("`%`", loops.scale_by_remainder), ("folding", loops.scale_by_folding)]:
        work = f"`scale` by an array modulo 2^31 - 1, beside {way}"
        beside_loop(work, law.scale, loop, [x, factors], products, 2)


def scattered(rng: Rng, law: cw.Law, most: float | None) -> None:
    (parts, words), (steps, values) = drawn_blocks(rng, law), drawn_blocks(rng, law)
    indices, at = rng.integers(0, COUNT, COUNT), law.ufunc("add").at
    if wants(work := f"fields: `ufunc.at` with random indices, `{law}`"):
        totals = parts.astype(np.uint64)
        np.add.at(totals, indices, steps)
        at(words, indices, values)
        sizes = np.array([law.base**width for width in law.blocks], np.uint64)
        assert np.array_equal(law.to_blocks(words), totals % sizes), work
        theirs = partial(np.add.at, words.copy(), indices, values)
        compare(work, partial(at, words, indices, values), "`np.add.at`", theirs, at_most=most)


def walsh_row(rng: Rng, dtype: str, length: int) -> None:
    noise, zeros = rng.integers(-9, 9, length).astype(dtype), np.zeros(length, dtype)
    fwht, fht = cw.fourier.fwht, fht_cpu.fht
    assert np.array_equal(fwht(noise), fht(noise, inplace=False))
    work = f"fields: one Walsh-Hadamard row of {length}, {dtype}"
    compare(work, lambda: fwht(noise), "FFHT", lambda: fht(noise, inplace=False), at_most=1.2)
    compare(f"{work}, in place", lambda: fwht(zeros, out=zeros), "FFHT", lambda: fht(zeros), 1.2)


def stream_in_place(rng: Rng) -> None:
    x, y = rng.integers(0, 256, (2, 12_000), np.uint8)
    allocating = partial(cw.Law("12").add, x, y, layout="bits")
    work = "fields: 12 KB in the bits layout, in place"
    compare(work, partial(allocating, out=x), "a new result", allocating, at_most=1)


def orders(rng: Rng, law: cw.Law) -> None:
    words = drawn_blocks(rng, law)[1]
    theirs = partial(np.gcd, words, words.dtype.type(law.size - 1))
    compare(f"fields: `order`, `{law}`", partial(law.order, words), "`np.gcd`", theirs)


def other_blocks(rng: Rng, law: cw.Law) -> None:
    parts, words = drawn_blocks(rng, law)
    other, sums, copy = words[::-1].copy(), np.empty_like(words), np.empty_like(parts)

    def add_and_copy() -> None:
        law.add(words, other, out=sums)
        np.copyto(copy, parts)

    for name, source, expected in [("to_blocks", words, parts), ("from_blocks", parts, words)]:
        if wants(work := f"fields: `{name}` in base {law.base}, `{law}`"):
            out = np.zeros_like(expected)
            ours = partial(getattr(law, name), source, out=out)
            assert np.array_equal(ours(), expected), work
            compare(work, ours, "`add` and a copy", add_and_copy, at_most=3)


def run() -> None:
    if THREADS:
        return
    rng, rgb565, decimal = np.random.default_rng(3), cw.Law("5+6+5"), cw.Law("10:2+2")

    def few_blocks(length: int) -> cw.Law:
        """A uniform composition has blocks of about 2 bits, unlike most formats."""
        cuts = np.sort(rng.choice(length - 1, rng.integers(1, 5), replace=False) + 1)
        return cw.Law(np.diff([0, *cuts, length]))

    binary = [cw.sample("compositions", bits, rng=rng) for bits in (8, 16, 32, 64)]
    binary += [few_blocks(bits) for bits in (8, 16, 32, 64)]
    widths = [int(rng.integers(bits // 2 + 1, bits)) for bits in (8, 16, 32, 64)]
    others = [cw.sample("compositions", *size, rng=rng) for size in [(10, 3), (20, 3), (9, 10)]]

    for law in [rgb565, *binary]:
        binary_blocks(rng, law)
    for width in dict.fromkeys([12, *widths]):
        for order in ("little", "big"):
            samples(rng, width, order)
    for rows in (signed_nibbles, raw12, blend, scale, stream_in_place):
        rows(rng)
    for law in (rgb565, binary[3]):
        scattered(rng, law, 5)
    scattered(rng, decimal, None)
    for dtype in ("float32", "float64"):
        for length in (128, 4096):
            walsh_row(rng, dtype, length)
    for law in (rgb565, decimal):
        orders(rng, law)
    for law in [decimal, *others]:
        other_blocks(rng, law)
