"""The tent map, embedded lattices and the default one."""

import json
import pickle
from fractions import Fraction

import numpy as np
import pytest
from carrywise.qmc import (
    Faure,
    Halton,
    Hybrid,
    Kronecker,
    Lattice,
    Sobol,
    diaphony,
    integrate,
    load,
    search_lattice,
)
from numpy.testing import assert_allclose, assert_array_equal

PLAIN = [Lattice([1, 433, 229], 1024), Lattice([1, 76, 671], 1021), Kronecker(3), Sobol(3)]
PLAIN += [Halton(3), Faure(3)]
ENGINES = PLAIN + [engine.shifted(shift, 1) for engine in PLAIN for shift in ("mod1", "carry")]
ENGINES += [Sobol(3).scrambled(kind, 1) for kind in ("linear", "nested")]


@pytest.mark.parametrize("engine", ENGINES, ids=range(len(ENGINES)))
def test_the_tent_map_folds_every_engine(engine):
    folded = engine.tent()
    points = folded.points(1, 700)
    assert_allclose(points, 1 - abs(2 * engine.points(1, 700) - 1), rtol=0, atol=2**-51)
    exact = folded.integers(1, 700).astype(object) * [Fraction(1, d) for d in folded.denominators]
    assert_allclose(points, exact.astype(float), rtol=2**-51)
    assert_array_equal(folded.points(9, 3), points[8:11])
    single = folded.points(1, 700, dtype=np.float32)
    assert_allclose(single, points, rtol=2**-23)
    assert max(points.max(), single.max()) < 1
    assert_array_equal(pickle.loads(pickle.dumps(folded)).points(1, 700), points)


def test_the_tent_map_comes_last():
    lattice = PLAIN[0]
    expected = lattice.shifted("mod1", 1).tent().random(200)
    assert_array_equal(lattice.tent().shifted("mod1", 1).random(200), expected)
    assert_array_equal(lattice.tent().to_scipy().__class__(seed=1).random(200), expected)
    assert_array_equal(Hybrid([lattice.tent(), lattice]).random(200)[:, 3:], lattice.points(0, 200))
    folded = lattice.shifted("mod1", 1).tent()
    assert_allclose(diaphony(folded, "trig", n=128), diaphony(folded.random(128), "trig"))
    with pytest.raises(ValueError, match="already"):
        folded.tent()
    with pytest.raises(ValueError, match="tent"):
        Sobol(2).tent().interlaced(2)


def test_the_tent_map_suits_a_lattice_to_a_smooth_integrand():
    def f(x):
        return np.exp(x.sum(1))

    found = integrate(f, Lattice.default(4).tent(), abs_tol=1e-5, rng=1)
    assert found.n <= 2**19
    assert abs(found.value - (np.e - 1) ** 4) < 1e-5
    unfolded = integrate(f, Lattice.default(4), n=found.n // 16, rng=1)
    assert unfolded.standard_error > 100 * found.standard_error


def merits(vector, n, weights):
    """Of the first coordinate, the first two, and so on."""
    x = np.outer(vector, np.arange(n)) % n / n
    terms = 1 + weights[: len(vector), None] * 2 * np.pi**2 * (x * x - x + 1 / 6)
    return (terms.cumprod(0) - 1).mean(1)


def ratios(vector, sizes, weights):
    d = len(vector)
    rivals = [search_lattice(d, n, weights[:d]).vector for n in sizes]
    pairs = zip(sizes, rivals, strict=True)
    return np.array([merits(vector, n, weights) / merits(z, n, weights) for n, z in pairs])


FALLING = 1 / np.arange(1, 2049) ** 2


@pytest.mark.filterwarnings("ignore:.*components repeat")
@pytest.mark.parametrize("weights", [FALLING, np.full(5, 0.3), np.array([1, 0.5, 2, 0.1, 0.1])])
def test_each_component_makes_the_worst_ratio_least(weights):
    sizes = [64, 128, 256, 512]
    vector = search_lattice(5, 512, weights[:5], smallest=64).vector
    for j in range(1, 5):
        rivals = [
            merits(search_lattice(j + 1, n, weights[: j + 1]).vector, n, weights) for n in sizes
        ]
        worst = {
            z: max(
                merits([*vector[:j], z], n, weights)[j] / rival[j]
                for n, rival in zip(sizes, rivals, strict=True)
            )
            for z in range(1, 256, 2)
            if not {z % 64, -z % 64} & {earlier % 64 for earlier in vector[:j]}
        }
        assert worst[vector[j]] == pytest.approx(min(worst.values()), rel=1e-9)


def test_every_prefix_of_an_embedded_lattice_is_good(command):
    sizes, lattice = 2 ** np.arange(8, 14), search_lattice(20, 2**13, FALLING[:20], smallest=2**8)
    found = ratios(lattice.vector, sizes, FALLING)
    assert found.max() < 1.6
    assert round(found[:, -1].max(), 2) == 1.20
    assert ratios(search_lattice(20, 2**13, FALLING[:20]).vector, sizes, FALLING).max() > 2.5
    line = "search-lattice -d 20 -n 2^13 --smallest 2^8 --decay 2"
    printed = json.loads(command(f"{line} --json"))
    assert tuple(printed["vector"]) == lattice.vector
    assert printed["ratio"] == pytest.approx(found[:, -1].max())
    command(f"{line} -o embedded.txt")
    for engine in [lattice, load("embedded.txt"), pickle.loads(pickle.dumps(lattice.tent()))]:
        assert integrate(lambda x: x[:, 0], engine, abs_tol=0.1, rng=1).n == 16 * 256
        for n in (128, 768):
            with pytest.warns(RuntimeWarning, match="prefix"):
                integrate(lambda x: x[:, 0], engine, n=n, rng=1)


@pytest.mark.filterwarnings("ignore:.*components repeat")
def test_embedded_searches_at_the_extremes():
    for d, n, smallest, weight in [(3, 4, 1, 1), (2, 2, 1, 1), (900, 64, 8, 50), (4, 64, 8, 0)]:
        assert all(z % 2 for z in search_lattice(d, n, weight, smallest=smallest).vector)
    assert search_lattice(3, 256, 0.7, smallest=256).vector == (1, 75, 23)
    for n, smallest in [(257, 16), (256, 24), (256, 512), (256, 0)]:
        with pytest.raises(ValueError, match="power of 2"):
            search_lattice(3, n, smallest=smallest)


@pytest.mark.filterwarnings("ignore:.*components repeat")
def test_the_default_lattice(command):
    vector = Lattice.default(2048).vector
    assert search_lattice(4, 2**20, FALLING[:4], smallest=2**10).vector == vector[:4]
    assert ratios(vector, [2**10, 2**11], FALLING).max() < 2
    worst = ratios(vector[:10], 2 ** np.arange(10, 21), FALLING).max(0)
    # No vector stays below 2 in both 2 and 3 dimensions.
    assert worst[1:4].round(2).tolist() == [1.93, 2.17, 2.11] and worst[4:].max() < 2
    for n in 2 ** np.arange(10, 15):
        assert len({min(z % n, -z % n) for z in vector[: n // 8]}) == n // 8
    engine = Lattice.default(3, order="gray")
    assert (repr(engine), engine.size) == ("Lattice.default(3, order='gray')", 2**20)
    assert integrate(lambda x: x[:, 0], engine, abs_tol=0.1, rng=1).n == 16 * 1024
    printed = json.loads(command("points lattice -d 3 -n 9 --shift mod1 --seed 1 --tent --json"))
    assert_array_equal(printed, Lattice.default(3).shifted("mod1", 1).tent().random(9))
    with pytest.raises(ValueError, match="limit of 2048"):
        Lattice.default(2049)
