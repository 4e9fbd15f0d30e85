"""Words as digits, blocks, packed words and streams of bits."""

from typing import Any

from numpy.typing import ArrayLike

from . import _arrays, _calls, _codec, _core
from ._arrays import Array
from ._elements import Packed


def _recode(conversion: _codec.Conversion, name: str, given: Any, out: Any) -> Any:
    """Between words and packed words, with the dtype that `add` would choose."""
    array, packed = conversion.source.convert(name, given), Packed(conversion.operation)
    if conversion.is_wide:
        _calls.refuse_dtypes(packed, given)
    bound = (packed if conversion.is_wide else conversion.target).bound
    dtype = _arrays.result_dtype([given], [array], bound)
    return conversion(name, given if isinstance(given, int) else array, out, dtype)


class Conversions(_core.Operation):
    __slots__ = ()

    def to_digits(self, x: ArrayLike, out: Array | None = None) -> Array:
        """The digits of words along a new last axis, digit 0 first: the paper's map dig.

        >>> Law("10:2+2").to_digits(1999)
        array([9, 9, 9, 1], dtype=uint8)
        """
        digits: Array = _codec.between(self, "words", "digits", "little")("x", x, out)
        return digits

    def from_digits(self, d: ArrayLike, out: Array | None = None) -> Any:
        """The words whose digits lie along the last axis: the paper's map int.

        >>> Law("10:2+2").from_digits([9, 9, 9, 1])
        1999
        """
        return _codec.between(self, "digits", "words", "little")("d", d, out)

    def to_blocks(
        self,
        x: Any,
        out: Array | None = None,
        *,
        layout: str = "words",
        signed: bool = False,
        bitorder: str = "little",
    ) -> Array:
        """The values of the blocks of vectors along a new last axis, least significant first.

        Those of a wired law come in the order of `blocks`, by their first positions. x may have any
        layout that `add` takes, and a stream gives its whole vectors.

        With `signed`, a block of modulus n runs from -(n // 2) to (n - 1) // 2, and an array whose
        signed dtype is exactly as wide as a binary law is read as its bits.

        >>> Law("5+6+5").to_blocks(0x7BFF)
        array([31, 31, 15], dtype=uint8)
        >>> Law("4+4").to_blocks(bytes([0x7F, 0x08]), layout="bits", signed=True)
        array([[-1,  7],
               [-8,  0]], dtype=int8)
        """
        blocks: Array = _codec.to_blocks(self, layout, bitorder, signed)("x", x, out)
        return blocks

    def from_blocks(
        self,
        parts: ArrayLike,
        out: Any = None,
        *,
        layout: str = "words",
        signed: bool = False,
        wrap: bool = False,
        bitorder: str = "little",
    ) -> Any:
        """The vectors whose blocks have the values along the last axis. See `to_blocks`.

        A value outside its block's range is an error, unless `wrap` takes it modulo the block.

        >>> hex(Law("5+6+5").from_blocks([31, 31, 15]))
        '0x7bff'
        >>> Law("10:2+2").from_blocks([-1, 103], wrap=True)
        399
        """
        return _codec.from_blocks(self, layout, bitorder, signed, wrap)("parts", parts, out)

    def to_packed(self, x: ArrayLike, out: Array | None = None) -> Any:
        """Words with each digit in its own bits: BCD in base 10. The dtype is chosen as by `add`.

        >>> hex(Law("10:4").to_packed(1999))
        '0x1999'
        """
        return _recode(_codec.between(self, "words", "packed", "little"), "x", x, out)

    def from_packed(self, p: ArrayLike, out: Array | None = None) -> Any:
        """The words that these packed words stand for.

        >>> Law("10:4").from_packed(0x1999)
        1999
        """
        return _recode(_codec.between(self, "packed", "words", "little"), "p", p, out)

    def to_bits(
        self, x: ArrayLike, *, bitorder: str = "little", axis: int | None = None, out: Any = None
    ) -> Any:
        """Words back to back in C order, as bytes. Zeros fill the last byte.

        With `bitorder="big"`, bytes and words start at their most significant bit, as in TIFF. With
        an axis, the result is a uint8 array, in which each row along it is a stream of its own.

        >>> Law("12").to_bits([0xABC, 0x123]).hex()
        'bc3a12'
        >>> Law("4").to_bits([[1, 2, 3], [4, 5, 6]], bitorder="big", axis=1).tobytes().hex()
        '12304560'
        """
        return _codec.between(self, "words", "bits", bitorder).pack("x", x, axis, out)

    def from_bits(
        self,
        data: Any,
        count: int | None = None,
        *,
        bitorder: str = "little",
        axis: int | None = None,
        out: Array | None = None,
    ) -> Array:
        """The first `count` words of a buffer in the bits layout, or all whole ones.

        Below 8 bits, the zeros that fill the last byte may make whole vectors: `count` drops them.
        An array is read as its memory, so one of floats is refused. With an axis, data is a uint8
        array, and each row along it is a stream of its own. See `to_bits` for `bitorder`.

        >>> Law("12").from_bits(bytes.fromhex("bc3a12"))
        array([2748,  291], dtype=uint16)
        >>> Law("4").from_bits(np.uint8([[0x12, 0x30], [0x45, 0x60]]), 3, bitorder="big", axis=1)
        array([[1, 2, 3],
               [4, 5, 6]], dtype=uint8)
        """
        conversion = _codec.between(self, "bits", "words", bitorder)
        words: Array = conversion.unpack("data", data, count, axis, out)
        return words
