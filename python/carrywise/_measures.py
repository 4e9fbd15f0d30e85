"""How uniform points are, in the function system that matches them."""

import warnings
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from . import _arrays, _core
from ._arguments import integer, natural, optional, public, real, shown
from ._arrays import Array
from ._engines import Engine
from ._law import notation

Systems: TypeAlias = str | _core.Operation | Iterable[str | _core.Operation]
Digits: TypeAlias = int | Iterable[int] | None
Weights: TypeAlias = float | Iterable[float] | None


def _one_or_each(value: Any) -> list[Any]:
    is_one = (
        isinstance(value, str) or not isinstance(value, Iterable) or getattr(value, "ndim", 1) == 0
    )
    return [value] if is_one else list(value)


def listed_weights(weights: Weights) -> list[float]:
    return [1.0] if weights is None else [real("weight", each) for each in _one_or_each(weights)]


def _span(engine: Engine, n: int | None, start: int) -> tuple[int, int]:
    if n is None and engine.size == 1 << 64:
        raise ValueError("there are 2^64 points: give n, the number of points to measure")
    start = integer("start", start)
    return engine._range(start, max(engine.size - start, 0) if n is None else n)


def _exact_span(engine: Engine, n: int | None, start: int, digits: Digits) -> tuple[int, int]:
    start, n = _span(engine, n, start)
    if digits is not None:
        raise TypeError("digits is for floats: an engine's points are exact")
    return start, natural("n", n, 64)


def _names(systems: Systems) -> list[str]:
    return [notation(system) for system in _one_or_each(systems)]


def _rows(points: ArrayLike, n: int | None, start: int) -> tuple[Array, int]:
    """The array, and its dimension."""
    if n is not None or integer("start", start) != 0:
        raise TypeError("n and start are for an engine: slice an array instead")
    array = _arrays.as_array("points", points)
    if array.dtype.kind not in "biuf":
        raise TypeError(f"points must hold real numbers, not {array.dtype}")
    if array.ndim not in (1, 2):
        raise ValueError(f"points has shape {array.shape}, but needs a row for each point")
    return array, array.shape[1] if array.ndim == 2 else 1


def _prepare(
    points: Engine | ArrayLike,
    systems: Systems,
    n: int | None,
    start: int,
    digits: Digits,
    weights: Weights = None,
) -> _core.Points:
    names, gammas = _names(systems), listed_weights(weights)
    if isinstance(points, Engine):
        start, n = _exact_span(points, n, start, digits)
        return _core.Points.of_engine(points._engine, start, n, names, gammas)
    array, dimension = _rows(points, n, start)
    array = _arrays.contiguous(array, np.float32 if array.dtype.char == "f" else np.float64)
    rounding = [] if digits is None else [natural("digits", each) for each in _one_or_each(digits)]
    prepared = _core.Points.of_floats(array, dimension, names, rounding, gammas)
    if guessed := prepared.guessed_digits():
        done = f"the points are short fractions saved with few decimals: used digits={guessed}"
        warnings.warn(f"{done}; pass digits=0 not to round them", stacklevel=3)
    if (
        digits is None
        and array.itemsize == 8
        and (hint := _core.digits_hint(array, dimension, names))
    ):
        advice = f"the points look like short fractions saved with few decimals: pass digits={hint}"
        warnings.warn(f"{advice} to round them, or digits=0 not to", stacklevel=3)
    return prepared


def diaphony(
    points: Engine | ArrayLike,
    systems: Systems,
    weights: Weights = None,
    *,
    n: int | None = None,
    start: int = 0,
    digits: Digits = None,
) -> float:
    """The diaphony F, from 0 to 1: the weighted root mean square of all Weyl sums.

    `points` is an array with a row for each point, or an engine, whose n points from `start` on are
    measured exactly. `systems` is "walsh:b", "adic:b", "trig" or a law, or a list with one for each
    coordinate. A float within a few ulp of a short fraction in its system's base is read as that
    fraction, and so is what it becomes when saved with 10 significant figures or more; with 6 to 9,
    if all values agree, and with a warning. `digits` rounds to so many digits instead.

    `weights` is a number, or one for each coordinate. Past about 20 dimensions, only small weights
    tell good points from random ones. The time is quadratic in n, but linear for an engine in its
    own system: any n of Halton's or Kronecker's, or b**k of a net or a lattice.

    >>> round(1 / diaphony(Halton(2), ["adic:2", "adic:3"], n=6) ** 2, 12)
    11.0
    """
    return _prepare(points, systems, n, start, digits, weights).diaphony()


def discrepancy(
    points: Engine | ArrayLike, method: str = "CD", *, n: int | None = None, start: int = 0
) -> float:
    """An L2 discrepancy: centred ("CD"), wrap-around ("WD"), mixture ("MD") or "L2-star".

    The values are those of `scipy.stats.qmc.discrepancy`, so the first three are squares.

    >>> round(discrepancy(Sobol(2), n=4), 6)
    0.055447
    """
    if not isinstance(method, str):
        raise TypeError(f"method must be a str, not {type(method).__name__}")
    if isinstance(points, Engine):
        start, n = _span(points, n, start)
        if n * n * points.d > 1 << 44:
            raise ValueError(f"{n} points are past the limit: their square times d may be 2^44")
        points, n, start = points.points(start, n), None, 0
    array, dimension = _rows(points, n, start)
    return _core.discrepancy(_arrays.contiguous(array, np.float64), dimension, method)


@public("carrywise.qmc")
@dataclass(frozen=True, kw_only=True)
class SpectralTest:
    """What `spectral_test` found."""

    value: float
    """The largest weighted Weyl sum found."""
    index: tuple[int, ...]
    """The k that has it."""
    upper_bound: float
    """No function has more. Equal to `value` once that is proved."""


def spectral_test(
    points: Engine | ArrayLike,
    systems: Systems,
    weights: Weights = None,
    *,
    n: int | None = None,
    start: int = 0,
    digits: Digits = None,
    budget: int | None = None,
) -> SpectralTest:
    """The supremum of ρ(k)·|S(k)| over k ≠ 0, or bounds and a warning if the budget runs out.

    The budget counts steps of about a nanosecond, and is 2**32 unless given. For the other
    arguments, see `diaphony`.

    >>> spectral_test([0, 0.5], "walsh:2")
    SpectralTest(value=0.5, index=(2,), upper_bound=0.5)
    """
    budget = optional("budget", budget, 64)
    prepared = _prepare(points, systems, n, start, digits, weights)
    value, index, bound = prepared.spectral_test(budget)
    if bound != value:
        warnings.warn(
            f"the spectral test ran out of budget, or met a shell of over 2^24 cells: its value "
            f"{value:.7g} is only a lower bound, and the upper bound is {bound:.7g}; pass a larger "
            "budget or smaller weights",
            RuntimeWarning,
            stacklevel=2,
        )
    return SpectralTest(value=value, index=tuple(index), upper_bound=bound)


def weyl_sum(
    points: Engine | ArrayLike,
    systems: Systems,
    k: int | Iterable[int],
    *,
    n: int | None = None,
    start: int = 0,
    digits: Digits = None,
) -> complex:
    """S(k): the mean over the points of the function with one index for each coordinate.

    >>> weyl_sum(Lattice([1, 2], 5), "trig", [2, -1])
    (1+0j)
    """
    index = [integer("each entry of k", entry) for entry in _one_or_each(k)]
    for entry in index:
        if abs(entry) >> 64:
            raise ValueError(f"entry {shown(entry)} of k is past the limit of 2^64")
    if isinstance(points, Engine):
        start, n = _exact_span(points, n, start, digits)
        return complex(*points._engine.weyl_sum(start, n, _names(systems), index))
    return complex(*_prepare(points, systems, n, start, digits).weyl_sum(index))
