"""Remakes the coefficients of `qmc::normal`, and the values that test it. Needs mpmath.

Each piece is a ratio of two polynomials, fitted by least squares in the relative error. The fit is
made linear by dividing by the denominator of the previous round (Sanathanan and Koerner's method).
"""

import random
from collections.abc import Callable
from pathlib import Path

from mpmath import mp, mpf

CRATE = Path(__file__).parents[1] / "crates/carrywise"
# The tails lie below 2^-TAIL_BITS, and as near to 1.
TAIL_BITS = 10
NODES, ROUNDS = 80, 6

mp.dps = 60


def quantile(u: mpf) -> mpf:
    """The z with Φ(z) = u. Solving for the logarithm keeps the precision far out in the tails."""
    if u >= 0.5:
        return -quantile(1 - u) if u > 0.5 else mpf(0)
    return mp.findroot(lambda z: mp.log(mp.ncdf(z) / u), -mp.sqrt(-2 * mp.log(2 * u)))


def middle(r: mpf) -> mpf:
    """z/(u − 1/2), for r = √(u·(1 − u))."""
    offset = -mp.sqrt(0.25 - r * r)
    return quantile(0.5 + offset) / offset


def tail(r: mpf) -> mpf:
    """|z|, for r = √(−ln u)."""
    return -quantile(mp.exp(-r * r))


def nodes(low: mpf, high: mpf, count: int) -> list[mpf]:
    """Chebyshev's nodes on a scale of logarithms, since both pieces are singular at r = 0."""
    shares = (mp.sin(mp.pi * (i + 0.5) / count / 2) ** 2 for i in range(count))
    return [low * (high / low) ** share for share in shares]


def value(factors: list[mpf], r: mpf) -> mpf:
    return mp.fsum(factor * r**k for k, factor in enumerate(factors))


def fit(name: str, f: Callable[[mpf], mpf], low: mpf, high: mpf, terms: int) -> str:
    """A Rust constant with so many terms above and below, the constant ones first."""
    samples, below = [(r, f(r)) for r in nodes(low, high, NODES)], [mpf(1)]
    for _ in range(ROUNDS):
        rows, sides = [], []
        for r, y in samples:
            powers = [r**k / value(below, r) for k in range(terms)]
            rows.append([power / y for power in powers] + [-power for power in powers[1:]])
            sides.append(powers[0])
        solution = list(mp.qr_solve(mp.matrix(rows), mp.matrix(sides))[0])
        above, below = solution[:terms], [mpf(1), *solution[terms:]]
    above, below = ([float(factor) for factor in side] for side in (above, below))
    error = max(abs(value(above, r) / value(below, r) / f(r) - 1) for r in nodes(low, high, 301))
    sides = ["".join(f"        {factor!r},\n" for factor in side) for side in (above, below)]
    return (
        f"\n/// {f.__doc__} The fit has a relative error of {float(error):.1e}.\n"
        f"pub(super) const {name}: [[f64; {terms}]; 2] = [\n"
        + "".join(f"    [\n{side}    ],\n" for side in sides)
        + "];\n"
    )


def test_points() -> list[float]:
    """The extreme doubles, both sides of each seam, and draws on plain and logarithmic scales."""
    draw, edge = random.Random(1), 2.0**-TAIL_BITS
    points = [5e-324, 2.0**-1022, 1 - 2.0**-53, 0.5 - 2.0**-54, 0.5 + 2.0**-53]
    points += [edge * (1 - 2.0**-53), edge, 1 - edge, 1 - edge + 2.0**-53]
    for _ in range(40):
        points += [draw.random(), 2 ** draw.uniform(-1074, -1), 2 ** draw.uniform(-14, -1)]
        points += [1 - 2 ** draw.uniform(-53, -1), 0.5 + 2 ** draw.uniform(-53, -2)]
    return sorted(points)


if __name__ == "__main__":
    edge = mpf(2) ** -TAIL_BITS
    (CRATE / "src/qmc/gaussian/coefficients.rs").write_text(
        "//! Made by `scripts/fit_normal.py`. Each table is a numerator and a denominator in r,\n"
        "//! with the constant term first.\n\n"
        "/// The tails lie below this, and as near to 1.\n"
        f"pub(super) const EDGE: f64 = {float(edge)!r};\n"
        + fit("MIDDLE", middle, mp.sqrt(edge * (1 - edge)), mpf(0.5), 11)
        + fit("TAIL", tail, mp.sqrt(-mp.log(edge)), mp.sqrt(1074 * mp.log(2)), 10),
        "utf-8",
    )
    lines = (f"{u!r} {float(quantile(mpf(u)))!r}\n" for u in test_points())
    (CRATE / "tests/suite/normal_quantiles.txt").write_text("".join(lines), "utf-8")
