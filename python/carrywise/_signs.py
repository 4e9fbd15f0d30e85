"""Signed dtypes as words: under `signed=True`, one as wide as a binary law is read as its bits."""

from collections.abc import Callable
from typing import Any

import numpy as np

from . import _core, _labels
from ._arguments import shown


def word_bits(operation: _core.Operation, layout: str = "words") -> int | None:
    """The width of the signed dtype that is read as its bits, if there is one."""
    bits = operation._packed_bits
    is_exact = bits in (8, 16, 32, 64) and operation._bound == 1 << bits
    return bits if is_exact and layout in ("words", "packed") else None


def as_bits(value: Any, bits: int | None) -> Any:
    """An unsigned view of a signed array with so many bits, and any other value as it is."""
    dtype = getattr(value, "dtype", None)
    if not isinstance(dtype, np.dtype) or dtype.kind != "i" or 8 * dtype.itemsize != bits:
        return value
    array = value if isinstance(value, np.generic) else np.asanyarray(value)
    return array.view(dtype.str.replace("i", "u"))


def on_bits(
    call: Callable[[Any, Any, Any], Any], bits: int | None, x: Any, y: Any, out: Any
) -> Any:
    """`call(x, y, out)` on unsigned views. If an operand has one, a new result is signed again."""
    if bits is None:
        return call(x, y, out)
    out = out[0] if isinstance(out, tuple) and len(out) == 1 else out
    left, right, target = as_bits(x, bits), as_bits(y, bits), as_bits(out, bits)
    is_signed = left is not x or right is not y
    if is_signed:
        _labels.check_aligned({"x": x, "y": y})
        left, right = _constant("x", left, bits), _constant("y", right, bits)
    result = call(left, right, target)
    if out is not None:
        if is_signed and target is out and out.dtype.kind == "i":
            out[...] = as_signed(out, bits)
        return out
    return as_signed(result, bits) if is_signed else result


def as_signed(words: Any, bits: int | None) -> Any:
    """Words of so many bits in that signed dtype, though another operand has widened them."""
    if bits is None or words.dtype.kind not in "iu":
        return words
    return words.astype(f"uint{bits}", copy=False).view(f"int{bits}")


def _constant(name: str, value: Any, bits: int) -> Any:
    """As in NumPy, a Python int takes the dtype of the other operand, and so may be negative."""
    if not isinstance(value, int) or value >= 0:
        return value
    if value < -(1 << bits - 1):
        raise ValueError(f"{name}: value {shown(value)} is below the range of int{bits}")
    return np.array(value, f"int{bits}").view(f"uint{bits}").item()
