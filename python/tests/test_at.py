"""`ufunc.at`: our own indexed loop gives what NumPy's gives, and an error changes nothing."""

import subprocess
import sys

import carrywise as cw
import numpy as np
import pytest
from carrywise._ufuncs import FORMULAS

pytestmark = pytest.mark.checked_methods

LAWS = ["4+4", "5+6+5", "3+4", "1+40+23", "4:2+1", "3+2/reversed", "10:2+2", "3:20+20"]
OPERATIONS = [(cw.Law(law), name) for law in LAWS for name in FORMULAS]
OPERATIONS += [(cw.Twisted("3@5+4@3+1"), name) for name in ("add", "sub")]
DECIMAL = cw.Law("10:2+2")


@pytest.fixture
def only_our_loop(monkeypatch):
    monkeypatch.delattr(cw._core, "call_until_error")


def agree(ufunc, target, *arguments):
    expected = target.copy()
    np.ufunc.at(ufunc, expected, *arguments)
    ufunc.at(target, *arguments)
    assert np.array_equal(target, expected)


@pytest.mark.usefixtures("only_our_loop")
@pytest.mark.parametrize(("law", "name"), OPERATIONS, ids=str)
def test_every_operation_agrees_with_numpys_loop(law, name):
    rng, ufunc = np.random.default_rng(1), law.ufunc(name)
    dtype = np.min_scalar_type(law.size - 1)
    for length, count in [(1, 9), (7, 100), (40_000, 4100)]:
        target, values = (rng.integers(0, law.size, size, dtype) for size in (length, count))
        indices = rng.integers(-length, length, count)
        for operands in [[]] if name == "neg" else [[values], [values[0]]]:
            agree(ufunc, target, indices, *operands)


@pytest.mark.usefixtures("only_our_loop")
@pytest.mark.parametrize("law", ["10:2+2", "5+6+3"])
@pytest.mark.parametrize("dtype", ["u2", "i2", "i4", "i8", "u8"])
def test_indices_and_values_of_any_integer_type(law, dtype):
    add, rng = cw.Law(law).ufunc("add"), np.random.default_rng(2)
    target, square = rng.integers(0, 9999, 50).astype(dtype), rng.integers(0, 50, (6, 6))
    agree(add, target, square, square.T * 99)
    agree(add, target, square.T.astype(">i2"), square.astype(np.uint8))
    agree(add, target, square[:, 0].astype(np.uint64), 9999)
    agree(add, target, [[-1, 3], [3, -50]], np.array(1234))
    agree(add, target, -7, np.int16(1234))


def test_other_calls_take_numpys_loop():
    add, grid = DECIMAL.ufunc("add"), np.arange(12).reshape(3, 4) * 777
    agree(add, grid, ([0, 0, 2], [1, 1, 3]), 99)
    agree(add, grid, [0, 0], [1, 2, 3, 4])
    agree(add, grid[:, 1], np.array([1, 1]), 99)
    agree(add, grid[0], np.array([True, False, True, True]), 99)
    agree(add, grid[0], np.array([[0, 1], [1, 1]]), np.array([5, 7]))
    agree(add, grid[0].astype(">u2"), np.array([1, 1]), 99)
    agree(add, grid[0], np.array([], int), 99)


@pytest.mark.usefixtures("only_our_loop")
@pytest.mark.parametrize("law", ["10:2+2", "5+6+5"])
def test_overlapping_arguments_are_read_as_they_were(law):
    add, target = cw.Law(law).ufunc("add"), np.random.default_rng(3).integers(0, 99, 99)
    expected = target.copy()
    np.ufunc.at(add, expected, target[1:], target[:-1])
    add.at(target, target[1:], target[:-1])
    assert np.array_equal(target, expected)


@pytest.mark.parametrize("law", ["10:2+2", "5+6+3"])
@pytest.mark.parametrize("step", [1, 2])
@pytest.mark.parametrize(
    ("indices", "values", "error", "message"),
    [
        ([0, 5], 1, IndexError, "index 5 is out of bounds"),
        ([0, -6], 1, IndexError, "index -6 is out of bounds"),
        ([0, 3], 1, ValueError, "x: value 20000 "),
        ([0, 4], 1, ValueError, "x: value (20000|-7) "),
        ([0, 1], 20_000, ValueError, "y: value 20000 "),
        ([0, 1], [1, 20_000], ValueError, "y: value 20000 at index 1"),
        ([0, 1], np.array([1, 20_000], np.int16), ValueError, "y: value 20000 at index 1"),
        ([0, 1], np.array([1, -1], np.int16), ValueError, "y: value -1 .*negative"),
        ([0, 1], np.array([1, 65_537]), ValueError, "y: value 65537 "),
    ],
)
def test_an_error_is_named_and_changes_nothing(law, step, indices, values, error, message):
    target = np.repeat(np.array([1, 2, 3, 20_000, -7], np.int16), step)[::step]
    with pytest.raises(error, match=message):
        cw.Law(law).ufunc("add").at(target, np.array(indices), values)
    assert target.tolist() == [1, 2, 3, 20_000, -7]


@pytest.mark.parametrize("step", [1, 2])
def test_words_that_no_index_reaches_are_not_checked(step):
    target = np.repeat([1, -1], step)[::step]
    DECIMAL.ufunc("add").at(target, np.zeros(3, int), 1)
    assert target.tolist() == [4, -1]


def test_ctrl_c_stops_our_loop():
    script = """
import carrywise as cw, numpy as np, signal, threading, time
slow = cw.Twisted("3:1@2x20+20@2/reversed").ufunc("add")
target = np.zeros(2, np.uint64)
indices = np.zeros(1 << 24, np.intp)
indices[-1] = 1

def interrupt():
    while not target[0]:
        time.sleep(0.01)
    signal.raise_signal(signal.SIGINT)

signal.signal(signal.SIGINT, signal.default_int_handler)
threading.Thread(target=interrupt, daemon=True).start()
try:
    slow.at(target, indices, 1)
except KeyboardInterrupt:
    print(target[1])
"""
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, timeout=60)
    assert (done.stdout.strip(), done.stderr) == (b"0", b"")
