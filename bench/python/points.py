"""Points and their measures beside SciPy."""

from functools import partial

import carrywise as cw
import numpy as np
from harness import BRIEF, THREADS, alone, compare
from scipy.stats import qmc


def generate(d: int, bits: int) -> None:
    n, shape = 1 << bits, f"2^{bits} x {d}"
    sobol, halton = qmc.Sobol(d, scramble=False), qmc.Halton(d, scramble=False)
    for shift in [None, "xor", "carry"] if d == 8 else [None]:
        ours = [cw.qmc.Sobol(d), cw.qmc.Halton(d)]
        jobs = [partial((e.shifted(shift, 1) if shift else e).points, 0, n) for e in ours]
        label = f"{shape}, `{shift}` shift" if shift else shape
        fill = partial(np.full, (n, d), 0.5)
        compare(f"Sobol', {label}", jobs[0], "`np.full`", fill, 1.3 if d == 8 else None)
        if not shift:
            compare(
                f"Sobol', {label}", jobs[0], "SciPy", lambda: sobol.reset().random(n), faster=True
            )
        least = 8 if d == 8 else None
        compare(
            f"Halton, {label}",
            jobs[1],
            "SciPy",
            lambda: halton.reset().random(n),
            None,
            least,
            True,
        )


def measure() -> None:
    points = np.random.default_rng(1).random((4096, 8))
    theirs = partial(qmc.discrepancy, points, method="WD")
    for system, least in [("walsh:2", 5), ("trig", 5), ("adic:3", 1)]:
        ours = partial(cw.qmc.diaphony, points, system)
        compare(f"diaphony, 4096 x 8, `{system}`", ours, "SciPy's WD", theirs, at_least=least)


def prove() -> None:
    sobol, shifted = cw.qmc.Sobol(2), cw.qmc.Sobol(2).shifted("xor", 1)
    for name, engine, systems in [
        ("Sobol'", sobol, ["walsh:2"]),
        ("Halton", cw.qmc.Halton(2), ["adic:2", "adic:3"]),
        ("Kronecker", cw.qmc.Kronecker(2), ["trig"]),
        ("shifted Sobol'", shifted, ["trig"]),
    ]:

        def job(engine: cw.qmc.Engine = engine, systems: list[str] = systems) -> None:
            found = cw.qmc.spectral_test(engine, systems, n=4096)
            assert found.value == found.upper_bound

        alone(f"spectral test proved, 4096 x 2, {name}, `{' '.join(systems)}`", job)


def run() -> None:
    generate(8, 20)
    measure()
    if not (BRIEF or THREADS):
        generate(2, 20)
        generate(1000, 14)
        prove()
