"""Conversions, signed blocks, blends, multiples and folds, in every layout."""

import itertools
import random
from functools import partial, reduce

import carrywise as cw
import numpy as np
import pytest
from numpy.testing import assert_array_equal
from reference import Reference

BLOCKWISE = [
    "saturating_add",
    "saturating_sub",
    "midpoint",
    "minimum",
    "maximum",
    "overflow",
    "underflow",
]


class Case:
    """A law and a layout."""

    def __init__(self, base, widths, is_wired, layout, bitorder):
        order = list(range(sum(widths)))
        self.reference = Reference(base, widths, [1] * len(widths), order)
        self.law = cw.Law(widths, base)
        if is_wired:
            order[1:] = order[:0:-1]
            self.law = cw.Law(widths, base, order=order)
            self.reference.widths, self.reference.order = self.law.blocks, self.law.wiring
        self.layout, self.bitorder = layout, bitorder
        self.options = {"layout": layout, "bitorder": bitorder}

    def __repr__(self):
        return f"{self.law}-{self.layout}-{self.bitorder}"

    def words(self, count, seed=0):
        rng = random.Random(seed)
        return [rng.randrange(self.reference.size) for _ in range(count)]

    def laid_out(self, words):
        if self.layout == "bits":
            return self.reference.stream(words, self.bitorder)
        if self.layout == "digits":
            return np.array([*map(self.reference.digits, words)], np.uint8)
        lay_out = self.reference.packed if self.layout == "packed" else int
        return np.array([*map(lay_out, words)], np.min_scalar_type(lay_out(self.law.size - 1)))

    def assert_holds(self, result, words):
        if self.layout == "bits":
            assert bytes(result) == self.laid_out(words)
        else:
            assert_array_equal(result, self.laid_out(words))


LAWS = [(2, [5, 6, 5], 0), (2, [3, 4], 1), (10, [2, 1], 0), (3, [1, 3], 0), (2, [70, 3], 0)]
LAYOUTS = [(name, "little") for name in ("words", "digits", "packed", "bits")] + [("bits", "big")]
CASES = [Case(*law, *how) for law in LAWS for how in LAYOUTS if law[0] == 2 or how[0] != "bits"]
every_case = pytest.mark.parametrize("case", CASES, ids=repr)
either_sign = pytest.mark.parametrize("signed", [False, True])


@every_case
@either_sign
def test_blocks(case, signed):
    law, words, options = case.law, case.words(64), case.options | {"signed": signed}
    copies = 601 if law.length < 64 else 1
    expected = np.array([case.reference.blocks(x, signed) for x in words] * copies, object)
    vectors = case.laid_out(words)
    vectors = vectors * copies if case.layout == "bits" else np.concatenate([vectors] * copies)
    blocks = law.to_blocks(vectors, **options)
    assert blocks.dtype == (object if law.length > 64 else np.int8 if signed else np.uint8)
    assert_array_equal(blocks, expected)
    assert_array_equal(law.from_blocks(blocks, **options), vectors)
    out = np.zeros_like(blocks, order="F")
    assert law.to_blocks(vectors, out, **options) is out
    assert_array_equal(out, blocks)
    noisy = expected[:64] - 3 * np.array(case.reference.moduli(), object)
    for parts in noisy, noisy.tolist():
        case.assert_holds(law.from_blocks(parts, wrap=True, **options), words)


@every_case
@pytest.mark.parametrize("name", BLOCKWISE)
def test_signed_operations(case, name):
    x, y, method = case.words(40), case.words(40, 1), getattr(case.law, name)
    expected = [*map(partial(case.reference.blockwise, name, signed=True), x, y)]
    result = method(case.laid_out(x), case.laid_out(y), signed=True, **case.options)
    case.assert_holds(result, expected)
    assert method(x[0], y[0], signed=True) == expected[0]
    assert method(x, y, signed=True).tolist() == expected


@every_case
@either_sign
def test_blends(case, signed):
    x, y, k = case.words(48), case.words(48, 1), np.arange(48) * 21
    blend = partial(case.reference.lerp, n=1000, signed=signed)
    lerp = partial(case.law.lerp, case.laid_out(x), case.laid_out(y), signed=signed, **case.options)
    for weights in k, k.tolist(), k.astype(">u2"):
        case.assert_holds(lerp(weights, 1000), [*map(blend, x, y, k.tolist())])
    case.assert_holds(lerp(333, 1000), [*map(blend, x, y, [333] * 48)])
    result = case.law.lerp(x[0], y[0], 333, 1000, signed=signed)
    assert type(result) is int
    assert result == blend(x[0], y[0], 333)


@every_case
def test_multiples(case):
    x, k = case.words(48), np.arange(-24, 24) * 7919
    scale = partial(case.law.scale, **case.options)
    for factors in k, k.astype(np.uint32), k.astype(object) * 3**50, np.int8(-3), 7**30:
        each = np.broadcast_to(np.array(factors, object), 48)
        expected = [*map(case.reference.scale, x, map(int, each))]
        case.assert_holds(scale(case.laid_out(x), factors), expected)
        out = bytearray(case.laid_out(x)) if case.layout == "bits" else case.laid_out(x)
        assert scale(out, factors, out) is out
        case.assert_holds(out, expected)


@every_case
@pytest.mark.parametrize("name", ["add", "sub", "saturating_add", "minimum"])
@either_sign
def test_folds(case, name, signed):
    table = [case.words(16, seed) for seed in range(5)]
    step = partial(case.reference.blockwise, name, signed=signed)
    fold = partial(case.law.fold, name, signed=signed, **case.options)
    rows = [*map(case.laid_out, table)]
    x = rows if case.layout == "bits" else np.array(rows)
    case.assert_holds(fold(x), [reduce(step, column) for column in zip(*table, strict=True)])
    for total, row in zip(fold(x, 1), table, strict=True):
        case.assert_holds(total if case.layout == "bits" else [total], [reduce(step, row)])


@every_case
def test_sums_and_running_sums(case):
    table, add = [case.words(16, seed) for seed in range(3)], case.reference.add
    rows = [*map(case.laid_out, table)]
    x = rows if case.layout == "bits" else np.array(rows)
    total = case.law.sum(x, **case.options)
    everything = reduce(add, itertools.chain(*table))
    case.assert_holds(total if case.layout == "bits" else [total], [everything])
    down = itertools.accumulate(table, lambda above, row: [*map(add, above, row)])
    across = ([*itertools.accumulate(row, add)] for row in table)
    for axis, expected in enumerate([down, across]):
        for sums, words in zip(case.law.accumulate(x, axis, **case.options), expected, strict=True):
            case.assert_holds(sums, words)


@pytest.mark.parametrize("case", [case for case in CASES if case.layout == "bits"], ids=repr)
def test_constants_in_a_stream(case):
    law, (constant, *x) = case.law, case.words(41)
    stream, sub = bytearray(case.laid_out(x)), partial(case.reference.blockwise, "sub")
    case.assert_holds(law.neg(stream, **case.options), [sub(0, p) for p in x])
    case.assert_holds(law.sub(constant, stream, **case.options), [sub(constant, p) for p in x])
    blend = law.lerp(constant, stream, 9, **case.options)
    case.assert_holds(blend, [case.reference.lerp(constant, p, 9, 255) for p in x])
    assert law.sub_bits(stream, constant, stream, bitorder=case.bitorder) is stream
    case.assert_holds(stream, [sub(p, constant) for p in x])


@pytest.mark.parametrize("bits", [1, 3, 12, 33, 67])
@pytest.mark.parametrize("axis", [0, 1, -1])
def test_padded_rows_high_bit_first(bits, axis):
    law, data = cw.Law([bits]), np.random.default_rng(0).integers(0, 256, (19, 21, 23), np.uint8)
    count = 8 * data.shape[axis] // bits - 1
    unpacked = np.moveaxis(np.unpackbits(data, axis, count * bits), axis, -1)
    powers = np.array([1 << j for j in reversed(range(bits))], object)
    expected = np.moveaxis(unpacked.reshape(*unpacked.shape[:2], count, bits) @ powers, -1, axis)
    words = law.from_bits(data, count, bitorder="big", axis=axis)
    assert_array_equal(words, expected)
    packed = np.moveaxis(np.packbits(unpacked, -1), -1, axis)
    assert_array_equal(law.to_bits(words, bitorder="big", axis=axis), packed, strict=True)


def test_raw10_and_raw12():
    octets = np.random.default_rng(0).integers(0, 256, 150_000, np.uint8)
    for notation, count, low in [
        ("12+12/16-19,0-7,20-23,8-15", 2, 4),
        ("10x4/32-33,0-7,34-35,8-15,36-37,16-23,38-39,24-31", 4, 2),
    ]:
        law, groups = cw.Law(notation), octets.reshape(-1, count + 1).astype(int)
        samples = groups[:, :-1] << low | groups[:, -1:] >> low * np.arange(count) & 2**low - 1
        assert_array_equal(law.to_blocks(octets, layout="bits"), samples)
        assert law.from_blocks(samples, layout="bits") == octets.tobytes()


def test_the_blend_is_pillows():
    image = pytest.importorskip("PIL.Image")
    rng = np.random.default_rng(0)
    x, y = rng.integers(0, 256, (2, 300, 400, 3), np.uint8)
    alpha = rng.integers(0, 256, (300, 400), np.uint8)
    expected = image.composite(*map(image.fromarray, (y, x, alpha)))
    assert cw.Law("8x3").lerp(x, y, alpha, layout="bits") == expected.tobytes()
    assert_array_equal(cw.Law("256:1x3").lerp(x, y, alpha, layout="digits"), expected)
    assert_array_equal(cw.Law("8").lerp(x, y, alpha[..., None]), expected)


def test_a_signed_dtype_is_read_as_its_bits():
    law, (x, y) = (
        cw.Law("16"),
        np.random.default_rng(0).integers(-(2**15), 2**15, (2, 70_000), "i2"),
    )
    clamped = (x.astype(int) + y).clip(-(2**15), 2**15 - 1).astype(np.int16)
    same = partial(assert_array_equal, strict=True)
    same(law.saturating_add(x, y, signed=True), clamped)
    same(law.saturating_add(x[::2], y[::2].astype(">i2"), signed=True), clamped[::2])
    same(law.maximum(x, -5, signed=True), np.maximum(x, -5))
    same(law.lerp(x, y, 1, 2, signed=True), ((x.astype(int) + y + 1) // 2).astype(np.int16))
    same(law.fold("minimum", x, signed=True), x.min())
    same(law.to_blocks(x, signed=True), x[:, None])
    same(law.from_blocks(x[:, None], np.empty_like(x), signed=True), x)
    assert law.saturating_add(x, y, x, signed=True) is x
    same(x, clamped)


def test_sketches_merge_in_one_call():
    law, registers = cw.Law("6"), np.random.default_rng(0).integers(0, 64, (64, 16384), np.uint8)
    sketches, merged = law.to_bits(registers, axis=1), law.to_bits(registers.max(0))
    assert law.fold("maximum", sketches, layout="bits") == merged
    assert law.fold("maximum", [*map(bytes, sketches)], layout="bits") == merged
    cut = sketches[:, :100]
    assert law.fold("maximum", cut, layout="bits") == reduce(
        partial(law.maximum, layout="bits"), cut
    )


def test_out_may_overlap_what_is_converted():
    law, words = cw.Law("8+8"), np.arange(60_000, dtype=np.uint16)
    expected = np.stack([words % 256, words // 256], 1)[::-1]
    out = words.view(np.uint8).reshape(-1, 2)
    assert_array_equal(law.to_blocks(words[::-1], out), expected)


def test_out_may_leave_off_the_padding():
    out = np.zeros(3, np.uint8)
    assert cw.Law("4").from_bits(b"\x21\x03", out=out).tolist() == [1, 2, 3]


@pytest.mark.parametrize("law", ["10:1+2", "3+5/reversed", "64"])
def test_orders_of_an_array(law):
    law = cw.Law(law)
    assert law.order(np.arange(256)).tolist() == [law.order(x) for x in range(256)]


NIBBLES = cw.Law("4+4")


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (
            lambda x: NIBBLES.from_blocks(np.int8([[0, 0], [7, -9]]), signed=True),
            r"parts: value -9 at index \(1, 1\) is not from -8 to 7",
        ),
        (lambda x: cw.Law("8").from_blocks(np.uint8([[200]]), signed=True), "200 .* to 127"),
        (lambda x: NIBBLES.from_blocks([1, -1]), "value -1 at index 1 is negative.*signed=True"),
        (lambda x: NIBBLES.to_blocks(np.int8([1, -1])), "index 1 is negative.*signed=True"),
        (lambda x: NIBBLES.maximum(x, np.int8([1, 1, 1, -1]), x), "index 3 .*signed=True"),
        (lambda x: NIBBLES.maximum(x.view("i1"), -129, signed=True), "y: value -129"),
        (lambda x: NIBBLES.lerp(x, 0, np.uint8([0, 1, 2, 9]), 8, x), "9 at index 3 is above .* 8"),
        (lambda x: NIBBLES.lerp(x, 0, 256, out=x, layout="bits"), "weight 256 is above"),
        (lambda x: NIBBLES.lerp(x, 0, -1, out=x), "weight -1 is negative"),
        (lambda x: NIBBLES.lerp(x, 0, 0, 65536), "n is 65536"),
        (lambda x: NIBBLES.lerp(x, 0, [1, 2], layout="bits"), "k has 2 numbers.* 4 vectors"),
        (lambda x: cw.Law("3").lerp(x, 0, 9, out=x), "x: value 8 at index 3"),
        (lambda x: cw.Law("3").scale(x, 2, x), "x: value 8 at index 3"),
        (lambda x: cw.Law("3").fold("maximum", x[::-1]), "x: value 8 at index 0"),
        (lambda x: cw.Law("3").to_bits(x.reshape(2, 2), axis=0), r"8 at index \(1, 1\)"),
        (lambda x: cw.Law("3").add_bits(x, 8, x), "y: value 8 is not below"),
        (lambda x: NIBBLES.from_bits(x.reshape(2, 2), 3, axis=1), "count is 3.*rows of 2 bytes"),
        (lambda x: NIBBLES.from_bits(x, bitorder="middle"), "no bitorder 'middle'"),
        (lambda x: NIBBLES.add(x, x, x, bitorder="big"), 'needs layout="bits"'),
        (lambda x: NIBBLES.to_blocks(x[:2], x.reshape(2, 2), signed=True), "need int8"),
        (lambda x: NIBBLES.to_blocks(x, x), r"out has shape \(4,\)"),
        (lambda x: NIBBLES.fold("minimum", x[:0]), "empty along axis 0"),
        (lambda x: NIBBLES.fold("add", [b"ab", b"c"], layout="bits"), r"x\[1\] has 1"),
        (lambda x: cw.Law("9:4").fold("add", x, layout="digits"), "holds the digits"),
    ],
)
def test_bad_input(call, words):
    x = np.uint8([1, 2, 3, 8])
    with pytest.raises(ValueError, match=words):
        call(x)
    assert x.tolist() == [1, 2, 3, 8]


@pytest.mark.parametrize(("bitorder", "constant"), [("little", 5), ("big", 0x100)])
def test_a_sum_leaves_out_what_a_constant_put_in_the_padding(bitorder, constant):
    law, how = cw.Law("12"), {"layout": "bits", "bitorder": bitorder}
    stream = law.add(law.to_bits([1, 1, 1], bitorder=bitorder), constant, **how)
    assert law.from_bits(law.sum(stream, **how), bitorder=bitorder) == [3 * (1 + constant)]


@pytest.mark.parametrize("step", [[1], np.array([1]), np.int64(1), np.uint32([1])])
def test_a_signed_result_keeps_its_sign_beside_a_wider_operand(step):
    law, x, out = cw.Law("16"), np.int16([-5]), np.zeros(1, np.int32)
    result = law.saturating_add(x, step, signed=True)
    assert (result.dtype, result.tolist()) == (np.int16, [-4])
    assert law.lerp(x, step, 1, 2, signed=True).tolist() == [-2]
    assert law.saturating_add(x, step, out, signed=True).tolist() == [-4]


@pytest.mark.parametrize("kind", [np.uint16, np.int64])
def test_a_numpy_scalar_beside_a_stream_is_a_constant(kind):
    law = cw.Law("5+6+5")
    sums = law.add(law.to_bits([1, 2, 3, 4]), kind(0x821), layout="bits")
    assert law.from_bits(sums).tolist() == [0x822, 0x823, 0x824, 0x825]


def test_padded_rows_are_not_read_as_one_stream_of_blocks():
    with pytest.raises(ValueError, match="no whole number of 24-bit vectors"):
        cw.Law("12+12").to_blocks(np.zeros((2, 4), np.uint8), layout="bits")
