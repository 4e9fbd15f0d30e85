"""Where a figure about points could look right and be wrong: it is right, or there is a warning."""

import copy
import json
import pickle
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest
from carrywise import qmc
from carrywise.qmc import Faure, Halton, Hybrid, Kronecker, Lattice, Sobol, integrate
from numpy.testing import assert_array_equal

# Each takes the place c of a step, and gives the integrand and its integral.
STEPS = {
    "step": lambda c: (lambda x: x[:, 0] < c, c),
    "two heights": lambda c: (lambda x: (x[:, 0] < c) + 0.01 * (x[:, 1] < c * c), c + 0.01 * c * c),
    "stairs": lambda c: (lambda x: np.floor(64 * x[:, 0] + c), 31.5 + c),
    "cut slope": lambda c: (lambda x: (x[:, 0] < c) * (9 + x[:, 0]), 9 * c + c * c / 2),
    "step on a slope": lambda c: (lambda x: (x[:, 0] < c) + x[:, 1] / 100, c + 0.005),
}


@pytest.mark.parametrize("kind", STEPS)
@pytest.mark.parametrize("engine", [Sobol(2), Lattice([1, 433], 1024)], ids=repr)
def test_intervals_cover_steps(kind, engine):
    misses = 0
    for seed, c in enumerate(np.random.default_rng(0).uniform(0.1, 0.9, 200)):
        f, exact = STEPS[kind](c)
        low, high = integrate(f, engine, rel_tol=0.02, rng=seed).interval
        misses += not low <= exact <= high
    assert misses <= 6


@pytest.mark.parametrize(
    ("f", "exact", "least"),
    [
        (lambda x, c: (x[:, 0] > c) + 2 * x[:, 1], lambda c: 2 - c, 97),
        # The manual gives this one's true rate, of 96 to 97%.
        (lambda x, c: (x[:, 0] > c) + np.sin(2 * np.pi * x[:, 0]), lambda c: 1 - c, 94),
        (lambda x, c: (x[:, 0] + c) % 1, lambda c: 0.5, 97),
    ],
)
def test_intervals_cover_steps_that_leave_no_gap_among_the_values(f, exact, least):
    c = 0.8413447460685429
    runs = (integrate(lambda x: f(x, c), Sobol(2), abs_tol=1e-3, rng=seed) for seed in range(100))
    assert sum(low <= exact(c) <= high for low, high in (run.interval for run in runs)) >= least


def test_replicates_that_agree_still_have_an_error():
    exact = 0.15865525393145707

    def f(x):
        return np.stack([x[:, 0] > 1 - exact, x[:, 0]], 1)

    found = integrate(f, Sobol(1), abs_tol=1e-5, rng=3)
    assert found.converged and found.standard_error[0] > 0
    assert found.interval[0][0] <= exact <= found.interval[1][0]


@pytest.mark.parametrize(
    ("f", "engine"),
    [
        (lambda x: x[:, 0], Sobol(1).scrambled("linear")),
        (lambda x: np.cos(2 * np.pi * x[:, 0]), Lattice([1], 1024)),
        (lambda x: np.cos(2 * np.pi * 32 * x[:, 0]), Lattice([1], 1024)),
    ],
)
def test_an_exact_rule_is_not_taken_for_a_step(f, engine):
    assert all(integrate(f, engine, abs_tol=1e-3, rng=seed).n == 4096 for seed in range(20))


@pytest.mark.parametrize("tolerance", [{"rel_tol": 0.5}, {"abs_tol": 1e-5}])
def test_a_rare_event_is_looked_for(tolerance):
    low, high = integrate(lambda x: x[:, 0] < 2e-5, Sobol(1), rng=1, **tolerance).interval
    assert 0 < low <= 2e-5 <= high


def test_a_constant_gets_more_points_and_a_warning():
    with pytest.warns(RuntimeWarning, match=r"constant at index \[1\]: it was 1.0"):
        found = integrate(lambda x: x ** [1, 0], Sobol(2), rel_tol=1e-3, rng=1)
    assert (found.n, found.converged, found.value[1]) == (2**20, True, 1)
    with pytest.warns(RuntimeWarning, match="did not converge|meets no rel_tol") as caught:
        found = integrate(lambda x: 0 * x[:, 0], Sobol(1), rel_tol=0.1, max_points=2**21)
    assert (found.n, found.converged, len(caught)) == (2**21, False, 2)


def test_a_search_that_repeats_names_the_weights(binary, recwarn):
    assert len(set(qmc.search_lattice(20, 1024, 1 / np.arange(1, 21) ** 2).vector)) == 20
    qmc.search_lattice(3, 64, [1, 0, 0])
    assert not recwarn
    with pytest.warns(RuntimeWarning, match="repeat.*weights"):
        vector = qmc.search_lattice(20, 1024).vector
    arguments = [binary, "search-lattice", "-d", "20", "-n", "1024", "--json"]
    done = subprocess.run(arguments, capture_output=True, text=True, check=True)
    assert json.loads(done.stdout)["repeats"] == [j for j in range(20) if vector[j] in vector[:j]]
    assert "--weights" in done.stderr


def test_a_prefix_of_a_searched_lattice_warns(command, recwarn):
    def mean(engine, abs_tol=0.1):
        return integrate(lambda x: x[:, 0], engine, abs_tol=abs_tol, rng=1)

    found = qmc.search_lattice(2, 1024, 0.5)
    assert mean(found, 1e-4).n >= 16 * 1024
    mean(Lattice(found.vector, 1024)), mean(qmc.search_lattice(2, 1021, 0.5))
    assert not recwarn and repr(found) == repr(Lattice(found.vector, 1024))
    Path("found.txt").write_text(command("search-lattice -d 2 -n 1024"))
    loaded = qmc.load("found.txt", 1, order="gray")
    for engine in [found, found.shifted("mod1"), Hybrid([Sobol(1), found]), loaded]:
        for each in (engine, copy.copy(engine), pickle.loads(pickle.dumps(engine))):
            with pytest.warns(RuntimeWarning, match="prefix"):
                mean(each)


def test_a_spectral_test_out_of_budget_warns():
    with pytest.warns(RuntimeWarning, match="budget"):
        found = qmc.spectral_test(Sobol(2), "walsh:2", n=4096, budget=10**5)
    assert found.value < 2**-11 < found.upper_bound


@pytest.mark.parametrize("through_scipy", [False, True])
def test_threads_share_an_engine_without_repeats(through_scipy):
    engine = Halton(3).to_scipy() if through_scipy else Halton(3)
    with ThreadPoolExecutor(4) as pool:
        drawn = np.concatenate(list(pool.map(engine.random, [4096] * 64)))
    assert_array_equal(np.sort(drawn, 0), np.sort(Halton(3).points(0, len(drawn)), 0))


def test_a_failed_draw_keeps_the_position():
    engine = Sobol(2).fast_forward(3)
    with pytest.raises(MemoryError):
        engine.random(2**62)
    assert_array_equal(engine.random(2), Sobol(2).points(3, 2))


def test_single_floats_keep_a_net():
    n = 2**16
    cells = (n * Sobol(3).scrambled("nested", 1).points(0, n, dtype="f4")).astype(int)
    assert (np.arange(n) == np.sort(cells, 0).T).all()


def test_a_long_weyl_sum_is_the_mean():
    engine = Hybrid([Faure(3), Kronecker(1)])
    expected = np.exp(2j * np.pi * engine.points(7, 40_000) @ [1, 0, -2, 3]).mean()
    found = qmc.weyl_sum(engine, "trig", [1, 0, -2, 3], n=40_000, start=7)
    assert found == pytest.approx(expected, abs=1e-13)


def capped(code, spare):
    """Runs code that has so many MiB of address space left."""
    script = f"""
import resource
from carrywise.qmc import *
used = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
resource.setrlimit(resource.RLIMIT_AS, (used + ({spare} << 20),) * 2)
{code}
"""
    return subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)


@pytest.mark.skipif(sys.platform != "linux", reason="needs a cap on address space")
@pytest.mark.parametrize(
    "code",
    [
        "Halton(2**20).scrambled('linear', 1)",
        "Halton(2**20).shifted('carry', 1)",
        "Hybrid([Faure(2**20)]).scrambled('twist').interlaced(2**20)",
        "Hybrid([Sobol(1024)] * 1024).points(2**60, 1)",
        "integrate(lambda x: x[:, 0], Halton(2**17), abs_tol=1)",
    ],
)
def test_running_out_of_memory_is_an_error(code):
    assert "MemoryError" in capped(code, 400).stderr


@pytest.mark.skipif(sys.platform != "linux", reason="needs a cap on address space")
def test_a_weyl_sum_holds_no_points():
    done = capped("print(weyl_sum(Sobol(500), 'walsh:2', [0] * 499 + [1], n=2**18))", 400)
    assert done.stdout == "0j\n", done.stderr
