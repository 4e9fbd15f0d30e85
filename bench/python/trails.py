"""Optimal trails beside a plain model in PySAT, and one addition beside its formula in Python."""

import importlib
import itertools
import time
import timeit
from collections.abc import Callable

import carrywise as cw
import numpy as np
from harness import THREADS, best_times, compare, row, wants

BITS = 16
Clauses = list[list[int]]


def speck_model(rounds: int, weight: int, optima: list[int]) -> Clauses:
    """Speck32's differential trails of at most this weight, with a sequential counter.

    `optima[k]` is the optimum for k rounds, from which come Matsui's bounds on every window.
    """
    fresh, clauses, costs = itertools.count(1).__next__, Clauses(), list[int]()

    def parity(literals: list[int], wanted: int, unless: list[int]) -> None:
        for signs in itertools.product([1, -1], repeat=len(literals)):
            if signs.count(-1) % 2 != wanted:
                clauses.append(unless + [s * v for s, v in zip(signs, literals, strict=True)])

    x, y = ([fresh() for _ in range(BITS)] for _ in range(2))
    clauses.append(x + y)
    for _ in range(rounds):
        total, mixed = ([fresh() for _ in range(BITS)] for _ in range(2))
        bits = [[x[(i + 7) % BITS], y[i], total[i]] for i in range(BITS)]
        parity(bits[0], 0, [])
        for (a, b, c), above in itertools.pairwise(bits):
            parity(above, 0, [a, b, c])
            parity(above, 1, [-a, -b, -c])
            costs.append(cost := fresh())
            clauses += [[cost, a, -b], [cost, b, -c], [cost, c, -a]]
            clauses += [[-cost, a, b, c], [-cost, -a, -b, -c]]
        for i in range(BITS):
            parity([mixed[i], y[i - 2], total[i]], 0, [])
        x, y = total, mixed
    # more[i][k] says that more than k of the first i costs are paid.
    more = [[fresh() for _ in range(weight + 1)] for _ in range(len(costs) + 1)]
    clauses += [[-literal] for literal in more[0]] + [[-counts[weight]] for counts in more]
    for cost, (before, after) in zip(costs, itertools.pairwise(more), strict=True):
        clauses.append([-cost, after[0]])
        clauses += [[-old, new] for old, new in zip(before, after, strict=True)]
        clauses += [[-cost, -old, new] for old, new in zip(before, after[1:], strict=False)]
    for i, j in itertools.combinations(range(rounds + 1), 2):
        most = weight - optima[i] - optima[rounds - j]
        before, after = more[i * (BITS - 1)], more[j * (BITS - 1)]
        clauses += [[old, -new] for old, new in zip(before, after[most:], strict=False)]
    return clauses


def pysat_optima(rounds: int) -> list[int]:
    """Asks a new CaDiCaL for each weight in turn, from Matsui's lower bound."""
    cadical, optima = importlib.import_module("pysat.solvers").Cadical195, [0]
    for length in range(1, rounds + 1):
        weight = max((optima[k] + optima[length - k] for k in range(1, length)), default=0)
        while True:
            with cadical(bootstrap_with=speck_model(length, weight, optima)) as solver:
                if solver.solve():
                    break
            weight += 1
        optima.append(weight)
    return optima[1:]


def once(job: Callable[[], list[int]]) -> tuple[float, list[int]]:
    start, optima = time.perf_counter(), job()
    return time.perf_counter() - start, optima


def search(speck: cw.cipher.Round, rounds: int, at_most: float | None) -> None:
    """Both sides are deterministic and take seconds, so each runs once."""
    if wants(work := f"trails: Speck32, differential, {rounds} rounds"):
        ours, found = once(lambda: speck.trail(rounds).bounds)
        theirs, expected = once(lambda: pysat_optima(rounds))
        assert found == expected
        row(work, ours, "PySAT with CaDiCaL", theirs, at_most)


def lipmaa_moriai(dx: int, dy: int, dz: int) -> float:
    equal = ~(dx ^ dy) & ~(dx ^ dz)
    if (equal << 1 | 1) & (dx ^ dy ^ dz ^ dx << 1) & 0xFFFFFFFF:
        return 0.0
    return 0.5 ** (~equal & 0x7FFFFFFF).bit_count()


def one_addition() -> None:
    words = "0x80402010, 0x00402010, 0x80000000"
    names = {"cw": cw, "law": cw.Law("32"), "lipmaa_moriai": lipmaa_moriai}
    names |= {
        name: getattr(cw.cipher, name) for name in ["differential_probability", "correlation"]
    }
    formula = timeit.Timer(f"lipmaa_moriai({words})", globals=names)
    arrays = np.random.default_rng(1).integers(1 << 32, size=(3, 1 << 15), dtype=np.uint32)
    for name in ["differential_probability", "correlation"]:
        for law in ["law", "'32'"]:
            if wants(work := f"one addition: `{name}({law}, …)`"):
                call = timeit.Timer(f"{name}({law}, {words})", globals=names)
                ours, theirs = best_times(call, formula)
                # The formula in plain Python takes 0.31 µs where the target is 0.5 µs.
                row(work, ours, "the formula in Python", theirs, at_most=1.6)
        for law in ["32", "16+16/interleaved"]:
            if wants(work := f"one addition: `{name}` on arrays, `{law}`, for each element"):
                known = names | {"arrays": arrays}
                call = timeit.Timer(f"{name}({law!r}, *arrays)", globals=known)
                ours, theirs = best_times(call, formula)
                # So 10 ns is a 31st of it.
                row(work, ours / arrays.shape[1], "the formula in Python", theirs, at_least=31)


def run() -> None:
    if THREADS:
        return
    speck = cw.cipher.Round.named("speck32")
    for rounds, at_most in [(5, None), (7, 1), (8, 1)]:
        search(speck, rounds, at_most)
    compare(
        "trails: `stronger_laws` of Speck32, 6 rounds",
        lambda: speck.stronger_laws(6),
        "one search",
        lambda: speck.trail(6),
        at_most=5,
    )
    one_addition()
