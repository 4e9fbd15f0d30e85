"""Every way to add digit vectors, from XOR to integer addition.

>>> import carrywise as cw
>>> cw.Law("3+2+1+1+1").add(189, 110)
195
"""

from . import cipher, fourier, qmc
from ._census import (
    GroupClass,
    Identification,
    Recovery,
    count,
    identify,
    index,
    nth,
    operations,
    recover,
    sample,
)
from ._core import __version__, simd_level
from ._law import Law, Twisted

__all__ = [
    "GroupClass",
    "Identification",
    "Law",
    "Recovery",
    "Twisted",
    "__version__",
    "cipher",
    "count",
    "fourier",
    "identify",
    "index",
    "nth",
    "operations",
    "qmc",
    "recover",
    "sample",
    "simd_level",
]
