"""From uniform points to normal values, Gaussian vectors and Brownian paths."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import _arrays, _core
from ._arguments import one_of, public
from ._arrays import Array


def doubles(name: str, value: Any) -> Array:
    """Real numbers as contiguous float64, in their own shape."""
    array = value if type(value) is np.ndarray else _arrays.as_array(name, value)
    if array.dtype.kind not in "biuf":
        raise TypeError(f"{name} must hold real numbers, not {array.dtype}")
    return _arrays.contiguous(array, np.float64).reshape(array.shape)


def _mapped(job: Callable[[Array, Array], None], points: Array, out: Array | None) -> Array:
    """Runs a job between contiguous doubles that share no memory."""
    target = None if out is None else _arrays.check_output(out)
    if target is not None and target.dtype.kind != "f":
        raise TypeError(f"out must hold floats, not {target.dtype}")
    if target is not None and target.shape != points.shape:
        raise ValueError(f"out has shape {target.shape}, but the result has {points.shape}")
    result = target
    if result is None or not _arrays.is_ready(result, float) or np.may_share_memory(result, points):
        result = _arrays.empty(points.shape, float)
    job(points, result)
    if target is not None and result is not target:
        target[...] = result
    return result if out is None else out


def normal(u: ArrayLike, out: Array | None = None) -> Any:
    """The inverse of the standard normal distribution function, as float64.

    The relative error is below 1e-14 for every u in (0, 1). 0 and 1 give -inf and inf, and
    anything outside them is an error, after which `out` may be partly written.

    >>> normal([0.025, 0.5, 0.975]).round(6)
    array([-1.959964,  0.      ,  1.959964])
    """
    result = _mapped(_core.normal, doubles("u", u), out)
    return result[()] if out is None and not result.ndim else result


class _Sampler:
    """Pickles as the arguments that made it."""

    _sampler: _core.Sampler
    _arguments: tuple[Any, ...]

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), self._arguments

    def __repr__(self) -> str:
        return f"<{type(self).__name__} of dimension {self.d}, by {self._arguments[-1]!r}>"

    @property
    def d(self) -> int:
        """The number of coordinates of a point, and of a sample."""
        return len(self._arguments[0])

    def __call__(self, points: ArrayLike, out: Array | None = None) -> Array:
        """A sample for each row of `points`, whose coordinates lie strictly between 0 and 1.

        A plain sequence starts at 0, so take the points of a `scrambled` or `shifted` engine.
        """
        points = doubles("points", points)
        if points.shape[-1:] != (self.d,):
            raise ValueError(
                f"points has shape {points.shape}, but the dimension is {self.d}: "
                f"give shape (n, {self.d})"
            )
        return _mapped(self._sampler.sample, points, out)


@public("carrywise.qmc")
class Gaussian(_Sampler):
    """Called on points of shape (n, d), it gives Gaussian vectors of that shape.

    A sample is mean + A @ normal(point), where A @ A.T is `cov`, which may be singular. For "pca"
    the columns of A are eigenvectors by falling eigenvalue, so that the first coordinates of a
    point matter most. For "cholesky" A is lower triangular. `mean` is a number, or has d of them.

    >>> Gaussian([10, 20], [[4, 2], [2, 5]], "cholesky")([[0.975, 0.5]]).round(2)
    array([[13.92, 21.96]])
    """

    def __init__(self, mean: ArrayLike, cov: ArrayLike, method: str = "pca") -> None:
        mean, cov = doubles("mean", mean), doubles("cov", cov).copy()
        if cov.ndim != 2 or cov.shape[0] != cov.shape[1]:
            raise ValueError(f"cov must be a square matrix, but has shape {cov.shape}")
        if mean.shape not in ((), cov.shape[:1]):
            raise ValueError(f"mean has shape {mean.shape}, but cov has dimension {len(cov)}")
        mean, method = np.full(len(cov), mean), one_of("method", method, ("pca", "cholesky"))
        self._sampler = _core.Sampler.gaussian(mean, cov, method)
        self._arguments = mean, cov, method


@public("carrywise.qmc")
class Brownian(_Sampler):
    """Called on points of shape (n, d), it gives paths of standard Brownian motion at d `times`.

    The times rise from 0 or later. Each coordinate of a point decides a principal component
    ("pca"), the end of the path and then ever finer middles ("bridge"), or an increment ("steps").

    >>> Brownian([1, 2, 4], "bridge")([[0.975, 0.5, 0.5]]).round(2)
    array([[0.98, 1.96, 3.92]])
    """

    def __init__(self, times: ArrayLike, method: str = "pca") -> None:
        times = doubles("times", times).copy()
        if times.ndim != 1:
            raise ValueError(f"times must have one axis, but has shape {times.shape}")
        method = one_of("method", method, ("pca", "bridge", "steps"))
        self._sampler = _core.Sampler.brownian(times, method)
        self._arguments = times, method
