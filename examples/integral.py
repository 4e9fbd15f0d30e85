"""Integrates exp(x₁ + … + x₄) with shifted replicates, and draws it. Needs Matplotlib.

Usage: python integral.py PICTURE
"""

import sys

import carrywise as cw
import matplotlib.pyplot as plt
import numpy as np
from numpy.typing import NDArray

REPLICATES, SIZES = 16, 2 ** np.arange(4, 17)
EXACT = (np.e - 1) ** 4


def running_means(points: NDArray[np.float64]) -> NDArray[np.float64]:
    return np.exp(points.sum(1)).cumsum()[SIZES - 1] / SIZES


def main(picture: str) -> None:
    rng, n = np.random.default_rng(1), SIZES[-1]
    methods = {
        "Monte Carlo": lambda: rng.random((n, 4)),
        "Halton, carry shift": lambda: cw.qmc.Halton(4).shifted("carry", rng).points(0, n),
        "Sobol', xor shift": lambda: cw.qmc.Sobol(4).shifted("xor", rng).points(0, n),
    }
    figure, (left, right) = plt.subplots(1, 2, figsize=(10, 3.8), layout="constrained")
    for offset, (name, draw) in enumerate(methods.items(), -1):
        means = np.array([running_means(draw()) for _ in range(REPLICATES)])
        estimate, error = means.mean(0), means.std(0, ddof=1) / np.sqrt(REPLICATES)
        left.errorbar(SIZES * 1.15**offset, estimate, 2 * error, fmt=".", capsize=2, label=name)
        right.loglog(SIZES, error, ".-")
        print(f"{name}: {estimate[-1]:.6f} ± {error[-1]:.6f}")
    left.axhline(EXACT, color="gray", linewidth=0.8, label="exact")
    left.set(xscale="log", xlabel="points per replicate", ylabel="estimate ± 2 standard errors")
    right.set(xlabel="points per replicate", ylabel="standard error")
    left.legend()
    figure.savefig(picture, dpi=110)


if __name__ == "__main__":
    main(sys.argv[1])
