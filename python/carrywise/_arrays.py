"""Arrays as arguments: their conversion, their checks, and the dtypes of results."""

import math
import re
import sys
import warnings
from collections.abc import Callable, Sequence
from itertools import zip_longest
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import DTypeLike, NDArray

from . import _core, _labels
from ._arguments import check_room, integer, shown

Array: TypeAlias = NDArray[Any]
Shape: TypeAlias = tuple[int, ...]

# NumPy's annotations of this do not allow for a list of operands.
_iterate: Callable[..., Any] = np.nditer

# Elements converted at a time: few enough to stay in cache, many enough to hide the interpreter.
PIECE = 1 << 16

_BYTE = np.dtype(np.uint8)


def _refuse_mask(name: str, value: Any) -> None:
    if isinstance(value, np.ma.MaskedArray):
        raise TypeError(f"{name} is a masked array, whose mask would be lost: fill it first")


def as_array(name: str, value: Any) -> Array:
    _refuse_mask(name, value)
    try:
        return np.asarray(value)
    except ValueError as cause:
        raise ValueError(f"{name} is no regular array: {cause}") from None


def integers(name: str, value: Any) -> Array:
    """An array of an integer or boolean dtype, or of Python ints where they fit none."""
    array = value if type(value) is np.ndarray else as_array(name, value)
    if array.dtype.kind in "iub":
        return array
    _labels.check_complete(name, value)
    if isinstance(value, list | tuple | range):
        if array.size == 0:
            return array.astype(np.int64)
        # NumPy makes floats of a list that has both 1 and 2**63.
        array = np.array(value, dtype=object)
    if array.dtype != object:
        raise TypeError(f"{name} must hold integers, not {array.dtype}")
    exact = [integer(f"each element of {name}", item) for item in array.flat]
    return np.array(exact, object).reshape(array.shape)


def _distinct(array: Array) -> Array:
    """A broadcast axis repeats its first entry, perhaps a trillion times."""
    return array[(..., *(slice(1 if stride == 0 else None) for stride in array.strides))]


def first_true(flags: Array) -> int | None:
    return int(flags.argmax()) if flags.any() else None


def first_fault(array: Array, find: Callable[[Array], int | None]) -> tuple[int, str | None] | None:
    """The value and the place of the first wrong element. `find` gives its index in a piece."""
    array, before = _distinct(array), 0
    flags = ["external_loop", "buffered", "refs_ok", "zerosize_ok"]
    for part in _iterate(array, flags, order="C", buffersize=PIECE):
        if (found := find(part)) is not None:
            index = tuple(map(int, np.unravel_index(before + found, array.shape)))
            place = f"index {index[0] if len(index) == 1 else index}" if index else None
            return int(part[found]), place
        before += part.size
    return None


def check_range(
    name: str,
    array: Array,
    bound: int | None,
    noun: str,
    described: str,
    advice: str = "",
    relation: str = "is not below",
) -> None:
    """Names the first element that is not below `bound`, or is negative, which gets the advice."""
    array = _distinct(array)
    if array.size == 0 or array.dtype.kind == "b":
        return
    may_be_large = bound is not None and (array.dtype == object or holds(array.dtype, bound + 1))
    too_large = may_be_large and bound is not None and int(array.max()) >= bound
    if not too_large and (array.dtype.kind == "u" or int(array.min()) >= 0):
        return
    if fault := first_fault(array, lambda p: first_true((p < 0) | (too_large and p >= bound))):
        value, place = fault
        at = f" at {place}" if place else ""
        complaint = f"is negative{advice}" if value < 0 else f"{relation} {described}"
        raise ValueError(f"{name}: {noun} {shown(value)}{at} {complaint}")


def size_as_powers(operation: _core.Operation) -> str:
    """The number of vectors as messages show it, such as 10^4 or 60^2 * 24."""
    if operation.base is not None:
        return f"{operation.base}^{operation.length}"
    powers = [f"{base}^{count}".removesuffix("^1") for base, count in operation._bases()]
    return " * ".join(powers if len(powers) <= 8 else [*powers[:4], "...", powers[-1]])


def too_long(operation: _core.Operation) -> ValueError:
    return ValueError(
        f"no dtype holds all {size_as_powers(operation)} vectors: past 64 bits, use "
        "Python ints, or arrays in the digits or bits layout"
    )


def holds(dtype: np.dtype[Any], bound: int) -> bool:
    return dtype.kind in "iu" and bound <= 1 << (8 * dtype.itemsize - (dtype.kind == "i"))


def smallest_dtype(bound: int) -> np.dtype[Any]:
    return np.min_scalar_type(bound - 1)


def result_dtype(given: Sequence[Any], arrays: Sequence[Array], bound: int) -> np.dtype[Any]:
    """As in NumPy, a Python int takes the dtype of the other operand."""
    pairs = zip(given, arrays, strict=True)
    dtypes = [array.dtype for value, array in pairs if not isinstance(value, int)]
    common = np.result_type(*dtypes) if dtypes else np.dtype(object)
    return common.newbyteorder("=") if holds(common, bound) else smallest_dtype(bound)


def common_shape(**shapes: Shape) -> Shape:
    distinct = set(shapes.values()) - {()}
    if len(distinct) < 2:
        return distinct.pop() if distinct else ()
    # NumPy's own function stops at 32 axes, and at sizes that it cannot address.
    axes = zip_longest(*(shape[::-1] for shape in shapes.values()), fillvalue=1)
    lengths = [set(axis) - {1} for axis in axes]
    if any(len(choices) > 1 for choices in lengths):
        listed = " and ".join(f"{name} has shape {shape}" for name, shape in shapes.items())
        raise ValueError(f"the shapes do not broadcast: {listed}")
    return tuple(max(choices, default=1) for choices in reversed(lengths))


def check_output(out: Any) -> Array:
    if not isinstance(out, np.ndarray) or isinstance(out, np.ma.MaskedArray):
        raise TypeError(f"out must be a NumPy array, not {type(out).__name__}")
    if not out.flags.writeable:
        raise ValueError("out is read-only")
    return out.view(np.ndarray)


def integer_output(out: Any, bound: int) -> Array:
    array = check_output(out[0] if isinstance(out, tuple) and len(out) == 1 else out)
    if array.dtype.kind not in "iuO":
        raise TypeError(f"out must hold integers, not {array.dtype}")
    if array.dtype != object and not holds(array.dtype, bound):
        largest = bound - 1 if bound <= 1 << 64 else "every vector"
        raise ValueError(f"out has dtype {array.dtype}, which cannot hold {largest}")
    return array


def check_fit(out: Array, shape: Shape, whole_axes: int = 0) -> None:
    """The result may broadcast to `out`, but not along its last `whole_axes`."""
    if out.shape == shape:
        return
    last = slice(-whole_axes or len(shape) + out.ndim, None)
    broadcast = common_shape(**{"the result": shape, "out": out.shape})
    if broadcast != out.shape or shape[last] != out.shape[last]:
        raise ValueError(f"out has shape {out.shape}, but the result has shape {shape}")


def empty(shape: Shape, dtype: DTypeLike, by_columns: bool = False) -> Array:
    try:
        return np.empty(shape, dtype, "F" if by_columns else "C")
    except ValueError:
        check_room(math.prod(shape), np.dtype(dtype).itemsize)
        raise


def move_axis(array: Array, source: int, target: int) -> Array:
    """`np.moveaxis` takes microseconds even to do nothing."""
    return array if (source - target) % array.ndim == 0 else np.moveaxis(array, source, target)


def is_same_view(a: Array, b: Array) -> bool:
    layouts = [(v.ctypes.data, v.shape, v.strides, v.itemsize) for v in (a, b)]
    return layouts[0] == layouts[1]


def contiguous(array: Array, dtype: DTypeLike) -> Array:
    """Converts only if it must. The result has at least one axis."""
    array = np.ascontiguousarray(array, dtype)
    return array if array.flags.aligned else array.copy()


def is_ready(array: Array, dtype: DTypeLike) -> bool:
    flags = array.flags
    return flags.c_contiguous and flags.aligned and array.dtype == dtype


def map_pieces(
    loop: Callable[..., object],
    operands: Sequence[Array],
    out: Array,
    dtypes: Sequence[DTypeLike],
    row: int = 1,
) -> None:
    """Calls `loop(*operands, out)` on contiguous pieces, with a dtype for each argument.

    The operands broadcast to `out`. A piece holds whole rows, if the last axis is one `row`.
    """
    if is_ready(out, dtypes[-1]) and all(
        array.shape == out.shape and is_ready(array, dtype) and not np.may_share_memory(array, out)
        for array, dtype in zip(operands, dtypes, strict=False)
    ):
        loop(*operands, out)
        return
    # With "contig", NumPy before 2.3 leaves the buffer of a broadcast, cast scalar unfilled.
    common = ["aligned", "overlap_assume_elementwise"]
    with _iterate(
        [*operands, out],
        ["external_loop", "buffered", "refs_ok", "zerosize_ok", "copy_if_overlap"],
        [["readonly", *common]] * len(operands) + [["writeonly", *common]],
        dtypes,
        order="K" if row == 1 else "C",
        casting="unsafe",
        buffersize=max(min(PIECE, out.size) // row, 1) * row,
    ) as pieces:
        for *parts, target in pieces:
            inputs = [*map(contiguous, parts, dtypes)]
            is_apart = not any(np.may_share_memory(target, part) for part in inputs)
            result = (
                target
                if is_apart and target.flags.c_contiguous
                else np.empty_like(inputs[0], dtypes[-1])
            )
            loop(*inputs, result)
            if result is not target:
                target[...] = result


def convert(
    loop: Callable[[Array, Array], object], array: Array, dtype: DTypeLike, out: Array, row: int = 1
) -> None:
    """Calls `loop(piece, out)` on pieces of `dtype`, each with its share of a new `out`."""
    if is_ready(array, dtype):
        loop(array, out)
        return
    flat, done = out.reshape(-1), 0
    flags, size = (
        ["external_loop", "buffered", "refs_ok", "zerosize_ok"],
        max(PIECE // row, 1) * row,
    )
    for part in _iterate(
        array, flags, op_dtypes=[dtype], order="C", casting="unsafe", buffersize=size
    ):
        share = slice(done * out.size // array.size, (done + part.size) * out.size // array.size)
        loop(contiguous(part, dtype), flat[share])
        done += part.size


def _plain_bytes(buffer: Any) -> Array | None:
    """The bytes of the common buffers, which need no look at their format."""
    kind = type(buffer)
    if kind is np.ndarray and buffer.dtype is _BYTE and buffer.flags.c_contiguous:
        octets: Array = buffer if buffer.ndim == 1 else buffer.reshape(-1)
        return octets
    return np.frombuffer(buffer, _BYTE) if kind is bytes or kind is bytearray else None


def byte_view(name: str, buffer: Any) -> Array:
    """The bytes of any buffer, in C order. Only one that is not contiguous is copied."""
    if (octets := _plain_bytes(buffer)) is not None:
        return octets
    _refuse_mask(name, buffer)
    try:
        view = memoryview(buffer)
    except (TypeError, ValueError):
        raise TypeError(f"{name} must be a buffer of bytes, not {type(buffer).__name__}") from None
    if "O" in re.sub(":[^:]*:", "", view.format):
        raise TypeError(f"{name} holds Python objects, not bytes")
    return np.frombuffer(view if view.c_contiguous and view.nbytes else view.tobytes(), np.uint8)


def bit_stream(name: str, buffer: Any) -> Array:
    """As `byte_view`, for vectors back to back. Numbers meant as bytes are not read in silence."""
    if (octets := _plain_bytes(buffer)) is not None:
        return octets
    octets, view = byte_view(name, buffer), memoryview(buffer)
    if view.format == "B":
        return octets
    codes = re.sub(":[^:]*:", "", view.format)
    if re.search("[efdg]", codes):
        raise TypeError(
            f"{name} holds floats, not bytes: use `.astype(np.uint8)` for their values, or "
            "`.view(np.uint8)` for their memory"
        )
    if codes.lstrip("@=<>!") in ("i", "l", "q") and octets.size:
        numbers = np.asarray(view)
        if 0 <= numbers.flat[0] < 256 and numbers.min() >= 0 and numbers.max() < 256:
            _warn(
                f"{name} has dtype {numbers.dtype.name} and is read as {view.itemsize} bytes for "
                "each element, though every element fits one byte: use `.astype(np.uint8)` for "
                "its values, or `.view(np.uint8)` for its memory"
            )
    return octets


def _warn(message: str) -> None:
    """Warns at the line that called this package."""
    level, frame = 1, sys._getframe()
    while frame.f_back and frame.f_globals.get("__package__") == __package__:
        level, frame = level + 1, frame.f_back
    warnings.warn(message, stacklevel=level)


def byte_rows(name: str, value: Any) -> Array:
    """Streams along the last axis: from an array of bytes, a list of buffers, or one buffer."""
    if isinstance(value, list | tuple):
        rows = [byte_rows(f"{name}[{index}]", row) for index, row in enumerate(value)]
        for index, row in enumerate(rows):
            if row.shape != rows[0].shape:
                raise ValueError(
                    f"the streams differ in length: {name}[0] has {rows[0].size} bytes and "
                    f"{name}[{index}] has {row.size}"
                )
        return np.array(rows) if rows else np.empty((0, 0), np.uint8)
    if not isinstance(value, np.ndarray) or value.ndim < 2:
        return bit_stream(name, value)
    if value.dtype != np.uint8:
        raise TypeError(
            f"{name} must have dtype uint8 to hold rows of bytes, not {value.dtype}: use "
            "`.astype(np.uint8)` for its values, or `.view(np.uint8)` for its memory"
        )
    return as_array(name, value)


def byte_output(out: Any, size: int, octets: Array | None = None) -> Array:
    """A view of the `size` bytes of `out`. The caller may have read its `octets` already."""
    if octets is None:
        octets = byte_view("out", out)
    # `byte_view` gives a copy as read-only.
    if not octets.flags.writeable:
        view = memoryview(out)
        if view.readonly or not view.c_contiguous:
            raise ValueError("out is read-only" if view.readonly else "out must be contiguous")
        octets = octets.copy()
    if octets.size != size:
        raise ValueError(f"the output has {octets.size} bytes, but the result has {size}")
    return octets


def axis_of(array: Array, axis: Any) -> int:
    """The axis, counted from the front."""
    axis = integer("axis", axis)
    if not -array.ndim <= axis < array.ndim:
        raise np.exceptions.AxisError(f"axis {axis} is out of bounds for shape {array.shape}")
    return int(axis % array.ndim)
