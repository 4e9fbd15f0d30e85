"""Counting, listing, indexing and sampling operations, and recognising them."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import _arrays, _core
from ._arguments import Seed, natural, public, random_key
from ._arrays import Array
from ._law import Law, LawLike, Twisted, wrap

# A census keeps its count, which may have taken seconds.
_cached_census = lru_cache(maxsize=4)(_core.Census)


def _census(kind: str, length: int, base: int) -> _core.Census:
    return _cached_census(kind, natural("length", length), natural("base", base))


def _member(kind: str, operation: _core.Operation) -> Any:
    return Twisted(operation) if kind == "twisted" else Law(operation)


def count(kind: str, length: int, base: int = 2) -> int:
    """How many there are of a kind: partitions, compositions, twisted, wired, classes or all.

    >>> count("twisted", 8)
    2187
    """
    return _census(kind, length, base).count()


@public("carrywise")
@dataclass(frozen=True, kw_only=True)
class GroupClass:
    """An abelian group up to isomorphism, and laws with that group."""

    invariant_factors: tuple[int, ...]
    law: Law | None
    """A composition in the base that was asked for, if one has this group."""

    @cached_property
    def model(self) -> Law:
        """A law with this group: `law`, or else one with a block for each invariant factor."""
        return self.law or Law.from_moduli(self.invariant_factors)


def _group_class(factors: list[int], is_composition: bool, model: _core.Operation) -> GroupClass:
    made = GroupClass(invariant_factors=tuple(factors), law=Law(model) if is_composition else None)
    # The library's model also serves factors past 64 bits, whose primes it knows.
    vars(made)["model"] = made.law or Law(model)
    return made


def operations(kind: str, length: int, base: int = 2, *, start: int = 0) -> Iterator[Any]:
    """The members of a kind in index order, made one at a time.

    They are `Twisted` for the kind "twisted", `GroupClass` for "classes", and else `Law`.

    >>> [str(law) for law in operations("compositions", 3)]
    ['1+1+1', '2+1', '1+2', '3']
    """
    census, start = _census(kind, length, base), natural("start", start, None)
    if kind != "classes":
        return (_member(kind, found) for found in iter(census.operations(start).next, None))
    return (_group_class(*row) for row in iter(_core.ClassCursor(length, base, start).next, None))


def nth(kind: str, index: int, length: int, base: int = 2) -> Any:
    """The operation with this index: a `Twisted` for the kind "twisted", and else a `Law`.

    >>> nth("compositions", 11, 8)
    Law('3+2+1+1+1')
    """
    return _member(kind, _census(kind, length, base).nth(natural("index", index, None)))


def index(kind: str, operation: LawLike) -> int:
    """The inverse of `nth`.

    >>> index("compositions", "2+1+2+3"), index("twisted", "2+1+2+3")
    (105, 1000)
    """
    twisted = Twisted(operation)
    # The library refuses mixed bases, under a census of any base.
    return _census(kind, twisted.length, twisted.base or 2).index(twisted)


def sample(kind: str, length: int, base: int = 2, rng: Seed = None) -> Any:
    """An exactly uniform draw. An integer seed gives the same one in every release.

    >>> sample("compositions", 8, rng=1) == sample("compositions", 8, rng=1)
    True
    """
    return _member(kind, _census(kind, length, base).sample(random_key(rng)))


@public("carrywise")
@dataclass(frozen=True, kw_only=True)
class Identification:
    """What `identify` found."""

    is_group: bool
    """Whether the table is a group, abelian or not."""
    is_commutative: bool
    is_associative: bool
    is_latin_square: bool
    neutral: int | None
    invariant_factors: tuple[int, ...] | None
    """Those of the group, if it is abelian."""
    operation: Law | Twisted | None
    """The plain, wired or twisted operation in the given base with exactly this table."""
    counterexamples: dict[str, str]
    """For each of commutative, associative, latin_square and neutral_element that fails, why."""
    model: Law | None = field(default=None, compare=False)
    """A law with this group, if it is abelian and has more than one element."""
    relabelling: Array | None = field(default=None, compare=False)
    """The array r with `table[r[x], r[y]] == r[model.add(x, y)]`."""

    @property
    def counterexample(self) -> str | None:
        """Why the table is no abelian group, or None if it is one."""
        return next(iter(self.counterexamples.values()), None)


def identify(table: ArrayLike, base: int = 2) -> Identification:
    """Examines a square operation table on 0 … n-1.

    >>> found = identify([[0, 1, 2, 3], [1, 2, 3, 0], [2, 3, 0, 1], [3, 0, 1, 2]])
    >>> found.invariant_factors, found.operation
    ((4,), Law('2'))

    Every abelian group gets a law, here the units modulo 15:

    >>> units = np.array([1, 2, 4, 7, 8, 11, 13, 14])
    >>> found = identify(np.searchsorted(units, np.outer(units, units) % 15))
    >>> found.model, units[found.relabelling].tolist()
    (Law('2+1'), [1, 2, 4, 8, 11, 7, 14, 13])
    """
    entries = _arrays.integers("table", table)
    if entries.ndim != 2 or entries.shape[0] != entries.shape[1]:
        raise ValueError(f"the table has shape {entries.shape}, but must be square")
    size = len(entries)
    if size > _core.MAX_TABLE:
        raise ValueError(f"a table of {size} rows is past the limit of {_core.MAX_TABLE}")
    _arrays.check_range("table", entries, size, "entry", f"the size {size}")
    failures, neutral, factors, operation, model = _core.identify(
        _arrays.contiguous(entries, np.uint32), natural("base", base)
    )
    names = ["commutative", "associative", "latin_square", "neutral_element"]
    return Identification(
        is_group=failures.keys() <= {"commutative"},
        is_commutative="commutative" not in failures,
        is_associative="associative" not in failures,
        is_latin_square="latin_square" not in failures,
        neutral=neutral,
        invariant_factors=None if factors is None else tuple(factors),
        operation=None if operation is None else wrap(operation),
        counterexamples={name: failures[name] for name in names if name in failures},
        model=None if model is None else Law(model[0]),
        relabelling=None if model is None else np.array(model[1], np.intp),
    )


@public("carrywise")
@dataclass(frozen=True, kw_only=True)
class Recovery:
    """What known sums reveal."""

    count: int
    """How many operations fit all sums."""
    operation: Law | Twisted | None
    """The operation, where `count` is 1."""
    open_boundaries: tuple[int, ...]
    """Each j for which some fitting operations carry from digit j into j + 1 and others do not."""
    settling_sums: tuple[tuple[int, int], ...]
    """Operands whose sums, added to the known ones, would leave one operation."""
    conflict: int | None
    """Where `count` is 0: the index of the first sum that fits nothing with those before."""


def recover(
    sums: Iterable[Iterable[int]], length: int, base: int = 2, twisted: bool = False
) -> Recovery:
    """The operations under which x + y = z for every (x, y, z).

    >>> recover([(255, 255, 22)], 8).operation
    Law('3+2+1+1+1')
    """
    triples = []
    for place, row in enumerate(sums):
        triples.append([natural(f"sum {place}: value", value, None) for value in row])
        if len(triples[-1]) != 3:
            raise ValueError(f"sum {place} has {len(triples[-1])} values, but needs x, y and z")
    fitting, operation, boundaries, settling, conflict = _core.recover(
        triples, natural("length", length), natural("base", base), bool(twisted)
    )
    return Recovery(
        count=fitting,
        operation=None if operation is None else wrap(operation),
        open_boundaries=tuple(boundaries),
        settling_sums=tuple((x, y) for x, y in settling),
        conflict=conflict,
    )
