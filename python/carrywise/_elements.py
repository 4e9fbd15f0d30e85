"""What the elements of an array are in each layout, and so which arrays are valid."""

import math
from types import TracebackType
from typing import Any

import numpy as np

from . import _arrays, _core, _signs
from ._arguments import one_of, shown, spelled_out
from ._arrays import Array, Shape

_LOOP_DTYPES = {(kind, size): np.dtype(f"{kind}{size}") for kind in "ui" for size in (1, 2, 4, 8)}
INTEGERS = list(_LOOP_DTYPES.values())


class Elements:
    """The elements of one operation's arrays."""

    # The library's name for it.
    layout: str
    # The axis at the end that makes one vector, if there is one.
    row: Shape = ()

    def __init__(self, operation: _core.Operation, bound: int, signed: bool) -> None:
        self.operation = operation
        # What an element is below, or 2**65 for all that is past 64 bits.
        self.bound = bound
        # Whether blocks are read as signed.
        self.signed = signed

    def convert(self, name: str, value: Any) -> Array:
        """The array, whose values are still to be checked."""
        return _arrays.integers(name, value)

    def check(self, name: str, array: Array) -> None:
        raise NotImplementedError

    def explain(self, name: str, array: Array) -> None:
        """As `check`, for use while an error that lacks its place is being handled."""
        try:
            self.check(name, array)
        except ValueError as located:
            raise located from None

    def to_word(self, vector: Any) -> int:
        """For one vector that has been checked."""
        return int(vector)

    def from_word(self, word: int) -> Any:
        return word

    def fits(self, dtype: np.dtype[Any]) -> bool:
        """Whether the library can take this dtype, and still sees every value that is wrong."""
        return _arrays.holds(dtype, self.bound)

    def smallest_dtype(self) -> np.dtype[Any]:
        return _arrays.smallest_dtype(self.bound)

    def output(self, out: Any) -> Array:
        return _arrays.integer_output(out, self.bound)

    def too_long(self) -> ValueError:
        """For an array of a dtype, where an element is past 64 bits."""
        return _arrays.too_long(self.operation)

    def apply(self, op: str, x: Any, y: Any) -> Any:
        """For one pair of elements that have been checked."""
        return self.operation._direct(op, self.layout, self.signed, int(x), int(y), None)

    def read(self, name: str, value: Any) -> Array:
        array = self.convert(name, value)
        self.check(name, array)
        return array

    def work_dtype(self, dtype: np.dtype[Any]) -> np.dtype[Any]:
        """The dtype nearest to this one that the loops take."""
        if not self.fits(dtype):
            dtype = self.smallest_dtype()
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

    def __init__(self, operation: _core.Operation, signed: bool = False) -> None:
        super().__init__(operation, operation._bound, signed)

    def check(self, name: str, array: Array) -> None:
        operation, size = self.operation, self.bound
        if not operation._fits_u64:
            # The size of a long law takes long to compute, and small values do not need it.
            bits, bases = int(array.max(initial=0)).bit_length(), operation._bases()
            is_small = bits < sum(count * math.log2(base) for base, count in bases) - 1
            size = 1 << bits if is_small else operation.size
        power = _arrays.size_as_powers(operation) + (f" = {size}" if operation._fits_u64 else "")
        _arrays.check_range(name, array, size, "value", power, self._advice())

    def _advice(self) -> str:
        if bits := _signs.word_bits(self.operation):
            return (
                f": words are unsigned, but an int{bits} array is read as its bits under "
                f"`signed=True`, or in any method after `.view(np.uint{bits})`"
            )
        return ": words are unsigned, but `from_blocks` makes them of blocks with `signed=True`"


def _rows(name: str, value: Any, parts: str, length: int) -> Array:
    array = _arrays.integers(name, value)
    if array.shape[-1:] != (length,):
        raise ValueError(
            f"{name} has shape {array.shape}, but rows of {parts} need a last axis of {length}"
        )
    return array


def _first_outside(rows: Array, ranges: list[range]) -> tuple[int, int | Shape, int] | None:
    """The first value that is outside the range of its column, with its index and that column."""
    faults = []
    for at, allowed in enumerate(ranges if rows.size else []):
        column = rows[..., at]
        if int(column.min()) < allowed.start or int(column.max()) >= allowed.stop:
            column = column.astype(np.uint8) if column.dtype == bool else column
            is_wrong = np.asarray((column < allowed.start) | (column >= allowed.stop))
            faults.append((*map(int, np.unravel_index(is_wrong.argmax(), column.shape)), at))
    if not faults:
        return None
    index = min(faults)
    return int(rows[index]), index if rows.ndim > 1 else index[0], index[-1]


class Digits(Elements):
    layout = "digits"

    def __init__(self, operation: _core.Operation, signed: bool = False) -> None:
        super().__init__(operation, operation._greatest_base, signed)
        self.row = (operation.length,)

    def to_word(self, vector: Any) -> int:
        return _core.from_digits(self.operation, _arrays.contiguous(vector, np.uint64))

    def from_word(self, word: int) -> Any:
        return _core.to_digits(self.operation, word)

    def convert(self, name: str, value: Any) -> Array:
        return _rows(name, value, "digits", *self.row)

    def check(self, name: str, array: Array) -> None:
        if self.operation.base is not None:
            return _arrays.check_range(name, array, self.bound, "digit", f"base {self.bound}")
        bases = spelled_out(self.operation._bases())
        if fault := _first_outside(array, [range(base) for base in bases]):
            digit, place, position = fault
            complaint = "is negative" if digit < 0 else f"is not below base {bases[position]}"
            raise ValueError(f"{name}: digit {shown(digit)} at index {place} {complaint}")


class Packed(Elements):
    layout = "packed"

    def __init__(self, operation: _core.Operation, signed: bool = False) -> None:
        super().__init__(operation, 1 << min(operation._packed_bits, 65), signed)

    def to_word(self, vector: Any) -> int:
        return _core.from_packed(self.operation, int(vector))

    def from_word(self, word: int) -> Any:
        return _core.to_packed(self.operation, word)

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


class Stream(Elements):
    """The bytes of vectors that lie back to back. Any bytes are valid."""

    def __init__(self, operation: _core.Operation, bitorder: str, signed: bool) -> None:
        if operation.base is None:
            raise ValueError(
                f"{operation} has mixed bases, but a stream of bits needs one base for all digits: "
                "use words, packed words or digits"
            )
        if operation.base.bit_count() > 1:
            raise ValueError(
                f"a stream of bits needs a base that is a power of 2, not {operation.base}: use "
                "words, packed words or digits"
            )
        super().__init__(operation, 256, signed)
        self.bitorder = bitorder
        self.layout = "bits" if bitorder == "little" else "bits-high-first"

    def check(self, name: str, array: Array) -> None:
        pass


class Blocks(Elements):
    """Rows of the values of blocks. With `wrap` they may be any integers."""

    layout = "blocks"

    def __init__(self, operation: _core.Operation, signed: bool, wrap: bool = False) -> None:
        self.widths, self.wrap = operation._blocks(), wrap
        # The modulus of a long block takes long to compute.
        is_long = max(self.widths) > 64
        bound = 1 << 65 if is_long else max(modulus for modulus, _ in operation._moduli())
        super().__init__(operation, min(bound, 1 << 65), signed)
        self.row = (len(self.widths),)

    def convert(self, name: str, value: Any) -> Array:
        return _rows(name, value, "blocks", len(self.widths))

    def to_word(self, vector: Any) -> int:
        return _core.wrap_blocks(self.operation, [int(value) for value in vector])

    def from_word(self, word: int) -> Any:
        return (_core.to_signed_blocks if self.signed else _core.to_blocks)(self.operation, word)

    def fits(self, dtype: np.dtype[Any]) -> bool:
        if not (self.signed or self.wrap):
            return super().fits(dtype)
        return dtype.kind in ("iu" if self.wrap else "i") and self.bound <= 256**dtype.itemsize

    def smallest_dtype(self) -> np.dtype[Any]:
        dtype = super().smallest_dtype()
        return _LOOP_DTYPES["i", dtype.itemsize] if self.signed and dtype.kind == "u" else dtype

    def work_dtype(self, dtype: np.dtype[Any]) -> np.dtype[Any]:
        if not self.wrap:
            return super().work_dtype(dtype)
        size = max(dtype.itemsize, self.smallest_dtype().itemsize)
        return _LOOP_DTYPES["i" if dtype.kind == "i" else "u", size]

    def output(self, out: Any) -> Array:
        if not self.signed:
            return super().output(out)
        array = _arrays.integer_output(out, 1)
        if array.dtype != object and not self.fits(array.dtype):
            raise ValueError(
                f"out has dtype {array.dtype}, which cannot hold signed blocks: they need "
                f"{self.smallest_dtype()}"
            )
        return array

    def check(self, name: str, array: Array) -> None:
        if self.wrap or not array.size:
            return
        moduli = spelled_out(self.operation._moduli())
        ranges = [range(-(n // 2), n - n // 2) if self.signed else range(n) for n in moduli]
        if fault := _first_outside(array, ranges):
            value, place, block = fault
            complaint = self._complaint(value, block, moduli[block])
            raise ValueError(f"{name}: value {shown(value)} at index {place} {complaint}")

    def _complaint(self, value: int, block: int, modulus: int) -> str:
        base, width = self.operation.base, self.widths[block]
        if self.signed:
            low, high = -(modulus // 2), (modulus - 1) // 2
            return f"is not from {shown(low)} to {shown(high)}, the signed range of block {block}"
        if value < 0:
            return (
                "is negative: use `signed=True` for signed blocks, or `wrap=True` for any integer"
            )
        if base is None or base >> 32:
            return f"is not below {shown(modulus)}, the modulus of block {block}"
        size = f" = {modulus}" if self.bound <= 1 << 64 and width > 1 else ""
        return f"is not below {base}^{width}{size}, the modulus of block {block}"


BY_LAYOUT = {"words": Words, "digits": Digits, "packed": Packed}
LAYOUTS = ["words", "digits", "bits", "packed"]
BITORDERS = ["little", "big"]


def elements_of(
    operation: _core.Operation, layout: str, bitorder: str = "little", signed: bool = False
) -> Elements:
    """The elements that these keyword arguments describe."""
    layout, bitorder = one_of("layout", layout, LAYOUTS), one_of("bitorder", bitorder, BITORDERS)
    if layout == "bits":
        return Stream(operation, bitorder, signed)
    if bitorder != "little":
        raise ValueError(f'bitorder={bitorder!r} needs layout="bits": {layout} have no bit order')
    elements: Elements = BY_LAYOUT[layout](operation, signed)
    return elements
