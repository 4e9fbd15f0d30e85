"""S-boxes under any addition."""

import warnings
from collections import defaultdict
from collections.abc import Iterable, Iterator
from contextlib import suppress
from functools import cached_property
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from . import _arrays, _core
from ._arguments import Seed, integer, natural, one_of, optional, public, random_key
from ._arrays import Array
from ._law import LawLike, notation
from ._scan import Scan


def _flat(entries: Array, base: int) -> Array:
    """A grid, row by row, unless it looks like another way to write a table."""
    if entries.ndim != 2:
        raise ValueError(f"values has shape {entries.shape}, but must be a list or a grid")
    rows, width = entries.shape
    is_indexed = any(
        len(side) == 2 and side.shape[1] > 2 and np.array_equal(side[0], range(side.shape[1]))
        for side in (entries, entries.T)
    )
    if is_indexed or (rows > 2 * width > 2 and entries.max() < base):
        raise ValueError(
            f"values has shape {entries.shape}, and may hold indices or digits: flatten it to take "
            "every number as an entry, or give its text to SBox.parse"
        )
    if entries.shape == (4, 16) and all(len(set(row)) == 16 > row.max() for row in entries):
        warnings.warn('read row by row: for the order of DES, use parse(form="des")', stacklevel=3)
    return entries.ravel()


def _text_and_shape(
    text: str | bytes, form: str | Iterable[str], base: int, output_length: int | None
) -> tuple[bytes, list[str], int, int | None]:
    content = text.encode(errors="replace") if isinstance(text, str) else text
    forms = form.split(",") if isinstance(form, str) else list(form or ())
    return content, forms, natural("base", base), optional("output_length", output_length)


@public("carrywise.cipher")
class SBox:
    """A substitution table of up to 2**16 entries: entry x is S(x).

    It is made from a list, bytes, or a grid that is read row by row, and is looked up as `s(x)`
    or `s[x]`. Without `output_length`, outputs have the fewest digits that hold the largest. A
    `source` or `target` is "xor", "carry" or a law, on the inputs or the outputs.

    >>> safer = SBox.named("safer_exp")
    >>> safer.differential_uniformity(), safer.differential_uniformity("carry", "carry")
    (128, 2)
    """

    _table: _core.SBox
    reading: str | None = None
    """For a table from `parse`, how its text was read, with all that was guessed or skipped."""

    def __init__(
        self, values: "ArrayLike | bytes | SBox", base: int = 2, output_length: int | None = None
    ) -> None:
        base, length = natural("base", base), optional("output_length", output_length)
        if isinstance(values, SBox) and (base, length) == (2, None):
            self._table, self.reading = values._table, values.reading
            return
        if isinstance(values, list | tuple | bytes | bytearray):
            # Only a bad entry needs the slower way, which names it.
            with suppress(TypeError, OverflowError):
                self._table = _core.SBox(list(values), base, length)
                return
        entries = _arrays.integers("values", values)
        if entries.size > _core.MAX_SBOX:
            raise ValueError(f"{entries.size} entries are past the limit of {_core.MAX_SBOX}")
        limit = _core.MAX_SBOX
        _arrays.check_range("values", entries, limit, "entry", f"the limit of {limit}")
        entries = entries if entries.ndim == 1 else _flat(entries, base)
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
        name = select if isinstance(select, str | None) else str(natural("select", select))
        return cls._read(*_core.SBox.parse(*_text_and_shape(text, form, base, output_length), name))

    @classmethod
    def parse_all(
        cls,
        text: str | bytes,
        form: str | Iterable[str] = (),
        base: int = 2,
        output_length: int | None = None,
    ) -> dict[str, Self]:
        """All tables of a text, by name or else by number. One with a fault gives a warning.

        In a list with a table on each line, such as `name,hex` or CSV, every line gives a table or
        a warning. A guess gives one warning for all tables.

        >>> list(SBox.parse_all("s = [0, 1, 3, 6, 7, 4, 5, 2]; t = [7, 2, 4, 5, 1, 6, 3, 0]"))
        ['s', 't']
        """
        tables, faults = _core.SBox.parse_all(*_text_and_shape(text, form, base, output_length))
        for fault in faults:
            warnings.warn(fault, stacklevel=2)
        found, guessed = {}, defaultdict(list)
        for name, (table, reading, guesses) in tables:
            found[name] = cls._read(table, reading, [])
            for guess in guesses:
                guessed[guess].append(name)
        for guess, (first, *others) in guessed.items():
            more = f" and {len(others)} more" if others else ""
            warnings.warn(f"{first}{more}: {guess}", stacklevel=2)
        return found

    @classmethod
    def _read(cls, table: _core.SBox, reading: str, guesses: list[str]) -> Self:
        for guess in guesses:
            warnings.warn(guess, stacklevel=3)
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
        return self._table.base()

    @property
    def input_length(self) -> int:
        """The digits of an input."""
        return self._table.input_length()

    @property
    def output_length(self) -> int:
        """The digits of an output."""
        return self._table.output_length()

    @property
    def is_permutation(self) -> bool:
        """Whether the table is a bijection."""
        return self._table.is_permutation()

    @cached_property
    def _entries(self) -> Array:
        dtype = _arrays.smallest_dtype(self.base**self.output_length)
        return np.array(self._table.values(), dtype)

    def __len__(self) -> int:
        return len(self._entries)

    def __iter__(self) -> Iterator[int]:
        return iter(self.values)

    def __call__(self, x: ArrayLike) -> Any:
        """S(x), for an int or an array of them.

        >>> aes = SBox.named("aes")
        >>> aes(0x53), aes.inverse()(aes([1, 2]))
        (237, array([1, 2], dtype=uint8))
        """
        if isinstance(x, int) and 0 <= x < len(self):
            return int(self._entries[int(x)])
        inputs = _arrays.integers("x", x)
        _arrays.check_range("x", inputs, len(self), "value", str(len(self)))
        return self._entries[inputs.astype(np.intp, copy=False)]

    def __getitem__(self, x: Any) -> Any:
        """As `s(x)`, or a tuple for a slice. No index is negative."""
        if isinstance(x, slice):
            return self.values[x]
        try:
            return self(integer("x", x) if isinstance(x, np.integer) else x)
        except ValueError as error:
            raise IndexError(*error.args) from None

    def inverse(self) -> Self:
        """The table that undoes this one, which must be a permutation."""
        return self._of(self._table.inverse())

    def __reduce__(self) -> tuple[Any, ...]:
        state = None if self.reading is None else {"reading": self.reading}
        return type(self), (self.values, self.base, self.output_length), state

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

    def bct(self, source: LawLike = "xor", target: LawLike = "xor") -> Array:
        """The boomerang table: at [a, c], the pairs with S(y) - S(x) = c = S(y + a) - S(x + a).

        This form needs no inverse. For a permutation under XOR it is Sage's table.
        """
        return self._matrix(self._table.bct(notation(source), notation(target)).view(np.int64))

    def autocorrelation(self, source: LawLike = "xor", target: LawLike = "xor") -> Array:
        """At [a, c], the complex sum of χ_c(S(x + a) - S(x)) over all x: under XOR, an integer."""
        return self._matrix(self._table.autocorrelation(notation(source), notation(target)))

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

    def boomerang_uniformity(self, source: LawLike = "xor", target: LawLike = "xor") -> int:
        """The largest entry of the boomerang table with a ≠ 0 and c ≠ 0, up to 2**14 inputs."""
        return self._table.boomerang_uniformity(notation(source), notation(target))

    def nonlinearity(self) -> int:
        """In base 2, half the number of inputs less half the linearity under XOR."""
        return self._table.nonlinearity()

    def report(self, source: LawLike = "xor", target: LawLike = "xor") -> dict[str, Any]:
        """Every figure, under the keys of `carrywise sbox --all --json`.

        The uniformities, the linearity, the absolute indicator and the difference spectrum follow
        the laws, and the others are under XOR. A spectrum is a list of [value, how often]. If the
        table lacks some figures, `left_out` has their keys with the reasons.

        >>> report = SBox.named("aes").report()
        >>> report["nonlinearity"], report["degree"], dict(report["difference_spectrum"])
        (112, 7, {0: 32895, 2: 32130, 4: 255})
        """
        return self._table.report(notation(source), notation(target))

    def scan(
        self,
        pairs: bool = False,
        wired: bool = False,
        *,
        by: str = "differential",
        start: int = 0,
        limit: int | None = None,
        tables: int | None = None,
        rng: Seed = 0,
    ) -> Scan:
        """The differential uniformity under every composition, or every wired law.

        `by` may also be "linearity", or "boomerang" for that uniformity.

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
        by = one_of("criterion", by, ("differential", "linearity", "boomerang"))
        return Scan(self, extent, (optional("tables", tables), random_key(rng)), by)
