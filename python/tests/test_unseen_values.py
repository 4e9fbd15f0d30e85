"""Values that NumPy would cast or copy past a loop, and arguments of a type that misleads."""

import itertools
import pickle

import carrywise as cw
import numpy as np
import pandas as pd
import pytest

DECIMAL = cw.Law("10:2+2")
ADD, SUB = map(DECIMAL.ufunc, ["add", "sub"])
WRAPS = np.array([1, 65_541, 2], np.uint32)


@pytest.mark.parametrize(
    "call",
    [
        lambda: ADD.reduceat([1, 60_000, 2, 3], [0, 1, 2]),
        lambda: ADD.reduceat([1, 2, 60_000], indices=[2, 0, 2]),
        lambda: ADD.reduceat([[1, 60_000], [2, 3]], [0, 1], 1),
        lambda: ADD.accumulate([60_000]),
        lambda: ADD.accumulate(array=[[1, 60_000]]),
        lambda: ADD.accumulate(pd.Series([60_000])),
        lambda: SUB.reduce([60_000]),
        lambda: SUB.reduce(np.uint16(60_000)),
        lambda: DECIMAL.ufunc("minimum").reduce([[60_000], [1]], 1),
        lambda: ADD.reduce(WRAPS[:0], initial=60_000),
    ],
)
@pytest.mark.checked_methods
def test_a_run_of_one_element_is_checked(call):
    with pytest.raises(ValueError, match="value 60000"):
        call()


@pytest.mark.parametrize(
    "call",
    [
        lambda: ADD(WRAPS, 1, dtype=np.uint16),
        lambda: ADD(1, WRAPS, signature="HH->H"),
        lambda: ADD(pd.Series(WRAPS), 1, dtype=np.dtypes.UInt16DType),
        lambda: ADD(WRAPS.astype(float), 1, dtype=np.uint16, casting="unsafe"),
        lambda: ADD.outer(WRAPS, WRAPS, dtype=np.uint16),
        lambda: ADD.reduce(WRAPS, 0, np.uint16),
        lambda: ADD.reduce(WRAPS, out=np.zeros((), np.uint16)),
        lambda: ADD.reduce([1, 2], dtype=np.uint16, initial=np.array(65_541)),
        lambda: ADD.accumulate([1, 65_541], dtype=np.int16),
        lambda: ADD.reduceat(WRAPS, [0], dtype=np.uint16),
    ],
)
@pytest.mark.checked_methods
def test_a_cast_wraps_nothing(call):
    with pytest.raises(ValueError, match="value 65541"):
        call()


@pytest.mark.checked_methods
def test_casts_that_lose_nothing():
    chosen = WRAPS < 10
    assert ADD.reduce(WRAPS, dtype=np.uint16, where=chosen) == 3
    out = ADD(WRAPS, 1, np.zeros(3, np.uint16), dtype=np.uint16, where=chosen)
    assert out.tolist() == [2, 0, 3]
    assert ADD.reduceat([60_000, 1, 2], [1, 2]).tolist() == [1, 2]
    with pytest.raises(ValueError, match="dtype is uint8, which cannot hold 9999"):
        ADD.reduce(np.ones(2, np.uint8), dtype=np.uint8)
    with pytest.raises(ValueError, match="no integer"):
        ADD.reduce([1.5, 1], dtype=np.uint16)


@pytest.mark.parametrize("law", ["8", "32", "40", "64", "32+32/reversed", "10:19", "3:40"])
@pytest.mark.checked_methods
def test_wide_laws_on_signed_input(law):
    law = cw.Law(law)
    add, expected = law.ufunc("add"), [*itertools.accumulate([1, 2, 100], law.add)]
    for x in [[1, 2, 100], *(np.array([1, 2, 100], f"i{size}") for size in (1, 2, 4, 8))]:
        assert law.accumulate(x).tolist() == add.accumulate(x).tolist() == expected
        assert add.accumulate(x, dtype=np.uint64).tolist() == expected
        assert add.accumulate(x, out=np.zeros(3, np.uint64)).tolist() == expected
        assert law.sum(x) == add.reduce(x) == add.reduceat(x, [0])[0] == expected[-1]
    for method in (law.accumulate, law.sum, add.accumulate, add.reduce):
        with pytest.raises(ValueError, match=r"-1 .*is negative"):
            method([1, -1])


@pytest.mark.parametrize("name", ["reduce", "accumulate", "reduceat", "outer", "at"])
def test_the_methods_of_a_ufunc_pickle(name):
    assert pickle.loads(pickle.dumps(getattr(ADD, name))) == getattr(ADD, name)


def test_an_unknown_numpy_is_left_untouched(monkeypatch):
    monkeypatch.setattr(np, "__version__", "3.0.0")
    with pytest.warns(RuntimeWarning, match="does not know NumPy 3.0.0"):
        add = cw.Law("11:1+2").ufunc("add")
    assert add(np.array([10]), 1).tolist() == [0]
    # Only the guard would clear this.
    with pytest.raises(ValueError, match="negative"):
        add(np.ma.masked_equal([-1], -1), 1)


def test_a_seed_needs_only_an_index():
    class Seven:
        def __index__(self):
            return 7

    assert cw.sample("compositions", 40, rng=Seven()) == cw.sample("compositions", 40, rng=7)
    points = [cw.qmc.Sobol(2).scrambled("linear", rng).random(4) for rng in (Seven(), 7)]
    assert np.array_equal(*points)


STREAM_READERS = [
    cw.Law("4+4").from_bits,
    lambda data: cw.Law("4+4").add_bits(data, data),
    lambda data: cw.Law("4+4").neg(data, layout="bits"),
]


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("read", STREAM_READERS)
def test_numbers_are_not_taken_for_bytes(read):
    for dtype in ["f2", ">f4", "f8", "c16", [("a", "f4")]]:
        with pytest.raises(TypeError, match="holds floats"):
            read(np.ones(2, dtype))
    with pytest.warns(UserWarning, match="int64 and is read as 8 bytes") as caught:
        assert len(read(np.array([0xBC, 0x3A], np.int64))) == 16
    assert {warning.filename for warning in caught} == {__file__}
    for data in [np.array([1, 256]), np.array([1, -1]), np.ones(2, np.uint16), np.ones(2, "u1,u1")]:
        assert len(read(data)) == data.nbytes
