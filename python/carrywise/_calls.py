"""The route of calls whose arguments need converting, and the wording of every route's errors.

This module chooses the dtype and shape of a result. NumPy then broadcasts, casts and reduces.
"""

import math
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from . import _arrays, _core, _labels, _signs, _streams
from ._arguments import check_room
from ._arrays import Array
from ._elements import BY_LAYOUT, Elements, Stream, elements_of

# Takes the operands, the result and the dtype to work in.
Loop = Callable[[list[Array], Array, np.dtype[Any]], object]


def refuse_dtypes(elements: Elements, value: Any) -> None:
    """Past 64 bits a result holds Python ints, which an array of a dtype should not turn into."""
    if isinstance(value, np.ndarray) and value.ndim and value.dtype != object:
        raise elements.too_long()


def read(elements: Elements, given: dict[str, Any]) -> tuple[dict[str, Array], np.dtype[Any]]:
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


def explain(elements: Elements, given: dict[str, Any], out: Any) -> None:
    """Raises the first fault of the arguments of a call that has failed, if it finds one."""
    try:
        arrays = {name: elements.convert(name, value) for name, value in given.items()}
        shape = _arrays.common_shape(**{name: array.shape for name, array in arrays.items()})
        if out is None:
            check_room(math.prod(shape), max(array.itemsize for array in arrays.values()))
        else:
            target = _arrays.integer_output(out, elements.bound)
            _arrays.check_fit(target, shape, len(elements.row))
        for name, array in arrays.items():
            elements.check(name, array)
    except (ValueError, MemoryError) as fault:
        raise fault from None


def elementwise(
    elements: Elements, given: dict[str, Any], out: Any, loop: Loop, **unchecked: Array
) -> Any:
    arrays, dtype = read(elements, given)
    operands = arrays | unchecked
    shape = _arrays.common_shape(**{name: array.shape for name, array in operands.items()})
    if out is None:
        by_columns = (
            not elements.row
            and all(array.flags.f_contiguous for array in operands.values())
            and any(map(np.isfortran, operands.values()))
        )
        result = _arrays.empty(shape, dtype, by_columns)
    else:
        result = _arrays.integer_output(out, elements.bound)
        _arrays.check_fit(result, shape, len(elements.row))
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


def require(result: Array | None) -> None:
    """For a direct call whose arguments have been converted, which it therefore takes."""
    if result is None:
        raise ValueError("an operand was changed while it was being added")


def _by_pieces(elements: Elements, op: str) -> Loop:
    apply = partial(elements.operation._direct, "sub" if op == "neg" else op, elements.layout)

    def piece(*arrays: Array) -> None:
        *first, y, out = (array.reshape(-1, *elements.row) for array in arrays)
        x = first[0] if first else np.zeros(elements.row, out.dtype)
        require(apply(elements.signed, x, y, out))

    def loop(operands: list[Array], out: Array, work: np.dtype[Any]) -> None:
        if work.kind == "O":
            _by_ufunc(elements, op)(operands, out, work)
        else:
            _arrays.map_pieces(piece, operands, out, [work] * (len(operands) + 1), *elements.row)

    return loop


def _loop(elements: Elements, op: str) -> Loop:
    """The private ufuncs take neither rows nor signed blocks."""
    return (_by_pieces if elements.row or elements.signed else _by_ufunc)(elements, op)


def _directly(elements: Elements, op: str, x: Any, y: Any, out: Any) -> Any:
    """The result, or None if the arguments need converting."""
    try:
        return elements.operation._direct(op, elements.layout, elements.signed, x, y, out)
    except (ValueError, OverflowError):
        explain(elements, {"x": x, "y": y}, out)
        raise


def combine(elements: Elements, op: str, x: Any, y: Any, out: Any) -> Any:
    if isinstance(elements, Stream):
        return _streams.combine(elements, op, x, y, out)

    def call(x: Any, y: Any, out: Any) -> Any:
        # The extension has tried its routes on unsigned blocks already.
        if elements.signed and (result := _directly(elements, op, x, y, out)) is not None:
            return result
        _labels.check_aligned({"x": x, "y": y})
        return elementwise(elements, {"x": x, "y": y}, out, _loop(elements, op))

    bits = _signs.word_bits(elements.operation, elements.layout) if elements.signed else None
    return _signs.on_bits(call, bits, x, y, out)


def negate(operation: _core.Operation, x: Any, out: Any, layout: str, bitorder: str) -> Any:
    try:
        if layout in BY_LAYOUT and bitorder == "little":
            result = operation._direct("sub", layout, False, 0, x, out)
            if result is not None:
                return result
    except (ValueError, OverflowError):
        explain(elements_of(operation, layout), {"x": x}, out)
        raise
    elements = elements_of(operation, layout, bitorder)
    if isinstance(elements, Stream):
        return _streams.combine(elements, "sub", 0, _arrays.bit_stream("x", x), out)
    return elementwise(elements, {"x": x}, out, _loop(elements, "neg"))
