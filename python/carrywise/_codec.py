"""Conversions between layouts: the shapes and dtypes around the library's converter."""

import math
from collections.abc import Callable
from functools import lru_cache, partial
from typing import Any, TypeVar, cast

import numpy as np

from . import _arrays, _core, _signs
from ._arguments import natural
from ._arrays import Array, Shape
from ._elements import INTEGERS, Blocks, Elements, Stream, elements_of

F = TypeVar("F", bound=Callable[..., Any])


def _cached(function: F) -> F:
    """`lru_cache`, keeping the signature for type checkers."""
    return cast(F, lru_cache(maxsize=128)(function))


@_cached
def between(operation: _core.Operation, source: str, target: str, bitorder: str) -> "Conversion":
    """Between words and another layout. At most one is "bits", which has the `bitorder`."""

    def side(layout: str) -> Elements:
        return elements_of(operation, layout, bitorder if layout == "bits" else "little")

    return Conversion(side(source), side(target))


@_cached
def to_blocks(operation: _core.Operation, layout: str, bitorder: str, signed: bool) -> "Conversion":
    return Conversion(elements_of(operation, layout, bitorder, signed), Blocks(operation, signed))


@_cached
def from_blocks(
    operation: _core.Operation, layout: str, bitorder: str, signed: bool, wrap: bool
) -> "Conversion":
    blocks = Blocks(operation, signed, wrap)
    return Conversion(blocks, elements_of(operation, layout, bitorder, signed), wrap)


class Conversion:
    """All that does not depend on the arrays is worked out once, to keep a call short."""

    def __init__(self, source: Elements, target: Elements, wrap: bool = False) -> None:
        self.source, self.target, self.wrap = source, target, wrap
        self.operation = operation = source.operation
        self.core = _core.Converter(operation, source.layout, target.layout, source.signed, wrap)
        self.bits, self.dtype = operation._packed_bits, target.smallest_dtype()
        # Whether one side needs Python ints, and so goes one vector at a time.
        self.is_wide = max(source.bound, target.bound) > 1 << 64
        self.reads = frozenset(() if self.is_wide else filter(source.fits, INTEGERS))
        self.writes = frozenset(() if self.is_wide else filter(target.fits, INTEGERS))
        self.signed_bits = [
            _signs.word_bits(operation, side.layout) if side.signed else None
            for side in (source, target)
        ]

    def __call__(self, name: str, x: Any, out: Any, dtype: np.dtype[Any] | None = None) -> Any:
        if isinstance(self.source, Stream):
            if (
                isinstance(x, np.ndarray)
                and x.ndim > 1
                and 8 * x.itemsize * x.shape[-1] % self.bits
            ):
                raise ValueError(
                    f"{name} has rows that are no whole number of {self.bits}-bit vectors: use "
                    "`from_bits` with `axis=` for padded rows, or `.ravel()` for one stream"
                )
            return self.unpack(name, x, None, None, out)
        if isinstance(self.target, Stream):
            return self.pack(name, x, None, out)
        array, shape = self._vectors(name, x)
        result = self._output(out, shape + self.target.row, dtype)
        self._fill(name, array, result)
        if out is not None:
            return out
        if result.ndim:
            return result
        return result.item() if self.source.row or isinstance(x, int) else result[()]

    def unpack(self, name: str, data: Any, count: Any, axis: Any, out: Any) -> Any:
        """From a stream, or from a stream in each row along `axis`."""
        row = self.target.row
        if axis is None:
            octets = _arrays.bit_stream(name, data)
        else:
            octets = _arrays.byte_rows(name, data)
            axis = _arrays.axis_of(octets, axis)
            octets = _arrays.move_axis(octets, axis, -1)
        rows, size = octets.shape[:-1], octets.shape[-1]
        whole = 8 * size // self.bits
        if count is None and isinstance(out, np.ndarray):
            # The zeros that fill the last byte may look like vectors, for which `out` has no room.
            room = out.size // max(math.prod(rows + row), 1)
            count = room if room < whole and 8 * size - room * self.bits < 8 else whole
        count = whole if count is None else natural("count", count, None)
        if count > whole:
            holder = f"{size} bytes" if axis is None else f"rows of {size} bytes along axis {axis}"
            raise ValueError(
                f"count is {count}, but {holder} hold {whole} vectors of {self.bits} bits"
            )
        if axis is not None:
            result = self._output(out, (*rows[:axis], count, *rows[axis:]))
            self._fill(name, octets, _arrays.move_axis(result, axis, -1), math.prod(rows))
        else:
            # A stream has no shape, so `out` may give it one.
            shape = out.shape[: out.ndim - len(row)] if isinstance(out, np.ndarray) else ()
            is_shaped = out is not None and math.prod(shape) == count
            result = self._output(out, (shape if is_shaped else (count,)) + row)
            self._fill(name, octets, result)
        return result if out is None else out

    def pack(self, name: str, x: Any, axis: Any, out: Any) -> Any:
        """To a stream, or to a stream in each row along `axis`."""
        array, shape = self._vectors(name, x)
        if axis is not None:
            return self._pack_rows(name, array, _arrays.axis_of(array, axis), out)
        size = -(-math.prod(shape) * self.bits // 8)
        if out is not None:
            self._fill(name, array, _arrays.byte_output(out, size))
            return out
        if array.dtype in self.reads:
            try:
                if (stream := self.core.to_bytes(array, size)) is not None:
                    return stream
            except ValueError:
                self.source.explain(name, array)
                raise
        octets = _arrays.empty((size,), np.uint8)
        self._fill(name, array, octets)
        return octets.tobytes()

    def _pack_rows(self, name: str, words: Array, axis: int, out: Any) -> Any:
        before, after = words.shape[:axis], words.shape[axis + 1 :]
        if isinstance(out, np.ndarray) and out.dtype != np.uint8:
            raise TypeError(f"out must have dtype uint8, not {out.dtype}")
        result = self._output(out, (*before, -(-words.shape[axis] * self.bits // 8), *after))
        rows, streams = (_arrays.move_axis(array, axis, -1) for array in (words, result))
        try:
            self._fill(name, rows, streams, math.prod(before + after))
        except ValueError:
            # The place is to be named before the axis was moved.
            self.source.explain(name, words)
            raise
        return result if out is None else out

    def _vectors(self, name: str, x: Any) -> tuple[Array, Shape]:
        """The array, and its shape without the axis of a row."""
        if self.signed_bits[0]:
            x = _signs.as_bits(x, self.signed_bits[0])
        array = self.source.convert(name, x)
        return array, array.shape[:-1] if self.source.row else array.shape

    def _output(self, out: Any, shape: Shape, dtype: np.dtype[Any] | None = None) -> Array:
        if out is None:
            return _arrays.empty(shape, self.dtype if dtype is None else dtype)
        result = self.target.output(_signs.as_bits(out, self.signed_bits[1]))
        if result.shape != shape:
            raise ValueError(f"out has shape {result.shape}, but the result has shape {shape}")
        return result

    def _fill(self, name: str, array: Array, out: Array, rows: int = 1) -> None:
        try:
            is_typed = array.dtype in self.reads and out.dtype in self.writes
            if not (is_typed and self.core.run(array, out, rows)):
                self._fill_converting(name, array, out, rows)
        except ValueError:
            self.source.explain(name, array)
            raise

    def _fill_converting(self, name: str, array: Array, out: Array, rows: int) -> None:
        source, target = self.source, self.target
        if array.dtype not in self.reads:
            # A cast may wrap.
            source.check(name, array)
        is_usable = out.dtype in self.writes and _arrays.is_ready(out, out.dtype)
        is_direct = is_usable and not np.may_share_memory(array, out)
        result = out if is_direct else _arrays.empty(out.shape, self.dtype)
        work = source.work_dtype(array.dtype)
        if self.is_wide or (self.wrap and array.dtype == object):
            self._fill_by_vectors(name, array, result, rows)
        elif isinstance(source, Stream) or isinstance(target, Stream):
            self.core.run(_arrays.contiguous(array, work), result, rows)
        else:
            run = partial(self.core.run, rows=1)
            _arrays.convert(run, array, work, result, math.prod(source.row))
        if result is not out:
            out[...] = result

    def _fill_by_vectors(self, name: str, array: Array, out: Array, rows: int) -> None:
        """Streams go by way of rows of digits, which the library converts at any length."""
        source, target, digits = self.source, self.target, elements_of(self.operation, "digits")
        if isinstance(source, Stream) or isinstance(target, Stream):
            vectors, side = (out, target) if isinstance(source, Stream) else (array, source)
            shape = vectors.shape[:-1] if side.row else vectors.shape
            middle = _arrays.empty(shape + digits.row, digits.smallest_dtype())
            Conversion(source, digits, self.wrap)._fill(name, array, middle, rows)
            Conversion(digits, target)._fill(name, middle, out, rows)
            return
        for index in np.ndindex(array.shape[:-1] if source.row else array.shape):
            out[index] = target.from_word(source.to_word(array[index]))
