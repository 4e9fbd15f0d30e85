"""Transforms beside FFHT, FFTW and SciPy. The data are zeros, which repeated transforms keep."""

import time
from functools import partial

import carrywise as cw
import fht_cpu
import numpy as np
import pyfftw
import scipy.fft
from harness import THREADS, best_times, compare, row, wants

LAWS = ["3+5+4+1+1+1+2+3", "4+1+7+2+5", "2x10", "1x20", "3:2+4+2+1+3", "20"]


def zeros(size: int, dtype: str) -> np.ndarray:
    """Placed 16 bytes past a cache line, as NumPy's large arrays are."""
    memory = np.ones(size * np.dtype(dtype).itemsize + 128, np.uint8)
    array = memory[-memory.ctypes.data % 64 + 16 :][: memory.size - 128].view(dtype)
    array[:] = 0
    return array


def walsh(dtype: str, bits: int) -> None:
    work = f"Walsh-Hadamard, {dtype}, 2^{bits}"
    if wants(work):
        noise = np.random.default_rng(1).integers(-9, 9, 1 << bits).astype(dtype)
        assert np.array_equal(cw.fourier.fwht(noise), fht_cpu.fht(noise.copy()))
        a = zeros(1 << bits, dtype)
        ours, theirs = partial(cw.fourier.fwht, a, out=a), partial(fht_cpu.fht, a)
        compare(work, ours, "FFHT", theirs, at_least=1.5 if bits <= 21 else 1)


def walsh_rows(dtype: str, length: int) -> None:
    a = zeros(1 << 16, dtype).reshape(-1, length)
    ours, theirs = partial(cw.fourier.fwht, a, out=a), partial(fht_cpu.fht, a)
    compare(f"Walsh-Hadamard, {dtype}, 2^16 in rows of {length}", ours, "FFHT", theirs, 0.67)


def walsh_orders(dtype: str) -> None:
    a = zeros(1 << 18, dtype)
    natural = partial(cw.fourier.fwht, a, out=a)
    for order in ("sequency", "dyadic"):
        work = f"Walsh-Hadamard, {dtype}, 2^18, {order}"
        compare(work, partial(natural, order=order), "natural order", natural, at_most=2)


def convolutions() -> None:
    rng, convolve = np.random.default_rng(1), cw.fourier.convolve
    a, b = rng.random((2, 4096, 64))

    def by_scipy() -> np.ndarray:
        return scipy.fft.irfft(scipy.fft.rfft(a) * scipy.fft.rfft(b))

    work, ours = "convolution, 4096 real ones of length 64", partial(convolve, a, b, "6")
    if wants(work):
        assert np.allclose(ours(), by_scipy())
        compare(work, ours, "SciPy's `rfft`", by_scipy, at_most=0.5)
    prime = 998244353
    f, g = rng.integers(0, prime, (2, 1 << 20))
    work, peer = f"convolution, XOR, 2^20 modulo {prime}", "one FFHT transform"
    transform = partial(fht_cpu.fht, zeros(1 << 20, "float64"))
    compare(work, partial(convolve, f, g, "xor", prime), peer, transform, at_most=8)


def transform(law: cw.Law) -> None:
    work = f"complex transform, `{law}`"
    if not wants(work):
        return
    shape = law.moduli[::-1]
    # FFTW gets the alignment that it asks for.
    a, aligned = zeros(law.size, "complex128"), pyfftw.empty_aligned(shape, "complex128")
    start = time.perf_counter()
    plan = pyfftw.FFTW(aligned, aligned, axes=range(len(shape)), flags=["FFTW_MEASURE"])
    their_planning = time.perf_counter() - start
    our_planning = best_times(partial(cw._core.Transform, law, False, 1))[0]
    aligned[...] = np.random.default_rng(1).random(shape)
    assert np.allclose(cw.fourier.fft(aligned.ravel(), law), plan().ravel())
    aligned[...] = 0
    ours, fftw, fftn = best_times(
        partial(cw.fourier.fft, a, law, out=a),
        plan.execute,
        partial(scipy.fft.fftn, aligned, overwrite_x=True),
    )
    if len(shape) == 1:
        return row(work, ours, "FFTW", fftw, at_most=1.2)
    row(work, ours, "FFTW", fftw, at_least=1)
    if not THREADS:
        row(work, ours, "`scipy.fft.fftn`", fftn, at_least=4)
        row(f"planning, `{law}`", our_planning, "FFTW", their_planning, at_least=10)


def mixed_transform(law: cw.Law) -> None:
    work, shape = f"bases: transform under `{law}`", law.moduli[::-1]
    if wants(work):
        a = np.random.default_rng(1).random(law.size).astype(complex)
        ours, theirs = partial(cw.fourier.fft, a, law), partial(scipy.fft.fftn, a.reshape(shape))
        assert np.allclose(ours(), theirs().ravel())
        compare(work, ours, "`scipy.fft.fftn`", theirs, at_most=1)


def run() -> None:
    for dtype in ["float32", "float64"]:
        for bits in [21, 24] if THREADS else [12, 13, 15, 18, 20, 24]:
            walsh(dtype, bits)
        if not THREADS:
            for length in (16, 32, 64, 128, 4096):
                walsh_rows(dtype, length)
            walsh_orders(dtype)
    for law in LAWS:
        transform(cw.Law(law))
    if not THREADS:
        mixed_transform(cw.Law("12:1+5:1+7:1+11:1+13:1"))
        convolutions()
