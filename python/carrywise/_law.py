"""Laws and twisted operations."""

import math
from collections.abc import Iterable, Set
from typing import TYPE_CHECKING, Any, NoReturn, Self, TypeAlias, overload

import numpy as np
from numpy.typing import ArrayLike

from . import _arrays, _calls, _core, _folds, _ufuncs, _weighted
from ._arguments import integer, natural, optional, public, spelled_out
from ._arrays import Array
from ._blockwise import Blockwise
from ._conversions import Conversions
from ._drawing import Drawing
from ._elements import Words, elements_of

LawLike: TypeAlias = _core.Operation | str | Iterable[int]


def _make(
    blocks: LawLike, base: int | None, order: Iterable[int] | None, units: Iterable[int] | None
) -> _core.Operation:
    base = optional("base", base, 64)
    if isinstance(blocks, str | _core.Operation) and units is not None:
        raise TypeError("units go with a list of widths")
    if isinstance(blocks, _core.Operation):
        made = blocks
    elif isinstance(blocks, str):
        made = _core.Operation._parse(
            blocks if base is None or ":" in blocks else f"{base}:{blocks}"
        )
    elif isinstance(blocks, Iterable) and not isinstance(blocks, bytes | set | dict):
        widths = [natural("width", width) for width in blocks]
        factors = [1] * len(widths) if units is None else [natural("unit", u, None) for u in units]
        if len(factors) != len(widths):
            raise ValueError(f"there are {len(widths)} blocks, but {len(factors)} units")
        pairs = list(zip(widths, factors, strict=True))
        made = _core.Operation._build(pairs, 2 if base is None else base)
    else:
        kind = type(blocks).__name__
        raise TypeError(f"a law is a notation such as '3+2+1' or a list of widths, not {kind}")
    if base not in (None, made.base):
        named = "mixed bases" if made.base is None else f"base {made.base}"
        raise ValueError(f"the notation has {named}, but base={base} was given")
    return made if order is None else made._wired([natural("position", p) for p in order])


class _Operation(Conversions):
    """What laws and twisted operations share."""

    __slots__ = ()

    def __repr__(self) -> str:
        return f"{type(self).__name__}({str(self)!r})"

    def __reduce__(self) -> tuple[type[Self], tuple[str]]:
        return type(self), (str(self),)

    @property
    def blocks(self) -> tuple[int, ...]:
        """The widths of the blocks, least significant first."""
        return tuple(self._blocks())

    @property
    def bases(self) -> tuple[int, ...]:
        """The base of each digit, digit 0 first.

        >>> Law("60:2*24:1").bases
        (60, 60, 24)
        """
        return spelled_out(self._bases())

    @property
    def moduli(self) -> tuple[int, ...]:
        """The modulus of each block: the product of its digits' bases.

        >>> Law("5+6+5").moduli, Law("60:2*24:1").moduli
        ((32, 64, 32), (86400,))
        """
        return spelled_out(self._moduli())

    @property
    def wiring(self) -> tuple[int, ...] | None:
        """The positions of each block in turn, or None if they are simply 0 … m-1."""
        order = self._wiring()
        return None if order is None else tuple(order)

    def ufunc(self, name: str) -> np.ufunc:
        """A real NumPy ufunc on words of up to 64 bits.

        Its name is "add" or "sub"; for a law also "neg", or that of a blockwise method such as
        "saturating_add".

        It has `reduce`, `accumulate`, `reduceat`, `outer`, `at` and `where=`, and it pickles.
        pandas, xarray, Dask and masked arrays keep their labels, laziness and masks. Unlike the
        methods it follows NumPy in the dtype of the result, and `out` holds nothing of use after
        an error. A value out of range is still an error.

        >>> Law("2+1").ufunc("add").outer([1, 4], [3, 7])
        array([[0, 4],
               [7, 3]])
        """
        return _ufuncs.public(self, name)

    def _combine(
        self, op: str, x: Any, y: Any, out: Any, layout: str, signed: bool, bitorder: str
    ) -> Any:
        """`add` and its kin call this for arguments that need converting."""
        return _calls.combine(elements_of(self, layout, bitorder, signed), op, x, y, out)

    def _explain(self, layout: str, x: Any, y: Any, out: Any) -> None:
        """`add` and its kin call this after an error, to have it named with its place."""
        _calls.explain(elements_of(self, layout), {"x": x, "y": y}, out)

    def add_bits(self, x: Any, y: Any, out: Any = None, *, bitorder: str = "little") -> Any:
        r"""x + y, for buffers that hold vectors back to back, least significant bit first.

        Returns bytes, or `out`, which may be or overlap an operand. A block cut by the end of the
        data is added modulo what is left of it. A Python int is one constant vector. With
        `bitorder="big"`, bytes and vectors start at their most significant bit, as in TIFF.

        >>> Law("4+4").add_bits(b"\x1f\x22", b"\x01\x11")
        b'\x103'
        >>> Law("12").add_bits(bytes.fromhex("abc123"), 1, bitorder="big").hex()
        'abd124'
        """
        return self._combine("add", x, y, out, "bits", False, bitorder)

    def sub_bits(self, x: Any, y: Any, out: Any = None, *, bitorder: str = "little") -> Any:
        """x - y, on packed bits. See `add_bits`."""
        return self._combine("sub", x, y, out, "bits", False, bitorder)

    def explain(self, x: int | None = None, y: int | None = None) -> str:
        """Draws the blocks, and with x and y their sum and its carries, for up to 128 digits.

        x and y are ints, such as `from_digits` gives. A prompt and a notebook show the result as a
        drawing; in a script, print it.

        >>> Law("10:2+1").explain(58, 967)
        digit     | 2 | 1 0 |
        x         | 0 | 5 8 |  = 58
        y         | 9 | 6 7 |  = 967
        carry in  |   | 1   |
        sum       | 9 | 2 5 |  = 925
        dropped   |   | 1   |
        ...
        """
        if x is None and y is not None:
            raise TypeError("y is given, but x is not")
        given = [(name, value) for name, value in [("x", x), ("y", y)] if value is not None]
        return Drawing(self._drawing([natural(name, value, None) for name, value in given]))

    def table(self) -> Array:
        """The operation table, for up to 4096 vectors: row x, column y holds x + y.

        >>> Twisted("2@3").table()[1]
        array([3, 2, 1, 0], dtype=uint8)
        """
        entries = self._table()
        size = math.isqrt(entries.size)
        return entries.reshape(size, size).astype(_arrays.smallest_dtype(size))


@public("carrywise")
class Law(_Operation, Blockwise):
    """An addition that makes digit vectors an abelian group.

    The digits are cut into blocks, least significant first, and each block is added as an integer
    whose last carry is dropped. Give the notation, or the widths; `order` lists the positions of
    each block in turn. In the notation each digit may have a base of its own, as on the clock
    "60:2*24:1". Laws are immutable, hashable and picklable.

    >>> Law([3, 2, 1, 1, 1]) == Law("3+2+1x3")
    True
    >>> Law([2, 2], base=10, order=[0, 2, 1, 3])
    Law('10:2+2/interleaved')
    """

    __slots__ = ()

    def __new__(
        cls, blocks: LawLike, base: int | None = None, *, order: Iterable[int] | None = None
    ) -> Self:
        made = _make(blocks, base, order, None)
        made._require_group()
        return super().__new__(cls, made)

    @classmethod
    def from_moduli(cls, moduli: Iterable[int]) -> Self:
        """Z/n1 x Z/n2 x …, with one digit for each modulus, from 2 to 2**64 - 1.

        >>> Law.from_moduli([12, 5, 7])
        Law('12:1+5:1+7:1')
        >>> _.add_digits([11, 4, 6], [3, 1, 2])
        array([2, 0, 1])
        """
        if not isinstance(moduli, Iterable) or isinstance(moduli, str | bytes | Set | dict):
            raise TypeError(f"the moduli must be a list of integers, not {type(moduli).__name__}")
        return cls(_core.Operation._from_moduli([natural("modulus", n, 64) for n in moduli]))

    @overload
    def neg(
        self, x: int, out: None = None, *, layout: str = "words", bitorder: str = "little"
    ) -> int: ...
    @overload
    def neg(
        self, x: Any, out: Any = None, *, layout: str = "words", bitorder: str = "little"
    ) -> Any: ...
    def neg(
        self, x: Any, out: Any = None, *, layout: str = "words", bitorder: str = "little"
    ) -> Any:
        """-x. See `add`.

        >>> Law("3+2+1+1+1").neg(189)
        171
        """
        return _calls.negate(self, x, out, layout, bitorder)

    @overload
    def scale(
        self, x: int, k: int, out: None = None, *, layout: str = "words", bitorder: str = "little"
    ) -> int: ...
    @overload
    def scale(
        self,
        x: Any,
        k: ArrayLike,
        out: Any = None,
        *,
        layout: str = "words",
        bitorder: str = "little",
    ) -> Any: ...
    def scale(
        self,
        x: Any,
        k: ArrayLike,
        out: Any = None,
        *,
        layout: str = "words",
        bitorder: str = "little",
    ) -> Any:
        """k·x, for any integer k. An array of k broadcasts against the vectors.

        A stream takes one k, or one for each vector. See `add` for the rest.

        >>> Law("3+2+1+1+1").scale(189, 3)
        175
        >>> Law("3/reversed").scale(4, range(8))
        array([0, 4, 2, 6, 1, 5, 3, 7], dtype=uint8)
        """
        return _weighted.scale(self, x, k, out, layout, bitorder)

    def sum(
        self,
        x: Any,
        axis: int | tuple[int, ...] | None = None,
        *,
        layout: str = "words",
        bitorder: str = "little",
    ) -> Any:
        """The sum of vectors, over all axes or the given ones. See `fold` for the layouts.

        >>> Law("1x8").sum([[1, 2], [3, 6]], axis=0)
        array([2, 4])
        """
        return _folds.total(elements_of(self, layout, bitorder), x, axis)

    def accumulate(
        self, x: Any, axis: int = 0, *, layout: str = "words", bitorder: str = "little"
    ) -> Any:
        """The running sums of vectors along an axis, with the dtype that `sum` has.

        >>> Law("3/reversed").accumulate([4] * 7)
        array([4, 2, 6, 1, 5, 3, 7])
        """
        return _folds.accumulate(elements_of(self, layout, bitorder), x, integer("axis", axis))

    def fold(
        self,
        name: str,
        x: Any,
        axis: int = 0,
        *,
        layout: str = "words",
        signed: bool = False,
        bitorder: str = "little",
    ) -> Any:
        r"""Combines the vectors along an axis, from the first to the last.

        `name` is "add", "sub", or that of a blockwise method such as "maximum".

        In the digits layout the last axis holds the digits, and cannot be folded. In the bits
        layout x is a buffer, a list of buffers, or a uint8 array whose last axis holds the bytes of
        a stream. Folding that axis leaves a stream of one vector, and folding another merges the
        streams. A single stream is returned as bytes.

        >>> Law("10:2+2").fold("maximum", [[1999, 7], [2001, 500]])
        array([2099,  507])
        >>> Law("4").fold("maximum", [b"\x19\x00", b"\x82\x01"], layout="bits").hex()
        '8901'
        """
        return _folds.fold(elements_of(self, layout, bitorder, signed), name, x, axis)

    @overload
    def order(self, x: int) -> int: ...
    @overload
    def order(self, x: ArrayLike) -> Any: ...
    def order(self, x: ArrayLike) -> Any:
        """The least k > 0 with k·x = 0.

        >>> Law("10:1+2").order(25)
        50
        """
        kind = Words(self)
        words = kind.convert("x", x)
        if not words.ndim:
            kind.check("x", words)
            return self._order(int(words))
        dtype = _arrays.smallest_dtype(self.exponent() + 1)
        if self._fits_u64 and dtype.kind != "O":
            orders, work = _arrays.empty(words.shape, dtype), kind.work_dtype(words.dtype)
            with kind.checking({"x": words}, work):
                _arrays.convert(self._orders, words, work, orders)
            return orders
        kind.check("x", words)
        return np.frompyfunc(lambda x: self._order(int(x)), 1, 1)(words).astype(dtype)

    def invariant_factors(self) -> tuple[int, ...]:
        """The orders of cyclic factors, each dividing the next, as Sage gives them.

        >>> Law("10:1+2").invariant_factors()
        (10, 100)
        """
        return spelled_out(self._invariant_factors())

    def primary_factors(self) -> tuple[int, ...]:
        """The orders of cyclic factors that are prime powers, as GAP gives them.

        >>> Law("10:1+2").primary_factors()
        (2, 4, 5, 25)
        """
        return spelled_out(self._primary_factors())

    def exponent(self) -> int:
        """The largest order of an element."""
        return self._exponent()

    def automorphism_count(self) -> int:
        """The number of automorphisms of the group.

        >>> Law("3+4+1").automorphism_count()
        32768
        """
        return self._automorphism_count()

    def twist_count(self) -> int:
        """The number of twisted operations on these blocks, this law included.

        >>> Law("3+4+1").twist_count()
        32
        """
        return self._twist_count()

    def is_isomorphic(self, other: LawLike) -> bool:
        """Whether some relabelling of the vectors turns this law into `other`."""
        return self._is_isomorphic(as_law(other))


@public("carrywise")
class Twisted(_Operation):
    """A law with a unit u for each block, which then adds by u·(x + y).

    `sub` undoes `add`, but unless every unit is 1 this is no group. If they all are, it equals
    the `Law`.

    >>> Twisted([3, 4, 1], units=[5, 3, 1])
    Twisted('3@5+4@3+1')
    >>> _.add(189, 110)
    231
    """

    __slots__ = ()

    def __new__(
        cls,
        blocks: LawLike,
        base: int | None = None,
        *,
        units: Iterable[int] | None = None,
        order: Iterable[int] | None = None,
    ) -> Self:
        return super().__new__(cls, _make(blocks, base, order, units))

    @property
    def units(self) -> tuple[int, ...]:
        """The unit of each block."""
        return spelled_out(self._units())

    @property
    def is_group(self) -> bool:
        """Whether every unit is 1."""
        return self._is_group()

    def untwisted(self) -> Law:
        """The law with the same blocks and positions."""
        return Law(self._untwisted())

    if not TYPE_CHECKING:

        def __getattr__(self, name: str) -> NoReturn:
            why = (
                ": it adds and subtracts, but is not associative and has no zero, so it is no "
                "group (`untwisted()` gives the law under it)"
            )
            raise AttributeError(
                f"a twisted operation has no {name!r}{why if hasattr(Law, name) else ''}"
            )


def as_law(law: LawLike) -> Law:
    return law if isinstance(law, Law) else Law(law)


def notation(law: LawLike) -> str:
    """Text is passed on as it is, since it may be a name such as "xor"."""
    return law if isinstance(law, str) else str(as_law(law))


def wrap(operation: _core.Operation) -> Law | Twisted:
    return Law(operation) if operation._is_group() else Twisted(operation)


def _warm_up() -> None:
    """Makes the extension look up now the parts of NumPy that it needs.

    On first use it would be too late in two cases: a `fork` by another thread would leave the
    lookup's lock held in the child, and a `__del__` at exit can import nothing.
    """
    law, array = Law("1"), np.zeros(4, np.uint8)
    law.add(array, array[0]), law.add(array[::2], 0, array[1::2]), law.add([0], 0)
    # NumPy imports a module for each of these.
    array.min(), array.max(), array.any(), array.all(), str(array.dtype), array.dtype.name


_warm_up()
