"""Words as digits, blocks, packed words and streams of bits."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import _arrays, _calls, _core
from ._arguments import natural
from ._arrays import Array
from ._elements import Blocks, Digits, Elements, Packed, Words

_OfArrays = Callable[[_core.Operation, Array, Array], None]
_OfOne = Callable[[_core.Operation, Any], Any]


def _split(parts: Elements, count: int, x: Any, of_arrays: _OfArrays, of_one: _OfOne) -> Array:
    operation, kind = parts.operation, Words(parts.operation)
    words = kind.convert("x", x)
    rows = _arrays.empty((*words.shape, count), _arrays.smallest_dtype(parts.bound))
    if operation._fits_u64:
        work = kind.work_dtype(words.dtype)
        with kind.checking({"x": words}, work):
            _arrays.convert(partial(of_arrays, operation), words, work, rows)
    else:
        kind.check("x", words)
        for index, word in np.ndenumerate(words):
            rows[index] = of_one(operation, int(word))
    return rows


def _join(parts: Elements, name: str, given: Any, of_arrays: _OfArrays, of_one: _OfOne) -> Any:
    operation, rows = parts.operation, parts.convert(name, given)
    shape, work = rows.shape[:-1], parts.work_dtype(rows.dtype)
    if shape and operation._fits_u64:
        words = _arrays.empty(shape, _arrays.smallest_dtype(operation._bound))
        with parts.checking({name: rows}, work):
            _arrays.convert(partial(of_arrays, operation), rows, work, words, rows.shape[-1])
        return words
    parts.check(name, rows)
    values = np.empty(shape, object)
    for index in np.ndindex(shape):
        values[index] = of_one(operation, rows[index])
    return values if shape else values[()]


def _recode(
    kinds: tuple[Elements, Elements], name: str, given: Any, of_arrays: _OfArrays, of_one: _OfOne
) -> Any:
    source, target = kinds
    operation, packed = source.operation, Packed(source.operation)
    if isinstance(given, int):
        return of_one(operation, int(source.read(name, given)))
    array = source.convert(name, given)
    if packed.bound > 1 << 64:
        _calls.refuse_dtypes(packed, given)
        source.check(name, array)
        return np.frompyfunc(lambda word: of_one(operation, int(word)), 1, 1)(array)
    out = _arrays.empty(array.shape, _arrays.result_dtype([given], [array], target.bound))
    work = packed.work_dtype(out.dtype)
    with source.checking({name: array}, work):
        _arrays.map_pieces(partial(of_arrays, operation), [array], out, (work, work))
    return out if out.ndim else out[()]


class Conversions(_core.Operation):
    __slots__ = ()

    def to_digits(self, x: ArrayLike) -> Array:
        """The digits of words along a new last axis, digit 0 first: the paper's map dig.

        >>> Law("10:2+2").to_digits(1999)
        array([9, 9, 9, 1], dtype=uint8)
        """
        return _split(Digits(self), self.length, x, _core.to_digit_rows, _core.to_digits)

    def from_digits(self, d: ArrayLike) -> Any:
        """The words whose digits lie along the last axis: the paper's map int.

        >>> Law("10:2+2").from_digits([9, 9, 9, 1])
        1999
        """

        def of_one(operation: _core.Operation, row: Array) -> int:
            return _core.from_digits(operation, _arrays.contiguous(row, np.uint32))

        return _join(Digits(self), "d", d, _core.from_digit_rows, of_one)

    def to_blocks(self, x: ArrayLike) -> Array:
        """The values of the blocks of words along a new last axis, least significant first.

        Those of a wired law come in the order of `blocks`, by their first positions.

        >>> Law("5+6+5").to_blocks(0x7BFF)
        array([31, 31, 15], dtype=uint8)
        """
        blocks = Blocks(self)
        return _split(blocks, len(blocks.widths), x, _core.to_block_rows, _core.to_blocks)

    def from_blocks(self, parts: ArrayLike) -> Any:
        """The words whose blocks have the values along the last axis.

        >>> hex(Law("5+6+5").from_blocks([31, 31, 15]))
        '0x7bff'
        """

        def of_one(operation: _core.Operation, row: Array) -> int:
            return _core.from_blocks(operation, [int(value) for value in row])

        return _join(Blocks(self), "parts", parts, _core.from_block_rows, of_one)

    def to_packed(self, x: ArrayLike) -> Any:
        """Words with each digit in its own bits: BCD in base 10. The dtype is chosen as by `add`.

        >>> hex(Law("10:4").to_packed(1999))
        '0x1999'
        """
        return _recode((Words(self), Packed(self)), "x", x, _core.to_packed_words, _core.to_packed)

    def from_packed(self, p: ArrayLike) -> Any:
        """The words that these packed words stand for.

        >>> Law("10:4").from_packed(0x1999)
        1999
        """
        kinds = Packed(self), Words(self)
        return _recode(kinds, "p", p, _core.from_packed_words, _core.from_packed)

    def _vector_bits(self) -> int:
        if self.base.bit_count() > 1:
            raise ValueError(
                f"a stream of bits needs a base that is a power of 2, not {self.base}: use words, "
                "packed words or digits"
            )
        return self._packed_bits

    def to_bits(self, x: ArrayLike) -> bytes:
        """Words back to back in C order, least significant bit first. Zeros fill the last byte.

        >>> Law("12").to_bits([0xABC, 0x123]).hex()
        'bc3a12'
        """
        bits, kind = self._vector_bits(), Words(self)
        words = kind.convert("x", x)
        work = kind.work_dtype(words.dtype)
        with kind.checking({"x": words}, work):
            if self._fits_u64:
                return _core.to_bits(self, _arrays.contiguous(words, work))
        size = -(-bits // 8)
        octets = b"".join(int(word).to_bytes(size, "little") for word in words.flat)
        rows = np.frombuffer(octets, np.uint8).reshape(-1, size)
        return np.packbits(np.unpackbits(rows, 1, bits, "little"), bitorder="little").tobytes()

    def from_bits(self, data: Any, count: int | None = None) -> Array:
        """The first `count` words of a buffer in the bits layout, or all whole ones.

        Below 8 bits, the zeros that fill the last byte may make whole vectors: `count` drops them.
        An array is read as its memory, so one of floats is refused.

        >>> Law("12").from_bits(bytes.fromhex("bc3a12"))
        array([2748,  291], dtype=uint16)
        """
        bits, octets = self._vector_bits(), _arrays.bit_stream("data", data)
        whole = 8 * octets.size // bits
        count = whole if count is None else natural("count", count, None)
        if count > whole:
            raise ValueError(
                f"count is {count}, but {octets.size} bytes hold {whole} vectors of {bits} bits"
            )
        words = _arrays.empty((count,), _arrays.smallest_dtype(self._bound))
        if self._fits_u64:
            _core.from_bits(self, octets, words)
            return words
        for index in range(count):
            start, skip = divmod(index * bits, 8)
            window = int.from_bytes(octets[start : start + bits // 8 + 2].tobytes(), "little")
            words[index] = window >> skip & (1 << bits) - 1
        return words
