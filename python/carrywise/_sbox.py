"""S-boxes under any addition."""

import warnings
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from . import _arrays, _core
from ._arguments import Seed, natural, optional, public, random_key
from ._arrays import Array
from ._law import Law, LawLike, notation


@public("carrywise.cipher")
@dataclass(frozen=True, kw_only=True)
class ScanRow:
    """The differential uniformity under one pair of laws."""

    index: int
    source: Law
    target: Law
    uniformity: int


@public("carrywise.cipher")
@dataclass(frozen=True, kw_only=True)
class Baseline:
    """The same scan of random tables."""

    worst: tuple[int, ...]
    """The worst uniformity of each, ascending."""
    p_value: float
    """The chance that a random table does as badly as the S-box: (1 + those that did)/(1 + all)."""
    stands_out: bool
    """Whether that chance is at most 5%."""


@public("carrywise.cipher")
class Scan:
    """What `SBox.scan` found."""

    def __init__(self, sbox: "SBox", extent: tuple[Any, ...], chance: tuple[Any, ...]) -> None:
        self._arguments = sbox, extent, chance
        self._scan: _core.Scan | None = _core.Scan(sbox._table, *extent)
        self.worst = self._row(0).uniformity
        """The largest uniformity."""
        self.best = self._row(self._scan.count() - 1).uniformity
        """The smallest."""

    def _found(self) -> _core.Scan:
        self._scan = self._scan or _core.Scan(self._arguments[0]._table, *self._arguments[1])
        return self._scan

    def __getstate__(self) -> dict[str, Any]:
        return {**vars(self), "rows": self.rows, "_scan": None}

    def _row(self, rank: int) -> ScanRow:
        index, source, target, uniformity = self._found().row(rank)
        return ScanRow(index=index, source=Law(source), target=Law(target), uniformity=uniformity)

    def __repr__(self) -> str:
        return f"<Scan with uniformities from {self.best} to {self.worst}>"

    @cached_property
    def rows(self) -> tuple[ScanRow, ...]:
        """The worst first, and equal ones by index."""
        return tuple(map(self._row, range(self._found().count())))

    @cached_property
    def baseline(self) -> Baseline:
        """What chance gives. Computed on first use, at the cost of a scan for each random table."""
        worst, p_value, stands_out = self._found().baseline(*self._arguments[2])
        return Baseline(worst=tuple(worst), p_value=p_value, stands_out=stands_out)


@public("carrywise.cipher")
class SBox:
    """A substitution table of up to 2**16 entries: entry x is S(x).

    Without `output_length`, outputs have the fewest digits that hold the largest. A `source` or
    `target` is "xor", "carry" or a law, on the inputs or the outputs.

    >>> safer = SBox.named("safer_exp")
    >>> safer.differential_uniformity(), safer.differential_uniformity("carry", "carry")
    (128, 2)
    """

    reading: str | None = None
    """For a table from `parse`, how its text was read, with all that was guessed or skipped."""

    def __init__(self, values: ArrayLike, base: int = 2, output_length: int | None = None) -> None:
        base, length = natural("base", base), optional("output_length", output_length)
        if isinstance(values, list | tuple):
            # Only a bad entry needs the slower way, which names it.
            with suppress(TypeError, OverflowError):
                self._table = _core.SBox(list(values), base, length)
                return
        entries = _arrays.integers("values", values)
        if entries.ndim != 1:
            raise ValueError(f"values has shape {entries.shape}, but must be a flat list")
        if entries.size > _core.MAX_SBOX:
            raise ValueError(f"{entries.size} entries are past the limit of {_core.MAX_SBOX}")
        limit = _core.MAX_SBOX
        _arrays.check_range("values", entries, limit, "entry", f"the limit of {limit}")
        self._table = _core.SBox(entries.tolist(), base, length)

    @classmethod
    def _of(cls, table: _core.SBox) -> Self:
        sbox = object.__new__(cls)
        sbox._table = table
        return sbox

    @classmethod
    def named(cls, name: str) -> Self:
        """The table of a published cipher: one of `names()`."""
        return cls._of(_core.SBox.named(name))

    @staticmethod
    def names() -> tuple[str, ...]:
        """The names that `named` knows."""
        return tuple(_core.SBox.names())

    @classmethod
    def parse(
        cls,
        text: str | bytes,
        form: str | Iterable[str] = (),
        base: int = 2,
        output_length: int | None = None,
        *,
        select: str | int | None = None,
    ) -> Self:
        """Reads source code, a grid, LaTeX or Markdown rows, a truth table or a hex string.

        The reading that best accounts for the numbers is taken, and `reading` tells of it. A guess
        that the text does not settle, such as values numbered from 1, also gives a warning.

        Where two readings remain, the error says which `form` to give: decimal, hex, binary or
        octal; rows, indexed, index-last, des, bits, nibbles or bytes; high-first or low-first;
        from-zero or from-one. `select` picks one of several tables, by name or counted from 0.

        >>> SBox.parse("C56B90AD3EF84712").reading
        '16 entries in hex, one digit each (the only permutation among 2 readings)'
        >>> SBox.parse("s = [1, 0, 3, 2]; t = [2, 3, 1, 0]", select="t").values
        (2, 3, 1, 0)
        """
        forms = form.split(",") if isinstance(form, str) else list(form or ())
        content = text.encode(errors="replace") if isinstance(text, str) else text
        length = optional("output_length", output_length)
        name = select if isinstance(select, str | None) else str(natural("select", select))
        base = natural("base", base)
        table, reading, guesses = _core.SBox.parse(content, forms, base, length, name)
        for guess in guesses:
            warnings.warn(guess, stacklevel=2)
        sbox = cls._of(table)
        sbox.reading = reading
        return sbox

    @property
    def values(self) -> tuple[int, ...]:
        """The entries."""
        return tuple(self._table.values())

    @property
    def base(self) -> int:
        """The base of inputs and outputs."""
        return self._table.shape()[0]

    @property
    def input_length(self) -> int:
        """The digits of an input."""
        return self._table.shape()[1]

    @property
    def output_length(self) -> int:
        """The digits of an output."""
        return self._table.shape()[2]

    @property
    def is_permutation(self) -> bool:
        """Whether the table is a bijection."""
        return self._table.shape()[3]

    def __reduce__(self) -> tuple[type[Self], tuple[tuple[int, ...], int, int]]:
        return type(self), (self.values, self.base, self.output_length)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, SBox) and self.__reduce__()[1] == other.__reduce__()[1]

    def __hash__(self) -> int:
        return hash(self.values)

    def __repr__(self) -> str:
        return f"SBox({list(self.values)}, base={self.base}, output_length={self.output_length})"

    def _matrix(self, entries: Array) -> Array:
        return entries.reshape(self.base**self.input_length, -1)

    def ddt(self, source: LawLike = "xor", target: LawLike = "xor") -> Array:
        """The difference table: at [a, c], how many x have S(x + a) - S(x) = c."""
        return self._matrix(self._table.ddt(notation(source), notation(target)).view(np.int64))

    def spectrum(self, source: LawLike = "xor", target: LawLike = "xor") -> Array:
        """At [a, c], the complex sum of χ_c(S(x))·conj(χ_a(x)) over all x."""
        return self._matrix(self._table.spectrum(notation(source), notation(target)))

    def lat(self) -> Array:
        """The linear approximation table as Sage scales it: half the spectrum under XOR."""
        return self._matrix(self._table.lat())

    def best_differential(
        self, source: LawLike = "xor", target: LawLike = "xor"
    ) -> tuple[int, int, int]:
        """a, c and the count of the first largest entry of the difference table with a ≠ 0."""
        return self._table.best_differential(notation(source), notation(target))

    def best_approximation(
        self, source: LawLike = "xor", target: LawLike = "xor"
    ) -> tuple[int, int, float]:
        """a, c and the size of a largest entry of the spectrum with c ≠ 0."""
        return self._table.best_approximation(notation(source), notation(target))

    def differential_uniformity(self, source: LawLike = "xor", target: LawLike = "xor") -> int:
        """The largest entry of the difference table with a ≠ 0."""
        return self.best_differential(source, target)[2]

    def linearity(self, source: LawLike = "xor", target: LawLike = "xor") -> float:
        """The largest size in the spectrum with c ≠ 0: under XOR, twice the largest in `lat`."""
        return self.best_approximation(source, target)[2]

    def scan(
        self,
        pairs: bool = False,
        wired: bool = False,
        *,
        start: int = 0,
        limit: int | None = None,
        tables: int | None = None,
        rng: Seed = 0,
    ) -> Scan:
        """The differential uniformity under every composition, or every wired law.

        One law serves both sides, unless `pairs` is set or the table changes the length. `start`
        and `limit` pick a range of indices. The baseline has so many random `tables` from `rng`:
        99 unless that would take long, and else 19.

        >>> scan = SBox.named("aes").scan()
        >>> scan.worst, scan.baseline.stands_out
        (8, False)
        """
        extent = (
            bool(pairs),
            bool(wired),
            natural("start", start, 127),
            optional("limit", limit, 127),
        )
        return Scan(self, extent, (optional("tables", tables), random_key(rng)))
