"""The checks around a ufunc, for what its loops never see.

A loop checks the values that NumPy gives it. But NumPy casts operands before the loop and results
after it, copies the first element of a run without calling it, and passes what lies under gaps.
"""

from collections.abc import Callable
from typing import Any

import numpy as np

from . import _arrays, _core, _gaps
from ._arrays import Array
from ._elements import Words

# The names of the arguments that each method takes by position.
PARAMETERS = {
    "at": ("a", "indices", "b"),
    "outer": ("A", "B", "out"),
    "reduce": ("array", "axis", "dtype", "out", "keepdims", "initial", "where"),
    "accumulate": ("array", "axis", "dtype", "out"),
    "reduceat": ("array", "indices", "axis", "dtype", "out"),
}

# From NumPy 2 on, a Python int that a dtype cannot hold raises OverflowError and does not wrap.
_CHECKS_INTS = np.lib.NumpyVersion(np.__version__).major >= 2


class Method:
    """A guarded method of a ufunc, such as `reduce`. It pickles as NumPy's own does."""

    def __init__(self, ufunc: np.ufunc, name: str, guard: Callable[..., Any]) -> None:
        self.__wrapped__, self._guard = getattr(ufunc, name), guard
        self.__self__, self.__name__, self.__doc__ = ufunc, name, self.__wrapped__.__doc__

    def __call__(self, *arguments: Any, **keywords: Any) -> Any:
        return self._guard(self, *arguments, **keywords)

    def unguarded(self, *arguments: Any, **keywords: Any) -> Any:
        if any(map(_is_container, arguments)):
            return self.__wrapped__(*arguments, **keywords)
        return _core.call_until_error(self.__wrapped__, arguments, keywords)

    def __reduce__(self) -> tuple[Any, ...]:
        return getattr, (self.__self__, self.__name__)

    def __repr__(self) -> str:
        return f"<method {self.__name__} of {self.__self__!r}>"


class Guard:
    """Stands before the ufuncs of one operation."""

    def __init__(self, operation: _core.Operation) -> None:
        self.operation, self.words = operation, Words(operation)
        dtypes = map(np.dtype, np.typecodes["AllInteger"])
        self.wide_enough = {dtype for dtype in dtypes if _arrays.holds(dtype, self.words.bound)}

    def install(self, ufunc: np.ufunc) -> bool:
        """False if this NumPy lets nothing stand before the plain call."""
        # A ufunc takes attributes from NumPy 2.2 on.
        if hasattr(ufunc, "__dict__"):
            guards: dict[str, Callable[..., Any]] = {"at": self.at, "outer": self.outer}
            for name in PARAMETERS:
                vars(ufunc)[name] = Method(ufunc, name, guards.get(name, self.fold))
        return _core.guard_calls(ufunc, self.call, (self.words.bound - 1).bit_length())

    def call(self, ufunc: np.ufunc, /, *arguments: Any, **keywords: Any) -> Any:
        inputs, rest = arguments[: ufunc.nin], arguments[ufunc.nin :]
        out = rest[0] if rest else keywords.get("out")
        self.check_room("out", out)
        is_cast = self.check_requested_dtypes(keywords)

        def run(*inputs: Any) -> Any:
            if is_cast:
                self.check_before_cast(inputs, keywords.get("where", True))
            return _core.call_unguarded(ufunc, (*inputs, *rest, *keywords.values()), (*keywords,))

        if out is None and "where" not in keywords:
            return _gaps.by_element(run, inputs)
        return _gaps.around(run, inputs)

    def outer(self, method: Method, /, *arguments: Any, **keywords: Any) -> Any:
        self.check_room("out", arguments[2] if len(arguments) > 2 else keywords.get("out"))
        is_cast = self.check_requested_dtypes(keywords)

        def run(*inputs: Any) -> Any:
            if is_cast:
                self.check_before_cast(inputs, True)
            return method.unguarded(*inputs, *arguments[2:], **keywords)

        return _gaps.around(run, arguments[:2])

    def at(self, method: Method, /, *arguments: Any) -> None:
        if len(arguments) < 2:
            raise TypeError("at() needs an array and indices")
        target, indices, *values = arguments
        self.check_room("the array", target)
        if len(values) == method.__self__.nin - 1 and type(target) is np.ndarray:
            if self.at_directly(method.__self__, target, indices, *values):
                return
            self.check_before_at(target, indices, values)
        if any(map(_gaps.has_gaps, values)):
            _check_skips_gaps(method)
        work = _gaps.cleared(target) if isinstance(target, np.ma.MaskedArray) else target
        method.unguarded(work, indices, *map(_gaps.cleared, values))
        if work is not target:
            np.copyto(target.data, work.data, where=~target.mask)

    def at_directly(self, ufunc: np.ufunc, target: Array, indices: Any, *values: Any) -> bool:
        """Runs our own indexed loop. False, with nothing changed, if NumPy's `at` is needed."""
        dtype, flags = target.dtype, target.flags
        if target.ndim != 1 or dtype not in self.wide_enough or not flags.carray:
            return False
        if isinstance(indices, list | int | np.integer):
            indices = np.asarray(indices)
        # The copy of a broadcast array might not fit the memory.
        if not _is_integer_array(indices) or not indices.size or 0 in indices.strides:
            return False
        operand = self.operand_of_at(values[0], indices, dtype) if values else np.empty(0, dtype)
        if operand is None:
            return False
        inputs = _arrays.contiguous(indices, np.intp), operand
        # As in NumPy, both are read as they were before the call.
        indices, operand = (x.copy() if np.may_share_memory(x, target) else x for x in inputs)
        name = ufunc.__name__.partition("[")[0]
        return _core.update_at(self.operation, name, target, indices, operand)

    def operand_of_at(self, value: Any, indices: Array, dtype: np.dtype[Any]) -> Array | None:
        """One word, or one for each index, with the target's dtype."""
        if type(value) is int:
            return np.array([value], dtype) if 0 <= value < self.words.bound else None
        if isinstance(value, np.generic):
            value = np.asarray(value)
        if not _is_integer_array(value) or value.shape not in ((), indices.shape):
            return None
        # The loop checks the words, but a cast might first wrap one into the range.
        is_safe = value.dtype == dtype or self.are_words(value)
        return _arrays.contiguous(value, dtype) if is_safe else None

    def check_before_at(self, target: Array, indices: Any, values: list[Any]) -> None:
        """NumPy's `at` would meet a value out of range only after it had changed the target."""
        if target.dtype.kind not in "iu" or not target.size:
            return
        if target.size > getattr(indices, "size", 0) or not self.are_words(target):
            reached = np.asarray(target[indices])
            if not reached.size:
                return
            if not self.are_words(reached):
                # The place in `reached` would mislead.
                self.words.check("x", target)
        for value in values:
            if not _is_container(value):
                array = np.asarray(_gaps.cleared(value))
                if array.dtype.kind in "iu":
                    self.words.check("y", array)

    def are_words(self, array: Array) -> bool:
        """Whether integers, of which there is at least one, are all in range."""
        return int(array.min()) >= 0 and int(array.max()) < self.words.bound

    def fold(self, method: Method, /, *arguments: Any, **keywords: Any) -> Any:
        """`reduce`, `accumulate` or `reduceat`."""
        if len(arguments) == 1 and keywords.keys() <= {"axis"} and self.needs_no_check(*arguments):
            return _core.call_until_error(method.__wrapped__, arguments, keywords)
        name, parameters = method.__name__, PARAMETERS[method.__name__]
        given = dict(zip(parameters, arguments, strict=False))
        if (
            len(given) < len(arguments)
            or given.keys() & keywords
            or "array" not in given | keywords
        ):
            return method.unguarded(*arguments, **keywords)  # NumPy words the TypeError.
        given |= keywords
        array = given.pop("array")
        indices = [given.pop("indices")] if name == "reduceat" and "indices" in given else []
        self.check_room("out", given.get("out"))
        self.check_requested_dtypes(given)
        if isinstance(initial := given.get("initial"), int | float | np.generic | np.ndarray):
            self.check_values("initial", np.asarray(initial))
        if _gaps.is_nullable_frame(array) and not indices and given in ({}, {"axis": 0}):
            return array.apply(method)
        # pandas reduces a column that has a gap to NA.
        if _gaps.has_gaps(array) and not (name == "reduce" and _gaps.is_nullable(array)):
            _check_skips_gaps(method)

        def run(array: Any) -> Any:
            if not _is_container(array):
                array = self.checked_for_fold(name, np.asanyarray(array), indices, given)
            return method.unguarded(array, *indices, **given)

        result = _gaps.around(run, [array])
        if name == "accumulate" and np.ma.isMaskedArray(result) and _gaps.has_gaps(array):
            result.mask = np.ma.getmask(array)
        return result

    def needs_no_check(self, array: Any) -> bool:
        """Whether a fold passes every element, uncast, through a loop."""
        is_plain = type(array) is np.ndarray and array.dtype in self.wide_enough
        return is_plain and min(array.shape, default=1) > 1

    def checked_for_fold(
        self, name: str, array: Array, indices: list[Any], given: dict[str, Any]
    ) -> Array:
        """Checks the elements that will reach no loop as they are."""
        out = given.get("out")
        out = out[0] if isinstance(out, tuple) and out else out
        dtype = given.get("dtype")
        dtype = getattr(out, "dtype", None) if dtype is None else _as_dtype(dtype)
        if dtype is None and array.dtype.kind == "i" and np.dtype("i8") not in self.wide_enough:
            dtype = np.dtype(np.uint64)
        if dtype is not None and not np.can_cast(array.dtype, dtype):
            self.check_before_cast([array], given.get("where", True))
            # These two need one dtype throughout, and NumPy would choose a loop of two.
            return array.astype(dtype) if name != "reduce" and dtype.kind == "u" else array
        if array.dtype.kind in "iu":
            if 1 in array.shape or not array.ndim:
                self.check_before_cast([array], given.get("where", True))
            elif indices:
                self.check_run_starts(array, indices[0], given.get("axis", 0))
        return array

    def check_run_starts(self, array: Array, indices: Any, axis: Any) -> None:
        try:
            starts = np.asarray(array).take(np.asarray(indices, np.intp), axis)
        except (IndexError, TypeError, ValueError):
            return  # NumPy words it.
        try:
            self.words.check("x", starts)
        except ValueError:
            # The place in `starts` would mislead.
            self.check_before_cast([array], True)

    def check_before_cast(self, inputs: Any, where: Any) -> None:
        """A cast may wrap or round a value into the range."""
        for name, value in zip("xy", inputs, strict=False):
            if _is_container(value) or (type(value) is int and _CHECKS_INTS):
                continue
            array = np.asarray(value)
            if where is not True:
                array = np.where(where, array, np.zeros((), array.dtype))
            self.check_values(name, array)

    def check_values(self, name: str, array: Array) -> None:
        if array.dtype.kind == "f":
            if not np.isfinite(array).all() or (array % 1).any():
                raise ValueError(f"{name} holds a float that is no integer")
            array = np.asarray(np.frompyfunc(int, 1, 1)(array), object)
        self.words.read(name, array)

    def check_requested_dtypes(self, keywords: dict[str, Any]) -> bool:
        """Refuses a `dtype` that is too narrow. True if a keyword may make NumPy cast lossily."""
        if (dtype := keywords.get("dtype")) is not None:
            self.check_dtype("dtype is", _as_dtype(dtype))
        return dtype is not None or "signature" in keywords or "sig" in keywords

    def check_room(self, role: str, out: Any) -> None:
        for array in out if isinstance(out, tuple) else (out,):
            dtype = getattr(array, "dtype", None)
            dtype = getattr(dtype, "numpy_dtype", dtype)
            if isinstance(dtype, np.dtype) and dtype not in self.wide_enough:
                self.check_dtype(f"{role} has dtype", dtype)

    def check_dtype(self, described: str, dtype: np.dtype[Any]) -> None:
        if not _keeps(dtype, self.words.bound):
            raise ValueError(f"{described} {dtype}, which cannot hold {self.words.bound - 1}")


def _as_dtype(dtype: Any) -> np.dtype[Any]:
    """Ufuncs also take the class of a dtype, such as `np.dtypes.UInt16DType`."""
    is_class = isinstance(dtype, type) and issubclass(dtype, np.dtype)
    made: np.dtype[Any] = np.dtype(dtype.type if is_class else dtype)
    return made


def _is_integer_array(value: Any) -> bool:
    return type(value) is np.ndarray and value.dtype.kind in "iu"


def _is_container(value: Any) -> bool:
    """Whether NumPy hands the call to this value, which then calls the ufunc on its arrays."""
    return not isinstance(value, np.ndarray) and hasattr(type(value), "__array_ufunc__")


def _check_skips_gaps(method: Method) -> None:
    """A gap counts as 0, which skips it only if 0 is the identity."""
    if method.__self__.identity != 0:
        raise ValueError(
            f"{method.__self__.__name__}.{method.__name__} cannot skip missing values, since 0 is "
            "not its identity: drop or fill them"
        )


def _keeps(dtype: np.dtype[Any], bound: int) -> bool:
    """Whether every number below `bound` survives a cast to `dtype`."""
    if dtype.kind in "fc":
        return bool(bound <= 2 << np.finfo(dtype).nmant)
    return _arrays.holds(dtype, bound) or dtype.kind not in "iub" or bound <= 2
