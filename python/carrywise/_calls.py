"""The methods' way to their loops: they choose the result's dtype and word the errors, and NumPy
does the broadcasting, casting, strides and reductions."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from . import _arrays, _core, _labels
from ._arguments import natural, one_of
from ._arrays import Array
from ._elements import BY_LAYOUT, LAYOUTS, Elements, Words

# Takes the operands, the result and the dtype to work in.
Loop = Callable[[list[Array], Array, np.dtype[Any]], object]


def refuse_dtypes(elements: Elements, value: Any) -> None:
    """Past 64 bits, an array that has a dtype would not give one."""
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
        _arrays.map_pieces(piece, operands, out, (work, work), operation.length)

    return loop


def _loop(elements: Elements, op: str) -> Loop:
    return _by_rows(elements.operation, op) if elements.vector_axes else _by_ufunc(elements, op)


def combine(operation: _core.Operation, op: str, layout: str, x: Any, y: Any, out: Any) -> Any:
    if one_of("layout", layout, LAYOUTS) == "bits":
        return _combine_bits(operation, op, x, y, out)
    elements, given = BY_LAYOUT[layout](operation), {"x": x, "y": y}
    if isinstance(x, int) and isinstance(y, int) and out is None and layout != "digits":
        if min(x, y) < 0 or layout == "packed":
            elements.read("x", x), elements.read("y", y)
        return elements.apply(op, x, y)
    _labels.check_aligned(given)
    return _elementwise(elements, given, out, _loop(elements, op))


def _combine_bits(operation: _core.Operation, op: str, x: Any, y: Any, out: Any) -> Any:
    left, right = _arrays.byte_view("x", x), _arrays.byte_view("y", y)
    if out is None:
        return operation._bits(op, left, right)
    target = _arrays.byte_output(out)
    left, right = (_arrays.apart_from(target, side) for side in (left, right))
    operation._bits_into(op, left, right, target)
    return out


def negate(operation: _core.Operation, layout: str, x: Any, out: Any) -> Any:
    result = operation._direct("sub", layout, 0, x, out)
    if result is not None:
        return result
    if one_of("layout", layout, LAYOUTS) == "bits":
        return _combine_bits(operation, "sub", np.zeros_like(_arrays.byte_view("x", x)), x, out)
    elements = BY_LAYOUT[layout](operation)
    if isinstance(x, int) and out is None:
        elements.read("x", x)
        return elements.apply("sub", 0, x)
    return _elementwise(elements, {"x": x}, out, _loop(elements, "neg"))


def scale(operation: _core.Operation, x: Any, k: Any, out: Any) -> Any:
    if out is None and (result := _core.scale_directly(operation, x, k)) is not None:
        return result
    factors = _arrays.integers("k", k)
    if isinstance(x, int) and out is None and not factors.ndim:
        return _core.scale_int(operation, natural("x: value", x, None), int(factors))
    _labels.check_aligned({"x": x, "k": k})

    def loop(operands: list[Array], out: Array, work: np.dtype[Any]) -> None:
        words, k = operands
        if work.kind == "O":
            np.frompyfunc(lambda x, k: _core.scale_int(operation, int(x), int(k)), 2, 1)(
                words, k, out=out
            )
        elif k.ndim:
            _arrays.map_pieces(
                partial(_core.scale_each, operation),
                [words, _reduced(operation, k)],
                out,
                (work, work),
            )
        else:
            _arrays.map_pieces(
                partial(_core.scale_words, operation, int(k)), [words], out, (work, work)
            )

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
            pass  # The checks below word it.
    words = Words(operation)
    arrays, dtype = _read(words, {"x": list(x) if hasattr(x, "__next__") else x})
    array = arrays["x"]
    if isinstance(axis, tuple):
        axis = tuple(_arrays.axis_of(array, each) for each in axis)
    elif axis is not None:
        axis = _arrays.axis_of(array, axis)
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
