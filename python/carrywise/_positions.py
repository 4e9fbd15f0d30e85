"""The position of an engine that threads share."""

import os
import threading
from collections.abc import Callable
from typing import Any

# Held only to move a position, never while points are made. One lock serves all engines, so that
# they pickle, and so that a forked child can replace it.
_lock = threading.RLock()


def _renew_lock() -> None:
    global _lock
    _lock = threading.RLock()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_renew_lock)


def rewind(owner: object, name: str) -> None:
    with _lock:
        setattr(owner, name, 0)


class Claim:
    """Moves the position `name` of `owner` past n points, which no other thread then gets.

    As a context, it gives the first index and the count. After an error it moves the position back,
    unless another thread has moved it since. `check` refuses a range that the engine lacks.
    """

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
