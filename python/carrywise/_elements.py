"""What the elements of an array are in each layout, and so which arrays are valid."""

import math
from types import TracebackType
from typing import Any

import numpy as np

from . import _arrays, _core
from ._arguments import shown
from ._arrays import Array

_LOOP_DTYPES = {(kind, size): np.dtype(f"{kind}{size}") for kind in "ui" for size in (1, 2, 4, 8)}


class Elements:
    """The elements of one operation's arrays."""

    layout: str
    # Axes at the end that make one vector.
    vector_axes = 0

    def __init__(self, operation: _core.Operation, bound: int) -> None:
        self.operation = operation
        # What an element is below, or 2**65 for all that is past 64 bits.
        self.bound = bound

    def convert(self, name: str, value: Any) -> Array:
        """The array, whose values are still to be checked."""
        return _arrays.integers(name, value)

    def check(self, name: str, array: Array) -> None:
        raise NotImplementedError

    def too_long(self) -> ValueError:
        """For an array of a dtype, where an element is past 64 bits."""
        return _arrays.too_long(self.operation)

    def apply(self, op: str, x: Any, y: Any) -> Any:
        """For one pair of elements that have been checked."""
        return self.operation._direct(op, self.layout, int(x), int(y), None)

    def read(self, name: str, value: Any) -> Array:
        array = self.convert(name, value)
        self.check(name, array)
        return array

    def work_dtype(self, dtype: np.dtype[Any]) -> np.dtype[Any]:
        """The dtype nearest to this one that the loops take."""
        if not _arrays.holds(dtype, self.bound):
            dtype = _arrays.smallest_dtype(self.bound)
        # By kind and size, since C has two names for one of the sizes, and the loops only one.
        return _LOOP_DTYPES.get((dtype.kind, dtype.itemsize), dtype)

    def checking(
        self, operands: dict[str, Array], work: np.dtype[Any], out: Array | None = None
    ) -> "Checking":
        return Checking(self, operands, work, out)


class Checking:
    """A context for a loop that checks ranges itself, but does not know where in an array it is.

    Only what the loop cannot see, or would see too late, is checked beforehand. After an error the
    operands are searched for its place.
    """

    def __init__(
        self, elements: Elements, operands: dict[str, Array], work: np.dtype[Any], out: Array | None
    ) -> None:
        self.elements, self.operands, self.work, self.out = elements, operands, work, out

    def check(self) -> None:
        for name, array in self.operands.items():
            self.elements.check(name, array)

    def __enter__(self) -> None:
        for array in self.operands.values():
            # A cast may wrap, an empty array hides the other, and `out` must not be left half done.
            if (
                (array.dtype != self.work and not np.can_cast(array.dtype, self.work))
                or array.size == 0
                or (
                    self.out is not None
                    and (self.out.size == 0 or np.may_share_memory(array, self.out))
                )
                or self.work.kind == "O"
            ):
                self.check()
                return

    def __exit__(
        self, kind: type | None, error: BaseException | None, traceback: TracebackType | None
    ) -> None:
        if isinstance(error, ValueError):
            try:
                self.check()
            except ValueError as located:
                raise located from None


class Words(Elements):
    layout = "words"

    def __init__(self, operation: _core.Operation) -> None:
        super().__init__(operation, operation._bound)

    def check(self, name: str, array: Array) -> None:
        operation, size = self.operation, self.bound
        if not operation._fits_u64:
            # The size of a long law takes long to compute, and small values do not need it.
            bits = int(array.max(initial=0)).bit_length()
            is_small = bits < operation.length * math.log2(operation.base) - 1
            size = 1 << bits if is_small else operation.size
        power = f"{operation.base}^{operation.length}" + (
            f" = {size}" if operation._fits_u64 else ""
        )
        _arrays.check_range(name, array, size, "value", power)


def _rows(name: str, value: Any, parts: str, length: int) -> Array:
    array = _arrays.integers(name, value)
    if array.shape[-1:] != (length,):
        raise ValueError(
            f"{name} has shape {array.shape}, but rows of {parts} need a last axis of {length}"
        )
    return array


class Digits(Elements):
    layout = "digits"
    vector_axes = 1

    def __init__(self, operation: _core.Operation) -> None:
        super().__init__(operation, operation.base)

    def convert(self, name: str, value: Any) -> Array:
        return _rows(name, value, "digits", self.operation.length)

    def check(self, name: str, array: Array) -> None:
        _arrays.check_range(name, array, self.bound, "digit", f"base {self.bound}")


class Packed(Elements):
    layout = "packed"

    def __init__(self, operation: _core.Operation) -> None:
        super().__init__(operation, 1 << min(operation._packed_bits, 65))

    def too_long(self) -> ValueError:
        return ValueError(
            f"a packed vector of {self.operation} has {self.operation._packed_bits} bits, which no "
            "dtype holds: past 64 bits, use Python ints, or arrays in the digits layout"
        )

    def check(self, name: str, array: Array) -> None:
        _arrays.check_range(name, array, None, "packed value", "")
        operation, is_big = self.operation, array.dtype == object or self.bound > 1 << 64

        def find(part: Array) -> int | None:
            words = part.tolist() if is_big else _arrays.contiguous(part, np.uint64)
            return _core.first_bad_packed(operation, words)

        if fault := _arrays.first_fault(array, find):
            _core.check_packed(operation, fault[0], name, fault[1])


class Blocks(Elements):
    vector_axes = 1

    def __init__(self, operation: _core.Operation) -> None:
        self.widths = operation._blocks()
        super().__init__(operation, min(operation.base ** min(max(self.widths), 65), 1 << 65))

    def convert(self, name: str, value: Any) -> Array:
        return _rows(name, value, "blocks", len(self.widths))

    def check(self, name: str, array: Array) -> None:
        _arrays.check_range(name, array, None, "value", "")
        base, faults = self.operation.base, []
        for block, width in enumerate(self.widths if array.size else []):
            column, modulus = array[..., block], base**width
            if int(column.max()) >= modulus:
                row = np.unravel_index((column >= modulus).argmax(), column.shape)
                faults.append((*map(int, row), block))
        if faults:
            index = min(faults)
            width, value = self.widths[index[-1]], shown(int(array[index]))
            size = f" = {base**width}" if self.bound <= 1 << 64 and width > 1 else ""
            raise ValueError(
                f"{name}: value {value} at index {index if array.ndim > 1 else index[0]} is not "
                f"below {base}^{width}{size}, the modulus of block {index[-1]}"
            )


BY_LAYOUT = {"words": Words, "digits": Digits, "packed": Packed}
LAYOUTS = ["words", "digits", "bits", "packed"]
