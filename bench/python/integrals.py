"""From points to a price, beside SciPy and QMCPy."""

from functools import partial

import carrywise as cw
import numpy as np
import qmcpy
from harness import THREADS, compare, wants
from scipy.special import ndtri
from scipy.stats import qmc

# The points that a tolerance takes depend on the seed, so a job is a price for each of these.
SEEDS = range(1, 5)


def our_price(d: int, seed: int) -> float:
    """The job that opens docs/points.md. It prices the geometric call too."""
    t = np.arange(1, d + 1) / d
    trend, noise = np.log(100) + (0.05 - 0.2**2 / 2) * t, cw.qmc.Brownian(0.2**2 * t)

    def payoffs(points: np.ndarray) -> np.ndarray:
        x = noise(points)
        means = np.c_[np.exp(x) @ np.exp(trend) / len(t), np.exp(x.mean(1) + trend.mean())]
        return np.exp(-0.05) * np.maximum(means - 100, 0)

    sobol = cw.qmc.Sobol(len(t)).scrambled("linear")
    return cw.qmc.integrate(payoffs, sobol, abs_tol=1e-3, replicates=8, rng=seed).value[0]


def their_price(d: int, seed: int) -> float:
    option = qmcpy.FinancialOption(
        qmcpy.DigitalNetB2(d, seed=seed),
        option="ASIAN",
        call_put="CALL",
        volatility=0.2,
        start_price=100,
        strike_price=100,
        interest_rate=0.05,
        t_final=1,
        decomp_type="PCA",
        asian_mean="ARITHMETIC",
        asian_mean_quadrature_rule="RIGHT",
    )
    return float(qmcpy.CubQMCNetG(option, abs_tol=1e-3).integrate()[0])


def prices(d: int) -> None:
    def ours() -> list[float]:
        return [our_price(d, seed) for seed in SEEDS]

    def theirs() -> list[float]:
        return [their_price(d, seed) for seed in SEEDS]

    if wants(work := f"Asian call by PCA to 1e-3, d = {d}, {len(SEEDS)} seeds"):
        assert np.allclose(ours(), theirs(), rtol=0, atol=2e-3)
        compare(work, ours, "`CubQMCNetG`", theirs, 0.6)


def small_batches(d: int) -> None:
    def draw(engine: cw.qmc.Engine | qmc.Sobol) -> None:
        # SciPy's engine ends at 2^30 points.
        engine.reset()
        for _ in range(64):
            engine.random(1024)

    ours, theirs = cw.qmc.Sobol(d).scrambled("linear", 1), qmc.Sobol(d, rng=1)
    work = f"scrambled Sobol' in 64 batches of 1024 x {d}"
    compare(work, partial(draw, ours), "SciPy", partial(draw, theirs), 0.6)


def run() -> None:
    for bits in (14, 20):
        u = np.random.default_rng(1).random(1 << bits)
        work = f"inverse normal, 2^{bits} values"
        compare(work, partial(cw.qmc.normal, u), "`ndtri`", partial(ndtri, u), 0.3)
    if not THREADS:
        for d in (52, 256):
            prices(d)
        for d in (8, 32, 100, 256):
            small_batches(d)
