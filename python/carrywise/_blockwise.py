"""The operations that a law has block by block. Each takes what `add` takes."""

from typing import Any

from . import _core


class Blockwise(_core.Operation):
    __slots__ = ()

    def saturating_add(self, x: Any, y: Any, out: Any = None, *, layout: str = "words") -> Any:
        """In each block, min(p + q, n - 1).

        p and q are the block's values in x and y, and n is its modulus. See `add` for the rest.

        >>> hex(Law("5+6+5").saturating_add(0x7BFF, 0x8821))
        '0xfc1f'
        """
        return self._apply("saturating_add", layout, x, y, out)

    def saturating_sub(self, x: Any, y: Any, out: Any = None, *, layout: str = "words") -> Any:
        """In each block, max(p - q, 0).

        p and q are the block's values in x and y. See `add` for the rest.

        >>> hex(Law("5+6+5").saturating_sub(0x7BFF, 0x8821))
        '0x3de'
        """
        return self._apply("saturating_sub", layout, x, y, out)

    def midpoint(self, x: Any, y: Any, out: Any = None, *, layout: str = "words") -> Any:
        """In each block, (p + q) // 2.

        p and q are the block's values in x and y. See `add` for the rest.

        >>> hex(Law("5+6+5").midpoint(0x7BFF, 0x8821))
        '0x8210'
        """
        return self._apply("midpoint", layout, x, y, out)

    def minimum(self, x: Any, y: Any, out: Any = None, *, layout: str = "words") -> Any:
        """In each block, min(p, q).

        p and q are the block's values in x and y. See `add` for the rest.

        >>> hex(Law("5+6+5").minimum(0x7BFF, 0x8821))
        '0x7821'
        """
        return self._apply("minimum", layout, x, y, out)

    def maximum(self, x: Any, y: Any, out: Any = None, *, layout: str = "words") -> Any:
        """In each block, max(p, q).

        p and q are the block's values in x and y. See `add` for the rest.

        >>> hex(Law("5+6+5").maximum(0x7BFF, 0x8821))
        '0x8bff'
        """
        return self._apply("maximum", layout, x, y, out)

    def overflow(self, x: Any, y: Any, out: Any = None, *, layout: str = "words") -> Any:
        """In each block, 1 if p + q >= n, else 0: the carry that `add` drops.

        p and q are the block's values in x and y, and n is its modulus. See `add` for the rest.

        >>> hex(Law("5+6+5").overflow(0x7BFF, 0x8821))
        '0x801'
        """
        return self._apply("overflow", layout, x, y, out)

    def underflow(self, x: Any, y: Any, out: Any = None, *, layout: str = "words") -> Any:
        """In each block, 1 if p < q, else 0.

        p and q are the block's values in x and y. See `add` for the rest.

        >>> hex(Law("5+6+5").underflow(0x7BFF, 0x8821))
        '0x800'
        """
        return self._apply("underflow", layout, x, y, out)
