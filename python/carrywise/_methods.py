"""Searching for lattices, and integrating."""

import warnings
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import _arrays, _core
from ._arguments import Seed, natural, optional, public, random_key, real
from ._arrays import Array
from ._engines import Engine, Lattice
from ._gaussians import doubles
from ._measures import Weights, listed_weights

_MAX_POINTS = 1 << 26


def search_lattice(
    d: int, n: int, weights: Weights = None, *, smallest: int | None = None
) -> Lattice:
    """A good lattice of n points, which is a prime or a power of 2, component by component.

    `weights` says how much each coordinate matters: a number, or one for each; 1 unless given.
    In many dimensions let them fall, as 1/j² does. If they are too large for n, components repeat
    and there is a warning. The lattice is chosen for all n points, and not for its first few.
    With `smallest`, it is chosen for its first 2**k points, for every 2**k from `smallest` to n.

    >>> search_lattice(3, 256, 0.7).vector
    (1, 75, 23)
    """
    n, smallest = natural("n", n, 64), optional("smallest", smallest, 64)
    vector, repeats = _core.search_lattice(natural("d", d), n, listed_weights(weights), smallest)
    if repeats:
        warnings.warn(
            f"{len(repeats)} of {len(vector)} components repeat an earlier one, the first at index "
            f"{repeats[0]}, so those coordinates are equal at every point: pass smaller weights, "
            "such as weights=1 / np.arange(1, d + 1) ** 2, or a larger n",
            RuntimeWarning,
            stacklevel=2,
        )
    mark = ("chosen_for_full_size",) if smallest is None else ("embedded_from", smallest)
    return Lattice(vector, n)._then(*mark)


@public("carrywise.qmc")
@dataclass(frozen=True, kw_only=True)
class Integral:
    """What `integrate` found. The figures are floats, or arrays with the shape of one value."""

    value: Any
    """The mean of the replicates."""
    standard_error: Any
    """Its standard error, which allows for jumps that the replicates all passed alike."""
    interval: tuple[Any, Any]
    """The ends of Student's interval, at the `level` that was asked for."""
    n: int
    """The points that the integrand was given, over all replicates."""
    converged: bool
    """Whether every interval met the tolerance within `max_points`; True if `n` was given."""
    estimates: Any = field(default=None, repr=False, compare=False)
    """The estimate of each replicate, along the first axis. They are independent, so their spread
    gives an error bar to a function of several values, such as a ratio."""


def _doubts(found: dict[str, Any], shape: tuple[int, ...], max_points: int | None) -> Iterator[str]:
    """What there is to warn of."""
    n, constant = found["n"], np.flatnonzero(found["seems_constant"])
    if not found["converged"]:
        yield (
            f"the integral did not converge: it stopped after {n} points, since max_points is "
            f"{max_points}"
        )
    if found["used_prefix"]:
        yield (
            "the integral took only a prefix of a lattice that was not searched for that size, and "
            "those points may be poor: search for a smaller lattice, which is used whole, or take "
            "a power of 2 of one that was searched with `smallest` at most that"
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


def _tolerance(name: str, value: Any) -> Array:
    """A number has no axis, and None is a tolerance of 0."""
    if isinstance(value, list | tuple) or np.ndim(value):
        return doubles(name, value)
    return np.array(0.0 if value is None else real(name, value))


def integrate(
    f: Callable[[Array], ArrayLike],
    engine: Engine,
    *,
    abs_tol: ArrayLike | None = None,
    rel_tol: ArrayLike | None = None,
    n: int | None = None,
    replicates: int = 16,
    level: float = 0.99,
    max_points: int | None = None,
    rng: Seed = None,
) -> Integral:
    """The integral over the unit cube of f, which takes shape (n, d) and gives (n,) or (n, …).

    It takes `replicates` copies of the engine, and doubles their points until half of an interval
    at this `level` is within either tolerance. A tolerance is a number, or an array with the shape
    of one value of f. Once a finite set is used up, it doubles the replicates. If `max_points` run
    out, there is a warning. They are 2**26 unless they or `n` are given.

    `n` is a fixed number of points for each replicate, in place of a tolerance. A net in base b is
    at its best at powers of b, so in another base than 2 give such an n.

    Each replicate has the engine's shifts and scrambles drawn anew; a plain engine is scrambled by
    "nested", or shifted by "mod1" if it has no digits.

    The interval is widened where the values show a jump, and covers a skewed f less often. A value
    that seems constant gets 2**20 points and a warning, and if it is 0 it meets no `rel_tol`.

    >>> found = integrate(lambda x: x[:, 0] * x[:, 1], Sobol(2), abs_tol=1e-6, rng=1)
    >>> round(found.value, 5), found.converged
    (0.25, True)
    """
    if not isinstance(engine, Engine):
        raise TypeError(f"engine must be one such as Sobol(d), not {type(engine).__name__}")
    has_tolerance = abs_tol is not None or rel_tol is not None
    if n is not None and has_tolerance:
        raise ValueError("give either n or a tolerance (abs_tol, rel_tol), and not both")
    if n is None and not has_tolerance:
        raise ValueError("there is no tolerance: give abs_tol or rel_tol above 0, or else n")
    tolerances = {
        "abs_tol": _tolerance("abs_tol", abs_tol),
        "rel_tol": _tolerance("rel_tol", rel_tol),
    }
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
        for name, tolerance in tolerances.items():
            if tolerance.size != 1 and tolerance.shape != shapes[0]:
                raise ValueError(
                    f"{name} has shape {tolerance.shape}, but a value of f has shape {shapes[0]}"
                )
        return _arrays.contiguous(values, np.float64).ravel()

    def shaped(figures: Any) -> Any:
        return np.reshape(figures, shapes[0]) if shapes[0] else figures[0]

    # The default is no bar to a budget that was asked for.
    bound = _MAX_POINTS if n is max_points is None else optional("max_points", max_points, 64)
    budget = bound, natural("replicates", replicates, 64), real("level", level)
    listed = [tolerance.ravel().tolist() for tolerance in tolerances.values()]
    n = optional("n", n, 64)
    found = _core.integrate(flat, engine._engine, n, listed, budget, random_key(rng))
    for doubt in _doubts(found, shapes[0], bound):
        warnings.warn(doubt, RuntimeWarning, stacklevel=2)
    low, high = map(shaped, zip(*found["interval"], strict=True))
    return Integral(
        value=shaped(found["value"]),
        standard_error=shaped(found["standard_error"]),
        interval=(low, high),
        n=found["n"],
        converged=found["converged"],
        estimates=np.stack(found["estimates"], 1).reshape(-1, *shapes[0]),
    )
