"""Missing values: those of masked arrays, pandas and polars. Neither package is imported here.

Each keeps some number under a gap, such as -999, and hands it to a ufunc with the rest. That number
is no fault, so it is replaced by 0, which is a vector under every law.
"""

import sys
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

Call = Callable[..., Any]


def _is_a(value: Any, package: str, name: str) -> bool:
    """Without its package no value has the class, so the package need not be imported."""
    return isinstance(value, getattr(sys.modules.get(package), name, ()))


def is_nullable(value: Any) -> bool:
    """Whether this is an array of pandas' nullable or Arrow-backed integers.

    A Series or an Index needs no care: it calls the ufunc again on the array that it holds.
    """
    return (
        _is_a(value, "pandas.api.extensions", "ExtensionArray")
        and hasattr(value.dtype, "numpy_dtype")
        and value.dtype.kind in "iu"
    )


def _is_arrow(value: Any) -> bool:
    return is_nullable(value) and _is_a(value.dtype, "pandas", "ArrowDtype")


def has_gaps(value: Any) -> bool:
    if isinstance(value, np.ma.MaskedArray):
        return value.dtype.kind in "iub" and bool(np.ma.getmask(value).any())
    return is_nullable(value) and bool(value.isna().any())


def cleared(value: Any) -> Any:
    """The value with 0 under its gaps, which is a copy if it has any."""
    if _is_arrow(value) or (is_nullable(value) and has_gaps(value)):
        numbers = value.to_numpy(value.dtype.numpy_dtype, na_value=0)
        return sys.modules["pandas"].arrays.IntegerArray(numbers, np.asarray(value.isna()))
    if not has_gaps(value):
        return value
    copy = value.copy()
    copy.data[value.mask] = 0
    return copy


def around(call: Call, inputs: Sequence[Any]) -> Any:
    """`call(*inputs)`, for which the numbers under gaps are 0."""
    result = call(*map(cleared, inputs))
    if any(map(_is_arrow, inputs)) and hasattr(getattr(result, "dtype", None), "numpy_dtype"):
        return result.astype(f"{result.dtype.numpy_dtype}[pyarrow]")
    return result


def by_element(call: Call, inputs: Sequence[Any]) -> Any:
    """As `around`, for a call that maps element to element and returns a new result."""
    if any(_is_polars(value) for value in inputs):
        if all(_is_polars(value) or _is_plain(value) for value in inputs):
            return _on_polars(call, inputs)
    elif any(map(is_nullable_frame, inputs)) and all(
        _is_a(value, "pandas", "DataFrame") or _is_plain(value) for value in inputs
    ):
        return _by_column(call, inputs)
    return around(call, inputs)


def _is_plain(value: Any) -> bool:
    return type(value) is np.ndarray or isinstance(value, int | np.generic | list | tuple)


def _is_polars(value: Any) -> bool:
    return _is_a(value, "polars", "Series") and value.dtype.is_integer()


def _on_polars(call: Call, inputs: Sequence[Any]) -> Any:
    """polars would pass the numbers under its nulls, and an `out` that may be too narrow."""
    columns = [value for value in inputs if _is_polars(value)]
    numbers = call(*(v.fill_null(0).to_numpy() if _is_polars(v) else v for v in inputs))
    if numbers.ndim != 1:
        raise ValueError(f"a polars Series cannot hold a result of shape {numbers.shape}")
    result = sys.modules["polars"].Series(columns[0].name, numbers)
    for column in columns:
        if column.null_count():
            gaps = np.broadcast_to(column.is_null().to_numpy(), numbers.shape)
            result = result.scatter(np.flatnonzero(gaps), None)
    return result


def is_nullable_frame(value: Any) -> bool:
    return _is_a(value, "pandas", "DataFrame") and any(
        hasattr(dtype, "numpy_dtype") for dtype in value.dtypes
    )


def _by_column(call: Call, inputs: Sequence[Any]) -> Any:
    """pandas would make one array of a whole frame, of floats or objects."""
    pandas = sys.modules["pandas"]
    if len(inputs) == 2 and all(isinstance(value, pandas.DataFrame) for value in inputs):
        inputs = _aligned(*inputs)
    frame = next(value for value in inputs if isinstance(value, pandas.DataFrame))

    def column(value: Any, place: int) -> Any:
        if not isinstance(value, pandas.DataFrame):
            return np.broadcast_to(value, frame.shape)[:, place] if np.ndim(value) else value
        series = value.iloc[:, place]
        return series.to_numpy() if isinstance(series.dtype, np.dtype) else series.array

    results = {
        place: around(call, [column(value, place) for value in inputs])
        for place in range(frame.shape[1])
    }
    return pandas.DataFrame(results, frame.index).set_axis(frame.columns, axis=1)


def _with_nullable_integers(frame: Any) -> Any:
    names = {
        label: f"{'U' * (dtype.kind == 'u')}Int{8 * dtype.itemsize}"
        for label, dtype in frame.dtypes.items()
        if isinstance(dtype, np.dtype) and dtype.kind in "iu"
    }
    return frame.astype(names)


def _aligned(x: Any, y: Any) -> list[Any]:
    """Both frames with the labels of both. pandas would fill the new gaps with floats."""
    if x.index.symmetric_difference(y.index).size:
        x, y = map(_with_nullable_integers, (x, y))
    return [
        after.astype(dict.fromkeys(after.columns.difference(before.columns), "UInt8"))
        for before, after in zip((x, y), x.align(y), strict=True)
    ]
