"""Point sets in the unit cube, their randomisations, measures of their uniformity, and integrals.

A coordinate is x = Σ x_j·b^(-j-1), so digit 0 is the coarsest, and carries run toward finer digits.
A law's blocks repeat along them without end.
"""

from ._engines import Engine, Faure, Halton, Hybrid, Kronecker, Lattice, Net, Sobol, load
from ._gaussians import Brownian, Gaussian, normal
from ._measures import SpectralTest, diaphony, discrepancy, spectral_test, weyl_sum
from ._methods import Integral, integrate, search_lattice

__all__ = [
    "Brownian",
    "Engine",
    "Faure",
    "Gaussian",
    "Halton",
    "Hybrid",
    "Integral",
    "Kronecker",
    "Lattice",
    "Net",
    "Sobol",
    "SpectralTest",
    "diaphony",
    "discrepancy",
    "integrate",
    "load",
    "normal",
    "search_lattice",
    "spectral_test",
    "weyl_sum",
]
