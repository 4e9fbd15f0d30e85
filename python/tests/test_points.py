"""Generators and shifts against the definitions, in exact arithmetic, and against SciPy."""

import itertools
import math
import pickle
from fractions import Fraction
from pathlib import Path

import carrywise as cw
import numpy as np
import pytest
from carrywise.qmc import Faure, Halton, Hybrid, Kronecker, Lattice, Net, Sobol, load
from numpy.testing import assert_allclose, assert_array_equal
from scipy import integrate
from scipy.stats import qmc

INDICES = [0, 1, 2, 77, 3**20 - 1, 2**53 + 5, 2**64 - 3]


def exact(engine, start, n=1):
    rows = engine.integers(start, n).tolist()
    return [list(map(Fraction, row, engine.denominators)) for row in rows]


def index_digits(i, base):
    return [i // base**j % base for j in range(64)]


def point_digits(x, base):
    return [int(x * base ** (j + 1)) % base for j in range(64) if base**j < 2**64]


def value(digits, base):
    return sum(Fraction(digit, base ** (j + 1)) for j, digit in enumerate(digits))


@pytest.mark.parametrize("d", [1, 5, 101, 21201])
def test_sobol_is_scipys(d):
    n = 1024 if d < 1000 else 16
    assert_array_equal(Sobol(d).random(n), qmc.Sobol(d, scramble=False).random(n))
    columns = qmc.Sobol(min(d, 101), scramble=False, bits=64)._sv
    natural = Sobol(min(d, 101), order="natural")
    assert_array_equal([natural.integers(1 << j, 1)[0] for j in range(64)], columns.T)


def test_halton_is_the_radical_inverse():
    assert_allclose(Halton(40).random(3000), qmc.Halton(40, scramble=False).random(3000), 1e-14)
    assert Halton(20_000).bases[-1] == 224_737
    engine = Halton(bases=[2, 9, 35, 2**31 - 1])
    for i in INDICES:
        assert exact(engine, i) == [[value(index_digits(i, b), b) for b in engine.bases]]


@pytest.mark.parametrize(("d", "base"), [(2, 2), (3, 3), (6, 7)])
def test_faure_is_pascals_matrix(d, base):
    def coordinate(i, power):
        digits = index_digits(i, base)
        rows = [
            sum(math.comb(c, r) * power ** (c - r) * digits[c] for c in range(r, 64))
            for r in range(64)
        ]
        return value([row % base for row in rows], base)

    for i in INDICES:
        assert exact(Faure(d), i, 3) == [[coordinate(i + k, j) for j in range(d)] for k in range(3)]
    gray, natural = (Faure(d, order=order).random(base**3) for order in ("gray", "natural"))
    assert sorted(gray.tolist()) == sorted(natural.tolist()) and gray.tolist() != natural.tolist()
    assert_array_equal(Faure(d, order="gray").points(5, 3), gray[5:8])


def test_kronecker_keeps_its_digits_far_out():
    for i in INDICES:
        expected = [Fraction(i * math.isqrt(p << 600) % 2**300, 2**300) for p in (2, 3)]
        assert_allclose(Kronecker(2).points(i, 1)[0], [float(x) for x in expected], 2**-51)
    assert Kronecker(alpha=[0.375, 2.5]).points(3, 1).tolist() == [[0.125, 0.5]]


def test_lattice_orders():
    assert Lattice([1, -2], 5).integers(0, 5).T.tolist() == [[0, 1, 2, 3, 4], [0, 3, 1, 4, 2]]
    orders = {None: [0, 4, 2, 6, 1, 5, 3, 7], "gray": [0, 4, 6, 2, 3, 7, 5, 1], "linear": range(8)}
    for order, steps in orders.items():
        assert Lattice([1, 3], 8, order=order).integers(0, 8).tolist() == [
            [i, 3 * i % 8] for i in steps
        ]
    n = 2**64 - 59
    assert exact(Lattice([2**63], n), n - 1) == [[Fraction(n - 2**63, n)]]


def add(x, y, base, widths):
    """The law's sum, with its blocks repeated along the digits."""
    ends = set(itertools.islice(itertools.accumulate(itertools.cycle(widths)), 64))
    carry, digits = 0, []
    for j, (a, b) in enumerate(zip(point_digits(x, base), point_digits(y, base), strict=True)):
        carry, digit = divmod(a + b + (0 if j in ends else carry), base)
        digits.append(digit)
    return value(digits, base)


@pytest.mark.parametrize(
    "engine",
    [Sobol(2), Halton(bases=[3]), Faure(3), Kronecker(1), Lattice([5], 2**64 - 59)],
    ids=repr,
)
def test_a_shift_adds_its_first_point_to_all(engine):
    base = engine.bases[0] or 2
    for shift, widths in [
        ("xor", [1]),
        ("carry", [99]),
        (f"{base}:3+1+2", [3, 1, 2]),
        ("mod1", []),
    ]:
        for before in (engine, engine.shifted("carry", 5)):
            offset = exact(engine.shifted(shift, rng=2), 0)[0]
            for i in INDICES[:-1]:
                pairs = zip(exact(before, i)[0], offset, strict=True)
                pairs = [(value(point_digits(x, base), base), s) for x, s in pairs]
                sums = [add(x, s, base, widths) if widths else (x + s) % 1 for x, s in pairs]
                assert exact(before.shifted(shift, rng=2), i) == [sums]


@pytest.mark.parametrize("shift", ["xor", "carry", "mod1"])
def test_shifts_are_unbiased_and_differ(shift):
    rng, engine = np.random.default_rng(0), Hybrid([Halton(bases=[2, 37]), Lattice([2], 5)])
    points = np.concatenate([engine.shifted(shift, rng).points(3, 1) for _ in range(3000)])
    assert len(np.unique(points)) == points.size
    # Kolmogorov's distance passes this once in a thousand times.
    assert np.abs(np.sort(points, 0).T - np.linspace(0, 1, 3000)).max() < 1.95 / math.sqrt(3000)


FILES = {
    "# lattice\n2 # dimensions\n8\n# vector\n1\n3\n": Lattice([1, 3], 8),
    "# dnet\n3\n2\n9 # points\n2\n3 1\n3 4\n": Net([[3, 1], [3, 4]], 2, base=3),
    f"# dnet\n2\n1\n2\n64\n{2**64 - 1} {2**63}": Net([[2**64 - 1, 2**63]], 64),
    "d s a m_i \n2 1 0 1 \n3 2 1 1 3 \n": Sobol(3, order="natural"),
    "# soboljk\n2 1 0 1\n": Sobol(2, order="natural"),
    "# Merit: 5\n# Parameters for Sobol points, in JK format\n2 # 2\n# d a m\n2 1 0 1": Sobol(
        2, order="natural"
    ),
    "# Parameters for a digital net in base 2\n1\n2 # Interlacing factor\n2\n2\n2\n2 1\n3 2": Net(
        [[0b1101, 0b0110]], 4
    ),
    # 1/(z² + z + 1) repeats 011, and z/(z² + z + 1) repeats 110.
    "# plattice\n2\n1\n2\n7\n1\n": Net([[int(("011" * 22)[i : i + 64], 2) for i in (0, 1)]], 64),
}


@pytest.mark.parametrize("text", FILES)
def test_files(text, command):
    expected = FILES[text]
    n = min(expected.size, 64)
    quoted = "\n".join(f'"{line}";' if "#" in line[:1] else line for line in text.split("\n"))
    for content in (text.encode(), text.replace("\n", "\r\n").encode("utf-16"), quoted.encode()):
        Path("set.txt").write_bytes(content)
        assert (load("set.txt").size, exact(load("set.txt"), 0, n)) == (
            expected.size,
            exact(expected, 0, n),
        )
    command(f"points set.txt -d 1 -n {n} --shift xor --seed 4 -o set.npy")
    assert_array_equal(np.load("set.npy"), load("set.txt", 1).shifted("xor", 4).points(0, n))


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("2\n8\n1\n3\n", "not named"),
        ("# lattice\n3\n8\n1\n3\n", "announces 3 dimensions, but the body has 2"),
        ("# lattice\n99999999999999\n8\n1\n", "announces 99999999999999"),
        ("# lattice\n2\n", "ends before the number of points"),
        ("# dnet\n2\n1\n3\n2\n2 1\n", "line 6: found 2 columns"),
        ("# dnet\n2\n1\n2\n2\n2 4\n", r"line 6, column 2: the column is not below 2\^2"),
        ("# dnet\n4\n1\n1\n1\n1\n", "no prime"),
        ("# plattice\n2\n1\n3\n7\n1\n", "degree 3"),
        ("# soboljk\n2 2 1 1 2\n", "line 2: direction number 2 must be odd"),
    ],
)
def test_a_file_at_odds_with_itself(text, words, tmp_path):
    (tmp_path / "set.txt").write_text(text)
    with pytest.raises(ValueError, match=words):
        load(tmp_path / "set.txt")


def test_engines_pickle_and_print(tmp_path):
    (tmp_path / "set.txt").write_text("# lattice\n2\n8\n1\n3\n")
    parts = [Halton(bases=[3]), Kronecker(alpha=[0.3]), load(tmp_path / "set.txt", 1, order="gray")]
    engine = Hybrid([*parts, Sobol(2).shifted(cw.Law("2")), Net([[1, 2, 4]], 3)]).shifted("mod1")
    assert_array_equal(eval(repr(engine), vars(cw.qmc)).random(8), engine.points(0, 8))
    stored = pickle.dumps(engine.fast_forward(2))
    (tmp_path / "set.txt").unlink()
    assert_array_equal(pickle.loads(stored).random(3), engine.points(2, 3))
    assert_array_equal(engine.reset().random(2), engine.points(0, 2, np.empty((2, 6), order="F")))


def test_a_stored_pickle_opens():
    stored = (
        b"\x80\x02ccarrywise.qmc\nSobol\n)\x81}(X\x07\0\0\0versionK\x01X\x06\0\0\0recipe"
        b"X\x05\0\0\0sobolK\x02\x86X\x08\0\0\0positionK\x02ub."
    )
    assert pickle.loads(stored).random().tolist() == [[0.75, 0.25]]


@pytest.mark.parametrize(
    "engine", [Sobol(2), Halton(2).shifted("carry", 1), Kronecker(2)], ids=repr
)
def test_scipy_takes_the_engine(engine):
    adapter = pickle.loads(pickle.dumps(engine.to_scipy()))
    assert isinstance(adapter, qmc.QMCEngine)
    assert_array_equal(adapter.fast_forward(2**63).random(np.int64(3)), engine.points(2**63, 3))
    normal = qmc.MultivariateNormalQMC([1, 2], engine=adapter.reset()).random(4096)
    assert_allclose(normal.mean(0), [1, 2], atol=0.02)
    result = integrate.qmc_quad(lambda x: x[0] * x[1], [0, 0], [1, 1], qrng=adapter.reset())
    assert 0 < result.standard_error < 0.002 and abs(result.integral - 0.25) < 0.005


def test_the_command_writes_the_same_points(command):
    engine = Hybrid([Sobol(2), Lattice([3], 7)]).shifted("mod1", 9)
    arguments = "points sobol lattice -d 2,1 --vector 3 --modulus 7 --start 2 --shift mod1 --seed 9"
    rows = command(arguments).splitlines()
    assert_array_equal(np.loadtxt(rows, delimiter=","), engine.points(2, 5))
    command(f"{arguments} --dtype int -o exact.npy")
    assert_array_equal(np.load("exact.npy"), engine.integers(2, 5))
    command(f"{arguments} --dtype f32 -o single.npy")
    assert_array_equal(np.load("single.npy"), engine.points(2, 5, dtype="f4"), strict=True)


@pytest.mark.parametrize(
    ("call", "error", "words"),
    [
        (lambda: Halton(bases=[2, 4]), ValueError, "share the factor 2"),
        (lambda: Halton(), TypeError, "d must be an integer"),
        (lambda: Sobol(0), ValueError, "dimension is 0"),
        (lambda: Sobol(2, order="linear"), ValueError, "no linear order"),
        (lambda: Sobol(2).points(2**64, 1), ValueError, "past the end"),
        (lambda: Sobol(2).points(0, 2**62), MemoryError, "memory"),
        (lambda: Sobol(2).points(0, 2, np.empty(4)), ValueError, "shape"),
        (lambda: Sobol(2).shifted("3@5"), ValueError, "twisted"),
        (lambda: Sobol(2).shifted("2+2/reversed"), ValueError, "wired"),
        (lambda: Lattice([1], 5).random(6), ValueError, "which has 5"),
        (lambda: Lattice([1], 0), ValueError, "not 0"),
        (lambda: Hybrid([]), ValueError, "dimension is 0"),
        (lambda: load("missing.txt"), FileNotFoundError, "missing.txt"),
    ],
)
def test_bad_input(call, error, words):
    with pytest.raises(error, match=words):
        call()


def test_random_base2_and_dtype():
    theirs = qmc.Sobol(3, scramble=False)
    for ours in [Sobol(3), Sobol(3).to_scipy()]:
        theirs.reset()
        for m in (2, 2, 3):
            assert_array_equal(ours.random_base2(m), theirs.random_base2(m))
        with pytest.raises(ValueError, match="first 16 make 20"):
            ours.random_base2(2)
        assert_array_equal(ours.random(1), theirs.random(1))
    engine = Sobol(3).scrambled("linear", 1)
    with pytest.raises(TypeError, match="float64 or float32"):
        engine.random(4, dtype=int)
    single = np.r_[engine.random(4, dtype="f4"), engine.random_base2(2, dtype="f4")]
    assert_array_equal(single, engine.points(0, 8, dtype="f4"), strict=True)


@pytest.mark.parametrize("kind", ["linear", "twist", "nested"])
def test_kept_tables_serve_any_later_range(kind):
    engine = Sobol(5).scrambled(kind, 1)
    for start, n in [(0, 1), (2**16 - 9, 9), (2**16 - 9, 10), (2**40, 70), (3, 99), (2**64 - 5, 5)]:
        assert_array_equal(engine.points(start, n), engine.integers(start, n) / 2.0**64)


def test_the_command_takes_alpha(command):
    printed = command("points kronecker --alpha 0.3,1.75 -n 5").split()
    expected = Kronecker(alpha=[0.3, 1.75]).random(5)
    assert_array_equal(np.loadtxt(printed, delimiter=","), expected)
    assert "for kronecker" in command("points sobol -d 1 -n 1 --alpha 0.3", 2)
    assert "negative" in command("points kronecker -n 1 --alpha -0.3", 1)
