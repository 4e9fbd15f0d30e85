"""Plain arguments: counts, names and seeds."""

import operator
import os
import sys
from collections.abc import Callable, Collection
from itertools import chain, repeat, starmap
from typing import Any, SupportsIndex, TypeAlias, TypeVar

import numpy as np

Seed: TypeAlias = (
    SupportsIndex | np.random.Generator | np.random.SeedSequence | np.random.BitGenerator | None
)

T = TypeVar("T")


def public(module: str) -> Callable[[T], T]:
    """Gives a class the module that users import it from, since pickles record that name."""

    def rename(item: T) -> T:
        item.__module__ = module
        return item

    return rename


def shown(value: int) -> str:
    """Python refuses to print integers of thousands of digits."""
    return str(value) if value.bit_length() <= 256 else f"of {value.bit_length()} bits"


def spelled_out(runs: list[tuple[int, int]]) -> tuple[int, ...]:
    """The extension gives each value with how often it repeats."""
    return tuple(chain.from_iterable(starmap(repeat, runs)))


def integer(name: str, value: Any) -> int:
    try:
        return operator.index(value)
    except TypeError:
        raise TypeError(f"{name} must be an integer, not {type(value).__name__}") from None


def real(name: str, value: Any) -> float:
    if isinstance(value, str | bytes | complex) or not hasattr(value, "__float__"):
        raise TypeError(f"{name} must be a real number, not {type(value).__name__}")
    try:
        return float(value)
    except OverflowError:
        raise ValueError(f"{name} overflows a float") from None


def natural(name: str, value: Any, bits: int | None = 32) -> int:
    number = integer(name, value)
    if number < 0:
        raise ValueError(f"{name} {shown(number)} is negative")
    if bits is not None and number >> bits:
        raise ValueError(f"{name} {shown(number)} is past the limit: it needs over {bits} bits")
    return number


def optional(name: str, value: Any, bits: int = 32) -> int | None:
    return None if value is None else natural(name, value, bits)


def one_of(name: str, value: Any, choices: Collection[str]) -> str:
    if not isinstance(value, str):
        raise TypeError(f"{name} must be a str, not {type(value).__name__}")
    if value not in choices:
        raise ValueError(f"there is no {name} {value!r}: use one of {', '.join(choices)}")
    return value


def check_room(items: int, size: int) -> None:
    """NumPy raises ValueError for an array too large even to address."""
    if items * size > sys.maxsize:
        raise MemoryError(f"no memory for {items} items of {size} bytes")


def random_key(rng: Seed) -> bytes:
    """An integer gives what the same seed gives in Rust and on the command line."""
    if rng is None:
        return os.urandom(32)
    if isinstance(rng, np.random.Generator | np.random.SeedSequence | np.random.BitGenerator):
        return np.random.default_rng(rng).bytes(32)
    if not isinstance(rng, SupportsIndex):
        raise TypeError(f"rng must be a seed or a NumPy Generator, not {type(rng).__name__}")
    return natural("seed", rng, 256).to_bytes(32, "little")
