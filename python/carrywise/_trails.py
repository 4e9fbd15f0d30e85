"""A cipher's round, and its optimal trails."""

import json
import math
from collections.abc import Iterable, Set
from dataclasses import dataclass, field
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from . import _arrays, _core
from ._arguments import natural, public, real
from ._law import Law, LawLike, notation


def _text(name: str, value: object) -> str:
    if not isinstance(value, str):
        raise TypeError(f"{name} must be a str, not {type(value).__name__}")
    return value


def _question(rounds: int, law: LawLike, kind: str) -> tuple[int, str, str]:
    return natural("rounds", rounds), notation(law), _text("kind", kind)


@public("carrywise.cipher")
@dataclass(frozen=True)
class Trail:
    """The lightest trail that a search found. `print` shows it as a table.

    `states` holds the differences or masks before each round and after the last, and `weights` the
    weight of each round. `bounds` holds, for 1, 2, … rounds, a weight that no trail is below. The
    first `proved_rounds` of them are optima: all, unless time ran out. `proved` says that no trail
    is lighter than this one. `rotations` lists the rotations that commute with the law.
    """

    kind: str
    law: Law
    rounds: int
    weight: int
    proved: bool
    bounds: list[int]
    proved_rounds: int
    words: tuple[str, ...]
    states: list[tuple[int, ...]]
    weights: list[int]
    rotations: list[int]
    _json: str = field(repr=False)
    _table: str = field(repr=False)

    def __str__(self) -> str:
        return self._table

    def __hash__(self) -> int:
        return hash(self._json)

    def to_json(self) -> str:
        """One object with the fields, as the command prints it."""
        return self._json


@public("carrywise.cipher")
class Round:
    """A round of additions, XORs, rotations and shifts, whose addition is any binary law.

    The text names the words of the state and their bits, and then sets each word. Wherever a law is
    asked for, "carry" and "xor" name those of the words' length.

    >>> speck = Round("x, y: 16; x = (x >>> 7) + y; y = (y <<< 2) ^ x")
    >>> speck == Round.named("speck32"), speck((1, 0))
    (True, (512, 512))
    >>> speck.trail(4).bounds
    [0, 1, 3, 5]
    """

    __slots__ = ("_inner",)

    def __init__(self, text: str) -> None:
        self._inner = _core.Round(_text("text", text))

    @classmethod
    def named(cls, name: str) -> Self:
        """A built-in round, without its key. "salsa20" and "chacha" are the quarter rounds."""
        return cls(_core.Round.named(_text("name", name)).text())

    @staticmethod
    def names() -> list[str]:
        """The names of the built-in rounds."""
        return _core.Round.names()

    @property
    def words(self) -> tuple[str, ...]:
        """The names of the words of the state."""
        return tuple(self._inner.words())

    @property
    def bits(self) -> int:
        """The bits of each word."""
        return self._inner.bits()

    def __str__(self) -> str:
        return self._inner.text()

    def __repr__(self) -> str:
        return f"Round({str(self)!r})"

    def __reduce__(self) -> tuple[type[Self], tuple[str]]:
        return type(self), (str(self),)

    def __eq__(self, other: object) -> bool:
        return self._inner.equals(other._inner) if isinstance(other, Round) else NotImplemented

    def __hash__(self) -> int:
        return hash((self.words, self.bits))

    def __call__(self, state: Iterable[ArrayLike], law: LawLike = "carry") -> tuple[Any, ...]:
        """The words after the round, from one int or array for each word. Arrays broadcast."""
        names, bound = self.words, 1 << self.bits
        if not isinstance(state, Iterable) or isinstance(state, str | bytes | Set | dict):
            raise TypeError(f"state must be a sequence of words, not {type(state).__name__}")
        given = list(state)
        if len(given) != len(names):
            raise ValueError(f"the state has {len(names)} words, but {len(given)} were given")
        arrays = dict(zip(names, map(_arrays.integers, names, given), strict=True))
        for name, array in arrays.items():
            _arrays.check_range(name, array, bound, "value", f"2^{self.bits}")
        shape = _arrays.common_shape(**{name: array.shape for name, array in arrays.items()})
        words = _arrays.empty((len(names), *shape), np.uint64)
        for index, array in enumerate(arrays.values()):
            words[index, ...] = array
        self._inner.apply(notation(law), words)
        if all(isinstance(word, int) for word in given):
            return tuple(words.tolist())
        dtype = _arrays.result_dtype(given, list(arrays.values()), bound)
        return tuple(words.astype(dtype, copy=False))

    def trail(
        self,
        rounds: int,
        law: LawLike = "carry",
        kind: str = "differential",
        *,
        seconds: float | None = None,
    ) -> Trail:
        """The lightest "differential" or "linear" trail over so many rounds.

        The time grows steeply with the weight. After `seconds`, this returns the best trail found
        and the bounds proved. A weight assumes independent rounds, and proves no security.
        """
        if seconds is not None and not 0 <= (seconds := real("seconds", seconds)) <= math.inf:
            raise ValueError(f"seconds must be 0 or more, not {seconds}")
        text, table = self._inner.trail(*_question(rounds, law, kind), seconds)
        found = json.loads(text)
        found["law"], found["words"] = Law(found["law"]), tuple(found["words"])
        found["states"] = [*map(tuple, found["states"])]
        return Trail(**found, _json=text, _table=table)

    def stronger_laws(
        self, rounds: int, than: LawLike = "carry", kind: str = "differential"
    ) -> list[Law]:
        """The compositions whose optimal trail is heavier than that of the law `than`.

        Words have at most 24 bits. Each law that is stronger costs a proof of its own.

        >>> Round.named("speck32").stronger_laws(3)
        []
        """
        return [*map(Law, self._inner.stronger_laws(*_question(rounds, than, kind)))]

    def cnf(
        self, rounds: int, law: LawLike = "carry", kind: str = "differential", *, weight: int
    ) -> str:
        """A formula in DIMACS that is satisfiable just if a trail of at most this weight exists."""
        return self._inner.cnf(*_question(rounds, law, kind), natural("weight", weight))
