"""Scrambled points at work: in `integrate`, and in SciPy."""

import math
import pickle

import numpy as np
import pytest
import scipy.integrate
import scipy.stats
from carrywise.qmc import Faure, Halton, Hybrid, Kronecker, Lattice, Sobol, integrate
from carrywise.qmc import search_lattice as search
from numpy.testing import assert_allclose, assert_array_equal

KINDS = ["linear", "twist", "nested"]
A, U = np.array([0.9, 1.7, 2.4]), np.array([0.3, 0.55, 0.8])


def keister(x):
    return np.pi**3 * np.cos(np.sqrt((scipy.stats.norm.ppf(x) ** 2).sum(1) / 2))


def corner_peak():
    corners = np.array(list(np.ndindex(2, 2, 2)))
    return ((-1.0) ** corners.sum(1) / (1 + corners @ A)).sum() / (6 * A.prod())


ERF = np.vectorize(math.erf)
# Genz's six families in three dimensions, with their integrals.
GENZ = [
    (lambda x: np.cos(2 + x @ A), np.cos(2 + A.sum() / 2) * np.prod(2 * np.sin(A / 2) / A)),
    (
        lambda x: 1 / (A**-2 + (x - U) ** 2).prod(1),
        np.prod(A * (np.arctan(A * (1 - U)) + np.arctan(A * U))),
    ),
    (lambda x: (1 + x @ A) ** -4, corner_peak()),
    (
        lambda x: np.exp(-((A * (x - U)) ** 2).sum(1)),
        np.prod(np.sqrt(np.pi) / (2 * A) * (ERF(A * (1 - U)) + ERF(A * U))),
    ),
    (
        lambda x: np.exp(-abs(x - U) @ A),
        np.prod((2 - np.exp(-A * U) - np.exp(-A * (1 - U))) / A),
    ),
    (lambda x: np.exp(x @ A) * (x < U).all(1), np.prod(np.expm1(A * U) / A)),
]


def misses(f, exact, engine, runs, **tolerance):
    found = [integrate(f, engine, rng=seed, **tolerance) for seed in range(runs)]
    assert all(each.converged for each in found)
    return sum(not each.interval[0] <= exact <= each.interval[1] for each in found)


def test_intervals_cover_genzs_integrals():
    # 1% of 300 is 3, and more than 9 has a chance of 0.001.
    assert sum(misses(f, exact, Sobol(3), 50, rel_tol=5e-3) for f, exact in GENZ) <= 9


@pytest.mark.parametrize(
    "engine",
    [Sobol(6), Sobol(6).scrambled("twist"), Halton(6), Kronecker(6), search(6, 509, 0.1)],
    ids=["sobol", "twist", "halton", "kronecker", "lattice"],
)
def test_intervals_cover_keisters_integral(engine):
    assert misses(keister, -2.327303729297949, engine, 40, abs_tol=0.05) <= 3


def test_no_point_is_evaluated_twice_and_batches_are_bounded():
    seen = []

    def f(x):
        seen.append(x[:, 0].copy())
        return np.stack([x[:, 0] < 1 / 3, x[:, 1] ** 2], 1)

    with pytest.warns(RuntimeWarning, match="did not converge"):
        found = integrate(f, Sobol(64), abs_tol=1e-12, max_points=300_000, rng=1)
    assert not found.converged
    assert found.n == np.unique(np.concatenate(seen)).size == sum(map(len, seen)) == 2**18
    assert max(map(len, seen)) * 64 <= 2**18
    assert_allclose(found.value, [1 / 3, 1 / 3], atol=1e-4)
    reach = scipy.stats.t.ppf(0.995, 15) * found.standard_error
    assert_allclose(found.interval[1] - found.value, reach, rtol=1e-4)


def test_a_small_set_gets_more_replicates():
    found = integrate(lambda x: x[:, 0], Lattice([1], 7), abs_tol=0.005, rng=1)
    assert found.converged and found.n // 7 in (512, 1024) and abs(found.value - 0.5) < 0.005


@pytest.mark.parametrize("kind", [None, *KINDS])
def test_replicates_keep_the_higher_order(kind):
    def error(order):
        net = Sobol(2 * order) if kind is None else Sobol(2 * order).scrambled(kind)
        found = integrate(lambda x: np.exp(x.sum(1)), net.interlaced(order), abs_tol=1e-6, rng=1)
        assert abs(found.value - (np.e - 1) ** 2) < 2e-6
        return found.n

    assert 4 * error(2) <= error(1)


@pytest.mark.parametrize(
    ("f", "options", "words"),
    [
        (lambda x: x[:, 0], {"abs_tol": None}, "no tolerance"),
        (lambda x: x[:, 0], {"abs_tol": -1}, "abs_tol -1.0"),
        (lambda x: x[:, 0], {"max_points": 15}, "max_points is 15"),
        (lambda x: x.sum(), {}, r"shape \(\) for points of shape \(256, 2\)"),
        (lambda x: x.T, {}, r"shape \(2, 256\)"),
        (lambda x: np.where(x[:, 0] > 0.99, np.inf, 1), {}, r"inf at the point \[0.99"),
    ],
)
def test_bad_integrals(f, options, words):
    with pytest.raises(ValueError, match=words):
        integrate(f, Sobol(2), **{"abs_tol": 1e-3} | options)


@pytest.mark.parametrize("kind", KINDS)
def test_scrambled_engines_split_and_pickle(kind):
    for engine in (Faure(4).scrambled(kind, 1).interlaced(2), Halton(30).scrambled(kind, 1)):
        copy = pickle.loads(pickle.dumps(engine))
        assert_array_equal(engine.points(10**9, 9000)[-5:], copy.points(10**9 + 8995, 5))
        assert repr(eval(repr(engine))) == repr(copy)


def test_nested_halton_points_are_uncorrelated():
    correlations = np.corrcoef(Halton(40).scrambled("nested", 1).random(256).T) - np.eye(40)
    assert abs(correlations).max() < 0.3


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: Hybrid([Sobol(1), Kronecker(1)]).scrambled("twist"), "coordinate 1 .*mod1"),
        (lambda: Lattice([1], 8).scrambled("nested"), "mod1"),
        (lambda: Sobol(2).scrambled("owen"), "nested"),
        (lambda: Sobol(5).interlaced(2), "2 does not divide the dimension 5"),
        (lambda: Sobol(5).interlaced(0), "0 does not divide"),
        (lambda: Halton(2).interlaced(2), "bases 2 and 3"),
    ],
)
def test_bad_engines(call, words):
    with pytest.raises(ValueError, match=words):
        call()


SEEDED = [
    Sobol(2).scrambled("linear", 1),
    Sobol(4).scrambled("nested", 1).interlaced(2),
    Halton(2).shifted("carry", 1),
    Hybrid([Sobol(1).scrambled("twist", 1), Kronecker(1).shifted("mod1", 2)]),
]


@pytest.mark.filterwarnings("ignore:divide by zero")
@pytest.mark.parametrize("engine", SEEDED, ids=repr)
def test_scipy_gets_the_same_fresh_replicates(engine):
    def quad(adapter):
        return scipy.integrate.qmc_quad(lambda x: x[0] ** -0.25, [0, 0], [1, 1], qrng=adapter)

    found = quad(engine.to_scipy())
    # NumPy 1 pickles a generator without the seed that SciPy spawns from.
    copy = (
        engine.to_scipy()
        if np.__version__.startswith("1.")
        else pickle.loads(pickle.dumps(engine.to_scipy()))
    )
    assert found == quad(copy)
    assert found.standard_error > 0 and abs(found.integral - 4 / 3) < 0.01


@pytest.mark.parametrize("engine", [Sobol(1), *SEEDED], ids=repr)
def test_scipy_samples_distributions(engine):
    adapter = pickle.loads(pickle.dumps(engine.to_scipy()))
    sample = scipy.stats.Normal().sample((1024, 2), rng=adapter)
    assert abs(sample.mean(0)).max() < 0.005 and abs(sample.std(0) - 1).max() < 0.02
    assert not np.array_equal(*sample.T)


def test_a_replicate_is_a_scramble_of_the_same_kind():
    adapter = Sobol(2).scrambled("linear", 1).to_scipy()
    words = (type(adapter)(seed=5, **adapter._init_quad).random(4) * 2**40).astype(np.int64)
    assert not np.bitwise_xor.reduce(words).any()
    assert (words[0] ^ words[1] != np.bitwise_xor(*(adapter.random(2) * 2**40).astype(int))).all()


def test_part_of_a_lattice_in_linear_order_warns(recwarn):
    Lattice([1, 5], 13).random(13), Lattice([1, 5], 16).random(8)
    assert not recwarn
    for take in (Lattice([1, 5], 13).random, Lattice([1, 5], 13).to_scipy().random):
        with pytest.warns(UserWarning, match="linear order"):
            take(8)


def test_the_command_scrambles_alike(command):
    text = command("points sobol -d 4 -n 5 --scramble twist --interlace 2 --seed 3")
    expected = Sobol(4).scrambled("twist", 3).interlaced(2).random(5)
    assert_array_equal(np.loadtxt(text.splitlines(), delimiter=","), expected)
    assert "mod1" in command("points kronecker -d 2 -n 5 --scramble twist", 1)
