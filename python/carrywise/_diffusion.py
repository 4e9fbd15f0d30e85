"""How a law in base 2 looks to an analysis by XOR."""

import math
from fractions import Fraction

from . import _core
from ._arguments import natural
from ._arrays import Array
from ._law import LawLike, as_law


def _dyadic(law: LawLike, linear: bool, **vectors: int) -> float | Fraction:
    checked = [natural(name, vector, None) for name, vector in vectors.items()]
    sign, weight = _core.dyadic(as_law(law), linear, checked)
    return math.ldexp(sign, -weight) if weight <= 1074 else Fraction(sign, 1 << weight)


def differential_probability(law: LawLike, dx: int, dy: int, dz: int) -> float | Fraction:
    """The share of all x and y with (x ^ dx) + (y ^ dy) == (x + y) ^ dz, under a law in base 2.

    It is exact: a float, or a Fraction where it is too small for one.

    >>> differential_probability("5", 0b11100, 0b00110, 0b10110)
    0.25
    """
    return _dyadic(law, False, dx=dx, dy=dy, dz=dz)


def correlation(law: LawLike, mx: int, my: int, mz: int) -> float | Fraction:
    """The mean of (-1) ** (mx·x ^ my·y ^ mz·(x + y)) over all x and y. Exact in the same way.

    >>> correlation("2", 3, 3, 2)
    -0.5
    """
    return _dyadic(law, True, mx=mx, my=my, mz=mz)


def avalanche(law: LawLike) -> Array:
    """At [i, j], the chance that flipping bit i of an operand flips bit j of the sum.

    >>> avalanche("2+1")
    array([[1. , 0.5, 0. ],
           [0. , 1. , 0. ],
           [0. , 0. , 1. ]])
    """
    law = as_law(law)
    return _core.avalanche(law).reshape(law.length, law.length)
