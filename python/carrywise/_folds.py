"""Folds and running sums along an axis, in every layout."""

import math
from functools import partial
from itertools import pairwise
from typing import Any

import numpy as np

from . import _arrays, _calls, _codec, _core, _signs
from ._arguments import one_of
from ._arrays import Array
from ._elements import Elements, Stream, elements_of
from ._ufuncs import FORMULAS

NAMES = [name for name in FORMULAS if name != "neg"]


def fold(elements: Elements, op: str, x: Any, axis: Any) -> Any:
    op, x = one_of("operation", op, NAMES), _listed(x)
    if isinstance(elements, Stream):
        return _stream_result(_fold_streams(elements, op, _arrays.byte_rows("x", x), axis))
    bits = _signs.word_bits(elements.operation, elements.layout) if elements.signed else None
    words = _signs.as_bits(x, bits)
    result = _fold_array(elements, op, words, axis)
    result = result if words is x else _signs.as_signed(result, bits)
    return result if result.ndim else result[()]


def total(elements: Elements, x: Any, axis: Any) -> Any:
    x = _listed(x)
    if not isinstance(elements, Stream) and not elements.row:
        return _by_ufunc(elements, "reduce", x, axis)
    is_stream = isinstance(elements, Stream)
    array = _arrays.byte_rows("x", x) if is_stream else elements.read("x", x)
    axes = range(array.ndim - len(elements.row)) if axis is None else axis
    axes = axes if isinstance(axes, tuple | range) else (axes,)
    axes = sorted(_axis(elements, array, each) for each in axes)
    if len(set(axes)) < len(axes):
        raise ValueError(f"axis {axis} names an axis twice")
    if not axes and not is_stream:
        return _fold_array(elements, "add", array[None], 0)
    for done, each in enumerate(axes):
        if isinstance(elements, Stream):
            array = _fold_streams(elements, "add", array, each - done)
        else:
            array = _fold_array(elements, "add", array, each - done)
    return _stream_result(array) if is_stream else array


def accumulate(elements: Elements, x: Any, axis: int) -> Any:
    x, is_stream = _listed(x), isinstance(elements, Stream)
    if not is_stream and not elements.row:
        return _by_ufunc(elements, "accumulate", x, axis)
    if is_stream:
        array, dtype = _arrays.byte_rows("x", x), elements.smallest_dtype()
    else:
        array = elements.read("x", x)
        dtype = _arrays.result_dtype([x], [array], elements.bound)
    axis = _axis(elements, array, axis)
    # The library runs along vectors that lie back to back. Across those, whole rows are added.
    inner = array.ndim - 1 - len(elements.row)
    is_long = not is_stream and array.shape[axis] ** 2 * array.shape[-1] > array.size
    place = inner if (is_stream and axis == inner) or is_long else 0
    sums = np.array(_arrays.move_axis(array, axis, place), dtype, order="C")
    if place == inner and (is_long or axis == inner):
        for index in np.ndindex(sums.shape[:inner]):
            _core.accumulate(elements.operation, elements.layout, sums[index])
    else:
        for before, row in pairwise(sums):
            _step(elements, "add", row, before)
    sums = _arrays.move_axis(sums, place, axis)
    return _stream_result(sums) if is_stream else sums


def _listed(x: Any) -> Any:
    return list(x) if hasattr(x, "__next__") else x


def _stream_result(octets: Array) -> Any:
    """One stream is bytes, as from `add`."""
    return octets.tobytes() if octets.ndim == 1 else octets


def _axis(elements: Elements, array: Array, axis: Any) -> int:
    found = _arrays.axis_of(array, axis)
    if elements.row and found == array.ndim - 1:
        raise ValueError(f"axis {axis} of shape {array.shape} holds the digits of one vector")
    return found


def _step(elements: Elements, op: str, total: Array, row: Array) -> None:
    """`total = op(total, row)`, for contiguous arrays. Each row of bytes is a stream by itself."""
    apply = partial(elements.operation._direct, op, elements.layout, elements.signed)
    for index in np.ndindex(total.shape[:-1] if isinstance(elements, Stream) else ()):
        _calls.require(apply(total[index], row[index], total[index]))


def _first(elements: Elements, op: str, rows: Array, axis: int) -> Array:
    """The total that a fold starts from."""
    if len(rows):
        return rows[0, ...].copy()
    if op not in ("add", "saturating_add") and (op != "maximum" or elements.signed):
        raise ValueError(f"x is empty along axis {axis}, and 0 is no identity of {op}")
    return np.zeros(rows.shape[1:], rows.dtype)


def _fold_array(elements: Elements, op: str, x: Any, axis: Any) -> Array:
    arrays, dtype = _calls.read(elements, {"x": x})
    axis, work = _axis(elements, arrays["x"], axis), elements.work_dtype(dtype)
    with elements.checking(arrays, work):
        rows = _arrays.contiguous(_arrays.move_axis(arrays["x"], axis, 0), work)
        totals = _first(elements, op, rows, axis)
        if work.kind == "O":
            for row in rows[1:]:
                np.frompyfunc(partial(elements.apply, op), 2, 1)(totals, row, out=totals)
        elif len(rows) == 1:
            elements.check("x", totals)
        elif totals.size:
            _core.fold(elements.operation, op, elements.layout, elements.signed, totals, rows[1:])
    return totals


def _fold_streams(stream: Stream, op: str, octets: Array, axis: Any) -> Array:
    """The last axis holds the bytes of a stream."""
    axis, bits = _arrays.axis_of(octets, axis), stream.operation._packed_bits
    if axis == octets.ndim - 1:
        return _fold_within(stream, op, octets)
    rows = _arrays.contiguous(_arrays.move_axis(octets, axis, 0), np.uint8)
    totals = _first(stream, op, rows, axis)
    # The library reads a total with no more bytes than one vector as one vector.
    if 8 * rows.shape[-1] % bits == 0 and totals.size > -(-bits // 8):
        _core.fold(stream.operation, op, stream.layout, stream.signed, totals, rows[1:])
    else:
        for row in rows[1:]:
            _step(stream, op, totals, row)
    return totals


def _fold_within(stream: Stream, op: str, octets: Array) -> Array:
    """Folds each stream to a stream of one vector."""
    operation, octets = stream.operation, _arrays.contiguous(octets, np.uint8)
    totals = np.zeros((*octets.shape[:-1], math.ceil(operation._packed_bits / 8)), np.uint8)
    layout = "words" if operation._fits_u64 else "digits"
    unpack = _codec.between(operation, "bits", layout, stream.bitorder)
    pack = _codec.between(operation, layout, "bits", stream.bitorder)
    vectors = elements_of(operation, layout, "little", stream.signed)
    for index in np.ndindex(octets.shape[:-1]):
        if op == "add" and 8 * octets.shape[-1] % operation._packed_bits == 0:
            _core.fold(operation, op, stream.layout, False, totals[index], octets[index])
        else:
            # Bits after the last whole vector are padding. And only a sum can start from 0.
            pack("x", _fold_array(vectors, op, unpack("x", octets[index], None), 0), totals[index])
    return totals


def _has_short_rows(x: Array) -> bool:
    """Whether rows lie back to back, and are too short to hide a call of the loop for each."""
    return x.ndim > 1 and x.flags.c_contiguous and x.dtype.isnative and x.strides[0] < 1 << 14


def _by_ufunc(words: Elements, method: str, x: Any, axis: Any) -> Any:
    """Calls `reduce` or `accumulate` of the addition, which take any strides and many axes."""
    operation, layout = words.operation, words.layout
    if layout == "words" and operation._takes(x) and 1 not in x.shape:
        try:
            if method == "reduce" and type(axis) is int and axis == 0 and _has_short_rows(x):
                totals = np.zeros(x.shape[1:], x.dtype)
                _core.fold(operation, "add", layout, False, totals, x)
                return totals
            return getattr(operation._ufunc("add", layout), method)(x, axis)
        except (ValueError, TypeError):
            _calls.explain(words, {"x": x}, None)
            # The axis is at fault, which the checks below word.
    arrays, dtype = _calls.read(words, {"x": x})
    array = arrays["x"]
    if isinstance(axis, tuple):
        axis = tuple(_arrays.axis_of(array, each) for each in axis)
    elif axis is not None:
        axis = _arrays.axis_of(array, axis)
    if dtype.kind == "O":
        add: Any = np.frompyfunc(partial(words.apply, "add"), 2, 1, identity=0)
    else:
        add = operation._ufunc("add", layout)
    work = words.work_dtype(dtype)
    with words.checking(arrays, work):
        if method == "accumulate" and array.shape[axis] == 1:
            # NumPy copies the first element without calling the loop.
            words.check("x", array)
        if method == "accumulate" and array.dtype.kind != work.kind:
            # It needs one dtype throughout, and NumPy would choose a loop of two.
            array = array.astype(work)
        return getattr(add, method)(array, axis, work)
