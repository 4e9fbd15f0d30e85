"""Sequences of points."""

import os
import re
import warnings
from collections.abc import Iterable
from pathlib import Path
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike, DTypeLike

from . import _arrays, _core
from ._arguments import Seed, integer, natural, one_of, optional, public, random_key
from ._arrays import Array
from ._law import LawLike, notation
from ._positions import Claim, power_of_two, rewind
from ._recipes import Recipe, build, spell

_SCRAMBLES = ("linear", "twist", "nested")

# Joe and Kuo's first line is part of their format, and nothing to warn of.
_JOE_KUO_HEADING = re.compile(r"as a header: d\W+s\W+a\W+m\w*$")
# How the command `search-lattice` marks its files.
_SEARCHED = b"# Found component by component"
_EMBEDDED = re.compile(rb"# Embedded from (\d{1,18}) points on")


class _NoMatrices(ValueError, AttributeError):
    """An `AttributeError` too, so that `hasattr` and `inspect` work on every engine."""


def _listed(name: str, values: Any, d: int | None = None) -> list[Any]:
    if isinstance(values, str | bytes) or not isinstance(values, Iterable):
        raise TypeError(f"{name} must be a sequence, not {type(values).__name__}")
    items = list(values)
    if d is not None and integer("d", d) != len(items):
        raise ValueError(f"d is {d}, but {name} has {len(items)} entries")
    return items


@public("carrywise.qmc")
class Engine:
    """A sequence of points, from index 0. The base class of all constructions.

    `points` has no state: any range starts at once, and gives the same points however it is split.
    `random`, `fast_forward` and `reset` keep a position, as SciPy's engines do. Engines pickle.
    """

    _recipe: Recipe
    _engine: _core.Engine
    _position: int

    def __init__(self) -> None:
        raise TypeError("make an engine with Halton, Sobol, Lattice or the like, or with load")

    def _start(self, recipe: Recipe, order: str | None = None, built: Any = None) -> Self:
        self._recipe = recipe if order is None else ("ordered", recipe, order)
        self._engine, self._position = built or build(self._recipe), 0
        return self

    def __getstate__(self) -> dict[str, Any]:
        return {"version": 1, "recipe": self._recipe, "position": self._position}

    def __setstate__(self, state: dict[str, Any]) -> None:
        if state["version"] != 1:
            raise ValueError("this engine was pickled by a later release of carrywise")
        self._start(state["recipe"])._position = state["position"]

    def __repr__(self) -> str:
        return spell(self._recipe)

    @property
    def d(self) -> int:
        """The number of coordinates."""
        return self._engine.dimension()

    @property
    def size(self) -> int:
        """The number of points, which is 2**64 for an endless sequence."""
        return self._engine.size()

    @property
    def bases(self) -> tuple[int | None, ...]:
        """The base of each coordinate; None for those of a lattice or a Kronecker sequence."""
        return tuple(self._engine.bases())

    @property
    def denominators(self) -> tuple[int, ...]:
        """What the `integers` of each coordinate are to be divided by."""
        return tuple(self._engine.denominators())

    def _range(self, start: int, n: int) -> tuple[int, int]:
        # Plain ints skip the conversions, which take as long as a thousand values do.
        if not (type(start) is type(n) is int and (start | n) >> 127 == 0):
            start, n = natural("start", start, 127), natural("n", n, 127)
        self._engine.check_range(start, n)
        return start if n else 0, n

    def points(
        self, start: int, n: int, out: Array | None = None, *, dtype: DTypeLike = np.float64
    ) -> Array:
        """The n points from index `start` on, as float64 or float32, with shape (n, d).

        Each value is within 2 ulp of the exact one, and below 1. In base 2 a float32 is rounded
        down, so that a net stays a net.

        >>> Sobol(2).points(1, 3)
        array([[0.5 , 0.5 ],
               [0.75, 0.25],
               [0.25, 0.75]])
        """
        return self._points(*self._range(start, n), out, dtype)

    def _points(self, start: int, n: int, out: Array | None, dtype: DTypeLike) -> Array:
        """For a range that has been checked."""
        if start == 0 and 1 < n < self.size and self._engine.needs_all_points():
            warnings.warn(
                f"the first {n} points of a lattice in linear order are not uniform: take all "
                f"{self.size}, or a power of 2 of a lattice in natural order",
                stacklevel=3,
            )
        if out is None and dtype is np.float64:
            self._engine.points(start, fresh := _arrays.empty((n, self._engine.dimension()), dtype))
            return fresh
        target = None if out is None else _arrays.check_output(out)
        kind = np.dtype(dtype) if target is None else target.dtype
        if kind.char not in "fd":
            raise TypeError(f"points are float64 or float32, not {kind}")
        if target is not None and target.shape != (n, self.d):
            raise ValueError(f"out has shape {target.shape}, but the points have {(n, self.d)}")
        result = _arrays.empty((n, self.d), kind) if target is None else target
        if result.flags.carray and kind.isnative:
            self._engine.points(start, result)
        else:
            self._engine.points(start, plain := _arrays.empty(result.shape, np.dtype(kind.char)))
            result[...] = plain
        return result if out is None else out

    def integers(self, start: int, n: int) -> Array:
        """The exact points, as numerators: uint64 if the `denominators` allow, else Python ints.

        >>> Lattice([1, 2], 5).integers(1, 2)
        array([[1, 2],
               [2, 4]], dtype=uint64)
        """
        start, n = self._range(start, n)
        fits, rows = max(self.denominators) <= 1 << 64, max(_arrays.PIECE // self.d, 1)
        result = _arrays.empty((n, self.d), np.uint64 if fits else object)
        for first in range(0, n, rows):
            halves = np.empty((min(rows, n - first), self.d, 2), np.uint64)
            self._engine.integers(start + first, halves)
            low, high = np.moveaxis(halves if fits else halves.astype(object), -1, 0)
            result[first : first + rows] = low if fits else high << 64 | low
        return result

    def random(self, n: int = 1, *, dtype: DTypeLike = np.float64) -> Array:
        """The next n points. Threads that share the engine get different ones."""
        with Claim(self, "_position", n, self._range) as (start, n):
            return self._points(start if n else 0, n, None, dtype)

    def random_base2(self, m: int, *, dtype: DTypeLike = np.float64) -> Array:
        """The next 2**m points. As in SciPy, all points so far must then number a power of 2."""
        return self.random(power_of_two(m, self._position), dtype=dtype)

    def fast_forward(self, n: int) -> Self:
        """Skips n points, at no cost."""
        Claim(self, "_position", n, self._range)
        return self

    def reset(self) -> Self:
        """Goes back to index 0."""
        rewind(self, "_position")
        return self

    def shifted(self, shift: LawLike, rng: Seed = None) -> Self:
        """A new engine, with one uniform random vector added to every point.

        `shift` is "xor" (the digital shift), "carry" (the b-adic shift), "mod1", or a law of the
        coordinates' base, whose blocks repeat along the digits.

        >>> Sobol(2).shifted("3+2", rng=1)
        Sobol(2).shifted('3+2', rng=1)
        """
        name, key = notation(shift), random_key(rng)
        return self._then("shifted", name, key)

    def scrambled(self, kind: str, rng: Seed = None) -> Self:
        """A new engine, with the digits of each coordinate scrambled. Nets stay nets.

        `kind` is "linear" (Matoušek's, which SciPy's Sobol' has), "twist" (a random multiple and
        shift, with carries) or "nested" (Owen's). A lattice or a Kronecker sequence has no digits,
        and is `shifted` by "mod1".

        >>> np.sort(4 * Sobol(1).scrambled("nested").random(4), None).astype(int)
        array([0, 1, 2, 3])
        """
        return self._then("scrambled", one_of("scramble", kind, _SCRAMBLES), random_key(rng))

    def interlaced(self, order: int) -> Self:
        """A net of higher order: each `order` coordinates become one, with their digits in turn.

        Scramble first, since a scramble of the result loses the higher order.

        >>> Sobol(2, order="natural").interlaced(2).random(4).ravel()
        array([0.    , 0.75  , 0.4375, 0.6875])
        """
        return self._then("interlaced", natural("order", order))

    def tent(self) -> Self:
        """A new engine, with each coordinate folded by x → 1 - |2x - 1|.

        Give it to a lattice for a smooth integrand that is not periodic. The fold always comes
        last: shifts and scrambles of the new engine, and those of `integrate`, act before it.

        >>> Lattice([1], 5).tent().points(0, 5).ravel()
        array([0. , 0.4, 0.8, 0.8, 0.4])
        """
        return self._then("tent")

    def __getitem__(self, coordinates: ArrayLike | slice) -> Self:
        """A new engine with only these coordinates, which are indexed as in NumPy.

        >>> Sobol(5)[[1, 3]].d
        2
        """
        key: Any = list(coordinates) if isinstance(coordinates, tuple) else coordinates
        indices = np.atleast_1d(np.arange(self.d)[key])
        if indices.ndim > 1:
            raise IndexError(f"coordinates must have one axis, but have shape {indices.shape}")
        return self._then("projected", indices.tolist())

    # Else Python would iterate by indexing, and give engines to one who expects points.
    __iter__ = None

    @property
    def matrices(self) -> tuple[tuple[int, ...], ...]:
        """The matrices of a digital net, for its natural order, each as the columns `Net` takes.

        A column is a numerator over the `denominators`, so in base 2 it has 64 digits. A "linear"
        scramble is a part of the matrices, and a digital shift is left out. Other points have none.

        >>> [column >> 61 for column in Sobol(2).matrices[1][:3]]
        [4, 6, 5]
        """
        try:
            return tuple(map(tuple, self._engine.matrices()))
        except ValueError as error:
            raise _NoMatrices(*error.args) from None

    def t_value(self, m: int) -> int:
        """The t-value of the first b**m points of a digital net in base b. Smaller is better.

        It is the least t for which every box of volume b**(t - m) in the grid holds b**t points.
        Either b**m * d or math.comb(m + d, d) must be at most 2**32.

        >>> Sobol(5).t_value(10), Sobol(5)[[1, 3]].t_value(10)
        (3, 1)
        """
        return self._engine.t_value(natural("m", m))

    def _then(self, step: str, *arguments: Any) -> Self:
        built = getattr(self._engine, step)(*arguments)
        return object.__new__(type(self))._start((step, self._recipe, *arguments), None, built)

    def to_scipy(self) -> Any:
        """A `scipy.stats.qmc.QMCEngine` that goes on from this engine's position.

        `scipy.integrate.qmc_quad` takes these very points first, so give it a scrambled or shifted
        engine: a plain one starts at 0. Its other replicates, and the samples of a distribution,
        are randomised anew in the engine's own way.
        """
        from ._scipy import adapt

        return adapt(self).fast_forward(self._position)


@public("carrywise.qmc")
class Halton(Engine):
    """Halton's sequence, in the first d primes or in any coprime `bases`.

    >>> Halton(bases=[2, 5]).random(3)
    array([[0.  , 0.  ],
           [0.5 , 0.2 ],
           [0.25, 0.4 ]])
    """

    def __init__(
        self, d: int | None = None, bases: Iterable[int] | None = None, *, order: str | None = None
    ) -> None:
        if bases is None:
            self._start(("halton", natural("d", d)), order)
        else:
            self._start(
                ("halton_with", [natural("base", b) for b in _listed("bases", bases, d)]), order
            )


@public("carrywise.qmc")
class Sobol(Engine):
    """Sobol's sequence with Joe and Kuo's numbers, in up to 21,201 dimensions.

    `order` is "gray", as in SciPy, or "natural".
    """

    def __init__(self, d: int, *, order: str | None = None) -> None:
        self._start(("sobol", natural("d", d)), order)


@public("carrywise.qmc")
class Faure(Engine):
    """Faure's sequence, in the least prime base not below d. `order` is "natural" or "gray"."""

    def __init__(self, d: int, *, order: str | None = None) -> None:
        self._start(("faure", natural("d", d)), order)


@public("carrywise.qmc")
class Kronecker(Engine):
    """The multiples modulo 1 of the square roots of the first d primes, or of `alpha`."""

    def __init__(
        self,
        d: int | None = None,
        alpha: Iterable[float] | None = None,
        *,
        order: str | None = None,
    ) -> None:
        if alpha is None:
            self._start(("kronecker", natural("d", d)), order)
        else:
            try:
                steps = [float(a) for a in _listed("alpha", alpha, d)]
            except OverflowError:
                raise ValueError("alpha has an entry that overflows a float") from None
            self._start(("kronecker_with", steps), order)


@public("carrywise.qmc")
class Lattice(Engine):
    """The rank-1 lattice of the n points i·vector/n modulo 1.

    If n is a power of 2 they come in "natural" (radical-inverse) order, so that the first 2**k are
    a lattice too, unless `order` is "gray" or "linear". Otherwise the order is linear.
    """

    def __init__(self, vector: Iterable[int], n: int, *, order: str | None = None) -> None:
        n = natural("n", n, 127)
        steps = [integer("each entry of vector", z) for z in _listed("vector", vector)]
        self._start(("lattice", [z % min(max(n, 1), 1 << 64) for z in steps], n), order)

    @classmethod
    def default(cls, d: int, *, order: str | None = None) -> Self:
        """A lattice of 2**20 points whose first 2**k are good for every k from 10 to 20.

        It has up to 2048 dimensions, and comes from `search_lattice` with the weights 1/j².
        """
        return object.__new__(cls)._start(("default_lattice", natural("d", d)), order)

    @property
    def vector(self) -> tuple[int, ...]:
        """The generating vector."""
        return tuple(self._engine.vector() or ())


@public("carrywise.qmc")
class Net(Engine):
    """The digital net with a matrix for each coordinate, in a prime base.

    A matrix is a list of columns, of which the lowest digit of the index picks the first. A column
    is an integer of `digits` digits, whose top one is the coarsest.

    >>> Net([[2, 1], [1, 2]], digits=2).points(1, 1)
    array([[0.5 , 0.25]])
    """

    def __init__(
        self,
        matrices: Iterable[Iterable[int]],
        digits: int,
        base: int = 2,
        *,
        order: str | None = None,
    ) -> None:
        columns = [
            [natural("column", column, None) for column in _listed("each matrix", matrix)]
            for matrix in _listed("matrices", matrices)
        ]
        self._start(("net", natural("base", base), natural("digits", digits), columns), order)


@public("carrywise.qmc")
class Hybrid(Engine):
    """The coordinates of several engines side by side. It ends where the shortest does."""

    def __init__(self, engines: Iterable[Engine]) -> None:
        parts = _listed("engines", engines)
        for part in parts:
            if not isinstance(part, Engine):
                raise TypeError(f"a hybrid is made of engines, not {type(part).__name__}")
        built = _core.Engine.hybrid([part._engine for part in parts])
        self._start(("hybrid", *(part._recipe for part in parts)), None, built)


def load(
    path: str | os.PathLike[str],
    d: int | None = None,
    *,
    order: str | None = None,
    modulus: int | None = None,
) -> Engine:
    """Reads a lattice, net, polynomial lattice or Sobol' file, or its first d coordinates.

    The formats are those of LDData, LatNet Builder, the Magic Point Shop, and Joe and Kuo.
    `modulus` is the number of points of a lattice whose file holds only its vector. Whatever is
    skipped or guessed gives a warning. A lattice comes as a `Lattice`. A pickle of the engine holds
    the file's content.
    """
    name, content = os.fspath(path), Path(path).read_bytes()
    modulus = optional("modulus", modulus, 127)
    built, notes = _core.Engine.read(name, content, modulus)
    recipe: Recipe = ("read", name, content) + (() if modulus is None else (modulus,))
    if d is not None:
        d = natural("d", d)
        recipe, built = ("truncated", recipe, d), built.truncated(d)
    if _SEARCHED in content:
        recipe, built = ("chosen_for_full_size", recipe), built.chosen_for_full_size()
    elif embedded := _EMBEDDED.search(content):
        smallest = int(embedded[1])
        recipe, built = ("embedded_from", recipe, smallest), built.embedded_from(smallest)
    for note in notes:
        if not _JOE_KUO_HEADING.search(note):
            warnings.warn(note, stacklevel=2)
    return object.__new__(Lattice if built.vector() else Engine)._start(
        recipe, order, built if order is None else built.ordered(order)
    )
