"""Point sets in the unit cube, their shifts, and measures of how uniform they are.

A coordinate is x = Σ x_j·b^(-j-1), so digit 0 is the coarsest, and carries run toward finer digits.
A law's blocks repeat along them without end.
"""

from ._engines import Engine, Faure, Halton, Hybrid, Kronecker, Lattice, Net, Sobol, load
from ._measures import SpectralTest, diaphony, spectral_test, weyl_sum

__all__ = [
    "Engine",
    "Faure",
    "Halton",
    "Hybrid",
    "Kronecker",
    "Lattice",
    "Net",
    "Sobol",
    "SpectralTest",
    "diaphony",
    "load",
    "spectral_test",
    "weyl_sum",
]
