"""`law.ufunc`, by itself and under the packages that dispatch to it."""

import functools
import itertools
import pickle
import subprocess
import sys

import carrywise as cw
import dask.array as da
import numpy as np
import pandas as pd
import polars as pl
import pytest
import xarray as xr
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_array_equal
from reference import references

DTYPES = [np.dtype(f"{kind}{size}") for kind in "ui" for size in (1, 2, 4, 8)]
DECIMAL = cw.Law("10:2+2")
ADD = DECIMAL.ufunc("add")


def decimal(x, y):
    x, y = np.asarray(x, int), np.asarray(y, int)
    return (x + y) % 100 + (x // 100 + y // 100) % 100 * 100


def noise(*shape, bound=10_000, seed=0):
    return np.random.default_rng(seed).integers(0, bound, shape, np.uint16)


@given(references(), st.sampled_from([1, 12, 13, 70]), st.randoms())
def test_every_method_against_the_digit_loop(reference, count, random):
    add, sub = map(cw.Twisted(reference.notation()).ufunc, ["add", "sub"])
    x, y = ([random.randrange(reference.size) for _ in range(count)] for _ in "xy")
    left, right = (np.array(side, np.min_scalar_type(reference.size - 1)) for side in (x, y))
    assert add(left, right).tolist() == [*map(reference.add, x, y)]
    assert sub(add(left, right[::-1]), right[::-1]).tolist() == x
    assert add.accumulate(left).tolist() == [*itertools.accumulate(x, reference.add)]
    assert add.reduce(left[::-1]) == functools.reduce(reference.add, x[::-1])
    assert add.outer(left[:2], right).tolist() == [[reference.add(a, b) for b in y] for a in x[:2]]
    add.at(left, [0] * count, right)
    assert left[0] == functools.reduce(reference.add, y, x[0])


@pytest.mark.parametrize("shape", [(9000,), (3, 5000), (700, 3), (40, 33, 20)])
@pytest.mark.parametrize("view", [np.asarray, np.transpose, lambda x: x[..., ::-2]])
@pytest.mark.parametrize("law", ["1x16", "16", "10:4"])
def test_reductions_along_every_axis(shape, view, law):
    x, law = view(noise(*shape)), cw.Law(law)
    peer, add = np.bitwise_xor if law == cw.Law("1x16") else np.add, law.ufunc("add")
    for axis in range(x.ndim):
        running = (peer.accumulate(x, axis, int) % law.size).astype(np.uint16)
        assert_array_equal(law.accumulate(x, axis), running, strict=True)
        assert_array_equal(add.reduce(x, axis), running.take(-1, axis), strict=True)
        assert_array_equal(
            add.reduceat(x, [0, 1], axis), peer.reduceat(x, [0, 1], axis, int) % law.size
        )
    assert add.reduce(x, None) == peer.reduce(x, None, int) % law.size
    expected = law.accumulate(x)
    assert_array_equal(add.accumulate(x, out=x), expected)


def test_where_initial_and_empty():
    x, y = noise(500), noise(500, seed=1)
    chosen = x % 3 > 0
    assert_array_equal(ADD(x, y, out=x.copy(), where=chosen), np.where(chosen, decimal(x, y), x))
    assert ADD.reduce(x, where=chosen, initial=5) == functools.reduce(decimal, x[chosen], 5)
    assert ADD.reduce(x[:0]) == 0
    assert_array_equal(ADD(x, DECIMAL.ufunc("neg")(x)), 0)
    assert DECIMAL.ufunc("sub").reduce([1000, 1, 101]) == 998


@pytest.mark.checked_methods
def test_any_integer_dtype():
    for a, b, bits in itertools.product(DTYPES, DTYPES, [7, 8, 9, 32, 63, 64]):
        sub = cw.Law([bits]).ufunc("sub")
        assert sub(np.zeros(20, a), np.ones(20, b)).tolist() == [2**bits - 1] * 20
        assert sub.accumulate(np.arange(2, dtype=a)).tolist() == [0, 2**bits - 1]
        if b.kind == "i":
            with pytest.raises(ValueError, match="y: value -1 is negative"):
                sub(np.zeros(20, a), np.full(20, -1, b))
    assert ADD(noise(3), 1).dtype == ADD(np.uint8([1]), np.uint8([1])).dtype == np.uint16


BAD, BYTES = np.array([1] * 9000 + [10_000] + [1] * 9000), np.ones(3, np.uint8)


@pytest.mark.parametrize(
    "call",
    [
        lambda: ADD(BAD, 1),
        lambda: ADD(1, BAD[::2].astype(">u2")),
        lambda: ADD.reduce(BAD),
        lambda: ADD.reduce(BAD[:18_000].reshape(2, -1)),
        lambda: ADD.accumulate(BAD),
        lambda: ADD.accumulate(BAD, out=np.full_like(BAD, 77_777)),
        lambda: ADD.reduceat(BAD, [0, 5]),
        lambda: ADD.outer(BAD, [1, 2]),
        lambda: ADD.at(BAD.copy(), [9000, 0], 1),
        lambda: DECIMAL.sum(BAD),
        lambda: DECIMAL.accumulate(BAD),
        lambda: DECIMAL.accumulate([10_000]),
        lambda: DECIMAL.neg(BAD[::2]),
        lambda: DECIMAL.scale(BAD, BAD),
        lambda: DECIMAL.add(BAD[:0], [[10_000]]),
    ],
)
def test_a_value_out_of_range_is_named(call):
    with pytest.raises(ValueError, match=r"value 10000 .*is not below 10\^4"):
        call()
    assert ADD(1999, 1) == 1900


@pytest.mark.parametrize(
    "call",
    [
        lambda: ADD(BYTES, BYTES, BYTES),
        lambda: ADD(BYTES, BYTES, out=(BYTES,), casting="unsafe"),
        lambda: ADD(BYTES, BYTES, out=np.ones(3, np.float16)),
        lambda: ADD.at(BYTES, [0], 300),
        lambda: ADD.accumulate(BYTES, out=BYTES),
        lambda: ADD.reduce([BYTES, BYTES], 0, None, BYTES),
    ],
)
@pytest.mark.checked_methods
def test_a_narrow_output_is_refused(call):
    with pytest.raises(ValueError, match="cannot hold 9999"):
        call()


def test_what_is_no_ufunc():
    assert isinstance(ADD, np.ufunc) and ADD is cw.Twisted("10:2+2").ufunc("add")
    for operation, name, words in [
        ("65", "add", "past 64 bits"),
        ("3@5", "neg", "not a group"),
        ("3", "mul", "use one of"),
    ]:
        with pytest.raises(ValueError, match=words):
            cw.Twisted(operation).ufunc(name)
    with pytest.raises(TypeError):
        ADD(np.ones(3), 1)
    with pytest.raises(ValueError, match="reorderable"):
        cw.Twisted("3@5").ufunc("add").reduce(np.ones((2, 2), int), None)


def test_pickles_open_in_a_fresh_process():
    ufuncs = [ADD, cw.Twisted("2@3+2/0,3,2,1").ufunc("sub")]
    script = "import pickle, sys; print([int(f(9, 1)) for f in pickle.load(sys.stdin.buffer)])"
    done = subprocess.run(
        [sys.executable, "-c", script], input=pickle.dumps(ufuncs), capture_output=True
    )
    assert done.stdout.decode().strip() == str([int(each(9, 1)) for each in ufuncs]), done.stderr
    assert pickle.loads(b"ccarrywise\nadd[10:2+2]\n.") is ADD
    assert not hasattr(cw, "add")


def test_pandas_keeps_labels_and_gaps():
    series = pd.Series([1999, 5, 250], index=[*"abc"], name="amount")
    pd.testing.assert_series_equal(
        ADD(series, series[::-1]), pd.Series([3898, 10, 400], [*"abc"], name="amount")
    )
    frame = pd.DataFrame({"p": series, "q": series})
    pd.testing.assert_frame_equal(ADD(frame, 1), frame.map(lambda x: int(decimal(x, 1))))
    nullable = pd.Series([1999, None], dtype="UInt16")
    pd.testing.assert_series_equal(ADD(nullable, 1), pd.Series([1900, None], dtype="UInt16"))
    with pytest.raises(ValueError, match="x has a missing value at index 1"):
        DECIMAL.add(nullable, 1)


def test_methods_refuse_labels_that_disagree():
    series = pd.Series([1999, 5, 250])
    grid = xr.DataArray(noise(3, 3), dims=["p", "q"], coords={"p": [1, 2, 3]})
    frame = pd.DataFrame({"p": series, "q": series})
    for x, y in [
        (series, series[::-1]),
        (frame, frame[["q", "p"]]),
        (grid, grid.T),
        (grid, grid[::-1]),
    ]:
        for method in (DECIMAL.add, DECIMAL.sub, DECIMAL.scale):
            with pytest.raises(ValueError, match=r"labels .* disagree.*ufunc"):
                method(x, y)
        assert_array_equal(DECIMAL.add(x, x), decimal(x, x))
        assert_array_equal(DECIMAL.add(x, y.to_numpy()), decimal(x, y))


def test_xarray_dask_polars_and_masks():
    grid = xr.DataArray(noise(3, 3), dims=["p", "q"], coords={"p": [1, 2, 3]})
    xr.testing.assert_identical(ADD(grid, grid.T), grid.copy(data=decimal(grid, grid)))
    lazy = ADD(da.from_array(noise(50), 7), 1)
    assert isinstance(lazy, da.Array) and lazy.dtype == np.uint16
    assert_array_equal(lazy.compute(), decimal(noise(50), 1))
    assert ADD(pl.Series([1999, None]), 1).to_list() == [1900, None]
    masked = np.ma.masked_equal([1999, -999, 5], -999)
    assert ADD(masked, 1).tolist() == [1900, None, 6]
    assert masked.data[1] == -999


def test_factors_of_any_sign_and_dtype():
    x = noise(300)
    for dtype, law in itertools.product(DTYPES, map(cw.Law, ["10:2+2", "5+6+5", "16/reversed"])):
        k = np.random.default_rng(2).integers(np.iinfo(dtype).min, np.iinfo(dtype).max, 300, dtype)
        expected = [law.scale(int(word), int(factor)) for word, factor in zip(x, k, strict=True)]
        assert law.scale(x, k).tolist() == expected
        in_place = x.copy()
        assert law.scale(in_place, k, out=in_place).tolist() == expected


@pytest.mark.parametrize("length", [1, 3, 19, 70_001])
def test_rows_of_digits_are_never_cut(length):
    law, rows = cw.Law([1] * length, 10), max(150_000 // length, 4)
    x = noise(2, rows, length + 2, bound=10)[:, :, 1:-1]
    for y in [x[0], x[:, :1], x[0, 0].astype(">i4"), x[::-1, ::-1, ::-1]]:
        assert_array_equal(law.add_digits(x, y), (x + y) % 10)
    if length < 20:
        assert_array_equal(law.to_digits(law.from_digits(x)[:, ::-1]), x[:, ::-1])
