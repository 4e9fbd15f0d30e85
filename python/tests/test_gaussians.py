"""Normal values, Gaussian vectors and Brownian paths, against SciPy and their covariances."""

import io
import json
import pickle

import numpy as np
import pytest
from carrywise.qmc import Brownian, Gaussian, Lattice, Sobol, integrate, normal
from numpy.testing import assert_allclose, assert_array_equal
from scipy.special import ndtr, ndtri

EPS = np.finfo(float).eps
RNG = np.random.default_rng(1)


def factor(sampler):
    """A, from points that are 1/2 in all coordinates but one."""
    points = np.where(np.eye(sampler.d), 0.875, 0.5)
    return (sampler(points) - sampler(np.full(sampler.d, 0.5))).T / ndtri(0.875)


def test_normal_agrees_with_scipy_from_tail_to_tail():
    n = 100_000
    small = np.exp2(RNG.uniform(-1074, -1, n))
    near = np.exp2(RNG.uniform(-53, -1, n))
    u = RNG.permutation(np.r_[RNG.random(n), small, near, 1 - near, 0.5 + near / 2])
    assert_allclose(normal(u), ndtri(u), rtol=4e-15)


def test_normal_takes_any_array_and_any_out():
    u = RNG.random((70, 6))
    expected = normal(u)
    assert_array_equal(normal(u.T[::2]), expected.T[::2])
    assert_array_equal(normal(u.astype(">f8")), expected)
    assert_array_equal(normal(u.astype("f4")), normal(u.astype("f4").astype(float)))
    assert_array_equal(normal([0, 0.5, 1]), [-np.inf, 0, np.inf])
    assert isinstance(normal(0.3), float)
    assert normal(np.empty((0, 3))).shape == (0, 3)
    for out in [np.empty((70, 6)), np.empty((6, 70)).T, np.empty((70, 6), "f4"), u]:
        assert normal(u, out=out) is out
        assert_array_equal(out, expected.astype(out.dtype))


def covariances():
    for d, rank in [(1, 1), (2, 1), (5, 5), (7, 3), (60, 60), (60, 2)]:
        root = RNG.normal(size=(d, rank))
        yield root @ root.T
    yield from [np.zeros((3, 3)), np.ones((90, 90)), np.eye(4), np.diag([0.0, 2, 0, 3])]
    yield from [np.array([[1, tiny], [tiny, 2]]) for tiny in (1e-8, 1e-12, 1e-15)]
    yield from [scale * np.array([[2.0, 1], [1, 2]]) for scale in (1e-300, 1e300)]
    grid = np.linspace(0, 1, 80)
    kernel = np.exp(-(np.subtract.outer(grid, grid) ** 2) * 10)
    yield kernel
    # Given its values at a few places, where only rounding errors are left of the variance.
    yield kernel - kernel[:, ::30] @ np.linalg.solve(kernel[::30, ::30], kernel[::30])


@pytest.mark.parametrize("cov", list(covariances()), ids=lambda cov: str(len(cov)))
def test_factors_give_the_covariance(cov):
    bound = 64 * len(cov) * EPS * np.linalg.norm(cov, 2)
    pca, lower = factor(Gaussian(0, cov)), factor(Gaussian(0, cov, "cholesky"))
    assert_allclose(pca @ pca.T, cov, rtol=0, atol=bound)
    assert_allclose(pca.T @ pca, np.diag(np.linalg.eigvalsh(cov)[::-1]), rtol=0, atol=bound)
    assert_allclose(lower @ lower.T, cov, rtol=0, atol=bound)
    assert not np.triu(lower, 1).any()
    assert (np.diag(lower) >= 0).all()


@pytest.mark.parametrize("method", ["pca", "cholesky"])
@pytest.mark.parametrize("large", [1e4, 1e8, 1e100])
def test_small_variances_and_subspaces_survive(method, large):
    scales = np.array([large, 1e-2, 1])
    correlations = np.array([[1, 0.5, 0.2], [0.5, 1, -0.3], [0.2, -0.3, 1]])
    a = factor(Gaussian(0, correlations * np.outer(scales, scales), method)) / scales[:, None]
    assert_allclose(a @ a.T, correlations, atol=1e-9)
    line = Gaussian([1, 2, 3], np.outer([1, 2, 3], [1, 2, 3]), method)(RNG.random((50, 3)))
    assert_allclose(line / [1, 2, 3], line[:, [0, 0, 0]], atol=1e-13)


def test_a_jitter_on_the_diagonal_is_kept():
    grid = np.linspace(0, 1, 500)
    cov = np.exp(-2 * np.subtract.outer(grid, grid) ** 2) + 1e-10 * np.eye(500)
    # The eigenvalues err by about 1e-13, which is a thousandth of the jitter.
    expected = np.diag(np.linalg.cholesky(cov))
    assert_allclose(np.diag(factor(Gaussian(0, cov, "cholesky"))), expected, rtol=1e-2)


def test_samples_of_many_tiles_are_choleskys():
    root, mean, u = RNG.normal(size=(9, 20)), RNG.normal(size=9), RNG.random((20_001, 9))
    expected = mean + ndtri(u) @ np.linalg.cholesky(root @ root.T).T
    assert_allclose(Gaussian(mean, root @ root.T, "cholesky")(u), expected, atol=1e-12)


TIMES = [np.arange(1, d + 1) / 7 for d in (1, 2, 5, 52, 199, 200, 256)]
TIMES += [np.linspace(0, 1, 9), np.zeros(1), RNG.random(33).cumsum(), np.full(200, 0.1).cumsum()]


@pytest.mark.parametrize("times", TIMES, ids=lambda times: str(len(times)))
def test_paths_have_the_covariance_of_brownian_motion(times):
    cov, u = np.minimum.outer(times, times), RNG.random((601, len(times)))
    bound = 64 * len(times) * EPS * times[-1]
    for method in ["steps", "bridge", "pca"]:
        paths = Brownian(times, method)
        a = factor(paths)
        assert_allclose(a @ a.T, cov, rtol=0, atol=bound)
        assert_allclose(paths(u), ndtri(u) @ a.T, rtol=0, atol=bound)
    values = np.linalg.eigvalsh(cov)[::-1]
    assert_allclose(a.T @ a, np.diag(values), rtol=0, atol=bound * len(times))


@pytest.mark.parametrize("method", ["pca", "bridge", "steps"])
def test_time_0_takes_no_coordinate_and_no_eigenvectors(method):
    times, u = np.linspace(0, 1, 5001), RNG.random((9, 5001))
    expected = np.c_[np.zeros(9), Brownian(times[1:], method)(u[:, :-1])]
    assert_allclose(Brownian(times, method)(u), expected, rtol=0, atol=1e-13)


def test_what_each_coordinate_decides():
    times, u = np.arange(1.0, 9), RNG.random((5, 8))
    assert_allclose(Brownian(times, "steps")(u), ndtri(u).cumsum(1), atol=1e-14)
    fixed_first = factor(Brownian(times, "bridge"))[[7, 3, 1, 5, 0, 2, 4, 6]]
    assert not np.triu(fixed_first, 1).any()
    general = Gaussian(0, np.minimum.outer(times, times))
    assert_allclose(Brownian(times)(u), general(u), atol=1e-12)


@pytest.mark.parametrize("method", ["pca", "bridge", "steps"])
@pytest.mark.parametrize("engine", ["sobol", "lattice"])
def test_a_geometric_asian_call_has_its_closed_form(engine, method):
    t = np.arange(1, 13) / 12
    paths = Brownian(t, method)
    engine = Sobol(12) if engine == "sobol" else Lattice.default(12).tent()
    mean, spread = 0.03 * t.mean(), 0.2 * np.minimum.outer(t, t).mean() ** 0.5
    exact = np.exp(mean + spread**2 / 2) * ndtr(mean / spread + spread) - ndtr(mean / spread)

    def payoff(u):
        return np.maximum(np.exp((0.03 * t + 0.2 * paths(u)).mean(1)) - 1, 0)

    found = integrate(payoff, engine, abs_tol=1e-4, rng=1)
    assert found.interval[0] < exact < found.interval[1]


def test_samplers_pickle_and_own_their_arguments():
    cov, times, u = np.eye(2) + 1, np.array([1.0, 3]), RNG.random((3, 2))
    samplers = [Gaussian([1, 2], cov, "cholesky"), Brownian(times, "bridge")]
    cov[:], times[:] = 0, 0
    for sampler in samplers:
        assert_array_equal(pickle.loads(pickle.dumps(sampler))(u), sampler(u))


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: normal([0.5, 1.5]), r"value 1.5 at index 1 is not in \[0, 1\]"),
        (lambda: normal(np.r_[np.full(200_000, 0.5), np.nan]), "NaN at index 200000"),
        (lambda: normal(-1e-300), "is not in"),
        (lambda: normal([0.5], out=np.empty(2)), "out has shape"),
        (lambda: Brownian([1, 2])(Sobol(2).random(4)), "point 0, coordinate 0 .* scrambled"),
        (lambda: Gaussian(0, np.eye(2))([[0.5, 0.5], [0.5, 0]]), "1, coordinate 1 .* scrambled"),
        (lambda: Brownian([1])(np.r_[np.full(70_000, 0.5), 1][:, None]), "1.0 at point 70000"),
        (lambda: Brownian([1, 2])(np.full((4, 3), 0.5)), r"\(4, 3\), but the dimension is 2"),
        (lambda: Brownian([1, 2, 2]), "must rise, but 2.0 at index 2 follows 2.0"),
        (lambda: Brownian([-1, 2]), "is negative"),
        (lambda: Brownian([1, np.nan]), "NaN at index 1 is not finite"),
        (lambda: Brownian([]), "no times"),
        (lambda: Brownian([[1, 2]]), "one axis"),
        (lambda: Brownian([1], "cholesky"), "pca, bridge, steps"),
        (lambda: Brownian(np.arange(1, 5000) ** 2), "limit of 4096"),
        (lambda: Gaussian(0, [[1, 0.5], [0.4, 1]]), r"not symmetric: it has 0.5 at \(0, 1\)"),
        (lambda: Gaussian(0, [[1, 2], [2, 1]]), "negative eigenvalue.* -1.000e0"),
        (lambda: Gaussian(0, [[1e6, 0, 0], [0, 1, 4], [0, 4, 1]]), "eigenvalue.* -3.000e0"),
        (lambda: Gaussian(0, [[0, 1e-3], [1e-3, 1]], "cholesky"), "negative eigenvalue"),
        (lambda: Gaussian(0, [[-1]]), "negative eigenvalue"),
        (lambda: Gaussian(0, [[1, np.inf], [0, 1]]), r"inf at \(0, 1\) is not finite"),
        (lambda: Gaussian([np.nan], [[1]]), "mean NaN"),
        (lambda: Gaussian([0, 0, 0], np.eye(2)), "cov has dimension 2"),
        (lambda: Gaussian(0, np.ones((1, 4))), "square"),
        (lambda: Gaussian(0, np.ones((0, 0))), "at least one"),
    ],
)
def test_bad_input(call, words):
    with pytest.raises(ValueError, match=words):
        call()


def test_what_is_no_real_number_is_refused():
    for call in [lambda: normal([0.5j]), lambda: normal(0.5, np.array(1)), lambda: Brownian("1")]:
        with pytest.raises(TypeError, match="must hold"):
            call()


def test_the_command_writes_the_same_samples(command):
    points, start = Sobol(2).scrambled("linear", 1).random(5), "points sobol -d 2 -n 5"
    for options, expected in [
        ("--normal", normal(points)),
        ("--brownian 1,3 --method bridge", Brownian([1, 3], "bridge")(points)),
        ("--cov 2,-1,-1,3 --mean -1,4", Gaussian([-1, 4], [[2, -1], [-1, 3]])(points)),
    ]:
        line = f"{start} --scramble linear --seed 1 {options}"
        assert_array_equal(np.loadtxt(io.StringIO(command(line)), delimiter=","), expected)
        assert_allclose(json.loads(command(f"{line} --json")), expected, rtol=4 * EPS)
    assert "scrambled" in command(f"{start} --brownian 1,2", 1)
    assert "3 times for points of dimension 2" in command(f"{start} --brownian 1,2,3", 1)
    assert "infinite normal value" in command(f"{start} --normal --json", 1)
    assert "need 4" in command(f"{start} --cov 1", 1)
    for options in ["--normal --dtype int", "--normal --cov 1", "--method pca", "--mean 1"]:
        command(f"{start} {options}", 2)
