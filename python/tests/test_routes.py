"""What all routes of `add` share: overlapping outputs, and errors from a single attempt."""

import itertools

import carrywise as cw
import numpy as np
import pytest
from numpy.testing import assert_array_equal


def noise(shape, bound, dtype=np.uint16):
    return np.random.default_rng(0).integers(0, bound, shape, dtype)


@pytest.mark.parametrize(
    ("law", "layout", "data"),
    [
        ("10:2+2", "words", noise(70_000, 10_000)),
        ("10:2+2", "words", noise((70_000, 3), 10_000)[:, :2]),
        ("10:3+4", "digits", noise((70_000, 7), 10, np.uint8)),
        ("13+70", "bits", noise(70_000, 256, np.uint8)),
    ],
)
def test_out_may_lie_before_between_or_after_the_operands(law, layout, data):
    law = cw.Law(law)
    views = [slice(start, start + 50_000) for start in (0, 1, 3, 20_000)]
    for x, y, out in itertools.product(views, repeat=3):
        ours, expected = data.copy() if data.base is None else data.base.copy()[:, :2], data.copy()
        law.sub(data[x], data[y], out=expected[out], layout=layout)
        law.sub(ours[x], ours[y], out=ours[out], layout=layout)
        assert_array_equal(ours, expected)


def test_out_may_overlap_a_constant_row():
    law, rows = cw.Law("10:3"), noise((9000, 3), 10)
    expected = law.add_digits(rows, rows[1].copy())
    assert_array_equal(law.add_digits(rows, rows[1], out=rows), expected)


@pytest.mark.parametrize("step", [1, -1, 2, -3])
def test_a_ufunc_on_overlapping_and_interleaved_views(step):
    sub = cw.Law("10:4").ufunc("sub")
    for starts in itertools.product(range(4), repeat=3):
        ours = noise(15_010, 10_000)
        x, y, out = (ours[start : start + 15_000][::step] for start in starts)
        expected = (x.astype(int) - y) % 10_000
        assert_array_equal(sub(x, y, out=out), expected)


@pytest.mark.parametrize("step", [1, 2])
def test_an_error_leaves_an_overlapped_operand(step):
    a = noise(100_000, 10_000)[::step]
    a[-1] = 10_000
    before = a.copy()
    with pytest.raises(ValueError, match=f"x: value 10000 at index {a.size - 2} "):
        cw.Law("10:4").add(a[1:], a[:-1], out=a[:-1])
    assert_array_equal(a, before)


@pytest.mark.parametrize(
    ("y", "words"),
    [
        (200, "y: value 200 is not below"),
        (-1, "y: value -1 is negative"),
        (1 << 70, f"y: value {1 << 70} is not below"),
        (np.uint8(200), "y: value 200 is not below"),
        (np.uint8([1, 200]), "y: value 200 at index 1 is not below"),
        (np.int16([[1], [200]]), r"y: value 200 at index \(1, 0\) is not below"),
    ],
)
def test_a_bad_value_is_not_tried_on_another_route(y, words, monkeypatch):
    monkeypatch.delattr(cw._calls, "combine")
    for x in (1, np.ones(2, np.uint8)):
        with pytest.raises(ValueError, match=words):
            cw.Law("7").add(x, y)


def test_a_signed_sum_goes_to_an_unsigned_out():
    out = np.zeros(2, np.uint16)
    assert cw.Law("9").add(np.array([1, 511]), 1, out=out).tolist() == [2, 0]


@pytest.mark.parametrize("law", ["10:1+2", "3:40", "64", "5+6+5", "2:1"])
def test_factors_past_the_exponent(law):
    law = cw.Law(law)
    for factors in ([-(2**63), -1, 2**63 - 1], np.uint64([2**64 - 1] * 3), [-(3**90), 0, 7**50]):
        expected = [law.scale(1, int(k)) for k in factors]
        assert law.scale([1, 1, 1], factors).tolist() == expected


def test_a_scalar_that_needs_a_cast_meets_every_element():
    law = cw.Law("32+32")
    assert law.scale(np.uint8(3), np.arange(4)).tolist() == [0, 3, 6, 9]
    assert law.lerp(np.zeros(4, np.uint64), np.uint8(200), 128).tolist() == [100] * 4
