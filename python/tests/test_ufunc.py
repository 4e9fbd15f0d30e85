"""Arrays of every dtype and layout, beside NumPy's own ufuncs."""

import itertools
import tracemalloc

import carrywise as cw
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import mutually_broadcastable_shapes
from numpy.testing import assert_array_equal

DTYPES = [np.dtype(f"{kind}{size}") for kind in "ui" for size in (1, 2, 4, 8)]
XOR7, ADD7 = cw.Law("1x7"), cw.Law("7")


def unaligned(array):
    shifted = np.zeros(array.nbytes + 1, np.uint8)[1:].view(array.dtype).reshape(array.shape)
    shifted[...] = array
    return shifted


def read_only(array):
    array = array.copy()
    array.flags.writeable = False
    return array


WRITABLE = [
    np.copy,
    lambda array: np.array(array, order="F"),
    lambda array: array.astype(array.dtype.newbyteorder()),
    lambda array: np.stack([array, array], -1)[..., 0],
    lambda array: np.flip(np.flip(array).copy()) if array.ndim else array,
    unaligned,
]


def noise(shape, dtype=np.uint8, bound=128, seed=0):
    return np.asarray(np.random.default_rng(seed).integers(0, bound, shape, dtype))


@given(mutually_broadcastable_shapes(num_shapes=2, min_side=0, max_dims=3), st.data())
def test_any_layout_dtype_and_broadcast(shapes, data):
    def draw(shape, layouts, seed):
        array = noise(shape, data.draw(st.sampled_from(DTYPES)), seed=seed)
        return data.draw(st.sampled_from(layouts))(array)

    x, y = (draw(shape, [*WRITABLE, read_only], i) for i, shape in enumerate(shapes.input_shapes))
    expected = (x.astype(int) - y.astype(int)) % 128
    assert_array_equal(ADD7.sub(x, y), expected)
    assert ADD7.sub(x, y).shape == shapes.result_shape
    out = draw(shapes.result_shape, WRITABLE, 2)
    assert ADD7.sub(x, y, out=out) is out
    assert_array_equal(out, expected)
    assert_array_equal(ADD7.neg(x), -x.astype(int) % 128)


@pytest.mark.parametrize("layout", WRITABLE)
def test_large_arrays_are_cut_into_pieces(layout):
    x, y = layout(noise((3, 301, 257), np.uint16)), noise((301, 1), seed=1)
    assert_array_equal(XOR7.add(x, y), x ^ y)
    assert_array_equal(cw.Law("128:1x257").add_digits(x, x[0]), (x + x[0]) % 128)
    expected = x ^ y
    assert_array_equal(XOR7.add(x, y, out=x), expected)


def test_result_dtypes():
    for a, b, bits in itertools.product(DTYPES, DTYPES, [7, 8, 9, 32, 63, 64]):
        common = np.result_type(a, b)
        fits = common.kind in "iu" and np.iinfo(common).max >= 2**bits - 1
        result = cw.Law([bits]).sub(np.zeros(2, a), np.ones(2, b))
        assert result.dtype == (common if fits else np.min_scalar_type(2**bits - 1))
        assert result.tolist() == [2**bits - 1] * 2
    assert cw.Law("8").add(np.ones(1, np.uint16), 255).dtype == np.uint16
    assert cw.Law("9").add(np.ones(1, np.uint8), 300).tolist() == [301]
    assert cw.Law("1").add([True], [True]).dtype == np.uint8
    assert type(ADD7.add(np.int16(1), 1)) is type(ADD7.add(np.array(1, np.int16), 1)) is np.int16
    assert cw.Law("64").add([1, 2**63], 1).tolist() == [2, 2**63 + 1]
    assert ADD7.add([], []).shape == (0,)
    axes = 32 if np.__version__.startswith("1.") else 33
    assert ADD7.add(np.zeros((1,) * axes, int), 1).item() == 1


@pytest.mark.parametrize("size", [10, 300_000])
def test_overlap_acts_as_if_the_operands_were_copied(size):
    views = [slice(0, size), slice(1, size + 1), slice(size, 0, -1), slice(size, 2 * size)]
    for x, y, out in itertools.product(views, repeat=3):
        ours, theirs = noise(2 * size, bound=256), noise(2 * size, bound=256)
        np.subtract(theirs[x], theirs[y], out=theirs[out])
        cw.Law("8").sub(ours[x], ours[y], out=ours[out])
        assert_array_equal(ours, theirs)
        if out.step is None:
            np.add(theirs[x], theirs[y], out=theirs[out])
            cw.Law("8").add_bits(ours[x], ours[y], out=ours[out])
            assert_array_equal(ours, theirs)


@pytest.mark.parametrize("layout", WRITABLE)
@pytest.mark.parametrize("bad", [-1, 128])
def test_an_error_has_its_index_and_leaves_the_operand(layout, bad):
    x, y = layout(noise((300, 500), np.int16)), noise((300, 500), np.int16, seed=1)
    y[299, 7], before = bad, x.copy()
    with pytest.raises(ValueError, match=rf"y: value {bad} at index \(299, 7\)"):
        ADD7.add(x, y, out=x)
    with pytest.raises(ValueError, match=rf"y: digit {bad} at index \(299, 7\)"):
        cw.Law("128:500").add_digits(x, y, out=x)
    assert_array_equal(x, before)


ONES = np.ones(3, np.uint8)


@pytest.mark.parametrize(
    ("call", "error", "words"),
    [
        (lambda: ADD7.add(-1, 1), ValueError, "-1 is negative"),
        (lambda: ADD7.add(1, 10**5000), ValueError, "is not below 2\\^7"),
        (lambda: ADD7.add([1, 10**5000], 1), ValueError, "at index 1"),
        (lambda: ADD7.add(1.0, 1), TypeError, "float"),
        (lambda: ADD7.add([1, 2.0], 1), TypeError, "float"),
        (lambda: ADD7.add(np.ones(3), np.ones(3)), TypeError, "float64"),
        (lambda: ADD7.add("1", None), TypeError, "integers"),
        (lambda: ADD7.add([[1], [1, 2]], 1), ValueError, "regular"),
        (lambda: ADD7.add(np.ma.array(ONES), ONES), TypeError, "mask"),
        (lambda: ADD7.add(ONES, [1, 2]), ValueError, r"\(3,\) and y has shape \(2,\)"),
        (lambda: ADD7.add(ONES, ONES, out=ONES[:1]), ValueError, r"out has shape \(1,\)"),
        (lambda: ADD7.add(ONES, ONES, out=read_only(ONES)), ValueError, "read-only"),
        (lambda: ADD7.add(ONES, ONES, out=np.ones(3)), TypeError, "float64"),
        (lambda: ADD7.add(ONES, ONES, out=[0, 0, 0]), TypeError, "list"),
        (lambda: cw.Law("9").add(ONES, ONES, out=ONES), ValueError, "cannot hold 511"),
        (lambda: cw.Law("65").add(ONES, ONES), ValueError, "digits or bits"),
        (lambda: ADD7.add_digits(ONES, ONES), ValueError, "last axis of 7"),
        (lambda: ADD7.add_bits(b"ab", b"a"), ValueError, "differ in length"),
        (lambda: ADD7.add_bits("a", b"a"), TypeError, "buffer"),
        (lambda: ADD7.add_bits(b"a", b"a", out=b"a"), ValueError, "read-only"),
        (lambda: cw.Law("3:1").add_bits(b"a", b"a"), ValueError, "power of 2"),
        (
            lambda: ADD7.add_bits(bytes(8), bytes(8), np.zeros(1, [("a", "O")])),
            TypeError,
            "objects",
        ),
        (lambda: ADD7.add_bits(np.ma.array(ONES), ONES), TypeError, "mask"),
        (lambda: cw.Law("1").add_digits([1], [1], out=ONES), ValueError, "out has shape"),
        (lambda: cw.Law("10:20000000").add(-1, 2), ValueError, "negative"),
        (lambda: ADD7.scale(1, 0.5), TypeError, "float"),
        (lambda: cw.Law("13").table(), ValueError, "limit"),
        (lambda: cw.Law([3, -1]), ValueError, "negative"),
        (lambda: cw.Law([2**40]), ValueError, "limit"),
        (lambda: cw.Law([1.5]), TypeError, "float"),
        (lambda: cw.Law(None), TypeError, "NoneType"),
        (lambda: cw.Law("10:2", base=3), ValueError, "base 10"),
        (lambda: cw.Law("1x99999999999"), ValueError, "limit"),
    ],
)
def test_bad_input(call, error, words):
    with pytest.raises(error, match=words):
        call()


@pytest.mark.parametrize("side", [1 << 24, 1 << 31, 1 << 32])
def test_a_result_too_large_for_memory(side):
    column = np.broadcast_to(np.uint64(1), (side, 1))
    with pytest.raises(MemoryError):
        ADD7.add(column, column.T)


@pytest.mark.parametrize("layout", WRITABLE)
def test_peak_memory_is_the_result_alone(layout):
    x = layout(noise((2048, 1024), np.uint32))
    tracemalloc.start()
    result = ADD7.add(x, x)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 1.25 * result.nbytes
