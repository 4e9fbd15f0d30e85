"""Projections, matrices and t-values."""

import itertools
import json
import pickle

import numpy as np
import pytest
from carrywise.qmc import Faure, Halton, Hybrid, Kronecker, Lattice, Net, Sobol, load
from numpy.testing import assert_array_equal


def t_by_counting(engine, m):
    base = engine.bases[0]
    numerators = engine.integers(0, base**m).astype(object)
    cells = (numerators * base**m // engine.denominators[0]).astype(np.int64)

    def is_even(axes):
        boxes = np.zeros(base**m, np.int64)
        for axis, depth in zip(*np.unique(axes, return_counts=True), strict=True):
            boxes = boxes * base**depth + cells[:, axis] // base ** (m - depth)
        return np.bincount(boxes).max() == base ** (m - len(axes))

    shapes = itertools.combinations_with_replacement
    return next(t for t in range(m + 1) if all(map(is_even, shapes(range(engine.d), m - t))))


def drawn(base, d, m, seed):
    return Net(np.random.default_rng(seed).integers(base**m, size=(d, m)).tolist(), m, base)


NETS = [(Sobol(5), 8), (Sobol(30)[10:], 6), (Faure(3, order="gray"), 5), (Faure(5), 3)]
NETS += [(Sobol(4).scrambled(kind, 1).interlaced(2), 9) for kind in ("linear", "twist", "nested")]
NETS += [(Sobol(3).shifted("3+2", 1), 7), (Faure(3).scrambled("nested", 1), 4)]
NETS += [(Hybrid([Sobol(1), Halton(1)]), 4), (Halton(bases=[7]), 3), (Sobol(2)[[1, 1]], 5)]
NETS += [(drawn(b, d, m, s), m) for b, d, m in [(2, 3, 8), (3, 3, 5), (5, 9, 3)] for s in range(5)]


@pytest.mark.parametrize(("engine", "m"), NETS)
def test_t_values_are_those_of_counting_boxes(engine, m):
    for k in (0, 1, m - 1, m):
        assert engine.t_value(k) == t_by_counting(engine, k)


def test_known_t_values():
    assert [Sobol(d).t_value(10) for d in (2, 3, 4, 5)] == [0, 1, 2, 3]
    assert Sobol(2).t_value(64) == Faure(3).t_value(40) == Faure(31).t_value(3) == 0
    assert Sobol(5000).t_value(10) == 9


# Two results of LatNet Builder's examples (Apache-2.0), whose merit is the worst t-value of 2^16
# points over all pairs and triples of coordinates.
SOBOL = """# soboljk
2 1 0 1
3 2 1 1 1
4 3 1 1 3 1
5 3 2 1 1 7
6 4 1 1 3 1 15
7 4 4 1 3 1 15
8 5 2 1 3 3 1 9
9 5 4 1 1 3 7 3
10 5 7 1 3 7 15 11
"""
VECTOR = [1, 52453, 29874, 12667, 26826, 34163, 23637, 39782, 33727, 25042]
POLYNOMIAL = "\n".join(map(str, ["# plattice", 2, 10, 16, 66525, *VECTOR]))


@pytest.mark.parametrize(("text", "merit"), [(SOBOL, 5), (POLYNOMIAL, 6)], ids=["sobol", "rule"])
def test_latnet_builders_merits(tmp_path, text, merit):
    (tmp_path / "net.txt").write_text(text)
    net = load(tmp_path / "net.txt")
    subsets = [axes for size in (2, 3) for axes in itertools.combinations(range(10), size)]
    assert max(net[axes].t_value(16) for axes in subsets) == merit


def test_projections_are_columns():
    engine = Hybrid([Sobol(3), Halton(2), Kronecker(1)]).shifted("mod1", 1)
    points = engine.points(5, 100)
    for key in [[1, 3], [-1, 0, 0], slice(None, None, -2), np.arange(6) > 3, np.array([2])]:
        assert_array_equal(engine[key].points(5, 100), points[:, key])
        assert_array_equal(pickle.loads(pickle.dumps(engine[key])).points(5, 100), points[:, key])
    assert repr(Sobol(4)[1]) == "Sobol(4)[[1]]"
    assert Lattice([1, 5, 3], 8)[1:].vector == (5, 3)
    for key in [[6], [0.5], [[0]], "x"]:
        with pytest.raises(IndexError):
            engine[key]
    with pytest.raises(TypeError, match="not iterable"):
        list(engine)


def test_only_nets_have_matrices():
    assert hasattr(Sobol(2), "matrices")
    assert not hasattr(Sobol(2).scrambled("nested"), "matrices")


def test_matrices_make_the_same_net():
    nets = [(Sobol(4), 64), (Sobol(4).interlaced(2), 64), (Faure(3), 41), (drawn(5, 2, 4, 1), 28)]
    for engine, digits in nets:
        order = "gray" if isinstance(engine, Sobol) else None
        again = Net(engine.matrices, digits, engine.bases[0], order=order)
        assert again.size == engine.size
        start = engine.size - 300
        assert_array_equal(again.integers(start, 300), engine.integers(start, 300))
    assert Sobol(1).matrices == (tuple(2**bit for bit in reversed(range(64))),)
    scrambled = Sobol(3, order="natural").scrambled("linear", 1).shifted("xor", 2)
    points = scrambled.integers(0, 300)
    assert_array_equal(Net(scrambled.matrices, 64).integers(0, 300), points ^ points[0])


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: Sobol(100).t_value(40), r"past the limit.*2\^32"),
        (lambda: Sobol(21201).t_value(64), "past the limit"),
        (lambda: Sobol(2).t_value(65), "past the end"),
        (lambda: Sobol(2).t_value(2**31), "past the end"),
        (lambda: Sobol(2).t_value(-1), "negative"),
        (lambda: drawn(2, 2, 4, 1).t_value(5), "which has 16"),
        (lambda: Halton(2).t_value(3), "bases 2 and 3"),
        (lambda: Halton(bases=[4]).t_value(3), "no prime"),
        (lambda: Lattice([1, 3], 8).t_value(3), "lattice"),
        (lambda: Sobol(2).shifted("mod1").t_value(3), "modulo 1"),
        (lambda: Sobol(2).tent().t_value(3), "tent"),
        (lambda: Sobol(2).scrambled("nested").matrices, "keep matrices"),
        (lambda: Sobol(2).scrambled("twist").interlaced(2).matrices, "keep matrices"),
        (lambda: Sobol(2)[[]], "at least one coordinate"),
    ],
)
def test_bad_input(call, words):
    with pytest.raises(ValueError, match=words):
        call()


def test_the_command(command):
    found = json.loads(command("points sobol -d 9 -n 2^10 --coordinates 8,2,5 --t-value --json"))
    assert found == {
        "points": 1024,
        "dimension": 3,
        "t_value": t_by_counting(Sobol(9)[8, 2, 5], 10),
    }
    for kind in ["sobol -d 3", "faure -d 3"]:
        command(f"points {kind} --matrices -o net.txt")
        assert command("points net.txt -n 50") == command(f"points {kind} -n 50 --order natural")
    assert f"{2**64} # points" in command("points sobol -d 2 --matrices")
    assert "power of the base 3" in command("points faure -d 3 -n 16 --t-value", 1)
    assert "lattice" in command("points lattice --vector 1,2 --modulus 5 --t-value", 1)
    assert "no coordinate 3" in command("points sobol -d 3 -n 1 --coordinates 3", 1)
    command("points sobol -d 3 -n 4 --t-value --start 4", 2)
