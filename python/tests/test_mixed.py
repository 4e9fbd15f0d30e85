"""Laws with a base for each digit, and with bases of up to 64 bits."""

import dataclasses
import itertools
import math
import pickle

import carrywise as cw
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from reference import Reference

CLOCK = cw.Law("60:2*24:1")
NAMES = ["add", "sub", "saturating_add", "saturating_sub", "midpoint", "minimum", "maximum"]
NAMES += ["overflow", "underflow"]


class Mixed(Reference):
    """From the bases of each block."""

    def __init__(self, blocks):
        self.by_block, self.bases = blocks, [base for block in blocks for base in block]

    def __repr__(self):
        return self.notation()

    @property
    def size(self):
        return math.prod(self.bases)

    def notation(self):
        return "+".join("*".join(f"{base}:1" for base in block) for block in self.by_block)

    def moduli(self):
        return [math.prod(block) for block in self.by_block]

    def digits(self, x):
        return [x // math.prod(self.bases[:j]) % base for j, base in enumerate(self.bases)]

    def split(self, x):
        moduli = self.moduli()
        return [x // math.prod(moduli[:j]) % n for j, n in enumerate(moduli)]

    def join(self, blocks):
        moduli = self.moduli()
        return sum(p % moduli[j] * math.prod(moduli[:j]) for j, p in enumerate(blocks))

    def packed(self, x):
        widths = [(base - 1).bit_length() for base in self.bases]
        return sum(digit << sum(widths[:j]) for j, digit in enumerate(self.digits(x)))


@st.composite
def cases(draw):
    edges = [2, 3, 128, 129, 256, 2**32, 2**61 - 1, 2**63, 2**64 - 1]
    bases = st.integers(2, 60) | st.integers(2, 60) | st.sampled_from(edges)
    blocks = st.lists(st.lists(bases, min_size=1, max_size=3), min_size=1, max_size=3)
    reference = Mixed(draw(blocks))
    top = reference.size - 1
    words = st.lists(st.integers(0, top) | st.just(top), min_size=3, max_size=3)
    return reference, cw.Law(reference.notation()), draw(words), draw(words)


def layouts(reference, law):
    """Each layout, with a function that lays words out in it."""

    def typed(values, bound):
        return np.array(values, np.min_scalar_type(bound - 1))

    packed_size = 1 << sum((base - 1).bit_length() for base in reference.bases)
    yield "words", lambda words: typed(words, reference.size)
    yield "packed", lambda words: typed([*map(reference.packed, words)], packed_size)
    yield "digits", lambda words: typed([*map(reference.digits, words)], max(law.bases))


@given(cases(), st.sampled_from(NAMES), st.booleans(), st.integers(-(2**70), 2**70))
def test_arithmetic_in_every_layout(case, name, signed, k):
    reference, law, x, y = case
    assert (law.bases, law.moduli) == (tuple(reference.bases), tuple(reference.moduli()))
    assert pickle.loads(pickle.dumps(law)) == law
    options = {"signed": signed} if name not in ("add", "sub") else {}
    results = [reference.blockwise(name, a, b, signed) for a, b in zip(x, y, strict=True)]
    assert getattr(law, name)(x[0], y[0], **options) == results[0]
    total = reference.blockwise("add", reference.blockwise("add", x[0], x[1]), x[2])
    for layout, lay in layouts(reference, law):
        found = getattr(law, name)(lay(x), lay(y), layout=layout, **options)
        assert found.tolist() == lay(results).tolist()
        multiples = law.scale(lay(x), k, layout=layout)
        assert multiples.tolist() == lay([reference.scale(a, k) for a in x]).tolist()
        assert np.array_equal(law.sum(lay(x), axis=0, layout=layout), lay([total])[0])
        blocks = law.to_blocks(lay(x), layout=layout, signed=signed)
        assert blocks.tolist() == [reference.blocks(a, signed) for a in x]
        assert law.from_blocks(blocks, layout=layout, signed=signed).tolist() == lay(x).tolist()
    if law.size <= 2**64 and not signed:
        words = np.array([x, y], np.uint64)
        assert law.ufunc(name)(*words).tolist() == results
        assert law.from_digits(law.to_digits(words)).tolist() == [x, y]


def test_what_a_law_says_of_itself():
    assert (CLOCK.base, CLOCK.length, CLOCK.size) == (None, 3, 86400)
    prime = cw.Law([1], base=2**61 - 1)
    assert prime == cw.Law.from_moduli(np.array([2**61 - 1])) and prime.base == 2**61 - 1
    assert cw.Twisted([1], 2**61 - 1, units=[2**60]).add(1, 1) == 1
    assert cw.Law.from_moduli([12, 5, 7]).invariant_factors() == (420,)
    assert cw.Law("1+50:1").order([0, 1, 2, 99]).tolist() == [1, 2, 50, 50]
    assert cw.Law("1+50:1").table()[99, 1] == 98


def test_every_class_has_a_model():
    classes = list(cw.operations("classes", 2, 10))
    assert [str(found.model) for found in classes] == ["10:2", "1+50:1", "5:1+20:1", "10:1+1"]
    assert [found.law is None for found in classes] == [False, True, True, False]
    # As a release made and pickled them, without a model.
    assert dataclasses.replace(classes[1]).model == cw.Law("1+50:1")
    large = next(cw.operations("classes", 30, 10, start=1))
    assert pickle.loads(pickle.dumps(large)).model.invariant_factors() == large.invariant_factors


@pytest.mark.parametrize("modulus", [3, 15, 16, 21, 63, 91, 720])
def test_the_units_modulo_a_number_get_a_model(modulus):
    units = np.array([x for x in range(modulus) if math.gcd(x, modulus) == 1])
    table = np.searchsorted(units, np.outer(units, units) % modulus)
    found = cw.identify(table)
    (x, y), r = np.indices(table.shape), found.relabelling
    assert sorted(r) == list(range(len(units)))
    assert np.array_equal(table[r[x], r[y]], r[found.model.add(x, y)])
    assert found == cw.identify(table)


def test_only_abelian_groups_get_a_model():
    permutations = list(itertools.permutations(range(3)))
    table = [
        [permutations.index(tuple(p[i] for i in q)) for q in permutations] for p in permutations
    ]
    for found in map(cw.identify, [table, cw.Twisted("2@3").table(), [[0]]]):
        assert found.model is None and found.relabelling is None


@pytest.mark.parametrize(
    "moduli",
    [(12, 5, 7, 11, 13), (2, 50), (16, 3, 64), (3, 2, 2, 2, 17, 4), (2, 2053, 6), (143, 26)],
)
@pytest.mark.parametrize("dtype", [np.complex64, np.complex128])
def test_transforms_are_numpys(moduli, dtype):
    law = cw.Law.from_moduli(moduli)
    f = np.random.default_rng(1).standard_normal((2, law.size, 2)).view(complex)[..., 0]
    expected = np.fft.fftn(f.reshape(2, *moduli[::-1]), axes=range(1, len(moduli) + 1))
    found, error = cw.fourier.fft(f.astype(dtype), law), np.finfo(dtype).eps * math.log2(law.size)
    assert np.linalg.norm(found - expected.reshape(2, -1)) < error * np.linalg.norm(expected)
    assert np.linalg.norm(cw.fourier.ifft(found, law) - f) < error * np.linalg.norm(f)


def test_an_sbox_takes_any_law_of_its_size():
    squares = cw.cipher.SBox([x * x % 15 for x in range(15)], base=15)
    law = cw.Law.from_moduli([3, 5])
    values, x = np.array(squares.values), np.arange(15)
    rows = [np.bincount(law.sub(values[law.add(x, a)], values), minlength=15) for a in range(15)]
    assert np.array_equal(squares.ddt(law, law), rows)


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (
            lambda: CLOCK.add_digits([[0] * 3, [1, 2, 24]], [0] * 3),
            r"24 at index \(1, 2\).* base 24",
        ),
        (lambda: CLOCK.add_digits([0] * 3, np.uint8([0, 0, 200])), "200 at index 2 .* base 24"),
        (lambda: CLOCK.from_digits(np.int8([[0, -1, 0]])), r"-1 at index \(0, 1\) is negative"),
        (lambda: CLOCK.add([86400], 0), r"not below 60\^2 \* 24 = 86400"),
        (lambda: CLOCK.from_blocks([86400]), "not below 86400, the modulus of block 0"),
        (lambda: cw.Law.from_moduli([5, 1]), "base 1 is too small"),
        (lambda: cw.Law.from_moduli([2**64]), "past the limit"),
        (lambda: cw.Law("60:2*"), "expected a width at column 6"),
        (lambda: cw.Twisted("60:2*24:1@9"), "shares the factor 3"),
        (lambda: cw.Law("60:2*24:1", base=60), "has mixed bases, but base=60"),
        (lambda: cw.Law(CLOCK, order=[2, 1, 0]), "mixed bases"),
        (lambda: cw.Law("2+4:1").add_bits(b"1", b"2"), "mixed bases"),
        (lambda: cw.Law("2+4:1").to_bits([1]), "mixed bases"),
        (lambda: cw.index("compositions", CLOCK), "mixed bases"),
        (lambda: cw.qmc.Sobol(2).shifted("2+4:1", rng=1), "mixed bases"),
        (lambda: cw.qmc.diaphony([[0.5]], "2+4:1"), "mixed bases"),
        (lambda: cw.cipher.differential_probability(CLOCK, 0, 0, 0), "mixed bases"),
        (lambda: cw.cipher.differential_probability("3", 0, 0, 0, under=CLOCK), "mixed bases"),
        (lambda: cw.cipher.correlation(CLOCK, 0, 0, 0), "mixed bases"),
        (lambda: cw.cipher.Mask(bytes(32), bytes(12), CLOCK).mask(b"1"), "mixed bases"),
        (lambda: cw.cipher.SBox.named("aes").ddt(CLOCK), "86400 vectors, but .* 256 inputs"),
    ],
)
def test_errors(call, words):
    with pytest.raises(ValueError, match=words):
        call()
