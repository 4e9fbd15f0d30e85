"""Blends and multiples, which take one number or a number for each vector."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from . import _arrays, _calls, _codec, _core, _labels, _signs, _streams
from ._arguments import integer, shown
from ._arrays import Array
from ._elements import BY_LAYOUT, Elements, Stream, elements_of

# Takes the operands, the numbers and the result, all contiguous. Gives None if it declines them.
Direct = Callable[..., Array | None]


def lerp(
    operation: _core.Operation,
    given: tuple[Any, Any, Any],
    k: Any,
    n: Any,
    options: tuple[str, str, bool],
) -> Any:
    """`given` has x, y and out, and `options` the layout, the bit order and `signed`."""
    (x, y, out), (layout, bitorder, signed) = given, options
    if type(n) is not int or not 0 < n < 1 << 16:
        n = integer("n", n)
        if not 0 < n < 1 << 16:
            raise ValueError(f"the denominator n is {shown(n)}: it must be from 1 to 65535")

    def blend(x: Any, y: Any, out: Any) -> Any:
        try:
            if layout in BY_LAYOUT and bitorder == "little":
                result = _core.lerp_directly(operation, layout, signed, (x, y), (k, n), out)
                if result is not None:
                    return result
        except (ValueError, OverflowError):
            _calls.explain(elements_of(operation, *options), {"x": x, "y": y}, out)
            _weights(k, n)
            raise
        return _lerp_converting(elements_of(operation, *options), x, y, k, n, out)

    if signed:
        return _signs.on_bits(blend, _signs.word_bits(operation, layout), x, y, out)
    return blend(x, y, out)


def _weights(k: Any, n: int) -> Array:
    weights = _arrays.integers("k", k)
    try:
        _arrays.check_range(
            "k", weights, n + 1, "weight", f"its denominator {n}", relation="is above"
        )
    except ValueError as fault:
        raise fault from None
    return weights.astype(np.uint16) if weights.dtype.kind in "bO" else weights


def _lerp_converting(elements: Elements, x: Any, y: Any, k: Any, n: int, out: Any) -> Any:
    operation, signed, weights = elements.operation, elements.signed, _weights(k, n)

    def direct(x: Array, y: Array, k: Any, out: Array) -> Array | None:
        return _core.lerp_directly(operation, elements.layout, signed, (x, y), (k, n), out)

    def of_words(x: int, y: int, k: int) -> int:
        return _core.lerp_int(operation, (x, y), (k, n), signed)

    if isinstance(elements, Stream):
        *inputs, target = _streams.operands(elements, x, y, out)
        result = _on_streams(elements, direct, inputs, weights, target)
        return result.tobytes() if out is None else out
    for pair in {"x": x, "y": y}, {"x": x, "k": k}, {"y": y, "k": k}:
        _labels.check_aligned(pair)
    return _on_arrays(elements, (direct, of_words), {"x": x, "y": y}, weights, out)


def scale(
    operation: _core.Operation,
    x: Any,
    k: Any,
    out: Any,
    layout: str = "words",
    bitorder: str = "little",
) -> Any:
    try:
        if layout in BY_LAYOUT and bitorder == "little":
            result = _core.scale_directly(operation, layout, x, k, out)
            if result is not None:
                return result
    except (ValueError, OverflowError):
        _calls.explain(elements_of(operation, layout), {"x": x}, out)
        raise
    elements, factors = elements_of(operation, layout, bitorder), _arrays.integers("k", k)
    if layout == "words" and isinstance(x, int) and x >= 0 and out is None and not factors.ndim:
        return _core.scale_int(operation, x, int(factors))
    if isinstance(elements, Stream):
        return _scale_stream(elements, x, factors, out)
    _labels.check_aligned({"x": x, "k": k})
    direct = partial(_core.scale_directly, operation, elements.layout)
    return _on_arrays(
        elements, (direct, partial(_core.scale_int, operation)), {"x": x}, factors, out
    )


def _scale_stream(stream: Stream, x: Any, k: Array, out: Any) -> Any:
    operation, octets = stream.operation, _arrays.bit_stream("x", x)
    target = None if out is None else _arrays.byte_output(out, octets.size)
    if k.size != 1 and k.dtype == object:
        # In bulk the library takes factors of up to 64 bits.
        _check_count(stream, k, octets.size)
        unpack = _codec.between(operation, "bits", "words", stream.bitorder).unpack
        words = scale(operation, unpack("x", octets, k.size, None, None), k.ravel(), None)
        return _codec.between(operation, "words", "bits", stream.bitorder)("x", words, out)
    direct = partial(_core.scale_directly, operation, stream.layout)
    result = _on_streams(stream, direct, [octets], k, target)
    return result.tobytes() if out is None else out


def _check_count(stream: Stream, k: Array, size: int) -> None:
    bits = stream.operation._packed_bits
    if -(-k.size * bits // 8) != size:
        spare = " and a part of one" if 8 * size % bits >= 8 else ""
        raise ValueError(
            f"k has {k.size} numbers, but {size} bytes hold {8 * size // bits} vectors of {bits} "
            f"bits{spare}: give one number, or one for each vector"
        )


def _numbers_dtype(k: Array) -> np.dtype[Any]:
    return np.dtype(np.uint8) if k.dtype == bool else k.dtype.newbyteorder("=")


def _on_streams(
    stream: Stream, direct: Direct, inputs: list[Array], k: Array, out: Array | None
) -> Array:
    size = next(octets.size for octets in inputs if octets.ndim == 1)
    if k.size != 1:
        _check_count(stream, k, size)
    numbers = int(k.item()) if k.size == 1 else _arrays.contiguous(k, _numbers_dtype(k))
    if out is not None and direct(*inputs, numbers, out) is not None:
        return out
    # There is no `out`, or it overlaps an argument.
    result = _arrays.empty((size,), np.uint8)
    _calls.require(direct(*inputs, numbers, result))
    if out is not None:
        out[...] = result
    return result


def _on_arrays(
    elements: Elements,
    ways: tuple[Direct, Callable[..., int]],
    given: dict[str, Any],
    k: Array,
    out: Any,
) -> Any:
    """`ways` has the operation on slices, and on words that are Python ints."""
    (direct, of_words), row = ways, elements.row

    def of_one(*arguments: Any) -> Any:
        *vectors, number = arguments
        return elements.from_word(of_words(*map(elements.to_word, vectors), int(number)))

    def piece(*arrays: Array) -> None:
        parts = [array.reshape(-1, *row) for array in arrays]
        *inputs, target = parts
        numbers: Any = inputs.pop() if k.ndim else int(k)
        if k.ndim and row:
            numbers = np.ascontiguousarray(numbers[:, 0])
        _calls.require(direct(*inputs, numbers, target))

    def loop(operands: list[Array], result: Array, work: np.dtype[Any]) -> None:
        if work.kind != "O" and not (k.ndim and k.dtype == object):
            arrays, dtypes = operands[: len(given)], [work] * len(given)
            if k.ndim:
                arrays, dtypes = operands, [*dtypes, _numbers_dtype(k)]
            _arrays.map_pieces(piece, arrays, result, [*dtypes, work], *row)
            return
        for name, array in zip(given, operands, strict=False):
            elements.check(name, array)
        *inputs, numbers = (np.broadcast_to(array, result.shape) for array in operands)
        numbers, values = numbers[..., 0] if row else numbers, np.empty(result.shape, work)
        for index in np.ndindex(numbers.shape):
            values[index] = of_one(*(array[index] for array in inputs), numbers[index])
        result[...] = values

    result = _calls.elementwise(elements, given, out, loop, k=k[..., None] if row else k)
    are_ints = all(isinstance(value, int) for value in given.values())
    return int(result) if are_ints and out is None and not k.ndim else result
