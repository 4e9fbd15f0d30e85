"""Operations as NumPy ufuncs."""

import functools
from collections.abc import Callable
from typing import Any

import numpy as np

from . import _arrays, _core
from ._arguments import one_of

FORMULAS = {
    "add": "x + y",
    "sub": "x - y",
    "neg": "-x",
    "saturating_add": "The saturating sum of each block",
    "saturating_sub": "The saturating difference of each block",
    "midpoint": "The average of each block, rounded down,",
    "minimum": "The smaller of each block",
    "maximum": "The larger of each block",
    "overflow": "The carry that leaves each block",
    "underflow": "The borrow that leaves each block",
}

_DOC = """{formula} on words, under {operation}.

NumPy's rules apply: the result has the first integer dtype that the operands can be cast to safely
and that holds every vector, and `out` holds nothing of use after an error. Nothing wraps in
silence: a value out of range is a ValueError, and so is an `out` that is too narrow."""

# Pickle finds a ufunc by its name, and insists on getting the same object.
_PUBLIC: dict[str, np.ufunc] = {}


def public(operation: _core.Operation, name: str) -> np.ufunc:
    # The law is in the name, since pandas and NumPy give a ufunc called "add" their own meaning.
    title = f"{one_of('ufunc', name, FORMULAS)}[{operation}]"
    return _PUBLIC.get(title) or _PUBLIC.setdefault(title, _make(operation, name, title))


def named(title: str) -> np.ufunc | None:
    """The ufunc with this `__name__`, if it is one of ours."""
    name, _, rest = title.partition("[")
    if name not in FORMULAS or not rest.endswith("]"):
        return None
    return public(_core.Operation._parse(rest[:-1]), name)


def _make(operation: _core.Operation, name: str, title: str) -> np.ufunc:
    if not operation._fits_u64:
        raise _arrays.too_long(operation)
    inputs, bound = 1 if name == "neg" else 2, operation.size

    safe = {
        dtype
        for code in np.typecodes["AllInteger"]
        if _arrays.holds(dtype := np.dtype(code), bound)
    }

    def check(out: Any, role: str = "out") -> None:
        for array in out if isinstance(out, tuple) else [out]:
            dtype = getattr(array, "dtype", None)
            if isinstance(dtype, np.dtype) and dtype not in safe and not _keeps(dtype, bound):
                raise ValueError(f"{role} has dtype {dtype}, which cannot hold {bound - 1}")

    def guard(arguments: tuple[Any, ...], keywords: tuple[str, ...] | None) -> tuple[Any, ...]:
        if keywords and "out" in keywords:
            check(arguments[keywords.index("out") - len(keywords)])
        elif len(arguments) - len(keywords or ()) > inputs:
            check(arguments[inputs])
        for value in arguments[:inputs]:
            if type(value) is not np.ndarray and isinstance(value, np.ndarray):
                return (*map(_clear_masked, arguments[:inputs]), *arguments[inputs:])
        return arguments

    doc = _DOC.format(formula=FORMULAS[name], operation=operation)
    ufunc = operation._guarded_ufunc(name, (title, doc), guard)
    # A ufunc takes attributes from NumPy 2.2 on.
    if hasattr(ufunc, "__dict__"):
        attributes = vars(ufunc)
        attributes["__module__"] = "carrywise"
        for method, place in _OUTPUT_PLACES.items():
            attributes[method] = _checking(getattr(ufunc, method), place, check)
        if not _arrays.holds(np.dtype(np.int64), bound):
            for method in ("accumulate", "reduceat"):
                attributes[method] = _unsigning(attributes[method], bound)
    return ufunc


def _unsigning(method: Callable[..., Any], bound: int) -> Any:
    """These methods need one dtype throughout, and no signed one holds a law that fills 64 bits."""

    @functools.wraps(method)
    def unsigned(array: Any, *arguments: Any, **keywords: Any) -> Any:
        values = np.asarray(array)
        if values.dtype.kind == "i":
            _arrays.check_range("x", values, bound, "value", str(bound))
            array = (array if hasattr(array, "astype") else values).astype(np.uint64)
        return method(array, *arguments, **keywords)

    return unsigned


# Where the methods take the array that they write to. They cast to it without any check.
_OUTPUT_PLACES = {"at": 0, "reduce": 3, "accumulate": 3, "reduceat": 4, "outer": 2}


def _checking(method: Callable[..., Any], place: int, check: Callable[[Any, str], None]) -> Any:
    @functools.wraps(method)
    def checked(*arguments: Any, **keywords: Any) -> Any:
        out = arguments[place] if place < len(arguments) else keywords.get("out")
        check(out, "out" if place else "the array")
        return method(*arguments, **keywords)

    return checked


def _keeps(dtype: np.dtype[Any], bound: int) -> bool:
    """Whether every number below `bound` survives a cast to `dtype`."""
    if dtype.kind in "fc":
        return bool(bound <= 2 << np.finfo(dtype).nmant)
    return _arrays.holds(dtype, bound) or dtype.kind not in "iub" or bound <= 2


def _clear_masked(value: Any) -> Any:
    """NumPy computes under a mask too, where a value such as -999 is no fault."""
    if not isinstance(value, np.ma.MaskedArray) or value is np.ma.masked or not value.mask.any():
        return value
    cleared = value.copy()
    cleared.data[value.mask] = 0
    return cleared
