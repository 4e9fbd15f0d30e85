"""The paper's stream cipher."""

from typing import Any, NoReturn

import numpy as np
from numpy.typing import ArrayLike

from . import _arrays, _core
from ._arguments import natural, public
from ._arrays import Array
from ._elements import Digits
from ._law import Law, LawLike, Twisted, wrap


def _base_of(operation: _core.Operation) -> str:
    return "mixed bases" if operation.base is None else f"base {operation.base}"


@public("carrywise.cipher")
class Mask:
    """Adds a ChaCha20 keystream to data under any operation. Under "1x8" that is RFC 8439's cipher.

    **This is a research construction.** It is as secret as ChaCha20 and no more. It is
    unauthenticated, not constant-time, and broken by a nonce that is used twice with one key. To
    protect files, use an AEAD tool such as age.

    The key has 32 bytes and the nonce 12. Without an `operation`, a twisted one of this `base` and
    `length` is derived from the key. The mask wipes its copy of the key, and cannot be pickled.

    >>> mask = Mask(bytes(32), bytes(12), base=10, length=4)
    >>> mask.unmask_digits(mask.mask_digits([1, 9, 9, 9]))
    array([1, 9, 9, 9])
    """

    def __init__(
        self,
        key: Any,
        nonce: Any,
        operation: LawLike | None = None,
        base: int = 2,
        length: int = 64,
    ) -> None:
        given = None if operation is None else Twisted(operation)
        base, length = natural("base", base, 32 if given is None else 64), natural("length", length)
        if given is not None and (base not in (2, given.base) or length not in (64, given.length)):
            raise ValueError(f"the operation has {_base_of(given)} and length {given.length}")
        secret, once = _arrays.byte_view("key", key), _arrays.byte_view("nonce", nonce).tobytes()
        self._mask = _core.Mask(secret, once, given, base if given is None else 2, length)
        self._operation = wrap(self._mask.operation())

    def __repr__(self) -> str:
        return f"<Mask of {self._operation.length} digits in {_base_of(self._operation)}>"

    def __reduce__(self) -> NoReturn:
        raise TypeError("a Mask holds a key, so it is not pickled: make it anew where it is needed")

    @property
    def operation(self) -> Law | Twisted:
        """The operation, which is a secret if it came from the key."""
        return self._operation

    def mask(self, data: Any, offset: int = 0) -> bytes:
        """Masks a buffer that lies `offset` bytes into its message, on a vector boundary."""
        view = _arrays.byte_view("data", data)
        return self._mask.of_bytes(view, natural("offset", offset, 64), undo=False)

    def unmask(self, data: Any, offset: int = 0) -> bytes:
        """Undoes `mask`."""
        view = _arrays.byte_view("data", data)
        return self._mask.of_bytes(view, natural("offset", offset, 64), undo=True)

    def _digits(self, rows: ArrayLike, offset: int, undo: bool) -> Array:
        array = Digits(self._operation).read("rows", rows)
        dtype = _arrays.result_dtype([rows], [array], self._operation._greatest_base)
        result = _arrays.empty(array.shape, dtype)
        np.copyto(result, array, casting="unsafe")
        unsigned = result.view(f"u{dtype.itemsize}")
        self._mask.in_digits(unsigned, natural("offset", offset, 64), undo=undo)
        return result

    def mask_digits(self, rows: ArrayLike, offset: int = 0) -> Array:
        """Masks rows of digits, in any base, that lie `offset` rows into their message."""
        return self._digits(rows, offset, undo=False)

    def unmask_digits(self, rows: ArrayLike, offset: int = 0) -> Array:
        """Undoes `mask_digits`."""
        return self._digits(rows, offset, undo=True)
