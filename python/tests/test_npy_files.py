"""The command reads what NumPy writes, and NumPy reads what the command writes."""

import carrywise as cw
import numpy as np
import pytest
from numpy.testing import assert_array_equal


def save(name, array, version=None):
    with open(name, "wb") as file:
        np.lib.format.write_array(file, array, version)


@pytest.mark.parametrize(
    "dtype", ["u1", "i1", "<u2", ">i2", ">u4", "<i8", ">u8", "<f2", ">f4", "<f8"]
)
def test_every_dtype_order_and_version(command, dtype):
    x, y = np.random.default_rng(0).integers(0, 100, (2, 5, 4, 3))
    for version, order in zip([(1, 0), (2, 0), (3, 0)], "CFF", strict=True):
        save("x.npy", x.astype(dtype, order), version)
        save("y.npy", y.astype(dtype))
        command("add 10:2 --files x.npy y.npy -o words.npy")
        assert_array_equal(np.load("words.npy"), (x + y) % 100)
        command("sub 100:1x3 --files x.npy y.npy -o rows.npy")
        assert_array_equal(np.load("rows.npy"), (x - y) % 100)


@pytest.mark.parametrize(("a", "b"), [("i1", "i1"), ("u1", "i2"), ("u8", "i8"), ("?", "?")])
def test_the_result_has_the_dtype_that_python_gives(command, a, b):
    x, y = np.zeros(3, a), np.ones(3, b)
    save("x.npy", x), save("y.npy", y)
    command("sub 8 --files x.npy y.npy -o out.npy")
    assert_array_equal(np.load("out.npy"), cw.Law("8").sub(x, y), strict=True)


def test_a_large_fortran_array(command):
    x = np.random.default_rng(0).integers(0, 2**32, (700, 2, 2100), np.uint32)
    save("x.npy", np.asfortranarray(x)), save("y.npy", x)
    command("add 32 --files x.npy y.npy -o out.npy")
    assert_array_equal(np.load("out.npy"), x + x)


@pytest.mark.parametrize(
    ("array", "words"),
    [
        (np.array([[1, 2], [-3, 4]]), "value -3 at index (1, 0) is negative"),
        (np.array([1, 2.5]), "value 2.5 at index 1 is no integer"),
        (np.array([2.0**53]), "may have been rounded"),
        (np.array(["a"]), "dtype"),
        (np.array([None]), "dtype"),
        (np.zeros(1, "u1,u1"), "records"),
    ],
)
def test_what_does_not_fit_is_named(command, array, words):
    save("x.npy", array)
    assert words in command("add 64 --files x.npy x.npy -o out.npy", status=1)
