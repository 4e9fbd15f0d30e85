"""The methods' way to their loops: they choose the result's dtype and word the errors, and NumPy
does the broadcasting, casting, strides and reductions."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from . import _arrays, _core, _labels
from ._arguments import integer, natural
from ._arrays import Array
from ._elements import BY_LAYOUT, Elements, Words

# Takes the operands, the result and the dtype to work in.
Loop = Callable[[list[Array], Array, np.dtype[Any]], object]


def _read(elements: Elements, given: dict[str, Any]) -> tuple[dict[str, Array], np.dtype[Any]]:
    """The operands, and the dtype of a new result."""
    arrays = {name: elements.convert(name, value) for name, value in given.items()}
    if elements.bound > 1 << 64:
        for name, value in given.items():
            elements.check(name, arrays[name])
            if isinstance(value, np.ndarray) and value.ndim and value.dtype != object:
                raise _arrays.too_long(elements.operation)
    dtype = _arrays.result_dtype([*given.values()], [*arrays.values()], elements.bound)
    for name, value in given.items():
        if type(value) is int and 0 <= value < elements.bound <= 1 << 64:
            arrays[name] = np.array(value, dtype)
    return arrays, dtype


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
            each = partial(elements.operation._combine_ints, "sub" if zero else op, *zero)
            np.frompyfunc(each, len(operands), 1)(*operands, out=out)
        else:
            ufunc = elements.operation._ufunc(op, elements.layout)
            ufunc(*operands, out, signature=(work,) * ufunc.nargs, casting="unsafe")

    return loop


def _by_rows(operation: _core.Operation, op: str) -> Loop:
    def piece(*arrays: Array) -> None:
        x, y, out = (array.reshape(-1, operation.length) for array in arrays)
        if operation._direct(op, "digits", x, y, out) is None:
            raise ValueError("an operand was changed while it was being added")

    def loop(operands: list[Array], out: Array, work: np.dtype[Any]) -> None:
        _arrays.map_pieces(piece, operands, out, (work, work), operation.length)

    return loop


def combine(operation: _core.Operation, op: str, layout: str, x: Any, y: Any, out: Any) -> Any:
    if layout == "bits":
        return _combine_bits(operation, op, x, y, out)
    elements, given = BY_LAYOUT[layout](operation), {"x": x, "y": y}
    if isinstance(x, int) and isinstance(y, int) and out is None and layout == "words":
        if min(x, y) < 0:
            elements.read("x", x), elements.read("y", y)
        return operation._combine_ints(op, x, y)
    _labels.check_aligned(given)
    loop = _by_rows(operation, op) if layout == "digits" else _by_ufunc(elements, op)
    return _elementwise(elements, given, out, loop)


def _combine_bits(operation: _core.Operation, op: str, x: Any, y: Any, out: Any) -> Any:
    left, right = _arrays.byte_view("x", x), _arrays.byte_view("y", y)
    if out is None:
        return operation._bits(op, left, right)
    target = _arrays.byte_output(out)
    left, right = (_arrays.apart_from(target, side) for side in (left, right))
    operation._bits_into(op, left, right, target)
    return out


def negate(operation: _core.Operation, x: Any, out: Any) -> Any:
    result = operation._direct("sub", "words", 0, x, out)
    if result is not None:
        return result
    if isinstance(x, int) and out is None:
        return operation._combine_ints("sub", 0, natural("x: value", x, None))
    words = Words(operation)
    return _elementwise(words, {"x": x}, out, _by_ufunc(words, "neg"))


def scale(operation: _core.Operation, x: Any, k: Any, out: Any) -> Any:
    if out is None and (result := operation._scale_directly(x, k)) is not None:
        return result
    factors = _arrays.integers("k", k)
    if isinstance(x, int) and out is None and not factors.ndim:
        return operation._scale_int(natural("x: value", x, None), int(factors))
    _labels.check_aligned({"x": x, "k": k})

    def loop(operands: list[Array], out: Array, work: np.dtype[Any]) -> None:
        words, k = operands
        if work.kind == "O":
            np.frompyfunc(lambda x, k: operation._scale_int(int(x), int(k)), 2, 1)(
                words, k, out=out
            )
        elif k.ndim:
            _arrays.map_pieces(
                operation._scale_each, [words, _reduced(operation, k)], out, (work, work)
            )
        else:
            _arrays.map_pieces(partial(operation._scale_words, int(k)), [words], out, (work, work))

    return _elementwise(Words(operation), {"x": x}, out, loop, k=factors)


def _reduced(operation: _core.Operation, k: Array) -> Array:
    """Factors with the same effect that survive a cast to a word."""
    if k.dtype != object and operation.base.bit_count() == 1:
        # The cast itself takes them modulo a multiple of the group's exponent.
        return k
    exponent = operation._exponent()
    wide = np.uint64 if k.dtype.kind in "ub" else np.int64
    is_narrow = k.dtype != object and _arrays.holds(np.dtype(wide), exponent + 1)
    reduced: Array = (
        k % wide(exponent) if is_narrow else (k.astype(object) % exponent).astype(np.uint64)
    )
    return reduced


def fold(operation: _core.Operation, method: str, x: Any, axis: Any) -> Any:
    """Calls `reduce` or `accumulate` of the addition."""
    if operation._takes(x) and 1 not in x.shape:
        try:
            return getattr(operation._ufunc("add", "words"), method)(x, axis)
        except (ValueError, TypeError):
            pass  # The checks below word it.
    words = Words(operation)
    arrays, dtype = _read(words, {"x": list(x) if hasattr(x, "__next__") else x})
    array = arrays["x"]
    if axis is not None:
        axes = tuple(
            integer("axis", each) for each in (axis if isinstance(axis, tuple) else [axis])
        )
        if any(not -array.ndim <= each < array.ndim for each in axes):
            raise np.exceptions.AxisError(f"axis {axis} is out of bounds for shape {array.shape}")
        axis = axes if isinstance(axis, tuple) else axes[0]
    if dtype.kind == "O":
        add: Any = np.frompyfunc(partial(operation._combine_ints, "add"), 2, 1, identity=0)
    else:
        add = operation._ufunc("add", "words")
    work = words.work_dtype(dtype)
    with words.checking(arrays, work):
        if method == "accumulate" and array.shape[axis] == 1:
            # NumPy copies the first element without calling the loop.
            words.check("x", array)
        return getattr(add, method)(array, axis, work)
