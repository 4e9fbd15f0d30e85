import carrywise as cw
import numpy as np
import pytest
import scipy.linalg
from carrywise.fourier import character, convolve, fft, fwht, ifft, ifwht
from numpy.testing import assert_array_equal
from test_ufunc import WRITABLE, read_only

RNG = np.random.default_rng(0)


def noise(*shape):
    return RNG.normal(size=shape) + 1j * RNG.normal(size=shape)


def assert_close(found, expected):
    assert found.shape == expected.shape
    bound = 2 * np.finfo(found.dtype).eps * np.log2(2 * found.size)
    assert np.linalg.norm((found - expected).ravel()) <= bound * np.linalg.norm(expected.ravel())


@pytest.mark.parametrize("notation", ["10", "3+5+4+1+2", "3:2+4+1", "10:1+2", "1009:1", "1x9"])
@pytest.mark.parametrize("norm", ["backward", "ortho", "forward", None])
def test_it_is_fftn_of_the_blocks(notation, norm):
    law = cw.Law(notation)
    a = noise(*(law.base**t for t in reversed(law.blocks)))
    assert_close(fft(a.ravel(), law, norm=norm), np.fft.fftn(a, norm=norm).ravel())
    assert_close(ifft(a.ravel(), law, norm=norm), np.fft.ifftn(a, norm=norm).ravel())


def test_against_a_sum_in_higher_precision():
    a, turns = noise(729), np.outer(range(729), range(729)) % 729
    angles = turns.astype(np.longdouble) * 8 * np.arctan(np.longdouble(1)) / 729
    assert_close(fft(a, "3:6"), (np.cos(angles) - 1j * np.sin(angles)) @ a)


@pytest.mark.parametrize("layout", [*WRITABLE, read_only])
@pytest.mark.parametrize("dtype", ["c16", "c8", "f8", "f4", "i4", "i8", "u1"])
def test_any_axis_layout_and_dtype(layout, dtype):
    a = RNG.integers(0, 9, (8, 8, 8)).astype(dtype)
    for axis in (0, 1, -1):
        spectrum = np.fft.fft(a.astype(complex), axis=axis)
        walsh = np.moveaxis(np.tensordot(scipy.linalg.hadamard(8), a, (1, axis)), 0, axis)
        assert_close(fft(layout(a), "3", axis), spectrum)
        assert fft(a, "3").dtype == (np.complex64 if dtype in ("c8", "f4") else np.complex128)
        assert_array_equal(fwht(layout(a), axis), walsh)
        assert fwht(a).dtype == ("i8" if dtype == "u1" else dtype)
        assert_array_equal(ifwht(fwht(a, axis, "sequency"), axis, "sequency"), a)
        if layout is not read_only and dtype != "u1":
            same, out = layout(a), layout(np.zeros(a.shape, complex))
            assert fwht(same, axis, out=same) is same and fft(a, "3", axis, out=out) is out
            assert_array_equal(same, walsh)
            assert_close(out, spectrum)


def test_an_output_may_overlap():
    memory = noise(9)
    expected = np.fft.fft(memory[:8])
    assert_close(fft(memory[:8], "3", out=memory[1:]), expected)


def test_integers_are_exact_or_refused():
    assert fwht([2**62, 2**62 - 1]).tolist() == [2**63 - 1, 1]
    assert fwht([1, 3], norm="ortho").dtype == np.float64
    a = np.array([1, 2, 2**30, 2**30], np.int32)
    with pytest.raises(ValueError, match="overflows"):
        fwht(a, out=a)
    assert a.tolist() == [1, 2, 2**30, 2**30]
    assert fwht(a, out=np.empty(4, np.int64))[0] == 2**31 + 3
    for large in ([1, 2**63], np.array([1, 2**63], np.uint64), [1, 2**70]):
        with pytest.raises(ValueError, match="overflows"):
            fwht(large)
        with pytest.raises(ValueError, match="overflows"):
            convolve(large, [1, 0], "1")
    with pytest.raises(ValueError, match="not all integers"):
        ifwht([1, 2])


def test_a_long_exact_convolution():
    a, b = RNG.integers(0, 2**23, (2, 1 << 15))
    result = convolve(a, b, "15")
    for z in (0, 1, 12345):
        assert result[z] == a @ np.roll(b[::-1], z + 1)
    assert sum(result.tolist()) == int(a.sum()) * int(b.sum())


def test_convolution_keeps_the_sort_of_number():
    law, a, b = cw.Law("3:1+1"), noise(4, 9), noise(9)
    assert_close(fft(convolve(a, b, law), law), fft(a, law) * fft(b, law))
    for dtype in ("f4", "f8", "c8", "i8"):
        assert convolve(*np.ones((2, 9), dtype), law).dtype == dtype


def test_characters_make_the_transform():
    law, a, words = cw.Law("3:1+2/2,0,1"), noise(27), np.arange(27)
    assert_close(character(law, words[:, None], words).conj() @ a, fft(a, law))
    assert character("100", 2**98, [1, 2]).tolist() == [1j, -1]


def test_nan_and_infinity_flow_through():
    for law in ("6", "1x6", "2+4"):
        a = np.zeros((2, 64))
        a[0, 0], a[1, 5] = np.inf, np.nan
        spectrum = fft(a, law)
        assert not np.isfinite(spectrum).any() and spectrum[0, 0].real == np.inf
    assert fwht([np.inf, 1.0]).tolist() == [np.inf, np.inf]
    assert fft(np.zeros((0, 4)), "2").shape == (0, 4)


@pytest.mark.parametrize(
    ("call", "error", "words"),
    [
        (lambda: fft(np.ones(7), "2+1"), ValueError, "length 7, but the law has size 8"),
        (lambda: fft(np.ones(7), "999"), ValueError, r"size 2\^999"),
        (lambda: fft(np.ones(8), "3@5"), ValueError, "no characters"),
        (lambda: fft(np.ones(8), "3", axis=1), ValueError, "axis 1"),
        (lambda: fft(np.ones(8), "3", norm="unit"), ValueError, "ortho"),
        (lambda: fft(np.ones(8), "3", out=np.ones(8)), TypeError, "complex128"),
        (lambda: fft(["a", "b"], "1"), TypeError, "numbers"),
        (lambda: fwht([1, 2], out=np.zeros(2, "U1")), TypeError, "out has dtype"),
        (lambda: fft([10**400, 1], "1"), ValueError, "overflows"),
        (lambda: fwht(np.ones(6)), ValueError, "power of 2"),
        (lambda: fwht([]), ValueError, "length is 0"),
        (lambda: fwht(np.ones(4), order="gray"), ValueError, "sequency"),
        (lambda: convolve(np.ones(4), np.ones(3), "2"), ValueError, "b has length 3"),
        (lambda: character("2", 4, 1), ValueError, "value 4"),
    ],
)
def test_bad_input(call, error, words):
    with pytest.raises(error, match=words):
        call()


def test_the_command_reads_and_writes_what_numpy_does(command):
    a = noise(3, 8)
    np.save("a.npy", np.asfortranarray(a).astype(">c16")), np.savetxt("a.txt", a)
    np.savetxt("parts.csv", a[0].view(float).reshape(8, 2), delimiter=",")
    command("transform 2+1 a.txt -o b.npy")
    command("transform 2+1 a.npy --inverse -o b.txt")
    assert_array_equal(np.load("b.npy"), fft(a, "2+1"))
    assert_array_equal(np.loadtxt("b.txt", complex, delimiter=","), ifft(a, "2+1"))
    assert [*map(complex, command("transform 3 parts.csv").split())] == [*fft(a[0], "3")]
    np.savetxt("indexed.csv", [[0, 5.5], [1, 6], [2, 7], [3, 8]])
    assert "may be an index" in command("transform 2 indexed.csv", status=1)
    assert "length 8 (the last axis of shape (3, 8))" in command("convolve 2 a.npy a.npy", status=1)


def test_names_take_their_length_from_the_signal(command):
    a = noise(16, 3)
    assert_array_equal(fft(a, "xor", axis=0), fft(a, "1x4", axis=0))
    assert_close(ifft(a, "carry", axis=0), np.fft.ifft(a, axis=0))
    np.savetxt("a.txt", [1, 2, 3, 4], "%d"), np.savetxt("odd.txt", [1, 2, 3], "%d")
    assert command("transform xor a.txt --order sequency").split() == ["10", "-4", "0", "-2"]
    assert command("convolve carry a.txt a.txt --modulus 4").split() == ["2", "0", "2", "0"]
    np.savetxt("large.txt", [2**60 + 1, 1], "%d")
    assert command("transform xor large.txt").split() == [str(2**60 + 2), str(2**60)]
    np.savetxt("floats.txt", [0.5, 1, 2, 3])
    for arguments, words in [
        ("transform xor odd.txt", "length 3, but `xor` needs a power of 2"),
        ("transform 2 a.txt --order dyadic", "`2` is not XOR"),
        ("convolve xor a.txt floats.txt --modulus 7", "second signal holds floats"),
        ("convolve xor a.txt a.txt --modulus 1", "from 2 to 2^63"),
    ]:
        assert words in command(arguments, status=1)


@pytest.mark.parametrize("modulus", [998244353, 2**61 - 1, 2**63])
@pytest.mark.parametrize("law", ["xor", "carry"])
def test_a_long_convolution_modulo_a_number(law, modulus):
    a, b = RNG.integers(0, 2**64, (2, 1 << 15), np.uint64)
    result, x = convolve(a, b, law, modulus), np.arange(a.size)
    for z in (0, 1, 12345):
        partners = b[z ^ x if law == "xor" else z - x]
        assert result[z] == a.astype(object) @ partners.astype(object) % modulus
    with pytest.raises(TypeError, match="modulus needs integers"):
        convolve(a, b / 2, law, modulus)
    with pytest.raises(ValueError, match="from 2 to"):
        convolve(a, b, law, -modulus)


def test_rows_of_a_convolution_do_not_touch_each_other():
    a, b = RNG.random((2, 50, 64))
    a[7], a[8, 3] = 1e200, np.nan
    expected = np.fft.irfft(np.fft.rfft(a) * np.fft.rfft(b))
    np.testing.assert_allclose(convolve(a, b, "carry"), expected, rtol=1e-13)
    assert convolve(np.ones((0, 4)), np.ones(4), "2").shape == (0, 4)
