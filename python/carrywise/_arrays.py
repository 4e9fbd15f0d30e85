"""What makes a loop over contiguous words behave like a ufunc."""

import math
import re
from collections.abc import Callable, Iterator, Sequence
from itertools import zip_longest
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import DTypeLike, NDArray

from ._arguments import check_room, integer, shown

Array: TypeAlias = NDArray[Any]
Shape: TypeAlias = tuple[int, ...]

# Elements converted at a time: few enough to stay in cache, many enough to hide the interpreter.
PIECE = 1 << 16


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
    array = as_array(name, value)
    if array.dtype.kind in "iub":
        return array
    if isinstance(value, list | tuple | range):
        if array.size == 0:
            return array.astype(np.int64)
        # NumPy makes floats of a list that has both 1 and 2**63.
        array = np.array(value, dtype=object)
    if array.dtype != object:
        raise TypeError(f"{name} must hold integers, not {array.dtype}")
    exact = [integer(f"each element of {name}", item) for item in array.flat]
    return np.array(exact, object).reshape(array.shape)


def pieces(shape: Shape, limit: int = PIECE) -> Iterator[tuple[Any, ...]]:
    """Indices that cover `shape` in C order, each with at most `limit` elements."""
    axis, inner = len(shape), 1
    while axis and inner * shape[axis - 1] <= max(limit, 1):
        axis -= 1
        inner *= shape[axis]
    if 0 in shape:
        return
    if axis == 0:
        yield (...,)
        return
    step = max(limit // inner, 1)
    for outer in np.ndindex(shape[: axis - 1]):
        for start in range(0, shape[axis - 1], step):
            yield (*outer, slice(start, start + step))


def check_range(name: str, array: Array, bound: int, noun: str, described: str) -> None:
    """Names the first element that is negative or not below `bound`."""
    # A broadcast axis repeats its first entry, perhaps a trillion times.
    array = array[(..., *(slice(1 if stride == 0 else None) for stride in array.strides))]
    if array.size == 0 or array.dtype.kind == "b":
        return
    may_be_large = array.dtype == object or np.iinfo(array.dtype).max >= bound
    too_large = may_be_large and int(array.max()) >= bound
    if not too_large and (array.dtype.kind == "u" or int(array.min()) >= 0):
        return
    before = 0
    for piece in pieces(array.shape):
        part = array[piece].ravel()
        wrong = (part < 0) | (part >= bound if too_large else False)
        if wrong.any():
            value = int(part[wrong.argmax()])
            index = tuple(map(int, np.unravel_index(before + wrong.argmax(), array.shape)))
            place = f" at index {index[0] if len(index) == 1 else index}" if index else ""
            complaint = "is negative" if value < 0 else f"is not below {described}"
            raise ValueError(f"{name}: {noun} {shown(value)}{place} {complaint}")
        before += part.size


def holds(dtype: np.dtype[Any], bound: int) -> bool:
    return dtype.kind in "iu" and np.iinfo(dtype).max >= bound - 1


def smallest_dtype(bound: int) -> np.dtype[Any]:
    return np.min_scalar_type(bound - 1)


def result_dtype(given: Sequence[Any], arrays: Sequence[Array], bound: int) -> np.dtype[Any]:
    """As in NumPy, a Python int takes the dtype of the other operand."""
    pairs = zip(given, arrays, strict=True)
    dtypes = [array.dtype for value, array in pairs if not isinstance(value, int)]
    common = np.result_type(*dtypes) if dtypes else np.dtype(object)
    return common.newbyteorder("=") if holds(common, bound) else smallest_dtype(bound)


def common_shape(**shapes: Shape) -> Shape:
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


def integer_output(out: Any, shape: Shape, bound: int) -> Array:
    array = check_output(out)
    if array.dtype.kind not in "iuO":
        raise TypeError(f"out must hold integers, not {array.dtype}")
    if array.dtype != object and not holds(array.dtype, bound):
        largest = bound - 1 if bound <= 1 << 64 else "every vector"
        raise ValueError(f"out has dtype {array.dtype}, which cannot hold {largest}")
    if common_shape(**{"the result": shape, "out": array.shape}) != array.shape:
        raise ValueError(f"out has shape {array.shape}, but the result has shape {shape}")
    return array


def empty(shape: Shape, dtype: DTypeLike, by_columns: bool = False) -> Array:
    check_room(math.prod(shape), np.dtype(dtype).itemsize)
    return np.empty(shape, dtype, order="F" if by_columns else "C")


def is_same_view(a: Array, b: Array) -> bool:
    layouts = [(v.ctypes.data, v.shape, v.strides, v.itemsize) for v in (a, b)]
    return layouts[0] == layouts[1]


def apart_from(out: Array, operand: Array) -> Array:
    """A copy if writing `out` piece by piece could change what is still to be read."""
    if np.may_share_memory(out, operand) and not is_same_view(out, operand):
        return operand.copy()
    return operand


def contiguous(array: Array, dtype: DTypeLike) -> Array:
    """Converts only if it must. The result has at least one axis."""
    array = np.ascontiguousarray(array, dtype)
    return array if array.flags.aligned else array.copy()


def map_pieces(
    loop: Callable[..., object],
    operands: Sequence[Array],
    out: Array,
    dtypes: tuple[DTypeLike, DTypeLike],
    shape: Shape,
) -> None:
    """Calls `loop(*operands, out)` on contiguous pieces, with `dtypes` for operands and output.

    All arrays start with `shape`; any further axis is kept whole.
    """
    arrays = [*operands, out]
    if all(array.shape == shape for array in arrays) and np.isfortran(out):
        arrays, shape = [array.T for array in arrays], shape[::-1]
    row = max(math.prod(array.shape[len(shape) :]) for array in arrays)
    for piece in pieces(shape, PIECE // row):
        *parts, target = (array[piece] for array in arrays)
        inputs = [contiguous(part, dtypes[0]) for part in parts]
        is_ready = target.dtype == dtypes[1] and target.flags.carray and target.ndim > 0
        if is_ready and not any(np.may_share_memory(target, part) for part in inputs):
            loop(*inputs, target)
        else:
            result = np.empty(target.shape or (1,), dtypes[1])
            loop(*inputs, result)
            target[...] = result.reshape(target.shape)


def byte_view(name: str, buffer: Any) -> Array:
    """The bytes of any buffer, in C order. Only one that is not contiguous is copied."""
    _refuse_mask(name, buffer)
    try:
        view = memoryview(buffer)
    except (TypeError, ValueError):
        raise TypeError(f"{name} must be a buffer of bytes, not {type(buffer).__name__}") from None
    if "O" in re.sub(":[^:]*:", "", view.format):
        raise TypeError(f"{name} holds Python objects, not bytes")
    return np.frombuffer(view if view.c_contiguous and view.nbytes else view.tobytes(), np.uint8)


def byte_output(out: Any) -> Array:
    target, view = byte_view("out", out), memoryview(out)
    if view.readonly or not view.c_contiguous:
        raise ValueError("out is read-only" if view.readonly else "out must be contiguous")
    return target if target.size else target.copy()
