"""S-boxes under any addition, a law's own properties, trails, and the paper's stream cipher."""

from ._diffusion import (
    avalanche,
    best_correlation,
    best_differential,
    correlation,
    differential_probability,
    rotational_probability,
)
from ._mask import Mask
from ._sbox import SBox
from ._scan import Baseline, RankedRow, Scan, ScanRow
from ._trails import Round, Trail

__all__ = [
    "Baseline",
    "Mask",
    "RankedRow",
    "Round",
    "SBox",
    "Scan",
    "ScanRow",
    "Trail",
    "avalanche",
    "best_correlation",
    "best_differential",
    "correlation",
    "differential_probability",
    "rotational_probability",
]
