"""The measures against sums over the functions themselves."""

import itertools
import json
import math
import re

import numpy as np
import pytest
from carrywise.qmc import (
    Faure,
    Halton,
    Kronecker,
    Lattice,
    Sobol,
    diaphony,
    spectral_test,
    weyl_sum,
)
from scipy.stats import qmc

# Each with its base and the widths of its blocks.
SYSTEMS = {
    "walsh:2": (2, [1]),
    "adic:2": (2, [99]),
    "2+1": (2, [2, 1]),
    "walsh:3": (3, [1]),
    "adic:6": (6, [99]),
    "3:1+2": (3, [1, 2]),
    "trig": None,
}
PAIRS = [
    *zip(SYSTEMS, SYSTEMS, strict=True),
    ("trig", "3:1+2"),
    ("adic:2", "walsh:3"),
    ("2+1", "trig"),
]


def functions(system, x, bound):
    """The indices below `bound` in size, their weights, and their values at x."""
    if system == "trig":
        k = np.arange(1 - bound, bound)
        return k, 1 / np.maximum(abs(k), 1), np.exp(2j * np.pi * np.outer(k, x))
    (base, widths), k = SYSTEMS[system], np.arange(bound)
    length = len(np.base_repr(bound, base))
    turns, start = 0, 0
    for width in itertools.islice(itertools.cycle(widths), length):
        block = range(start, min(start + width, length))
        left = sum(k // base**j % base / base ** (j - start + 1) for j in block)
        right = sum(np.floor(x * base ** (j + 1)) % base * base ** (j - start) for j in block)
        turns, start = turns + np.outer(left, right), start + width
    weights = [base ** (1.0 - len(np.base_repr(each, base))) for each in k]
    return k, np.array(weights), np.exp(2j * np.pi * turns)


@pytest.mark.parametrize("systems", PAIRS, ids=str)
@pytest.mark.parametrize("engine", [Halton(2), Kronecker(2), Sobol(2)], ids=repr)
def test_against_all_small_functions(systems, engine):
    points = engine.shifted("mod1", 1).points(0, 64)
    (k1, rho1, f1), (k2, rho2, f2) = map(functions, systems, points.T, [729, 729])
    sums = f1 @ f2.T / len(points)
    weighted = np.outer(rho1, rho2) * abs(sums) * (np.add.outer(abs(k1), abs(k2)) > 0)
    for i, j in [(0, 5), (77, 700), (333, 1)]:
        assert weyl_sum(points, systems, [k1[i], k2[j]]) == pytest.approx(sums[i, j], abs=1e-11)

    found = spectral_test(points, systems)
    assert weighted.max() > 1 / 216, "larger functions could matter"
    assert found.value == found.upper_bound == pytest.approx(weighted.max(), rel=1e-10)
    assert weighted[k1 == found.index[0], k2 == found.index[1]] == pytest.approx(found.value)

    peaks = [
        1 + math.pi**2 / 3 if system == "trig" else SYSTEMS[system][0] + 1 for system in systems
    ]
    # The functions left out have |S| from 0 to 1.
    missing = math.prod(peaks) - (rho1**2).sum() * (rho2**2).sum()
    excess = diaphony(points, systems) ** 2 * (math.prod(peaks) - 1) - (weighted**2).sum()
    assert 0 <= excess <= missing / 8


@pytest.mark.parametrize("system", SYSTEMS)
def test_one_coordinate_agrees_with_the_sum_over_pairs(system):
    x = np.random.default_rng(1).random(300).repeat(2)[1:]
    peak = 1 + math.pi**2 / 3 if system == "trig" else SYSTEMS[system][0] + 1
    # A constant coordinate multiplies every pair's kernel by 3.
    both = diaphony(np.stack([x, 0 * x], 1), [system, "walsh:2"]) ** 2 * (3 * peak - 1) + 1
    assert diaphony(x, system) ** 2 * (peak - 1) + 1 == pytest.approx(both / 3, rel=1e-12)


def test_known_spectral_tests():
    assert spectral_test([0, 0.5], "adic:2").value == pytest.approx(math.sqrt(2) / 4)
    assert spectral_test(Sobol(2), "walsh:2", n=4096).value == 2**-11
    # Zaremba's index of the Fibonacci lattice with F(n) points is F(n - 2).
    assert spectral_test(Lattice([1, 2584], 4181), "trig").value == pytest.approx(1 / 1597)
    assert spectral_test(Faure(3), "walsh:3", n=81).value == pytest.approx(3**-2)


def test_three_signed_coordinates():
    vector, n = np.array([1, 140, 363]), 1009
    k = np.array([*itertools.product(range(-60, 61), repeat=2)])
    first = (-k @ vector[1:] + n // 2) % n - n // 2
    sizes = np.maximum(abs(np.column_stack([first, k])), 1).prod(1)[k.any(1)]
    assert sizes.min() <= 60
    assert spectral_test(Lattice(vector, n), "trig").value == pytest.approx(1 / sizes.min())


@pytest.mark.parametrize("d", [2, 30])
def test_bounds_hold_when_the_budget_runs_out(d):
    points = Halton(d).points(0, 500)
    with pytest.warns(RuntimeWarning, match="budget"):
        poor, rich = (spectral_test(points, "trig", budget=budget) for budget in (10**6, 10**8))
    assert poor.value <= rich.value <= rich.upper_bound <= poor.upper_bound
    assert poor.value < poor.upper_bound


@pytest.mark.parametrize("axes", [[(2, 15)], [(3, 10)], [(2, 8), (2, 7)], [(2, 7), (3, 5)]])
def test_six_digits_on_a_large_grid(axes):
    grid = np.stack(np.meshgrid(*(np.arange(b**g) / b**g for b, g in axes)), -1).reshape(
        -1, len(axes)
    )
    excess = math.expm1(sum(math.log1p(b ** (1 - 2 * g)) for b, g in axes))
    expected = excess / (math.prod(b + 1 for b, _ in axes) - 1)
    assert diaphony(grid, [f"walsh:{b}" for b, _ in axes]) ** 2 == pytest.approx(expected, 1e-7, 0)
    assert diaphony(np.arange(2**15) / 2**15, "trig") == pytest.approx(2**-15, 1e-9, 0)


@pytest.mark.parametrize("dtype", ["f8", "f4"])
def test_scipys_floats_give_the_exact_figure(dtype):
    systems = [f"adic:{base}" for base in Halton(4).bases]
    points = qmc.Halton(4, scramble=False).random(2187).astype(dtype)
    assert diaphony(points, systems) == pytest.approx(
        diaphony(Halton(4), systems, n=2187), 1e-12, 0
    )
    assert diaphony(points[:243, 1], "adic:3") ** 2 == pytest.approx(3**-10, 1e-12, 0)


def test_few_decimals_are_noticed_and_can_be_rounded(command):
    systems, points = ["adic:2", "adic:3"], Halton(2).points(0, 243).round(5)
    expected = diaphony(Halton(2), systems, n=243)
    with pytest.warns(UserWarning, match=re.escape("digits=[8, 5]")):
        assert diaphony(points, systems) != pytest.approx(expected)
    assert diaphony(points, systems, digits=[8, 5]) == expected
    np.savetxt("points.txt", points, "%.5f")
    report = command("uniformity points.txt --system adic:2 --system adic:3 --digits 8,5 --json")
    assert json.loads(report)["diaphony"] == expected
    assert json.loads(report)["spectral_test"] == spectral_test(Halton(2), systems, n=243).value


@pytest.mark.parametrize(
    ("call", "error", "words"),
    [
        (lambda: diaphony([[0, 0], [0.5, np.nan]], "trig"), ValueError, "NaN at row 1, column 1"),
        (lambda: diaphony([1.0], "trig"), ValueError, r"not in \[0, 1\)"),
        (lambda: diaphony([], "trig"), ValueError, "no points"),
        (
            lambda: diaphony([[0, 0, 0]], ["trig"] * 2),
            ValueError,
            "2 systems for points of dimension 3",
        ),
        (lambda: diaphony([0], "haar"), ValueError, "no system `haar`"),
        (lambda: diaphony([0], 2), TypeError, "int"),
        (lambda: diaphony(Sobol(2), "trig"), ValueError, "give n"),
        (lambda: weyl_sum([0], "walsh:2", -1), ValueError, "negative"),
        (lambda: weyl_sum([0], "trig", [1, 2]), ValueError, "2 entries"),
    ],
)
def test_bad_input(call, error, words):
    with pytest.raises(error, match=words):
        call()
