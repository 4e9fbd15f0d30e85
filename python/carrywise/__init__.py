"""Every way to add digit vectors, from XOR to integer addition.

>>> import carrywise as cw
>>> cw.Law("3+2+1+1+1").add(189, 110)
195
"""

from typing import TYPE_CHECKING

from . import _ufuncs, cipher, fourier, qmc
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

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        """A ufunc pickles as a name in this module, such as `add[5+6+5]`."""
        ufunc = _ufuncs.named(name)
        if ufunc is None:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return ufunc
