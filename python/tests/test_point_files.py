"""Files of point sets and of points, as others save them."""

import pickle
import warnings

import carrywise as cw
import numpy as np
import pytest
from carrywise.qmc import Halton, Lattice, Sobol, diaphony, load
from numpy.testing import assert_array_equal


def test_a_bare_vector_takes_a_modulus(tmp_path):
    path = tmp_path / "vector.txt"
    path.write_text("1\n75\n23\n")
    with pytest.raises(ValueError, match="modulus="):
        load(path)
    engine = load(path, 2, order="linear", modulus=256)
    expected = Lattice([1, 75], 256, order="linear").points(0, 256)
    for same in (engine, pickle.loads(pickle.dumps(engine)), eval(repr(engine), vars(cw.qmc))):
        assert_array_equal(same.points(0, 256), expected)


def test_only_guesses_give_a_warning(tmp_path):
    for name in ("sobol.col", "sobol.txt"):
        (tmp_path / name).write_text("1 2 4 8\n1 3 5 15\n")
    (tmp_path / "joe_kuo").write_text("d\ts\ta\tm_i\n2 1 0 1\n")
    with pytest.warns(UserWarning, match="lowest bit is the coarsest") as caught:
        guessed = load(tmp_path / "sobol.txt")
    assert caught[0].filename == __file__
    with warnings.catch_warnings(action="error"):
        stored = pickle.loads(pickle.dumps(guessed))
        for engine in (stored, load(tmp_path / "sobol.col"), load(tmp_path / "joe_kuo")):
            assert_array_equal(engine.points(0, 16), Sobol(2, order="natural").points(0, 16))


@pytest.mark.parametrize("base", [3, 13])
def test_the_tolerance_follows_the_figures(base):
    engine, system = Halton(bases=[base]), f"adic:{base}"
    exact = diaphony(engine, system, n=base**3)

    def saved(form):
        return np.char.mod(form, engine.points(0, base**3)).astype(float)

    with warnings.catch_warnings(action="error"):
        for form in ("%.15g", "%.15f", "%.10g"):
            assert diaphony(saved(form), system) == exact
    with pytest.warns(UserWarning, match=r"used digits=\[3\]"):
        assert diaphony(saved("%g"), system) == exact
