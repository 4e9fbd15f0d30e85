"""Operands and results in the bits layout."""

from typing import Any

import numpy as np

from . import _arrays, _codec
from ._arrays import Array
from ._elements import Stream


def _operand(stream: Stream, name: str, value: Any) -> Array:
    """The extension takes a stream as a flat array, and a constant as a table of one row."""
    if not isinstance(value, int):
        return _arrays.bit_stream(name, value)
    pack = _codec.between(stream.operation, "words", "bits", stream.bitorder).pack
    return np.frombuffer(pack(name, value, None, None), np.uint8)[None]


def operands(stream: Stream, x: Any, y: Any, out: Any) -> tuple[Array, Array, Array | None]:
    """The bytes of x, y and out. One operand may be a constant."""
    # A NumPy scalar is a buffer too, but beside a stream it is meant as a number.
    if isinstance(x, np.integer) != isinstance(y, np.integer):
        x, y = (int(value) if isinstance(value, np.integer) else value for value in (x, y))
    if isinstance(x, int) and isinstance(y, int):
        raise TypeError(
            "x or y must be a buffer of bytes, not int: an int is a constant beside one"
        )
    left, right = _operand(stream, "x", x), _operand(stream, "y", y)
    if left.ndim == right.ndim and left.size != right.size:
        raise ValueError(
            f"the operands differ in length: x has {left.size} bytes and y has {right.size}"
        )
    if out is None:
        return left, right, None
    size = left.size if left.ndim == 1 else right.size
    return left, right, _arrays.byte_output(out, size, left if out is x else None)


def combine(stream: Stream, op: str, x: Any, y: Any, out: Any) -> Any:
    left, right, target = operands(stream, x, y, out)
    result = stream.operation._direct(op, stream.layout, stream.signed, left, right, target)
    return result if out is None else out
