"""The position of an engine that threads share."""

import os
import threading
from collections.abc import Callable
from typing import Any

from ._arguments import natural

# Held only to move a position, never while points are made. One lock serves all engines, so that
# they pickle, and so that a forked child can replace it.
_lock = threading.RLock()


def _renew_lock() -> None:
    global _lock
    _lock = threading.RLock()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_renew_lock)


def power_of_two(m: int, position: int) -> int:
    """2**m, if so many more points bring the position to a power of 2, as SciPy demands."""
    n = 1 << natural("m", m, 7)
    if (position + n).bit_count() != 1:
        raise ValueError(
            f"2**{m} points after the first {position} make {position + n}, and points are "
            "balanced only at a power of 2: call reset(), or random(n) to go on all the same"
        )
    return n


def rewind(owner: object, name: str) -> None:
    with _lock:
        setattr(owner, name, 0)


class Claim:
    """Moves the position `name` of `owner` past n points, which no other thread then gets.

    As a context, it gives the first index and the count. After an error it moves the position back,
    unless another thread has moved it since. `check` refuses a range that the engine lacks.
    """

    __slots__ = ("_n", "_name", "_owner", "_start")

    def __init__(
        self, owner: object, name: str, n: int, check: Callable[[int, int], tuple[int, int]]
    ) -> None:
        self._owner, self._name = owner, name
        with _lock:
            self._start: int = getattr(owner, name)
            self._n = check(self._start, n)[1]
            setattr(owner, name, self._start + self._n)

    def __enter__(self) -> tuple[int, int]:
        return self._start, self._n

    def __exit__(self, error: type[BaseException] | None, *_: Any) -> None:
        if error is not None:
            with _lock:
                if getattr(self._owner, self._name) == self._start + self._n:
                    setattr(self._owner, self._name, self._start)
