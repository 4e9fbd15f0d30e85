"""Ufuncs on columns with missing values, under which lies a number that is no vector."""

import io

import carrywise as cw
import dask.array as da
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
import xarray as xr
from pandas.testing import assert_frame_equal, assert_series_equal

DECIMAL = cw.Law("10:2+2")
ADD, SUB, NEG = map(DECIMAL.ufunc, ["add", "sub", "neg"])
NUMBERS, GAPS = np.array([1999, -999, 5]), np.array([False, True, False])


def nullable():
    return pd.arrays.IntegerArray(NUMBERS.copy(), GAPS.copy())


def arrow():
    return pd.arrays.ArrowExtensionArray(pa.array(NUMBERS, mask=GAPS))


def masked():
    return np.ma.array(NUMBERS.copy(), mask=GAPS.copy())


def polars():
    return pl.Series("amount", NUMBERS).replace(-999, None)


def listed(column):
    if isinstance(column, da.Array):
        column = column.compute()
    values = column.to_list() if isinstance(column, pl.Series) else column.tolist()
    return [None if value is pd.NA else value for value in values]


COLUMNS = {
    "nullable array": nullable,
    "nullable series": lambda: pd.Series(nullable()),
    "nullable index": lambda: pd.Index(nullable()),
    "arrow array": arrow,
    "arrow series": lambda: pd.Series(arrow()),
    "csv": lambda: pd.read_csv(io.StringIO("a,b\n1999,1\n,1\n5,1"), dtype="Int64")["a"],
    "masked": masked,
    "dask": lambda: da.from_array(masked(), 2),
    "polars": polars,
}


@pytest.mark.parametrize("make", COLUMNS.values(), ids=COLUMNS)
def test_gaps_stay_and_are_no_fault(make):
    x = make()
    for result, expected in [
        (ADD(x, 1), [1900, None, 6]),
        (SUB(np.array([0, 0, 7]), x), [8101, None, 2]),
        (ADD(x, x), [3898, None, 10]),
        (NEG(x), [8101, None, 95]),
    ]:
        assert listed(result) == expected
        assert type(result) is type(x) and result.dtype == x.dtype
    assert listed(x) == [1999, None, 5]
    with pytest.raises(ValueError, match="value 1999"):
        listed(cw.Law("10:3").ufunc("add")(x, 1))


@pytest.mark.parametrize("column", [nullable, arrow])
@pytest.mark.checked_methods
def test_frames_and_alignment(column):
    frame = pd.DataFrame({"p": column(), "q": [1, 2, 3]}, [*"abc"])
    expected = pd.DataFrame({"p": [1900, None, 6], "q": [2, 3, 4]}, [*"abc"]).astype(frame.dtypes)
    assert_frame_equal(ADD(frame, 1), expected)
    assert_frame_equal(ADD(np.array([1, 1]), frame), expected)
    ones = pd.DataFrame(1, [*"cba"], ["q", "p"])
    assert_frame_equal(ADD(frame, ones), expected)
    assert listed(ADD(frame, ones[:1])["q"]) == [None, None, 4]
    assert listed(ADD.accumulate(frame)["p"]) == [1999, None, 1904]
    assert listed(ADD.reduce(frame)) == [None, 6]
    assert listed(NEG(frame)["p"]) == [8101, None, 95]
    assert listed(ADD(frame, frame[["p"]])["q"]) == [None] * 3
    assert_series_equal(
        ADD(frame["p"], frame["p"][:1]),
        pd.Series([3898, None, None], [*"abc"], column().dtype, "p"),
    )


def test_xarray_over_a_nullable_column():
    assert listed(ADD(xr.DataArray(nullable()), 1).data) == [1900, None, 6]


def test_polars_expressions_and_wide_laws():
    frame = pl.DataFrame({"a": polars(), "b": [None, 1, 1]})
    assert frame.select(ADD(pl.col("a"), pl.col("b")))["a"].to_list() == [None, None, 6]
    for bits, dtype in [(64, pl.UInt64), (63, pl.Int64)]:
        result = cw.Law([bits]).ufunc("sub")(pl.Series("n", [0, None]), 1)
        assert (result.to_list(), result.dtype, result.name) == ([2**bits - 1, None], dtype, "n")
    with pytest.raises(ValueError, match="x has a missing value at index 1"):
        DECIMAL.add(polars(), 1)


@pytest.mark.checked_methods
def test_folds_skip_gaps_or_refuse():
    assert ADD.reduce(masked()) == 1904
    assert listed(ADD.accumulate(masked())) == [1999, None, 1904]
    assert ADD.reduce(pd.Series(nullable())) is SUB.reduce(pd.Series(arrow())) is pd.NA
    for column in (nullable, arrow):
        assert listed(ADD.accumulate(pd.Series(column()))) == [1999, None, 1904]
    for call in (lambda: SUB.accumulate(nullable()), lambda: SUB.reduce(masked())):
        with pytest.raises(ValueError, match="cannot skip missing values"):
            call()


@pytest.mark.checked_methods
def test_masked_arrays_in_place():
    x = masked()
    ADD.at(x, [0, 1], 1)
    assert (x.tolist(), x.data[1]) == ([1900, None, 5], -999)
    assert ADD(x, 1, out=x).tolist() == [1901, None, 6]
    counts = np.zeros(3, int)
    ADD.at(counts, [0, 1, 0], masked())
    assert counts.tolist() == [1904, 0, 0]
