"""The Fourier transform of any law, the Walsh-Hadamard transform, and convolution.

With x_i and k_i the blocks of x and k, the characters are χ_k(x) = exp(2πi Σ k_i·x_i / n_i), and
the transform is F[k] = Σ f[x]·conj(χ_k(x)). Both are indexed by value.
"""

import math
from collections.abc import Callable
from functools import lru_cache, partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import _arrays, _core
from ._arguments import integer, natural, one_of, shown
from ._arrays import Array
from ._elements import Words
from ._law import Law, LawLike, as_law

__all__ = ["character", "convolve", "fft", "fwht", "ifft", "ifwht"]

_NORMS = ("backward", "ortho", "forward")
_ORDERS = ("natural", "sequency", "dyadic")

_plan = lru_cache(maxsize=16)(_core.Transform)


def _norm(name: str | None) -> str:
    return one_of("norm", "backward" if name is None else name, _NORMS)


def _law_for(law: LawLike, length: int) -> Law:
    return Law(_core.law_for(law, length)) if isinstance(law, str) else as_law(law)


def _numbers(name: str, value: ArrayLike) -> Array:
    array = _arrays.as_array(name, value)
    if (array.dtype.kind == "f" and isinstance(value, list | tuple)) or array.dtype == object:
        # Large integers in a list come out as floats or objects, but are still to be exact.
        exact = np.array(value, object)
        if exact.size and all(isinstance(item, int | np.integer) for item in exact.flat):
            if max(abs(int(item)) for item in exact.flat) >> 1023:
                raise ValueError(f"{name} has an integer that overflows even a float")
            return exact
    if array.dtype.kind not in "biufc" or array.dtype.char in "gG":
        raise TypeError(f"{name} must hold numbers of up to 64 bits, not {array.dtype}")
    return array


def _check_fits(name: str, array: Array, dtype: np.dtype[Any]) -> None:
    if dtype.kind == "i" and array.size and not np.can_cast(array.dtype, dtype):
        limits = np.iinfo(dtype)
        if int(array.max()) > limits.max or int(array.min()) < limits.min:
            raise ValueError(f"{name} overflows {dtype}, in which it would be exact: use floats")


def _check_length(name: str, length: int, law: Law) -> None:
    if not law._fits_u64 or length != law.size:
        size = law.size if law._fits_u64 else _arrays.size_as_powers(law)
        raise ValueError(f"{name} has length {length}, but the law has size {size}")


def _is_single(dtype: np.dtype[Any]) -> bool:
    return dtype.char in "efF"


def _in_output(
    a: Array, out: Any, dtype: np.dtype[Any], axis: int, run: Callable[[Array, int], object]
) -> Array:
    """Copies `a` to where the result belongs, and calls `run` on that in C order, with its axis."""
    target = None if out is None else _arrays.check_output(out)
    if target is not None and target.shape != a.shape:
        raise ValueError(f"out has shape {target.shape}, but the result has shape {a.shape}")
    if target is not None and not (
        target.dtype.kind in "ifc" and np.can_cast(dtype, target.dtype, "same_kind")
    ):
        raise TypeError(f"out has dtype {target.dtype}, but the result has dtype {dtype}")
    work = target
    usable = work is not None and work.dtype == dtype and work.flags.aligned and work.flags.forc
    in_place = usable and work is not None and _arrays.is_same_view(work, a) and a.dtype == dtype
    # An integer transform may fail, and must then leave an overlapping input as it was.
    if work is None or not usable or (not in_place and np.may_share_memory(work, a)):
        work = _arrays.empty(a.shape, dtype, np.isfortran(a))
    if not in_place:
        _check_fits("a", a, dtype)
        np.copyto(work, a, casting="unsafe")
    if work.size:
        run(work, axis) if work.flags.c_contiguous else run(work.T, work.ndim - 1 - axis)
    if target is not None and work is not target:
        _check_fits("the result", work, target.dtype)
        np.copyto(target, work)
    return work if out is None else out


def _fft(a: ArrayLike, law: LawLike, axis: int, norm: str | None, out: Any, inverse: bool) -> Array:
    array, scaling = _numbers("a", a), _norm(norm)
    axis = _arrays.axis_of(array, axis)
    law = _law_for(law, array.shape[axis])
    _check_length(f"axis {axis} of a", array.shape[axis], law)
    single = _is_single(array.dtype) and not (isinstance(out, np.ndarray) and out.dtype.char == "D")

    def run(work: Array, axis: int) -> None:
        _plan(law, single, math.prod(work.shape[axis + 1 :])).run(work, scaling, inverse)

    return _in_output(array, out, np.dtype(np.complex64 if single else np.complex128), axis, run)


def fft(
    a: ArrayLike,
    law: LawLike,
    axis: int = -1,
    norm: str | None = "backward",
    out: Array | None = None,
) -> Array:
    """The transform along one axis, whose length is the law's size.

    The law may be "xor" or "carry", in base 2 with the length that the axis gives.

    `norm` is as in NumPy, and `out` may be `a`. Single precision gives complex64, and all else
    complex128. Plans are cached.

    >>> fft([1, 2, 3, 4, 5, 6, 7, 8], "2+1")[:4]
    array([36.+0.j, -4.+4.j, -4.+0.j, -4.-4.j])
    """
    return _fft(a, law, axis, norm, out, inverse=False)


def ifft(
    a: ArrayLike,
    law: LawLike,
    axis: int = -1,
    norm: str | None = "backward",
    out: Array | None = None,
) -> Array:
    """The inverse of `fft`."""
    return _fft(a, law, axis, norm, out, inverse=True)


def _fwht(a: ArrayLike, axis: int, order: str, norm: str | None, out: Any, inverse: bool) -> Array:
    array, scaling = _numbers("a", a), _norm(norm)
    axis, ordering = _arrays.axis_of(array, axis), one_of("order", order, _ORDERS)
    if array.shape[axis].bit_count() != 1:
        raise ValueError(
            f"the length is {array.shape[axis]}, but a Walsh-Hadamard transform needs a power of 2"
        )
    dtype = array.dtype.newbyteorder("=")
    wanted = out.dtype if isinstance(out, np.ndarray) else dtype
    if dtype.kind in "fc":
        dtype = np.result_type(dtype, np.float32, wanted if wanted.char in "dD" else dtype)
    elif norm == "ortho" or wanted.kind in "fc":
        dtype = np.dtype(np.float64)
    else:
        dtype = np.dtype(np.int32 if dtype == wanted == np.int32 else np.int64)

    def run(work: Array, axis: int) -> None:
        parts = work[..., None].view(work.real.dtype) if dtype.kind == "c" else work
        _core.walsh(parts, axis, ordering, scaling, parts, inverse)

    return _in_output(array, out, dtype, axis, run)


def fwht(
    a: ArrayLike,
    axis: int = -1,
    order: str = "natural",
    norm: str | None = "backward",
    out: Array | None = None,
) -> Array:
    """The Walsh-Hadamard transform along one axis, whose length is a power of 2.

    `order` is "natural" (Hadamard's), "sequency" (Walsh's) or "dyadic" (Paley's); `out` may be
    `a`. Floats keep their precision. Integers stay exact, as int32 if they are that and else as
    int64: an overflow, or a division that is not whole, is an error that leaves `a` as it was.
    With `norm="ortho"` or a float `out`, they become floats.

    >>> fwht([1, 2, 3, 4])
    array([10, -2, -4,  0])
    """
    # At 4096 entries the transform takes less time than the checks of `_fwht`.
    result = _core.walsh(a, axis, order, norm, out, False)
    return _fwht(a, axis, order, norm, out, inverse=False) if result is None else result


def ifwht(
    a: ArrayLike,
    axis: int = -1,
    order: str = "natural",
    norm: str | None = "backward",
    out: Array | None = None,
) -> Array:
    """The inverse of `fwht`."""
    result = _core.walsh(a, axis, order, norm, out, True)
    return _fwht(a, axis, order, norm, out, inverse=True) if result is None else result


def _residues(name: str, array: Array, modulus: int) -> Array:
    """Congruent integers that fit int64."""
    if array.dtype.kind in "fc":
        raise TypeError(f"a modulus needs integers, but {name} has dtype {array.dtype}")
    if array.dtype == object:
        return np.asarray(np.frompyfunc(lambda x: int(x) % modulus, 1, 1)(array))
    return array if np.can_cast(array.dtype, np.int64) else array % np.uint64(modulus)


def convolve(a: ArrayLike, b: ArrayLike, law: LawLike, modulus: int | None = None) -> Array:
    """Σ a[x]·b[y] over x + y = z, for each z along the last axis. The other axes broadcast.

    The law may be "xor" or "carry", as for `fft`. Real input gives real output. Integers give exact
    int64, or an error if the result overflows. With any `modulus` from 2 to 2**63, integers of any
    size give exact residues.

    >>> convolve([1, 2, 0, 0], [0, 1, 0, 1], "1+1")
    array([2, 1, 2, 1])
    >>> convolve([10**30, 1], [10**30, 1], "xor", modulus=7)
    array([2, 2])
    """
    signals = {"a": _numbers("a", a), "b": _numbers("b", b)}
    if modulus is not None:
        if not 2 <= (modulus := integer("modulus", modulus)) <= 1 << 63:
            raise ValueError(f"the modulus is {shown(modulus)}, but must be from 2 to 2^63")
        signals = {name: _residues(name, array, modulus) for name, array in signals.items()}
    dtypes = [array.dtype for array in signals.values()]
    dtype = np.dtype(np.int64)
    if any(each.kind in "fc" for each in dtypes):
        dtype = np.result_type(np.float32, *(np.int64 if d.kind == "O" else d for d in dtypes))
    for name, array in signals.items():
        length = array.shape[_arrays.axis_of(array, -1)]
        _check_length(name, length, law := _law_for(law, length))
        _check_fits(name, array, dtype)
    shape = _arrays.common_shape(**{name: array.shape for name, array in signals.items()})
    # A single signal meets all of the other side without a copy.
    f, g = (
        _arrays.contiguous(each if each.size == shape[-1] else np.broadcast_to(each, shape), dtype)
        for each in signals.values()
    )
    result = _arrays.empty(shape, dtype)
    if result.size:
        _plan(as_law(law), _is_single(dtype), 1).convolve(f, g, modulus, result)
    return result


def character(law: LawLike, k: ArrayLike, x: ArrayLike) -> Any:
    """χ_k(x), for words of any size. Arrays broadcast.

    >>> character("2+1", 1, range(4))
    array([ 1.+0.j,  0.+1.j, -1.+0.j,  0.-1.j])
    """
    law = as_law(law)
    if isinstance(k, int) and isinstance(x, int):
        return complex(*_core.character(law, natural("k", k, None), natural("x", x, None)))
    words = [Words(law).read("k", k), Words(law).read("x", x)]
    shape = _arrays.common_shape(k=words[0].shape, x=words[1].shape)
    words, result = [np.broadcast_to(w, shape) for w in words], _arrays.empty(shape, complex)
    if law._fits_u64:
        dtypes = np.uint64, np.uint64, complex
        _arrays.map_pieces(partial(_core.characters, law), words, result, dtypes)
    else:
        for index in np.ndindex(shape):
            result[index] = character(law, int(words[0][index]), int(words[1][index]))
    return result[()]
