"""The seven blockwise operations, the packed layout and the conversions, by their definitions."""

import pickle

import carrywise as cw
import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from reference import Reference, references

FORMULAS = {
    "add": lambda p, q, n: (p + q) % n,
    "sub": lambda p, q, n: (p - q) % n,
    "saturating_add": lambda p, q, n: min(p + q, n - 1),
    "saturating_sub": lambda p, q, n: max(p - q, 0),
    "midpoint": lambda p, q, n: (p + q) // 2,
    "minimum": lambda p, q, n: min(p, q),
    "maximum": lambda p, q, n: max(p, q),
    "overflow": lambda p, q, n: int(p + q >= n),
    "underflow": lambda p, q, n: int(p < q),
}


def expected(reference, name, xs, ys):
    def one(x, y):
        blocks = zip(reference.split(x), reference.split(y), reference.widths, strict=True)
        return reference.join([FORMULAS[name](p, q, reference.base**t) for p, q, t in blocks])

    return list(map(one, xs, ys))


def packed(reference, x):
    bits = (reference.base - 1).bit_length()
    return sum(digit << bits * j for j, digit in enumerate(reference.digits(x)))


def stream(reference, values):
    bits = (reference.size - 1).bit_length()
    whole = sum(value << bits * i for i, value in enumerate(values))
    return whole.to_bytes(-(-bits * len(values) // 8), "little")


def operands(data, reference, count=40):
    values = st.integers(0, reference.size - 1) | st.just(reference.size - 1)
    return data.draw(st.tuples(*[st.lists(values, min_size=count, max_size=count)] * 2))


@pytest.mark.parametrize(
    ("name", "colour", "decimal"),
    [
        ("saturating_add", 0xFC1F, 9999),
        ("saturating_sub", 0x03DE, 97),
        ("midpoint", 0x8210, 5250),
        ("minimum", 0x7821, 1902),
        ("maximum", 0x8BFF, 8599),
        ("overflow", 0x0801, 101),
        ("underflow", 0x0800, 100),
    ],
)
def test_known_values(name, colour, decimal):
    assert getattr(cw.Law("5+6+5"), name)(0x7BFF, 0x8821) == colour
    method = getattr(cw.Law("10:2+2"), name)
    assert method(1999, 8502) == decimal
    assert method(0x1999, 0x8502, layout="packed") == int(str(decimal), 16)


@given(references(twisted=False), st.sampled_from([*FORMULAS]), st.data())
def test_every_layout(reference, name, data):
    law, (x, y) = cw.Law(reference.notation()), operands(data, reference)
    method, result = getattr(law, name), expected(reference, name, x, y)
    words = np.array([x, y], np.uint64)
    assert method(*words).tolist() == law.ufunc(name)(*words).tolist() == result
    assert method(words[0], y[0]).tolist() == expected(reference, name, x, y[:1] * len(x))
    rows = [[reference.digits(value) for value in side] for side in (x, y, result)]
    assert method(rows[0], rows[1], layout="digits").tolist() == rows[2]
    fields = [[packed(reference, value) for value in side] for side in (x, y, result)]
    assert method(fields[0], fields[1], layout="packed").tolist() == fields[2]
    if reference.base.bit_count() == 1:
        found = method(stream(reference, x), stream(reference, y), layout="bits")
        assert found == stream(reference, result)


@given(references(bits=300, twisted=False), st.sampled_from([*FORMULAS]), st.data())
def test_integers_of_any_length(reference, name, data):
    x, y = operands(data, reference, 1)
    method, [result] = getattr(cw.Law(reference.notation()), name), expected(reference, name, x, y)
    assert method(*x, *y) == result
    fields = [packed(reference, value) for value in (*x, *y, result)]
    assert method(*fields[:2], layout="packed") == fields[2]


@given(references(bits=100, twisted=False), st.data())
def test_conversions_and_negatives(reference, data):
    law, (x, _) = cw.Law(reference.notation()), operands(data, reference, 24)
    # A wired law lists its blocks by their first positions.
    canonical = Reference(law.base, law.blocks, [], law.wiring or range(law.length))
    blocks, fields = [*map(canonical.split, x)], [packed(reference, value) for value in x]
    assert law.to_blocks(x).tolist() == blocks
    assert law.to_packed(x).tolist() == fields
    assert law.from_blocks(blocks).tolist() == law.from_packed(fields).tolist() == x
    negatives = expected(reference, "sub", [0] * len(x), x)
    assert law.neg(fields, layout="packed").tolist() == [packed(reference, v) for v in negatives]
    rows = law.neg(law.to_digits(x), layout="digits")
    assert rows.tolist() == [*map(reference.digits, negatives)]
    if reference.base.bit_count() == 1:
        assert law.to_bits(x) == stream(reference, x)
        assert law.from_bits(stream(reference, x)).tolist() == x
        assert law.from_bits(stream(reference, x), 5).tolist() == x[:5]
        assert law.neg(stream(reference, x), layout="bits") == stream(reference, negatives)


def test_ufuncs_reduce_pickle_and_keep_labels():
    law = cw.Law("4+4")
    assert law.ufunc("maximum").reduce([0x19, 0x72, 0x3A]) == 0x7A
    assert law.ufunc("minimum").accumulate([0x19, 0x72, 0x3A]).tolist() == [0x19, 0x12, 0x12]
    assert law.ufunc("midpoint").reduce([0x88, 0x00, 0x22]) == 0x33
    counters = np.zeros(2, np.uint8)
    law.ufunc("saturating_add").at(counters, [1] * 20, 0x01)
    assert counters.tolist() == [0, 0x0F]
    assert pickle.loads(pickle.dumps(law.ufunc("overflow"))) is law.ufunc("overflow")
    series = pd.Series({"a": 0x19, "b": 0x72})
    assert law.ufunc("maximum")(series, series[::-1]).to_dict() == series.to_dict()


@pytest.mark.parametrize("name", FORMULAS)
def test_a_bad_nibble_changes_no_operand(name):
    x = np.full(5000, 0x1234, np.uint16)
    y = x.copy()
    y[4321] = 0x12A4
    with pytest.raises(ValueError, match=r"y: .*0x12a4.*4321"):
        getattr(cw.Law("10:4"), name)(x, y, out=x, layout="packed")
    assert (x == 0x1234).all()


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: cw.Law("10:4").from_packed(0x1A00), "10 at position 2"),
        (lambda: cw.Law("10:3").add(0x1000, 0, layout="packed"), "0x1000"),
        (lambda: cw.Law("5+6+5").from_blocks([[0, 0, 0], [0, 63, 32]]), r"32 .*\(1, 2\)"),
        (lambda: cw.Law("5+6+5").from_blocks([1, 2]), "3"),
        (lambda: cw.Law("10:17").neg(np.ones(2, np.uint64), layout="packed"), "68 bits"),
        (lambda: cw.Law("10:17").to_packed(np.ones(2, np.uint64)), "68 bits"),
        (lambda: cw.Law("8").midpoint(1, 2, layout="bcd"), "bcd"),
        (lambda: cw.Law("10:2").to_bits([1]), "power of 2"),
        (lambda: cw.Law("12").to_bits([1, 4096]), "4096 at index 1"),
        (lambda: cw.Law("12").from_bits(bytes(3), 3), "hold 2 vectors"),
        (lambda: cw.Twisted("3@5").ufunc("maximum"), "twisted"),
    ],
)
def test_bad_input(call, words):
    with pytest.raises(ValueError, match=words):
        call()


def test_a_twisted_operation_has_no_blockwise_method():
    with pytest.raises(AttributeError, match="no group"):
        cw.Twisted("3@5").midpoint(1, 2)
    assert cw.Twisted("10:2@3").add(0x19, 0x01, layout="packed") == 0x60
