import functools

import carrywise as cw
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from reference import references


def vectors(reference):
    edges = st.sampled_from([0, 1, reference.size - 1])
    return edges | st.integers(0, reference.size - 1)


@given(references(bits=300), st.data())
def test_ints_of_any_size(reference, data):
    operation = cw.Twisted(reference.notation())
    x, y = data.draw(vectors(reference)), data.draw(vectors(reference))
    total = operation.add(x, y)
    assert type(total) is int and total == reference.add(x, y)
    assert operation.sub(total, y) == x
    assert operation.to_digits(x).tolist() == reference.digits(x)
    assert operation.from_digits(reference.digits(x)) == x
    assert operation.add([x, y], y).tolist() == [total, reference.add(y, y)]
    assert operation.from_digits(operation.to_digits([x, y])).tolist() == [x, y]


@given(references(), st.data())
def test_words_and_digits(reference, data):
    operation = cw.Twisted(reference.notation())
    pairs = data.draw(st.lists(st.tuples(vectors(reference), vectors(reference)), min_size=1))
    x, y = np.array(pairs, np.min_scalar_type(reference.size - 1)).T.copy()
    expected = [reference.add(*pair) for pair in pairs]
    assert operation.add(x, y).tolist() == expected
    assert operation.sub(expected, y).tolist() == x.tolist()
    rows = operation.add_digits(operation.to_digits(x), operation.to_digits(y))
    assert rows.tolist() == [reference.digits(total) for total in expected]
    assert operation.from_digits(operation.sub_digits(rows, operation.to_digits(y))).tolist() == [
        *x
    ]


@given(references(bits=100, bases=(2, 8)), st.data())
def test_bits(reference, data):
    operation, bits = cw.Twisted(reference.notation()), reference.size.bit_length() - 1
    x, y = (data.draw(st.lists(vectors(reference), min_size=8, max_size=8)) for _ in "xy")

    def pack(values):
        return sum(value << bits * i for i, value in enumerate(values)).to_bytes(bits, "little")

    total = operation.add_bits(pack(x), bytearray(pack(y)))
    assert type(total) is bytes and total == pack(map(reference.add, x, y))
    out = bytearray(total)
    assert operation.sub_bits(out, memoryview(pack(y)), out=out) is out and out == pack(x)


@given(references(bits=80, twisted=False), st.integers(), st.data())
def test_multiples_and_sums(reference, k, data):
    law, words = cw.Law(reference.notation()), data.draw(st.lists(vectors(reference), min_size=1))
    assert law.scale(words, k).tolist() == [reference.scale(x, k) for x in words]
    assert law.scale(words[0], [k, 2]).tolist() == [reference.scale(words[0], n) for n in (k, 2)]
    assert law.neg(words).tolist() == [reference.scale(x, -1) for x in words]
    assert law.sum(words) == law.sum(iter(words)) == functools.reduce(reference.add, words)
    assert law.scale(words[0], law.order(words[0])) == 0


@pytest.mark.parametrize("shape", [(0,), (3, 0), (), (7, 5, 3), (200_001,), (3, 70_001), (999, 99)])
def test_sums_along_axes(shape):
    x = np.random.default_rng(1).integers(0, 256, shape, np.uint8)
    for axis in [None, *range(-x.ndim, x.ndim), tuple(range(0, x.ndim, 2))]:
        xor, carry = cw.Law("1x8").sum(x.T, axis), cw.Law("8").sum(x, axis)
        np.testing.assert_array_equal(xor, np.bitwise_xor.reduce(x.T, axis), strict=True)
        np.testing.assert_array_equal(carry, x.sum(axis, np.uint8), strict=True)
    with pytest.raises(ValueError, match="axis 5"):
        cw.Law("8").sum(x, 5)


def test_structure():
    law = cw.Law([3, 2, 1, 1, 1])
    assert (law.base, law.length, law.size, law.blocks) == (2, 8, 256, (3, 2, 1, 1, 1))
    assert law.automorphism_count() == 88080384
    assert law.table()[189, 110] == 195
    assert law.order([0, 189, 110]).tolist() == [1, 8, 4]
    assert law.is_isomorphic("1+1+1+2+3") and not law.is_isomorphic("8")


def test_a_twisted_operation_explains_what_it_lacks():
    with pytest.raises(AttributeError, match="no group"):
        cw.Twisted("3@5").neg(1)
    with pytest.raises(ValueError, match="not a group"):
        cw.Law("3@5")
    assert cw.Twisted("3@5+1").untwisted() == cw.Law("3+1") == cw.Twisted("3+1")
