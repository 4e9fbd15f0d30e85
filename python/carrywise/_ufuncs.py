"""Operations as NumPy ufuncs."""

import warnings

import numpy as np

from . import _arrays, _core
from ._arguments import one_of
from ._guard import Guard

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
    doc = _DOC.format(formula=FORMULAS[name], operation=operation)
    ufunc = operation._named_ufunc(name, title, doc)
    if hasattr(ufunc, "__dict__"):
        vars(ufunc)["__module__"] = "carrywise"
    if not Guard(operation).install(ufunc):
        warnings.warn(
            f"carrywise does not know NumPy {np.__version__}, so a call of {title} cannot refuse "
            "a narrow `out` or `dtype`, nor skip what lies under missing values: the methods of "
            "the law still check everything",
            RuntimeWarning,
            stacklevel=4,
        )
    return ufunc
