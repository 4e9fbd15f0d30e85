"""S-boxes under any addition, a law's own properties, and the paper's stream cipher."""

from ._diffusion import avalanche, correlation, differential_probability
from ._mask import Mask
from ._sbox import Baseline, SBox, Scan, ScanRow

__all__ = [
    "Baseline",
    "Mask",
    "SBox",
    "Scan",
    "ScanRow",
    "avalanche",
    "correlation",
    "differential_probability",
]
