"""Laws and twisted operations."""

import math
from collections.abc import Callable, Iterable
from functools import partial
from itertools import chain, repeat, starmap
from typing import TYPE_CHECKING, Any, NoReturn, Self, TypeAlias, overload

import numpy as np
from numpy.typing import ArrayLike

from . import _arrays, _core
from ._arguments import integer, natural, optional, public
from ._arrays import Array

LawLike: TypeAlias = _core.Operation | str | Iterable[int]


def _make(
    blocks: LawLike, base: int | None, order: Iterable[int] | None, units: Iterable[int] | None
) -> _core.Operation:
    base = optional("base", base)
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
        raise ValueError(f"the notation has base {made.base}, but base={base} was given")
    return made if order is None else made._wired([natural("position", p) for p in order])


def _spelled_out(runs: list[tuple[int, int]]) -> tuple[int, ...]:
    return tuple(chain.from_iterable(starmap(repeat, runs)))


class _Operation(_core.Operation):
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
    def wiring(self) -> tuple[int, ...] | None:
        """The positions of each block in turn, or None if they are simply 0 … m-1."""
        order = self._wiring()
        return None if order is None else tuple(order)

    @property
    def _bound(self) -> int:
        """The size as far as dtypes go."""
        return self.size if self._fits_u64 else 1 << 65

    def _words(self, name: str, value: Any) -> Array:
        array = _arrays.integers(name, value)
        size = self._bound
        if not self._fits_u64:
            # The size of a long law takes long to compute, and small values do not need it.
            bits = int(array.max(initial=0)).bit_length()
            size = 1 << bits if bits < self.length * math.log2(self.base) - 1 else self.size
        power = f"{self.base}^{self.length}" + (f" = {size}" if self._fits_u64 else "")
        _arrays.check_range(name, array, size, "value", power)
        return array

    def _rows(self, name: str, value: Any) -> Array:
        array = _arrays.integers(name, value)
        if array.shape[-1:] != (self.length,):
            raise ValueError(
                f"{name} has shape {array.shape}, but rows of digits need a last axis of "
                f"{self.length}"
            )
        _arrays.check_range(name, array, self.base, "digit", f"base {self.base}")
        return array

    def _refuse_narrow_arrays(self, given: Iterable[Any]) -> None:
        for value in given:
            if isinstance(value, np.ndarray) and value.ndim and value.dtype != object:
                raise ValueError(
                    f"no dtype holds all {self.base}^{self.length} vectors: past 64 bits, use "
                    "Python ints, or arrays in the digits or bits layout"
                )

    def _elementwise(
        self, given: dict[str, Any], out: Any, digits: bool, loop: Callable[..., object]
    ) -> Any:
        """Checks and broadcasts the operands, and runs `loop` on unsigned pieces of them."""
        read, bound = (self._rows, self.base) if digits else (self._words, self._bound)
        arrays = {name: read(name, value) for name, value in given.items()}
        operands, values = list(arrays.values()), list(given.values())
        shape = _arrays.common_shape(**{name: array.shape for name, array in arrays.items()})
        if bound > 1 << 64:
            self._refuse_narrow_arrays(values)
        if out is None:
            by_columns = not digits and all(array.flags.f_contiguous for array in operands)
            dtype = _arrays.result_dtype(values, operands, bound)
            result = _arrays.empty(shape, dtype, by_columns and any(map(np.isfortran, operands)))
        else:
            out = out[0] if isinstance(out, tuple) and len(out) == 1 else out
            result = _arrays.integer_output(out, shape, bound)
            if digits and result.shape[-1] != self.length:
                raise ValueError(f"out has shape {result.shape}, but the result has shape {shape}")
            operands = [_arrays.apart_from(result, array) for array in operands]
        is_usable = result.dtype.isnative and _arrays.holds(result.dtype, bound)
        work = result.dtype if is_usable else _arrays.smallest_dtype(bound)
        operands = [np.broadcast_to(array, result.shape) for array in operands]
        lead = result.shape[:-1] if digits else result.shape
        _arrays.map_pieces(loop, operands, result, (work, work), lead)
        return result[()] if out is None and result.ndim == 0 else result if out is None else out

    def _combine(self, digits: bool, subtract: bool, x: Any, y: Any, out: Any) -> Any:
        """`add` and its kin call this for whatever they cannot take as it is."""
        if isinstance(x, int) and isinstance(y, int) and out is None and not digits:
            if min(x, y) < 0:
                self._words("x", x), self._words("y", y)
            return self._combine_ints(subtract, x, y)

        def loop(x: Array, y: Array, out: Array) -> None:
            if out.dtype == object:
                np.frompyfunc(partial(self._combine_ints, subtract), 2, 1)(x, y, out=out)
            elif self._direct(digits, subtract, x, y, out) is None:
                raise ValueError("an operand was changed while it was being added")

        return self._elementwise({"x": x, "y": y}, out, digits, loop)

    def _combine_bits(self, subtract: bool, x: Any, y: Any, out: Any) -> Any:
        left, right = _arrays.byte_view("x", x), _arrays.byte_view("y", y)
        if out is None:
            return self._bits(subtract, left, right)
        target = _arrays.byte_output(out)
        right = right.copy() if np.may_share_memory(target, right) else right
        self._bits_into(subtract, _arrays.apart_from(target, left), right, target)
        return out

    def add_bits(self, x: Any, y: Any, out: Any = None) -> Any:
        r"""x + y, for buffers that hold vectors back to back, least significant bit first.

        Returns bytes, or `out`, which may be or overlap an operand. A block cut by the end of the
        data is added modulo what is left of it.

        >>> Law("4+4").add_bits(b"\x1f\x22", b"\x01\x11")
        b'\x103'
        """
        return self._combine_bits(False, x, y, out)

    def sub_bits(self, x: Any, y: Any, out: Any = None) -> Any:
        """x - y, on packed bits. See `add_bits`."""
        return self._combine_bits(True, x, y, out)

    def to_digits(self, x: ArrayLike) -> Array:
        """The digits of words along a new last axis, digit 0 first: the paper's map dig.

        >>> Law("10:2+2").to_digits(1999)
        array([9, 9, 9, 1], dtype=uint8)
        """
        words = self._words("x", x)
        rows = _arrays.empty((*words.shape, self.length), _arrays.smallest_dtype(self.base))
        if self._fits_u64:
            _arrays.map_pieces(self._to_rows, [words], rows, (np.uint64, np.uint32), words.shape)
        else:
            for index, word in np.ndenumerate(words):
                rows[index] = self._to_digits(int(word))
        return rows

    def from_digits(self, d: ArrayLike) -> Any:
        """The words whose digits lie along the last axis: the paper's map int.

        >>> Law("10:2+2").from_digits([9, 9, 9, 1])
        1999
        """
        rows = self._rows("d", d)
        shape = rows.shape[:-1]
        if not shape:
            return self._from_digits(_arrays.contiguous(rows, np.uint32))
        words = _arrays.empty(shape, _arrays.smallest_dtype(self._bound))
        if self._fits_u64:
            _arrays.map_pieces(self._from_rows, [rows], words, (np.uint32, np.uint64), shape)
        else:
            for index in np.ndindex(shape):
                words[index] = self.from_digits(rows[index])
        return words

    def table(self) -> Array:
        """The operation table, for up to 4096 vectors: row x, column y holds x + y.

        >>> Twisted("2@3").table()[1]
        array([3, 2, 1, 0], dtype=uint8)
        """
        entries = self._table()
        size = math.isqrt(entries.size)
        return entries.reshape(size, size).astype(_arrays.smallest_dtype(size))


@public("carrywise")
class Law(_Operation):
    """An addition that makes digit vectors an abelian group.

    The digits are cut into blocks, least significant first, and each block is added as an integer
    whose last carry is dropped. Give the notation, or the widths; `order` lists the positions of
    each block in turn. Laws are immutable, hashable and picklable.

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

    @overload
    def neg(self, x: int, out: None = None) -> int: ...
    @overload
    def neg(self, x: ArrayLike, out: Array | None = None) -> Any: ...
    def neg(self, x: ArrayLike, out: Array | None = None) -> Any:
        """-x, on words.

        >>> Law("3+2+1+1+1").neg(189)
        171
        """
        return self.scale(x, -1, out)

    @overload
    def scale(self, x: int, k: int, out: None = None) -> int: ...
    @overload
    def scale(self, x: ArrayLike, k: ArrayLike, out: Array | None = None) -> Any: ...
    def scale(self, x: ArrayLike, k: ArrayLike, out: Array | None = None) -> Any:
        """k·x, on words, for any integer k. An array of k broadcasts, but is not vectorised.

        >>> Law("3+2+1+1+1").scale(189, 3)
        175
        >>> Law("3/reversed").scale(4, range(8))
        array([0, 4, 2, 6, 1, 5, 3, 7], dtype=uint8)
        """
        factors = _arrays.integers("k", k)
        each = np.frompyfunc(lambda x, k: self._scale_int(int(x), int(k)), 2, 1)
        if factors.ndim:
            words = self._words("x", x)
            _arrays.common_shape(x=words.shape, k=factors.shape)
            if not self._fits_u64:
                self._refuse_narrow_arrays([x])
            dtype = _arrays.result_dtype([x], [words], self._bound)
            return self.add(each(words, factors).astype(dtype), 0, out)
        if isinstance(x, int) and out is None:
            return self._scale_int(natural("x: value", x, None), int(factors))

        def loop(x: Array, out: Array) -> None:
            if out.dtype == object:
                each(x, factors, out=out)
            else:
                unsigned = f"u{x.itemsize}"
                self._scale_words(int(factors), x.view(unsigned), out.view(unsigned))

        return self._elementwise({"x": x}, out, False, loop)

    def sum(self, x: ArrayLike | Iterable[int], axis: int | tuple[int, ...] | None = None) -> Any:
        """The sum of words, over all axes or the given ones.

        >>> Law("1x8").sum([[1, 2], [3, 6]], axis=0)
        array([2, 4])
        """
        words = self._words("x", list(x) if hasattr(x, "__next__") else x)  # type: ignore[arg-type]
        if not self._fits_u64:
            self._refuse_narrow_arrays([x])
        dtype = _arrays.result_dtype([x], [words], self._bound)
        listed = range(words.ndim) if axis is None else axis if isinstance(axis, tuple) else [axis]
        axes = [integer("axis", each) for each in listed]
        if any(not -words.ndim <= each < words.ndim for each in axes):
            raise np.exceptions.AxisError(f"axis {axis} is out of bounds for shape {words.shape}")
        words = np.moveaxis(words, axes, range(len(axes)))
        summed, kept = words.shape[: len(axes)], words.shape[len(axes) :]
        # Many partial sums side by side keep each addition long.
        lanes = min(_arrays.PIECE // max(math.prod(kept), 1), math.prod(summed)) or 1
        total = _arrays.empty((lanes, *kept), dtype)
        total.fill(0)
        for piece in _arrays.pieces(summed, lanes):
            part = words[piece]
            count = math.prod(part.shape[: part.ndim - len(kept)])
            part = part.reshape(count, *kept)
            self.add(total[:count], part.astype(object) if dtype == "O" else part, total[:count])
        while lanes > 1:
            half, lanes = lanes // 2, lanes - lanes // 2
            self.add(total[:half], total[lanes : lanes + half], total[:half])
        return total[0].copy() if kept and len(total) > 1 else total[0]

    @overload
    def order(self, x: int) -> int: ...
    @overload
    def order(self, x: ArrayLike) -> Any: ...
    def order(self, x: ArrayLike) -> Any:
        """The least k > 0 with k·x = 0.

        >>> Law("10:1+2").order(25)
        50
        """
        orders = np.frompyfunc(lambda x: self._order(int(x)), 1, 1)(self._words("x", x))
        if isinstance(orders, int):
            return orders
        return orders.astype(_arrays.smallest_dtype(self.exponent() + 1))

    def invariant_factors(self) -> tuple[int, ...]:
        """The orders of cyclic factors, each dividing the next, as Sage gives them.

        >>> Law("10:1+2").invariant_factors()
        (10, 100)
        """
        return _spelled_out(self._factors(False))

    def primary_factors(self) -> tuple[int, ...]:
        """The orders of cyclic factors that are prime powers, as GAP gives them.

        >>> Law("10:1+2").primary_factors()
        (2, 4, 5, 25)
        """
        return _spelled_out(self._factors(True))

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
        return _spelled_out(self._units())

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
