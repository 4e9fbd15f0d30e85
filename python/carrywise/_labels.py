"""What pandas, polars and xarray attach to an array. None of them is imported."""

from typing import Any

import numpy as np


class MissingValueError(TypeError, ValueError):
    """A gap is a bad value, but it also turns integers into floats or objects, a bad type."""


def _axes(value: Any) -> list[tuple[Any, Any]]:
    """Each axis's name and labels, either of which may be None."""
    if type(value) is np.ndarray or type(value) is int:
        return []
    package = {kind.__module__.partition(".")[0] for kind in type(value).__mro__}
    if "xarray" in package and hasattr(value, "dims"):
        return [(name, getattr(value, "indexes", {}).get(name)) for name in value.dims]
    if "pandas" in package:
        return [(None, labels) for labels in getattr(value, "axes", [])]
    return []


def check_aligned(operands: dict[str, Any]) -> None:
    """Refuses two operands that would be paired by position against their labels."""
    (first, x), (second, y) = operands.items()
    for (name, labels), (other, others) in zip(_axes(x)[::-1], _axes(y)[::-1], strict=False):
        renamed = None not in (name, other) and name != other
        if renamed or not (labels is None or others is None or labels.equals(others)):
            raise ValueError(
                f"the labels of {first} and {second} disagree, and this method pairs elements by "
                "position: use `ufunc(name)`, which pairs them by label, or pass `.to_numpy()`"
            )


def check_complete(name: str, value: Any) -> None:
    """Names the first missing value of a pandas object, or of a column of polars or Arrow."""
    find_gaps = getattr(value, "isna", None) or getattr(value, "is_null", None)
    if not callable(find_gaps):
        return
    places = np.atleast_1d(find_gaps()).nonzero()
    if places[0].size:
        index = tuple(int(axis[0]) for axis in places)
        raise MissingValueError(
            f"{name} has a missing value at index {index[0] if len(index) == 1 else index}: drop "
            "or fill it, or use `ufunc(name)`, which keeps the gaps of nullable integers"
        )
