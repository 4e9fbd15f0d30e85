"""Boomerangs, autocorrelations and the report, by their definitions."""

import copy
import csv
import json
import pickle
from collections import Counter
from fractions import Fraction
from pathlib import Path

import carrywise as cw
import numpy as np
import pytest
from carrywise.cipher import SBox, differential_probability
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from reference import Reference

SAGE = json.loads(Path(__file__).with_name("sage_figures.json").read_text())


def laws(base, length, wired=True):
    def make(cuts, order):
        widths = np.diff(sorted({0, length, *cuts})).tolist()
        return Reference(base, widths, [1] * len(widths), order)

    order = st.permutations(range(length)) if wired else st.just(list(range(length)))
    return st.builds(make, st.lists(st.integers(0, length), max_size=4), order)


def sums(law):
    return np.array([[law.add(x, y) for y in range(law.size)] for x in range(law.size)])


def characters(law):
    blocks = np.array([law.split(x) for x in range(law.size)])
    return np.exp(2j * np.pi * (blocks / law.base ** np.array(law.widths)) @ blocks.T)


@st.composite
def tables(draw):
    base, longest = draw(st.sampled_from([(2, 6), (2, 6), (3, 4), (6, 2), (37, 1)]))
    inputs, outputs = (draw(st.integers(1, longest)) for _ in range(2))
    rng, x = np.random.default_rng(draw(st.integers(0, 99))), np.arange(base**inputs)
    # Few values and affine stretches make the long chains.
    kinds = [rng.permutation(x), rng.choice(base**outputs, x.size), x * (rng.random(x.size) < 0.9)]
    values = draw(st.sampled_from([*kinds, x, x // base, 0 * x])) % base**outputs
    return SBox(values, base, outputs), draw(laws(base, inputs)), draw(laws(base, outputs))


@given(tables())
def test_tables_under_any_laws(case):
    sbox, source, target = case
    s, plus, named = np.array(sbox.values), sums(source), (source.notation(), target.notation())
    minus = np.argsort(sums(target), 1).T
    gaps, derivatives = minus[s[None], s[:, None]], minus[s[plus], s]
    bct = [np.bincount(gaps[gaps == gaps[np.ix_(a, a)]], minlength=target.size) for a in plus]
    assert_array_equal(sbox.bct(*named), bct)
    autocorrelation = characters(target)[derivatives].sum(1)
    assert_allclose(sbox.autocorrelation(*named), autocorrelation, atol=1e-9)
    spectrum = characters(source).conj() @ characters(target)[s]
    assert_allclose(sbox.spectrum(*named), spectrum, atol=1e-9)
    report, ddt = sbox.report(*named), [np.bincount(d, minlength=target.size) for d in derivatives]
    assert report["boomerang_uniformity"] == np.max(np.array(bct)[1:, 1:])
    assert report["absolute_indicator"] == pytest.approx(abs(autocorrelation[1:, 1:]).max())
    assert report["linearity"] == pytest.approx(abs(spectrum[:, 1:]).max())
    assert dict(report["difference_spectrum"]) == Counter(np.ravel(ddt[1:]))
    assert report["fixed_points"] == sum(s == np.arange(s.size))
    assert ("sac" in report) == (sbox.base == 2) == ("sac" not in report.get("left_out", {}))


@given(tables().filter(lambda case: case[0].base == 2))
def test_binary_figures(case):
    sbox = case[0]
    s, x, report = np.array(sbox.values), np.arange(len(sbox)), sbox.report()
    weight = np.vectorize(int.bit_count, otypes=[int])
    masks = np.arange(1, 2**sbox.output_length)
    components = weight(masks[:, None] & s) % 2
    walsh = (-1) ** components @ (-1) ** weight(x[:, None] & x)
    degrees = (components @ (x[:, None] & x == x[:, None]) % 2 * weight(x)).max(1)
    nonlinearities = (x.size - abs(walsh).max(1)) // 2
    flips = [components != components[:, x ^ 1 << i] for i in range(sbox.input_length)]
    sacs, pairs = np.mean(flips, (0, 2)), weight(masks) == 2
    expected = {
        "nonlinearity": nonlinearities.min(),
        "degree": degrees.max(),
        "min_degree": degrees.min(),
        "differential_branch_number": min(
            min(weight(a) + weight(s ^ s[x ^ a])) for a in x[1:].tolist()
        ),
        "linear_branch_number": (weight(masks)[:, None] + weight(x))[walsh != 0].min(),
        "sac": sacs[weight(masks) == 1].mean(),
        "bic_nonlinearity": nonlinearities[pairs].min() if pairs.any() else None,
        "bic_sac": sacs[pairs].mean() if pairs.any() else None,
    }
    assert {key: report.get(key) for key in expected} == pytest.approx(expected)
    assert dict(report["walsh_spectrum"]) == Counter(walsh.ravel())
    assert sbox.nonlinearity() == report["nonlinearity"]


@pytest.mark.parametrize("name", SAGE["tables"])
def test_figures_are_sages(name):
    values, *figures = SAGE["tables"][name]
    report = (SBox.named(name) if values is None else SBox(bytes.fromhex(values))).report()
    known = {key: value for key, value in zip(SAGE["keys"], figures, strict=True) if value != "-"}
    assert {key: report[key] for key in known} == known


def test_published_figures(command):
    keys = [
        "nonlinearity",
        "degree",
        "min_degree",
        "absolute_indicator",
        "sac",
        "bic_nonlinearity",
        "bic_sac",
    ]
    for name, figures, boomerang in [
        ("aes", [112, 7, 7, 32, 0.504883, 112, 0.504604], 7),
        ("present", [4, 3, 2, 16, 0.625, 4, 0.5625], 6),
    ]:
        report = SBox.named(name).report()
        assert [report[key] for key in keys] == pytest.approx(figures, abs=1e-6)
        assert report.items() <= json.loads(command(f"sbox {name} --all --json")).items()
        assert SBox.named(name).boomerang_uniformity("carry", "carry") == boomerang
    assert SBox.named("safer_exp").bct("carry", "carry")[128, 128] == 256


def test_a_figure_past_its_limit_is_refused_or_left_out():
    wide = SBox([0, 1, 2, 1 << 14])
    with pytest.raises(ValueError, match="limit of 16384"):
        wide.boomerang_uniformity()
    assert list(wide.report()["left_out"]) == ["boomerang_uniformity"]


@pytest.mark.parametrize(
    ("by", "figure"), [("linearity", SBox.linearity), ("boomerang", SBox.boomerang_uniformity)]
)
def test_scans_by_other_figures(by, figure, command):
    sbox = SBox.named("gift")
    scan = pickle.loads(pickle.dumps(sbox.scan(pairs=True, by=by, tables=19)))
    values = [figure(sbox, row.source, row.target) for row in scan.rows]
    assert [row.value for row in scan.rows] == pytest.approx(sorted(values)[::-1])
    assert (len(values), scan.worst) == (64, pytest.approx(values[0]))
    report = json.loads(command(f"sbox gift --scan --pairs --by {by} --baseline 19 --json"))
    assert report["baseline"]["worst"] == list(scan.baseline.worst)


def test_an_sbox_is_a_table():
    aes = SBox.named("aes")
    assert (len(aes), aes(0x53), aes[np.uint8(0x53)], aes[:2]) == (256, 0xED, 0xED, (0x63, 0x7C))
    assert_array_equal(aes.inverse()(aes(np.arange(256).reshape(4, 64))).ravel(), range(256))
    grid = np.reshape(aes.values, (16, 16))
    assert aes == SBox(bytes(aes.values)) == SBox(grid) == SBox(grid.tolist()) == SBox(list(aes))
    read = SBox.parse("C56B90AD3EF84712")
    for other in (copy.copy(read), copy.deepcopy(read), pickle.loads(pickle.dumps(read))):
        assert other.reading == read.reading
    for error, call, words in [
        (IndexError, lambda: aes[256], "256"),
        (ValueError, lambda: aes([0, -1]), "index 1"),
        (ValueError, SBox([0, 1, 1, 3]).inverse, r"S\(1\) and S\(2\)"),
        (ValueError, lambda: SBox(list(enumerate(aes))), "indices or digits"),
        (ValueError, lambda: SBox(np.unpackbits(aes(range(256))[:, None], 1)), "indices or digits"),
    ]:
        with pytest.raises(error, match=words):
            call()


def test_many_tables_give_a_row_each(command):
    rows = "{0, 1, 3, 6, 7, 4, 5, 2}, {7, 2, 4, 5, 1, 6, 3, 0}"
    Path("=a,b.c").write_text(f"int sub[2][8] = {{{rows}}};")
    assert list(SBox.parse_all(Path("=a,b.c").read_text())) == ["sub[0]", "sub[1]"]
    assert "1 of the 4" in command("sbox aes absent =a,b.c --each --all -o rows.csv", 1)
    with open("rows.csv", newline="") as file:
        aes, absent, *both = csv.DictReader(file)
    assert (aes["nonlinearity"], aes["bic_nonlinearity"], aes["error"]) == ("112", "112", "")
    assert "No such file" in absent["error"]
    assert [row["name"] for row in both] == ["'=a,b.c:sub[0]", "'=a,b.c:sub[1]"]
    listed = json.loads(command("sbox aes present --json"))
    assert [(row["name"], row["nonlinearity"]) for row in listed] == [("aes", 112), ("present", 4)]
    assert "one table" in command("sbox aes present --scan", 2)


def test_the_command_prints_the_new_tables(command):
    gift = SBox.named("gift")
    assert (
        json.loads(command("sbox gift --table bct --target 4 --json"))
        == gift.bct("xor", "4").tolist()
    )
    assert_array_equal(
        json.loads(command("sbox gift --table autocorrelation --json")), gift.autocorrelation()
    )


@settings(max_examples=40)
@given(st.sampled_from([(2, 5), (3, 3), (4, 3), (6, 2), (50, 1)]), st.data())
def test_one_addition_through_another(shape, data):
    law, under = (data.draw(laws(*shape, wired=False)) for _ in range(2))
    plus, circle = sums(law), sums(under)
    dx, dy = (data.draw(st.integers(0, law.size - 1)) for _ in range(2))
    moved = plus[np.ix_(circle[dx], circle[dy])]
    for dz in range(law.size):
        found = differential_probability(law.notation(), dx, dy, dz, under.notation())
        assert found == Fraction(int((moved == circle[dz][plus]).sum()), law.size**2)


def test_long_vectors_and_large_bases(command):
    # Adding 1 to x and to the sum agrees if both carries stop at the same digit, or at none.
    for base, length in [(2, 20_000), (3, 500), (2**32 - 1, 40)]:
        found = differential_probability(cw.Law([1] * length, base), 1, 0, 1, "carry")
        both = Fraction(1, base**2)
        step = (base - 1) ** 2 * both
        assert found == step * (1 - both ** (length - 1)) / (1 - both) + both ** (length - 1)
    assert command("diffusion 1x5 --differential 0b11100 6 0b10110 --under 5").split()[1] == "2^-3"
    for law, under, words in [("4", "5", "4 digits"), ("4/reversed", "carry", "wired")]:
        with pytest.raises(ValueError, match=words):
            differential_probability(law, 1, 1, 2, under)
