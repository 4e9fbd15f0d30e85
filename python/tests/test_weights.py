"""Weighted measures, the linear-time diaphony, discrepancies and the lattice search."""

import itertools
import json
import math
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest
import scipy.stats
from carrywise import qmc
from carrywise.qmc import Faure, Halton, Hybrid, Kronecker, Lattice, Sobol


def bernoulli(u):
    return 2 * np.pi**2 * (u * u - u + 1 / 6)


def kernel(x, base):
    """For all pairs, and for equal points."""
    if base is None:
        return 1 + bernoulli(abs(x[:, None] - x)), 1 + bernoulli(0)
    cells = [np.floor(x * base**j) for j in range(1, int(40 / math.log2(base)))]
    equal = sum(cell[:, None] == cell for cell in cells)
    return (base + 1) * (1 - float(base) ** -equal), base + 1


@pytest.mark.parametrize("weights", [[0.3, 0.05, 2.5], [0, 1, 0.5], [0, 0, 3]])
def test_weighted_diaphony_is_its_sum_over_pairs(weights):
    points = np.random.default_rng(1).random((70, 3))
    kernels = [kernel(x, base) for x, base in zip(points.T, [2, 3, None], strict=True)]
    pairs, peak = (
        math.prod(1 + g * (each[side] - 1) for g, each in zip(weights, kernels, strict=True))
        for side in (0, 1)
    )
    found = qmc.diaphony(points, ["walsh:2", "adic:3", "trig"], weights)
    assert found**2 == pytest.approx((pairs.mean() - 1) / (peak - 1), rel=1e-8)


@pytest.mark.parametrize("weights", [[0.3, 0.02], [4, 0.1], [2, 9], [0, 0.5]])
@pytest.mark.parametrize("system", ["walsh:2", "trig"])
def test_weighted_spectral_test_is_its_largest_term(weights, system):
    points = np.random.default_rng(2).random((12, 2))

    def term(k):
        depths = [abs(j) if system == "trig" else 1 << j.bit_length() >> 1 for j in k]
        rho = math.prod(g**0.5 / depth for g, depth in zip(weights, depths, strict=True) if depth)
        return rho * abs(qmc.weyl_sum(points, system, k))

    band = range(-12 if system == "trig" else 0, 16)
    largest = max(term(k) for k in itertools.product(band, band) if any(k))
    found = qmc.spectral_test(points, system, weights)
    assert found.value == found.upper_bound == pytest.approx(largest)
    assert term(found.index) == pytest.approx(largest)


def test_weights_tell_good_points_from_random_ones():
    weights, noise = 1 / np.arange(1, 21) ** 3, np.random.default_rng(1).random((1024, 20))
    good = qmc.diaphony(Sobol(20), "walsh:2", weights, n=1024)
    assert 4 * good < qmc.diaphony(noise, "walsh:2", weights)


OWN = ["adic:2", "adic:3", "adic:5"]


@pytest.mark.parametrize(
    ("engine", "systems"),
    [
        (Halton(3), OWN),
        (Halton(3).scrambled("nested", 1).shifted("carry", 1), OWN),
        (Halton(3).shifted("mod1", 1), OWN),
        (Halton(3), "walsh:2"),
        (Sobol(3).scrambled("twist", 1), "walsh:2"),
        (Sobol(6).scrambled("nested", 1).interlaced(2), "walsh:2"),
        (Sobol(3).shifted("mod1", 1), "walsh:2"),
        (Faure(3).scrambled("linear", 1), "walsh:3"),
        (Kronecker(3).shifted("mod1", 1), "trig"),
        (Kronecker(3).shifted("xor", 1), "trig"),
        (Lattice([1, 75, 23], 4096), "trig"),
        (Lattice([1, 75, 23], 4096, order="gray").shifted("mod1", 1), "trig"),
        (Hybrid([Halton(2), Lattice([77], 4099)]), [*OWN[:2], "trig"]),
        (Hybrid([Lattice([1, 75], 4096), Lattice([23], 4096, order="linear")]), "trig"),
    ],
    ids=str,
)
@pytest.mark.filterwarnings("ignore:the first")
def test_linear_time_diaphony_is_the_quadratic_one(engine, systems):
    for start, n in [(2048, 2048), (3, 2048), (0, 2187)]:
        fast = qmc.diaphony(engine, systems, [1, 0.4, 2], n=n, start=start)
        assert fast == pytest.approx(qmc.diaphony(engine.points(start, n), systems, [1, 0.4, 2]))


def test_diaphony_is_accurate_at_a_million_points():
    n, total = 2**20, Fraction(0)

    def multiples(step):
        """The ordered pairs of different indices that are a multiple of `step` apart."""
        count = (n - 1) // step
        return 2 * count * n - step * count * (count + 1)

    for a, b in itertools.product(range(21), range(14)):
        step = 2**a * 3**b
        pairs = multiples(step) - multiples(2 * step) - multiples(3 * step) + multiples(6 * step)
        total += pairs * 12 * (1 - Fraction(1, 2**a)) * (1 - Fraction(1, 3**b))
    exact = ((total + 12 * n) / n**2 - 1) / 11
    assert qmc.diaphony(Halton(2), OWN[:2], n=n) ** 2 == pytest.approx(exact, rel=1e-12, abs=0)


@pytest.mark.parametrize("method", ["CD", "WD", "MD", "L2-star"])
@pytest.mark.parametrize("shape", [(1, 1), (33, 2), (700, 9)])
def test_discrepancies_are_scipys(method, shape):
    points = np.random.default_rng(3).random(shape)
    points[0, 0] = 1
    expected = scipy.stats.qmc.discrepancy(points, method=method)
    assert qmc.discrepancy(points, method) == pytest.approx(expected, rel=1e-8)


def merit(vector, n, weights):
    points = np.outer(np.arange(n), vector) % n / n
    return np.prod(1 + weights[: len(vector)] * bernoulli(points), 1).mean() - 1


@pytest.mark.parametrize("n", [2, 3, 4, 5, 7, 8, 16, 101, 128, 257, 419, 512])
@pytest.mark.parametrize("weights", [[0.7] * 5, [1, 0.5, 0, 0.1, 0.01], [0, 0.2, 3, 0.2, 0.2]])
@pytest.mark.filterwarnings("ignore:.* components repeat")
def test_the_search_is_the_plain_one(n, weights, command):
    vector, weights = [1], np.array(weights)
    while len(vector) < 5:
        merits = {z: merit([*vector, z], n, weights) for z in range(1, n) if math.gcd(z, n) == 1}
        least = min(merits.values())
        vector.append(min(z for z in merits if merits[z] < least + 1e-13 * (1 + least)))
    assert qmc.search_lattice(5, n, weights).vector == tuple(vector)
    listed = ",".join(map(str, weights))
    found = json.loads(command(f"search-lattice -d 5 -n {n} --weights {listed} --json"))
    assert found["merit"] == pytest.approx(merit(vector, n, weights))


def test_a_searched_lattice_loads(command):
    Path("found.txt").write_text(command("search-lattice -d 3 -n 256 --weights 0.7"))
    assert "merit 0.023938" in Path("found.txt").read_text()
    assert qmc.load("found.txt").vector == (1, 75, 23)
    # QMCPy reads the file so.
    assert np.loadtxt("found.txt", int).tolist() == [3, 256, 1, 75, 23]
    command("points found.txt -o found.npy")
    arguments = "uniformity found.npy --system trig --weights 0.7 --discrepancy WD --json"
    report, points = json.loads(command(arguments)), np.load("found.npy")
    assert report["diaphony"] ** 2 * ((1 + 0.7 * np.pi**2 / 3) ** 3 - 1) == pytest.approx(
        0.0239383, rel=1e-5
    )
    assert report["discrepancy"] == pytest.approx(scipy.stats.qmc.discrepancy(points, method="WD"))


@pytest.mark.filterwarnings("ignore:.* components repeat")
def test_a_search_survives_products_that_overflow():
    vector = qmc.search_lattice(3000, 64, 50).vector
    assert len(vector) == 3000 and all(z % 2 for z in vector)


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: qmc.search_lattice(3, 100), "prime or a power of 2"),
        (lambda: qmc.search_lattice(3, 2**27), "limit"),
        (lambda: qmc.search_lattice(3, 8, [1, 2]), "2 weights"),
        (lambda: qmc.search_lattice(2, 8, [1, -2]), "-2.0 at index 1"),
        (lambda: qmc.diaphony(Sobol(2), "walsh:2", np.nan, n=4), "NaN at index 0"),
        (lambda: qmc.diaphony([[0.1, 0.2]], "trig", 0), "all weights are 0"),
        (lambda: qmc.spectral_test([[0.1, 0.2]], "trig", [1, 1, 1]), "3 weights"),
        (lambda: qmc.discrepancy([[0.1, 1.2]]), "row 0, column 1"),
        (lambda: qmc.discrepancy([[0.1]], "star"), "L2-star"),
    ],
)
def test_bad_input(call, words):
    with pytest.raises(ValueError, match=words):
        call()
