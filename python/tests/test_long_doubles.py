"""The command reads NumPy's long doubles."""

import numpy as np
import pytest
from numpy.testing import assert_array_equal

pytestmark = pytest.mark.skipif(np.finfo(np.longdouble).nmant < 63, reason="no long double here")


@pytest.mark.parametrize("order", "<>")
def test_integers_keep_all_their_bits(command, order):
    x = np.array([0, 1, 255, 2**53 + 1, 2**64 - 1], np.uint64)
    np.save("x.npy", x.astype(np.dtype(np.longdouble).newbyteorder(order)))
    command("add 64 --files x.npy 0 -o out.npy")
    assert_array_equal(np.load("out.npy"), x, strict=True)


@pytest.mark.parametrize("dtype", [np.longdouble, np.clongdouble])
def test_fractions_become_the_nearest_doubles(command, dtype):
    x = (np.random.default_rng(0).normal(size=(50, 2)) * [1e-300, 1e5]).astype(dtype) / 3
    x = x * (1 - 2j) if dtype == np.clongdouble else x
    np.save("long.npy", x), np.save("double.npy", x.astype(complex))
    assert command("transform 1 long.npy") == command("transform 1 double.npy")


def test_a_fraction_is_not_rounded_to_an_integer(command):
    np.save("x.npy", np.array([1], np.longdouble) + np.longdouble(2) ** -60)
    assert "is no integer" in command("add 8 --files x.npy 0 -o out.npy", status=1)
