"""Searching for lattices, and integrating."""

import warnings
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import _arrays, _core
from ._arguments import Seed, natural, public, random_key, real
from ._arrays import Array
from ._engines import Engine, Lattice
from ._measures import Weights, listed_weights


def search_lattice(d: int, n: int, weights: Weights = None) -> Lattice:
    """A good lattice of n points, which is a prime or a power of 2, component by component.

    `weights` says how much each coordinate matters: a number, or one for each; 1 unless given.
    In many dimensions let them fall, as 1/j² does. If they are too large for n, components repeat
    and there is a warning. The lattice is chosen for all n points, and not for its first few.

    >>> search_lattice(3, 256, 0.7).vector
    (1, 75, 23)
    """
    n = natural("n", n, 64)
    vector, repeats = _core.search_lattice(natural("d", d), n, listed_weights(weights))
    if repeats:
        warnings.warn(
            f"{len(repeats)} of {len(vector)} components repeat an earlier one, the first at index "
            f"{repeats[0]}, so those coordinates are equal at every point: pass smaller weights, "
            "such as weights=1 / np.arange(1, d + 1) ** 2, or a larger n",
            RuntimeWarning,
            stacklevel=2,
        )
    return Lattice(vector, n)._then("chosen_for_full_size")


@public("carrywise.qmc")
@dataclass(frozen=True, kw_only=True)
class Integral:
    """What `integrate` found. The figures are floats, or arrays with the shape of one value."""

    value: Any
    """The mean of the replicates."""
    standard_error: Any
    """Its standard error, which allows for jumps that the replicates all passed alike."""
    interval: tuple[Any, Any]
    """The ends of Student's 99% interval."""
    n: int
    """The points that the integrand was given, over all replicates."""
    converged: bool
    """Whether every interval met the tolerance within `max_points`."""


def _doubts(found: dict[str, Any], shape: tuple[int, ...], max_points: int) -> Iterator[str]:
    """What there is to warn of."""
    n, constant = found["n"], np.flatnonzero(found["seems_constant"])
    if not found["converged"]:
        yield (
            f"the integral did not converge: it stopped after {n} points, since max_points is "
            f"{max_points}"
        )
    if found["used_prefix"]:
        yield (
            "the integral took only a prefix of a lattice that was searched for its full size "
            "alone, and those points may be poor: search for a smaller lattice, which is used whole"
        )
    if constant.size:
        first, value = constant[0], found["value"][constant[0]]
        place = f" at index {list(map(int, np.unravel_index(first, shape)))}" if shape else ""
        others = f" and {constant.size - 1} more" if constant.size > 1 else ""
        zero = "; a 0 meets no rel_tol" if value == 0 and not found["converged"] else ""
        yield (
            f"f seems constant{place}{others}: it was {value} at all {n} points, so the interval "
            f"says nothing of a rarer event{zero}"
        )


def integrate(
    f: Callable[[Array], ArrayLike],
    engine: Engine,
    *,
    abs_tol: float | None = None,
    rel_tol: float | None = None,
    max_points: int = 1 << 26,
    rng: Seed = None,
) -> Integral:
    """The integral over the unit cube of f, which takes shape (n, d) and gives (n,) or (n, …).

    It takes 16 replicates of the engine, and doubles their points until half of a 99% interval is
    within either tolerance. Once a finite set is used up, it doubles the replicates. Each has the
    engine's shifts and scrambles drawn anew; a plain engine is scrambled by "nested", or shifted by
    "mod1" if it has no digits. If `max_points` run out, there is a warning.

    The interval is widened where the values show a jump, and covers a skewed f less often. A value
    that seems constant gets 2**20 points and a warning, and if it is 0 it meets no `rel_tol`.

    >>> found = integrate(lambda x: x[:, 0] * x[:, 1], Sobol(2), abs_tol=1e-6, rng=1)
    >>> round(found.value, 5), found.converged
    (0.25, True)
    """
    if not isinstance(engine, Engine):
        raise TypeError(f"engine must be one such as Sobol(d), not {type(engine).__name__}")
    shapes: list[tuple[int, ...]] = []

    def flat(numbers: Array) -> Array:
        points = numbers.reshape(-1, engine.d)
        values = _arrays.as_array("the result of f", f(points))
        if values.dtype.kind not in "biuf":
            raise TypeError(f"f must give real numbers, not {values.dtype}")
        shapes[:] = shapes or [values.shape[1:]]
        if values.shape != (len(points), *shapes[0]) or not values.size:
            raise ValueError(
                f"f gave shape {values.shape} for points of shape {points.shape}: it must give "
                "one value, or one array of a fixed shape, for each row"
            )
        return _arrays.contiguous(values, np.float64).ravel()

    def shaped(figures: Any) -> Any:
        return np.reshape(figures, shapes[0]) if shapes[0] else figures[0]

    abs_tol = None if abs_tol is None else real("abs_tol", abs_tol)
    rel_tol = None if rel_tol is None else real("rel_tol", rel_tol)
    most = natural("max_points", max_points, 64)
    found = _core.integrate(flat, engine._engine, abs_tol, rel_tol, most, random_key(rng))
    for doubt in _doubts(found, shapes[0], most):
        warnings.warn(doubt, RuntimeWarning, stacklevel=2)
    low, high = map(shaped, zip(*found["interval"], strict=True))
    return Integral(
        value=shaped(found["value"]),
        standard_error=shaped(found["standard_error"]),
        interval=(low, high),
        n=found["n"],
        converged=found["converged"],
    )
