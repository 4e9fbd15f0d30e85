"""Budgets, replicates, levels and tolerances of `integrate`."""

import numpy as np
import pytest
from carrywise.qmc import Faure, Lattice, Sobol, integrate
from numpy.testing import assert_allclose, assert_array_equal
from scipy.stats import t as student


def smooth(x):
    return np.exp(x.sum(1))


def test_a_budget_is_spent_exactly():
    rows = []
    found = integrate(lambda x: rows.append(len(x)) or smooth(x), Faure(3), n=729, replicates=5)
    assert sum(rows) == found.n == 5 * 729
    assert found.converged
    stopped = integrate(smooth, Sobol(3), abs_tol=1e-3, rng=1)
    fixed = integrate(smooth, Sobol(3), n=stopped.n // 16, rng=1)
    assert fixed == stopped
    assert_array_equal(fixed.estimates, stopped.estimates)


@pytest.mark.parametrize("replicates", [2, 3, 4, 7, 16, 17, 300, 2001])
def test_the_interval_is_students(replicates):
    engine = Sobol(2).scrambled("linear")
    for level in [0.5, 0.95, 0.99, 0.999999] if replicates < 1000 else [0.9]:
        found = integrate(smooth, engine, n=2, replicates=replicates, level=level, rng=1)
        assert found.estimates.shape == (replicates,)
        assert_allclose(found.value, found.estimates.mean())
        assert_allclose(found.standard_error, found.estimates.std(ddof=1) / replicates**0.5)
        reach = (found.interval[1] - found.value) / found.standard_error
        bound = 1e-4 if (replicates, level) == (16, 0.99) else 1e-8
        assert_allclose(reach, student.isf((1 - level) / 2, replicates - 1), rtol=bound)


def test_few_replicates_cover_at_their_level():
    runs = [integrate(smooth, Sobol(2), n=64, replicates=4, level=0.8, rng=s) for s in range(400)]
    covered = sum(low < (np.e - 1) ** 2 < high for low, high in (run.interval for run in runs))
    # The mean is 320, and the standard deviation 8.
    assert 296 <= covered <= 344


def test_estimates_give_a_ratio_its_error_bar():
    def parts(x):
        y, partner = x[:, 0] + 2 * x[:, 1] - 1.5, x[:, 0] + 2 * x[:, 2] - 1.5
        return np.c_[y * partner, y * y]

    found = integrate(parts, Sobol(3), n=1024, rng=1)
    indices = found.estimates[:, 0] / found.estimates[:, 1]
    assert abs(indices.mean() - 1 / 5) < 3 * indices.std(ddof=1) / 4 < 1e-3


def test_estimates_follow_doubled_replicates():
    found = integrate(smooth, Lattice([1, 8], 13), abs_tol=0.02, replicates=3, rng=1)
    assert found.n == 13 * len(found.estimates) > 13 * 3
    assert_allclose(found.estimates.mean(), found.value)


def test_each_output_has_its_tolerance():
    def f(x):
        return smooth(x)[:, None, None] * [[1, 1000]]

    needed = integrate(smooth, Sobol(3), abs_tol=3e-4, rng=1).n
    for tolerances in [
        {"abs_tol": [[3e-4, 1e3]]},
        {"abs_tol": [[1, 0.3]]},
        {"abs_tol": [[3e-4, 0]], "rel_tol": [[0, 0.1]]},
        {"abs_tol": 3e-4, "rel_tol": np.array([[0, 0.1]])},
    ]:
        found = integrate(f, Sobol(3), rng=1, **tolerances)
        assert (found.n, found.estimates.shape) == (needed, (16, 1, 2))


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"n": 8, "abs_tol": 0.1}, "n or a tolerance"),
        ({"n": 8, "rel_tol": 0}, "not both"),
        ({"n": 0}, "n is 0"),
        ({"n": 14}, "only 13 points"),
        ({"n": 8}, "linear order"),
        ({"n": 13, "max_points": 100}, "need 208"),
        ({"n": 13, "replicates": 1}, "at least 2 replicates, not 1"),
        ({"n": 13, "replicates": 2**40}, "limit"),
        ({"n": 13, "level": 95}, "level 95.0"),
        ({"n": 13, "level": np.nan}, "level NaN"),
        ({"abs_tol": [1, 1, 1]}, r"abs_tol has shape \(3,\), but a value of f has shape \(2,\)"),
        ({"abs_tol": [1, 0]}, "no tolerance at index 1"),
        ({"rel_tol": [1, -1]}, "rel_tol -1.0 at index 1"),
        ({"abs_tol": []}, "no tolerance"),
    ],
)
def test_bad_input(options, words):
    with pytest.raises(ValueError, match=words):
        integrate(lambda x: x, Lattice([1, 8], 13), **options)


def test_max_points_bounds_a_fixed_budget_even_at_its_usual_value():
    with pytest.raises(ValueError, match="need 67108880"):
        integrate(lambda x: x[:, 0], Sobol(1), n=2**22 + 1, max_points=2**26)
