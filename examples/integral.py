"""Integrates exp(x₁ + … + x₄) with randomised replicates, and draws their errors.

Usage: python integral.py PICTURE. Needs Matplotlib and SciPy.
"""

import sys

import carrywise as cw
import matplotlib.pyplot as plt
import numpy as np
from numpy.typing import NDArray
from scipy.stats import qmc

REPLICATES, SIZES = 64, 2 ** np.arange(4, 17)
EXACT = (np.e - 1) ** 4


def running_means(points: NDArray[np.float64]) -> NDArray[np.float64]:
    values = np.exp(points.sum(1))
    return np.array([values[:n].mean() for n in SIZES])


def main(picture: str) -> None:
    rng, sobol = np.random.default_rng(1), cw.qmc.Sobol
    methods = {
        "Monte Carlo": lambda n: rng.random((n, 4)),
        "Halton, nested": lambda n: cw.qmc.Halton(4).scrambled("nested", rng).random(n),
        "Sobol', xor shift": lambda n: sobol(4).shifted("xor", rng).random(n),
        "SciPy's Sobol'": lambda n: qmc.Sobol(4, rng=rng).random(n),
        "Sobol', linear": lambda n: sobol(4).scrambled("linear", rng).random(n),
        "Sobol', twist": lambda n: sobol(4).scrambled("twist", rng).random(n),
        "Sobol', nested": lambda n: sobol(4).scrambled("nested", rng).random(n),
        "Sobol', linear, order 3": (
            lambda n: sobol(12).scrambled("linear", rng).interlaced(3).random(n)
        ),
    }
    figure, axes = plt.subplots(figsize=(8, 4.4), layout="constrained")
    for name, draw in methods.items():
        means = np.array([running_means(draw(int(SIZES[-1]))) for _ in range(REPLICATES)])
        error = np.sqrt(((means - EXACT) ** 2).mean(0))
        axes.loglog(SIZES, error, "k--" if "SciPy" in name else ".-", label=name)
        print(f"{name}: {means[:, -1].mean():.10f} ± {error[-1] / np.sqrt(REPLICATES):.10f}")
    axes.set(xlabel="points", ylabel=f"root mean square error of {REPLICATES} replicates")
    figure.legend(loc="outside right upper")
    figure.savefig(picture, dpi=110)


if __name__ == "__main__":
    main(sys.argv[1])
