"""How a law looks to an analysis by XOR, or by another addition."""

from fractions import Fraction

from . import _core
from ._arguments import natural
from ._arrays import Array
from ._law import LawLike, as_law, notation


def _checked(**vectors: int) -> list[int]:
    return [natural(name, vector, None) for name, vector in vectors.items()]


def _exactly(numerator: int, denominator: int) -> float | Fraction:
    value = numerator / denominator
    is_exact = value.as_integer_ratio() == (numerator, denominator)
    return value if is_exact else Fraction(numerator, denominator)


def differential_probability(
    law: LawLike, dx: int, dy: int, dz: int, under: LawLike = "xor"
) -> float | Fraction:
    """The share of all x and y with (x∘dx) + (y∘dy) == (x + y)∘dz, where ∘ is the law `under`.

    That is "xor", "carry", or a law of the same base and length. Unless it is XOR, both laws must
    be plain. The result is exact: a float, or a Fraction where no float is.

    >>> differential_probability("5", 0b11100, 0b00110, 0b10110)
    0.25
    >>> differential_probability("3:1+1", 1, 0, 1, under="carry")
    Fraction(5, 9)
    """
    vectors = _checked(dx=dx, dy=dy, dz=dz)
    return _exactly(*_core.differential_probability(as_law(law), notation(under), vectors))


def correlation(law: LawLike, mx: int, my: int, mz: int) -> float | Fraction:
    """The mean of (-1) ** (mx·x ^ my·y ^ mz·(x + y)) over all x and y, in base 2, exactly.

    >>> correlation("2", 3, 3, 2)
    -0.5
    """
    sign, weight = _core.correlation(as_law(law), _checked(mx=mx, my=my, mz=mz))
    return _exactly(sign, 1 << weight)


def avalanche(law: LawLike) -> Array:
    """At [i, j], the chance that flipping bit i of an operand flips bit j of the sum.

    >>> avalanche("2+1")
    array([[1. , 0.5, 0. ],
           [0. , 1. , 0. ],
           [0. , 0. , 1. ]])
    """
    law = as_law(law)
    return _core.avalanche(law).reshape(law.length, law.length)
