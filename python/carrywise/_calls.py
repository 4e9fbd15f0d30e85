"""The route of calls whose arguments need converting, and the wording of every route's errors.

This module chooses the dtype and shape of a result. NumPy then broadcasts, casts and reduces.
"""

import math
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from . import _arrays, _core, _labels
from ._arguments import check_room, natural, one_of
from ._arrays import Array
from ._elements import BY_LAYOUT, LAYOUTS, Elements, Words

# Takes the operands, the result and the dtype to work in.
Loop = Callable[[list[Array], Array, np.dtype[Any]], object]


def refuse_dtypes(elements: Elements, value: Any) -> None:
    """Past 64 bits a result holds Python ints, which an array of a dtype should not turn into."""
    if isinstance(value, np.ndarray) and value.ndim and value.dtype != object:
        raise elements.too_long()


def _read(elements: Elements, given: dict[str, Any]) -> tuple[dict[str, Array], np.dtype[Any]]:
    """The operands, and the dtype of a new result."""
    arrays = {name: elements.convert(name, value) for name, value in given.items()}
    if elements.bound > 1 << 64:
        for name, value in given.items():
            elements.check(name, arrays[name])
            refuse_dtypes(elements, value)
    dtype = _arrays.result_dtype([*given.values()], [*arrays.values()], elements.bound)
    for name, value in given.items():
        if type(value) is int and 0 <= value < elements.bound <= 1 << 64:
            arrays[name] = np.array(value, dtype)
    return arrays, dtype


def explain(operation: _core.Operation, layout: str, given: dict[str, Any], out: Any) -> None:
    """Raises the first fault of the arguments of a call that has failed, if it finds one."""
    elements = BY_LAYOUT[layout](operation)
    try:
        arrays = {name: elements.convert(name, value) for name, value in given.items()}
        shape = _arrays.common_shape(**{name: array.shape for name, array in arrays.items()})
        if out is None:
            check_room(math.prod(shape), max(array.itemsize for array in arrays.values()))
        else:
            target = _arrays.integer_output(out, elements.bound)
            _arrays.check_fit(target, shape, elements.vector_axes)
        for name, array in arrays.items():
            elements.check(name, array)
    except (ValueError, MemoryError) as fault:
        raise fault from None


def _elementwise(
    elements: Elements, given: dict[str, Any], out: Any, loop: Loop, **unchecked: Array
) -> Any:
    arrays, dtype = _read(elements, given)
    operands = arrays | unchecked
    shape = _arrays.common_shape(**{name: array.shape for name, array in operands.items()})
    if out is None:
        by_columns = (
            not elements.vector_axes
            and all(array.flags.f_contiguous for array in operands.values())
            and any(map(np.isfortran, operands.values()))
        )
        result = _arrays.empty(shape, dtype, by_columns)
    else:
        result = _arrays.integer_output(out, elements.bound)
        _arrays.check_fit(result, shape, elements.vector_axes)
    work = elements.work_dtype(result.dtype)
    with elements.checking(arrays, work, result):
        if any(np.may_share_memory(array, result) for array in unchecked.values()):
            elements.checking(arrays, work).check()
        loop([*operands.values()], result, work)
    if out is None:
        return result if result.ndim else result[()]
    return out[0] if isinstance(out, tuple) else out


def _by_ufunc(elements: Elements, op: str) -> Loop:
    def loop(operands: list[Array], out: Array, work: np.dtype[Any]) -> None:
        if work.kind == "O":
            zero = [0] if op == "neg" else []
            each = partial(elements.apply, "sub" if zero else op, *zero)
            np.frompyfunc(each, len(operands), 1)(*operands, out=out)
        else:
            ufunc = elements.operation._ufunc(op, elements.layout)
            ufunc(*operands, out, signature=(work,) * ufunc.nargs, casting="unsafe")

    return loop


def _by_rows(operation: _core.Operation, op: str) -> Loop:
    def piece(*arrays: Array) -> None:
        *first, y, out = (array.reshape(-1, operation.length) for array in arrays)
        x = first[0] if first else np.zeros(operation.length, out.dtype)
        if operation._direct(op if first else "sub", "digits", x, y, out) is None:
            raise ValueError("an operand was changed while it was being added")

    def loop(operands: list[Array], out: Array, work: np.dtype[Any]) -> None:
        _arrays.map_pieces(piece, operands, out, [work] * (len(operands) + 1), operation.length)

    return loop


def _loop(elements: Elements, op: str) -> Loop:
    return _by_rows(elements.operation, op) if elements.vector_axes else _by_ufunc(elements, op)


def combine(operation: _core.Operation, op: str, layout: str, x: Any, y: Any, out: Any) -> Any:
    if one_of("layout", layout, LAYOUTS) == "bits":
        return _combine_bits(operation, op, x, y, out)
    elements, given = BY_LAYOUT[layout](operation), {"x": x, "y": y}
    _labels.check_aligned(given)
    return _elementwise(elements, given, out, _loop(elements, op))


def _combine_bits(operation: _core.Operation, op: str, x: Any, y: Any, out: Any) -> Any:
    left, right = _arrays.bit_stream("x", x), _arrays.bit_stream("y", y)
    if left.size != right.size:
        raise ValueError(
            f"the operands differ in length: x has {left.size} bytes and y has {right.size}"
        )
    if out is None:
        return operation._bits(op, left, right)
    target = _arrays.byte_output(out)
    if target.size != left.size:
        raise ValueError(f"the output has {target.size} bytes, but the result has {left.size}")
    operation._bits_into(op, left, right, target)
    return out


def negate(operation: _core.Operation, layout: str, x: Any, out: Any) -> Any:
    try:
        result = operation._direct("sub", layout, 0, x, out)
    except (ValueError, OverflowError):
        explain(operation, layout, {"x": x}, out)
        raise
    if result is not None:
        return result
    if one_of("layout", layout, LAYOUTS) == "bits":
        stream = _arrays.bit_stream("x", x)
        return _combine_bits(operation, "sub", np.zeros_like(stream), stream, out)
    elements = BY_LAYOUT[layout](operation)
    return _elementwise(elements, {"x": x}, out, _loop(elements, "neg"))


def scale(operation: _core.Operation, x: Any, k: Any, out: Any) -> Any:
    try:
        if out is None and (result := _core.scale_directly(operation, x, k)) is not None:
            return result
    except ValueError:
        explain(operation, "words", {"x": x}, None)
        raise
    factors = _arrays.integers("k", k)
    if isinstance(x, int) and out is None and not factors.ndim:
        return _core.scale_int(operation, natural("x: value", x, None), int(factors))
    _labels.check_aligned({"x": x, "k": k})
    return _elementwise(Words(operation), {"x": x}, out, partial(_scale, operation), k=factors)


def _scale(
    operation: _core.Operation, operands: list[Array], out: Array, work: np.dtype[Any]
) -> None:
    words, k = operands
    if work.kind == "O":
        each = np.frompyfunc(lambda x, k: _core.scale_int(operation, int(x), int(k)), 2, 1)
        each(words, k, out=out)
    elif not k.ndim:
        _arrays.map_pieces(partial(_core.scale_words, operation, int(k)), [words], out, [work] * 2)
    else:
        if k.dtype == object:
            reduce = np.frompyfunc(partial(_core.reduce_factor, operation), 1, 1)
            k = np.asarray(reduce(k), np.uint64)
        size = work.itemsize if k.itemsize <= work.itemsize else 8
        dtypes = work, "i8" if k.dtype.kind == "i" else f"u{size}", work
        _arrays.map_pieces(partial(_core.scale_each, operation), [words, k], out, dtypes)


def _has_short_rows(x: Array) -> bool:
    """Whether rows lie back to back, and are too short to hide a call of the loop for each."""
    return x.ndim > 1 and x.flags.c_contiguous and x.dtype.isnative and x.strides[0] < 1 << 14


def fold(operation: _core.Operation, method: str, x: Any, axis: Any) -> Any:
    """Calls `reduce` or `accumulate` of the addition."""
    if operation._takes(x) and 1 not in x.shape:
        try:
            if method == "reduce" and type(axis) is int and axis == 0 and _has_short_rows(x):
                totals = np.zeros(x.shape[1:], x.dtype)
                operation._add_rows(totals, x)
                return totals
            return getattr(operation._ufunc("add", "words"), method)(x, axis)
        except (ValueError, TypeError):
            explain(operation, "words", {"x": x}, None)
            # The axis is at fault, which the checks below word.
    words = Words(operation)
    arrays, dtype = _read(words, {"x": list(x) if hasattr(x, "__next__") else x})
    array = arrays["x"]
    if isinstance(axis, tuple):
        axis = tuple(_arrays.axis_of(array, each) for each in axis)
    elif axis is not None:
        axis = _arrays.axis_of(array, axis)
    if dtype.kind == "O":
        add: Any = np.frompyfunc(partial(words.apply, "add"), 2, 1, identity=0)
    else:
        add = operation._ufunc("add", "words")
    work = words.work_dtype(dtype)
    with words.checking(arrays, work):
        if method == "accumulate" and array.shape[axis] == 1:
            # NumPy copies the first element without calling the loop.
            words.check("x", array)
        if method == "accumulate" and array.dtype.kind != work.kind:
            # It needs one dtype throughout, and NumPy would choose a loop of two.
            array = array.astype(work)
        return getattr(add, method)(array, axis, work)
