"""Points and their measures beside SciPy and QMCPy."""

from functools import partial

import carrywise as cw
import numpy as np
import qmcpy
from harness import THREADS, alone, compare
from scipy.stats import qmc
from scipy.stats._qmvnt import _cbc_lattice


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
            compare(f"Sobol', {label}", jobs[0], "SciPy", lambda: sobol.reset().random(n))
        least = 8 if d == 8 else None
        compare(
            f"Halton, {label}",
            jobs[1],
            "SciPy",
            lambda: halton.reset().random(n),
            None,
            least,
        )


def into_an_array() -> None:
    n, d, q = 1 << 18, 16, cw.qmc
    out, vector = np.empty((n, d)), q.search_lattice(d, n, 0.1).vector
    lattices = {f"n = {size}": q.Lattice(vector, size) for size in (n, 262_147, 10**15 + 37)}
    rows = [(f"lattice, {name}", engine, 2) for name, engine in lattices.items()]
    rows += [("Kronecker", q.Kronecker(d), 2)]
    rows += [(f"{name}, shifted", engine.shifted("mod1", 1), 2) for name, engine, _ in rows]
    rows += [("Sobol' and Kronecker", q.Hybrid([q.Sobol(8), q.Kronecker(8)]), 3)]
    rows += [("Faure", q.Faure(d), 10)]
    for kind, most in [("linear", 1.5), ("twist", 3), ("nested", 12)]:
        rows += [(f"Sobol', `{kind}`", q.Sobol(d).scrambled(kind, 1), most)]
    for name, engine, most in rows:
        job = partial(engine.points, 0 if engine.size == n else 1, n, out)
        compare(f"points, 2^18 x 16: {name}", job, "`fill`", partial(out.fill, 0.5), most)


def beside_peers() -> None:
    n, d, q = 1 << 16, 16, cw.qmc
    halton, sobol = qmc.Halton(d, rng=1), qmc.Sobol(d, rng=1)
    for kind in ("nested", "linear", "twist"):
        ours = partial(q.Halton(d).scrambled(kind, 1).points, 0, n)
        work, least = f"points, 2^16 x 16: Halton, `{kind}`", 5 if kind == "nested" else None
        compare(work, ours, "SciPy", lambda: halton.reset().random(n), None, least)
    linear = q.Sobol(d).scrambled("linear", 1)
    work = "points, 2^16 x 16: Sobol', `linear`"
    compare(work, partial(linear.points, 0, n), "SciPy", lambda: sobol.reset().random(n))
    lattice = q.search_lattice(d, n, 0.1)
    vector = np.array(lattice.vector, np.uint64)
    for name, ours, theirs in [
        ("Sobol', `linear`", linear, qmcpy.DigitalNetB2(d, seed=1)),
        (
            "Sobol' of order 2",
            q.Sobol(2 * d).scrambled("linear", 1).interlaced(2),
            qmcpy.DigitalNetB2(d, seed=1, alpha=2),
        ),
        (
            "lattice, shifted",
            lattice.shifted("mod1", 1),
            qmcpy.Lattice(d, seed=1, generating_vector=vector, m_max=16),
        ),
        ("Halton, `linear`", q.Halton(d).scrambled("linear", 1), qmcpy.Halton(d, seed=1)),
    ]:
        work = f"points, 2^16 x 16: {name}"
        compare(work, partial(ours.points, 0, n), "QMCPy", partial(theirs, n))
    search, theirs = partial(q.search_lattice, 100, 65537, 0.8 ** np.arange(100)), _cbc_lattice
    work = "lattice search, n = 65537, d = 100"
    compare(work, search, "SciPy", partial(theirs, 100, 65537), at_least=1.5)


def measure() -> None:
    points = np.random.default_rng(1).random((4096, 8))
    theirs = partial(qmc.discrepancy, points, method="WD")
    for system, least in [("walsh:2", 5), ("trig", 5), ("adic:3", 1)]:
        ours = partial(cw.qmc.diaphony, points, system)
        compare(f"diaphony, 4096 x 8, `{system}`", ours, "SciPy's WD", theirs, at_least=least)

    ours, theirs = partial(cw.qmc.discrepancy, points), partial(qmc.discrepancy, points)
    compare("centred discrepancy, 4096 x 8", ours, "SciPy", theirs, at_least=5)
    halton, n = qmc.Halton(2, scramble=False), 1 << 14
    for name, engine, systems in [
        ("Halton", cw.qmc.Halton(2), ["adic:2", "adic:3"]),
        ("Sobol'", cw.qmc.Sobol(2), "walsh:2"),
        ("Kronecker", cw.qmc.Kronecker(2), "trig"),
    ]:
        ours = partial(cw.qmc.diaphony, engine, systems, n=n)
        work, peer = f"diaphony of an engine, 2^14 x 2, {name}", "SciPy making Halton points"
        compare(work, ours, peer, lambda: halton.reset().random(n), at_most=1)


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
    if not THREADS:
        into_an_array()
        beside_peers()
    if not THREADS:
        generate(2, 20)
        generate(1000, 14)
        prove()
