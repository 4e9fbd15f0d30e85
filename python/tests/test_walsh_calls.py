"""Calls of `fwht` that need no converting skip the Python checks, and lose none of them."""

import numpy as np
import pytest
from carrywise import fourier

DTYPES = ["f4", "f8", "i4", "i8"]


def signals(dtype):
    return (np.random.default_rng(1).integers(-9, 9, (4, 8)) * 8).astype(dtype)


@pytest.mark.parametrize("dtype", DTYPES)
@pytest.mark.parametrize("transform", [fourier.fwht, fourier.ifwht])
@pytest.mark.parametrize(
    "keywords", [{}, {"axis": 0}, {"order": "sequency"}, {"norm": None}, {"norm": "forward"}]
)
def test_plain_arrays_are_not_converted(dtype, transform, keywords, monkeypatch):
    a, out = signals(dtype), np.empty((4, 8), dtype)
    expected = transform(np.asfortranarray(a), **keywords)
    monkeypatch.delattr(fourier, "_fwht")
    new = transform(a, **keywords)
    assert transform(a, out=out, **keywords) is out
    assert np.array_equal(a, signals(dtype))
    assert transform(a, out=a, **keywords) is a
    for result in (new, out, a):
        assert result.dtype == expected.dtype
        assert np.array_equal(result, expected)


@pytest.mark.parametrize("dtype", DTYPES)
def test_other_outputs_still_work(dtype):
    a = signals(dtype).ravel()
    expected = fourier.fwht(a[:16].tolist())
    assert np.array_equal(fourier.fwht(a[:16], out=np.empty(16, complex)), expected)
    assert np.allclose(fourier.fwht(a[:16], norm="ortho"), expected / 4)
    assert np.array_equal(fourier.fwht(a[:16], out=a[3:19]), expected)


@pytest.mark.parametrize(
    ("keywords", "error", "message"),
    [
        ({"order": "Natural"}, ValueError, "there is no order 'Natural'"),
        ({"norm": " ortho"}, ValueError, "there is no norm ' ortho'"),
        ({"order": None}, TypeError, "order must be a str"),
        ({"axis": 2}, np.exceptions.AxisError, "axis 2 is out of bounds"),
        ({"axis": -3}, np.exceptions.AxisError, "axis -3 is out of bounds"),
        ({"axis": 0.0}, TypeError, "axis must be an integer"),
        ({"out": np.empty((8, 4))}, ValueError, r"out has shape \(8, 4\)"),
        ({"out": np.empty((4, 8), np.int64)}, TypeError, "out has dtype int64"),
        ({"out": np.frombuffer(bytes(256)).reshape(4, 8)}, ValueError, "out is read-only"),
    ],
)
def test_wrong_arguments_are_worded(keywords, error, message):
    with pytest.raises(error, match=message):
        fourier.fwht(signals("f8"), **keywords)
