"""How a law looks to an analysis by XOR, or by another addition."""

from collections.abc import Callable
from fractions import Fraction
from functools import lru_cache, partial
from typing import Any, SupportsIndex, TypeAlias, overload

import numpy as np
from numpy.typing import ArrayLike

from . import _arrays, _core
from ._arguments import integer, natural, shown
from ._arrays import Array
from ._core import score_word
from ._law import Law, LawLike, as_law, notation

Exact: TypeAlias = float | Fraction
Integer: TypeAlias = int | np.integer[Any]

# Reading a notation would take longer than the formula.
_parsed = lru_cache(256)(Law)


def _checked(**vectors: object) -> list[int]:
    return [natural(name, vector, None) for name, vector in vectors.items()]


def _exactly(numerator: int, denominator: int) -> Exact:
    value = numerator / denominator
    is_exact = value.as_integer_ratio() == (numerator, denominator)
    return value if is_exact else Fraction(numerator, denominator)


def _is_single(value: object) -> bool:
    return isinstance(value, int) or np.ndim(value) == 0  # type: ignore[arg-type]


def _score(
    law: Law, single: Callable[[list[int]], Exact], is_linear: bool | None, **operands: object
) -> Exact | Array:
    """`single` scores three ints. Words have a faster loop, unless `is_linear` is None."""
    if all(map(_is_single, operands.values())):
        return single(_checked(**operands))
    # The law is checked even if the arrays are empty.
    single([0, 0, 0])
    arrays = {name: _arrays.integers(name, value) for name, value in operands.items()}
    for name, array in arrays.items():
        _arrays.check_range(name, array, law.size, "value", f"the law's size {shown(law.size)}")
    shape = _arrays.common_shape(**{name: array.shape for name, array in arrays.items()})
    out = _arrays.empty(shape, np.float64)
    if is_linear is not None and law.length <= 64 and law.size == 1 << law.length:
        loop = partial(_core.score_words, law, is_linear)
        _arrays.map_pieces(loop, list(arrays.values()), out, [np.uint64] * 3 + [np.float64])
    else:
        for index, triple in enumerate(np.broadcast(*arrays.values())):
            out.flat[index] = single([*map(int, triple)])
    return out


@overload
def differential_probability(
    law: LawLike, dx: Integer, dy: Integer, dz: Integer, under: LawLike = "xor"
) -> Exact: ...
@overload
def differential_probability(
    law: LawLike, dx: ArrayLike, dy: ArrayLike, dz: ArrayLike, under: LawLike = "xor"
) -> Array: ...
def differential_probability(
    law: LawLike, dx: ArrayLike, dy: ArrayLike, dz: ArrayLike, under: LawLike = "xor"
) -> Exact | Array:
    """The share of all x and y with (x∘dx) + (y∘dy) == (x + y)∘dz, where ∘ is the law `under`.

    That is "xor", "carry", or a law of the same base and length. Unless it is XOR, both laws must
    be plain. The result is exact: a float, or a Fraction where no float is. Arrays broadcast, and
    give the nearest floats.

    >>> differential_probability("5", 0b11100, 0b00110, 0b10110)
    0.25
    >>> differential_probability("3:1+1", 1, 0, 1, under="carry")
    Fraction(5, 9)
    >>> differential_probability("3", 1, 0, np.arange(8))
    array([0.  , 0.5 , 0.  , 0.25, 0.  , 0.  , 0.  , 0.25])
    """
    if type(law) is str:
        law = _parsed(law)
    by_xor = type(under) is str and under == "xor"
    if by_xor and (found := score_word(law, False, dx, dy, dz)) is not None:
        return found
    law = as_law(law)
    single = partial(_probability, law, notation(under))
    return _score(law, single, False if by_xor else None, dx=dx, dy=dy, dz=dz)


def _probability(law: Law, under: str, vectors: list[int]) -> Exact:
    return _exactly(*_core.differential_probability(law, under, vectors))


@overload
def correlation(law: LawLike, mx: Integer, my: Integer, mz: Integer) -> Exact: ...
@overload
def correlation(law: LawLike, mx: ArrayLike, my: ArrayLike, mz: ArrayLike) -> Array: ...
def correlation(law: LawLike, mx: ArrayLike, my: ArrayLike, mz: ArrayLike) -> Exact | Array:
    """The mean of (-1) ** (mx·x ^ my·y ^ mz·(x + y)) over all x and y, in base 2, exactly.

    Arrays broadcast, and give floats.

    >>> correlation("2", 3, 3, 2)
    -0.5
    """
    if type(law) is str:
        law = _parsed(law)
    if (found := score_word(law, True, mx, my, mz)) is not None:
        return found
    law = as_law(law)
    return _score(law, partial(_correlation, law), True, mx=mx, my=my, mz=mz)


def _correlation(law: Law, vectors: list[int]) -> Exact:
    sign, weight = _core.correlation(law, vectors)
    return _exactly(sign, 1 << weight)


def best_differential(law: LawLike, dx: Integer, dy: Integer) -> tuple[int, Exact]:
    """The most likely XOR difference of the sum, and its probability, in base 2.

    >>> best_differential("5", 0b11100, 0b00110)
    (6, 0.25)
    """
    dz, weight = _core.best_differential(as_law(law), *_checked(dx=dx, dy=dy))
    return dz, _exactly(1, 1 << weight)


def best_correlation(law: LawLike, mz: Integer) -> tuple[int, int, Exact]:
    """The masks on x and y that correlate most with `mz` on the sum, and their correlation.

    >>> best_correlation("5", 0b10110)
    (30, 22, 0.25)
    """
    mx, my, weight = _core.best_correlation(as_law(law), *_checked(mz=mz))
    return mx, my, _exactly(1, 1 << weight)


def rotational_probability(law: LawLike, r: SupportsIndex) -> Exact:
    """The share of all x and y with (x <<< r) + (y <<< r) == (x + y) <<< r, exactly.

    The law must be plain and in base 2. A negative `r` rotates to the right.

    >>> rotational_probability("8", 1) * 1024, rotational_probability("4+4", 4)
    (387.0, 1.0)
    """
    law = as_law(law)
    return _exactly(*_core.rotational_probability(law, integer("r", r) % law.length))


def avalanche(law: LawLike) -> Array:
    """At [i, j], the chance that flipping bit i of an operand flips bit j of the sum.

    >>> avalanche("2+1")
    array([[1. , 0.5, 0. ],
           [0. , 1. , 0. ],
           [0. , 0. , 1. ]])
    """
    law = as_law(law)
    return _core.avalanche(law).reshape(law.length, law.length)
