"""The operations that a law has block by block. Each takes what `add` takes, and `signed`."""

from typing import Any

from . import _core, _weighted


class Blockwise(_core.Operation):
    __slots__ = ()

    def saturating_add(
        self,
        x: Any,
        y: Any,
        out: Any = None,
        *,
        layout: str = "words",
        signed: bool = False,
        bitorder: str = "little",
    ) -> Any:
        """In each block, min(p + q, n - 1).

        p and q are the block's values in x and y, and n is its modulus. See `add` for the rest.

        With `signed`, blocks run from -(n // 2) to (n - 1) // 2, and the sum is clamped to that. An
        array whose signed dtype is exactly as wide as a binary law is then read as its bits, and
        the result keeps that dtype.

        >>> hex(Law("5+6+5").saturating_add(0x7BFF, 0x8821))
        '0xfc1f'
        >>> Law("16").saturating_add(np.int16([5, -32760]), -10, signed=True)
        array([    -5, -32768], dtype=int16)
        """
        return self._apply("saturating_add", (x, y), out, layout, signed, bitorder)

    def saturating_sub(
        self,
        x: Any,
        y: Any,
        out: Any = None,
        *,
        layout: str = "words",
        signed: bool = False,
        bitorder: str = "little",
    ) -> Any:
        """In each block, max(p - q, 0).

        p and q are the block's values in x and y. See `add`, and `saturating_add` for `signed`.

        >>> hex(Law("5+6+5").saturating_sub(0x7BFF, 0x8821))
        '0x3de'
        """
        return self._apply("saturating_sub", (x, y), out, layout, signed, bitorder)

    def midpoint(
        self,
        x: Any,
        y: Any,
        out: Any = None,
        *,
        layout: str = "words",
        signed: bool = False,
        bitorder: str = "little",
    ) -> Any:
        """In each block, (p + q) // 2.

        p and q are the block's values in x and y. See `add`, and `saturating_add` for `signed`.

        >>> hex(Law("5+6+5").midpoint(0x7BFF, 0x8821))
        '0x8210'
        """
        return self._apply("midpoint", (x, y), out, layout, signed, bitorder)

    def minimum(
        self,
        x: Any,
        y: Any,
        out: Any = None,
        *,
        layout: str = "words",
        signed: bool = False,
        bitorder: str = "little",
    ) -> Any:
        """In each block, min(p, q).

        p and q are the block's values in x and y. See `add`, and `saturating_add` for `signed`.

        >>> hex(Law("5+6+5").minimum(0x7BFF, 0x8821))
        '0x7821'
        """
        return self._apply("minimum", (x, y), out, layout, signed, bitorder)

    def maximum(
        self,
        x: Any,
        y: Any,
        out: Any = None,
        *,
        layout: str = "words",
        signed: bool = False,
        bitorder: str = "little",
    ) -> Any:
        """In each block, max(p, q).

        p and q are the block's values in x and y. See `add`, and `saturating_add` for `signed`.

        >>> hex(Law("5+6+5").maximum(0x7BFF, 0x8821))
        '0x8bff'
        """
        return self._apply("maximum", (x, y), out, layout, signed, bitorder)

    def overflow(
        self,
        x: Any,
        y: Any,
        out: Any = None,
        *,
        layout: str = "words",
        signed: bool = False,
        bitorder: str = "little",
    ) -> Any:
        """In each block, 1 if p + q >= n, else 0: the carry that `add` drops.

        p and q are the block's values in x and y, and n is its modulus. With `signed`, it is 1 if
        p + q leaves the signed range. See `add` for the rest.

        >>> hex(Law("5+6+5").overflow(0x7BFF, 0x8821))
        '0x801'
        """
        return self._apply("overflow", (x, y), out, layout, signed, bitorder)

    def underflow(
        self,
        x: Any,
        y: Any,
        out: Any = None,
        *,
        layout: str = "words",
        signed: bool = False,
        bitorder: str = "little",
    ) -> Any:
        """In each block, 1 if p < q, else 0. With `signed`, 1 if p - q leaves the signed range.

        p and q are the block's values in x and y. See `add`, and `saturating_add` for `signed`.

        >>> hex(Law("5+6+5").underflow(0x7BFF, 0x8821))
        '0x800'
        """
        return self._apply("underflow", (x, y), out, layout, signed, bitorder)

    def lerp(
        self,
        x: Any,
        y: Any,
        k: Any,
        n: int = 255,
        out: Any = None,
        *,
        layout: str = "words",
        signed: bool = False,
        bitorder: str = "little",
    ) -> Any:
        """In each block, (p * (n - k) + q * k + n // 2) // n: x blended towards y by k of n.

        It is exact, and with n = 255 it is alpha blending. n may be up to 65535. k is a number from
        0 to n, or an array that broadcasts against the vectors; a stream takes one for each vector.
        See `add`, and `saturating_add` for `signed`.

        >>> hex(Law("5+6+5").lerp(0x0000, 0xFFFF, 192))
        '0xbdf7'
        >>> Law("10:2+2").lerp(1000, 2050, [0, 1, 2], 2)
        array([1000, 1525, 2050], dtype=uint16)
        """
        return _weighted.lerp(self, (x, y, out), k, n, (layout, bitorder, signed))
