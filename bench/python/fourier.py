"""Transforms beside FFHT, FFTW and SciPy. The data are zeros, which repeated transforms keep."""

import time
from functools import partial

import carrywise as cw
import fht_cpu
import numpy as np
import pyfftw
import scipy.fft
from harness import BRIEF, THREADS, best_times, compare, row, wants

LAWS = ["3+5+4+1+1+1+2+3", "2x10", "1x20", "3:2+4+2+1+3", "20"]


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


def transform(law: cw.Law) -> None:
    work = f"complex transform, `{law}`"
    if not wants(work):
        return
    shape = [law.base**width for width in reversed(law.blocks)]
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
    if not (BRIEF or THREADS):
        row(work, ours, "`scipy.fft.fftn`", fftn, at_least=4)
        row(f"planning, `{law}`", our_planning, "FFTW", their_planning, at_least=10)


def run() -> None:
    for dtype in ["float32", "float64"]:
        for bits in [21, 24] if THREADS else [12, 18] if BRIEF else [12, 15, 18, 21, 24]:
            walsh(dtype, bits)
    for law in LAWS:
        transform(cw.Law(law))
