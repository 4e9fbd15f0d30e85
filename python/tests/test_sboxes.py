import json
import pickle
import zlib
from fractions import Fraction
from pathlib import Path

import carrywise as cw
import numpy as np
import pytest
import scipy.linalg
from carrywise.cipher import SBox, correlation, differential_probability
from numpy.testing import assert_array_equal

LINES = Path(__file__).with_name("sbox_figures.txt").read_text().splitlines()
FIGURES = {name: rest for name, *rest in (line.split() for line in LINES if line[0] != "#")}
LAWS = [("xor", "xor"), ("carry", "carry"), ("xor", "carry"), ("carry", "xor")]


@pytest.mark.parametrize("name", SBox.names())
def test_standard_tables(name):
    sbox, (checksum, *figures, same, pairs) = SBox.named(name), FIGURES[name]
    assert zlib.crc32(bytes(sbox.values)) == int(checksum, 16)
    found = [f(*laws) for laws in LAWS for f in (sbox.differential_uniformity, sbox.linearity)]
    assert found == pytest.approx([float(figure) for figure in figures], abs=1e-6)
    if same != "-":
        assert sbox.scan().worst == int(same)
    if pairs != "-" and (sbox.input_length < 8 or name == "aes"):
        assert sbox.scan(pairs=True).worst == int(pairs)


def test_the_linear_table_counts_agreements():
    sbox = SBox.named("des_s5")
    signs = scipy.linalg.hadamard(64) @ scipy.linalg.hadamard(16)[list(sbox.values)]
    assert_array_equal(sbox.lat(), signs // 2)
    assert_array_equal(sbox.spectrum(), signs)
    # Matsui's approximation holds for 12 of the 64 inputs.
    assert sbox.lat()[16, 15] == 12 - 32
    assert sbox.ddt().shape == (64, 16) and sbox.ddt().sum() == 64 * 64


def test_other_bases_and_large_tables():
    assert SBox([1, 2, 4, 8, 5, 0, 9, 7, 3, 6], 10).differential_uniformity("10:1", "carry") == 2
    triple = SBox(np.arange(1 << 13) * 3 % (1 << 13))
    assert triple.best_differential("carry", "carry") == (1, 3, 1 << 13)
    assert triple.linearity() == 1 << 13
    with pytest.raises(ValueError, match="limit"):
        triple.ddt()


def test_scans_beside_chance():
    safer, aes = SBox.named("safer_exp").scan(tables=19), SBox.named("aes").scan(tables=19)
    assert (safer.rows[0].source, safer.rows[-1].target) == (cw.Law("1x8"), cw.Law("8"))
    assert (safer.worst, safer.best, safer.baseline.stands_out) == (128, 2, True)
    assert aes.baseline.worst == safer.baseline.worst and aes.baseline.p_value == 1
    assert 10 <= aes.baseline.worst[0] <= aes.baseline.worst[-1] <= 18


@pytest.mark.parametrize(("pairs", "wired", "count"), [(False, True, 73), (True, False, 64)])
def test_a_scan_splits_by_index(pairs, wired, count, command):
    sbox = SBox.named("gift")
    whole = sbox.scan(pairs, wired)
    parts = [pickle.dumps(sbox.scan(pairs, wired, start=i, limit=30)) for i in range(0, count, 30)]
    parts = [pickle.loads(part) for part in parts]
    assert {row for part in parts for row in part.rows} == set(whole.rows)
    assert len(whole.rows) == count
    assert max(part.baseline.worst[-1] for part in parts) == whole.baseline.worst[-1]
    assert all(row.uniformity == sbox.ddt(row.source, row.target)[1:].max() for row in whole.rows)
    report = json.loads(command(f"sbox gift --scan --json {'--pairs' if pairs else '--wired'}"))
    assert report["baseline"]["worst"] == list(whole.baseline.worst)
    assert (report["values"], report["worst"]) == (list(sbox.values), whole.worst)


def joined(values, spec, separator):
    return separator.join(format(value, spec) for value in values)


def grid(values, spec, corner, label, width=4):
    rows = [values[i : i + width] for i in range(0, len(values), width)]
    lines = [f"{label(i)} {joined(row, spec, ' ')}" for i, row in enumerate(rows)]
    return "\n".join([f"{corner} {joined(range(width), 'x', ' ')}", *lines])


PASTES = [
    lambda v: f"const uint8_t s[{len(v)}] = {{ /* 0 1 */\n// 2 3\n{joined(v, '#04x', ', ')},\n}};",
    lambda v: f"pub const S1: [u8; {len(v)}] = [{joined(v, '#X', 'u8, ')}];",
    lambda v: f"S_4 = np.array({list(v)}, dtype=np.uint8)  # 16 entries",
    lambda v: f"sage: S = SBox({joined(v, 'd', ',')})",
    lambda v: "int t[4][4] = " + str(np.reshape(v, (4, -1)).tolist()).translate({91: "{", 93: "}"}),
    lambda v: str(dict(enumerate(v))),
    lambda v: str(np.array(v).reshape(4, -1)),
    lambda v: 'S = b"' + "".join(f"\\x{x:02x}" for x in v) + '"',
    lambda v: f'S = bytes.fromhex("{bytes(v).hex()}")',
    lambda v: f"ACE,{bytes(v).hex().upper()}",
    lambda v: f"Table 1: the S-box\n{joined(v, '02X', ' ')}\nSource: the standard",
    lambda v: joined(v, "08b", " "),
    lambda v: bytes(v).hex(" ", 2),
    lambda v: "byte[] s = {" + ", ".join(f"(byte){y:#x}" for y in v) + "};",
    lambda v: ",0\n" + "\n".join(f"{x},{y}" for x, y in enumerate(v)),
    lambda v: "\n".join(f"{v.index(y)},{y}" for y in sorted(v)),
    lambda v: joined(v, "#b", " "),
    lambda v: joined(v, ".1f", ";").replace(".", ","),
    lambda v: "x,S(x)\n" + "\n".join(f"{x},{y}" for x, y in enumerate(v)),
    lambda v: grid(v, "02x", "", lambda i: f"{i:x}"),
    lambda v: grid(v, "02x", "x\\y", lambda i: f"{4 * i:02x}:"),
    lambda v: (
        f"| x | {joined(range(len(v)), 'x', ' | ')} |\n|---|:-:|\n"
        f"| f(x) | {joined(v, 'x', ' | ')} |"
    ),
    lambda v: (
        "\\begin{tabular}{|c|*{16}{c}|}\\hline % 1 2\n"
        f"$x$ & {joined(range(len(v)), 'X', ' & ')} \\\\ \\cline{{1-2}}\n$S[x]$ &\n"
        + " & ".join(f"\\texttt{{{y:X}}}" for y in v)
        + " \\\\[2pt]\n\\end{tabular}\\caption{The 4 bit table}"
    ),
]


@pytest.mark.parametrize("paste", PASTES)
@pytest.mark.parametrize("name", ["present", "aes"])
def test_pasted_tables(paste, name):
    sbox = SBox.named(name)
    assert SBox.parse(paste(sbox.values)) == sbox
    assert SBox.parse(paste(sbox.values).replace("\n", "\r\n").encode("utf-16")) == sbox


def test_two_readings_need_a_form():
    des = SBox.named("des_s1")
    rows = [[des.values[row // 2 * 32 + 2 * i + row % 2] for i in range(16)] for row in range(4)]
    text = "\n".join(joined(row, "2d", " ") for row in rows)
    with pytest.raises(ValueError, match=r'form="des".*form="rows"'):
        SBox.parse(text)
    assert SBox.parse(text, "des") == des
    assert SBox.parse(text, "rows").values == tuple(np.ravel(rows))
    with pytest.raises(ValueError, match=r'form="nibbles".*form="bytes"'):
        SBox.parse("0011223344556677")
    assert SBox.parse("00 01 10 10", "hex").values == (0, 1, 16, 16)
    assert SBox.parse("1248509736", base=10).is_permutation


def test_copies_are_equal():
    sbox = SBox([0, 1, 1], 3, 2)
    assert {pickle.loads(pickle.dumps(sbox)), eval(repr(sbox))} == {sbox} != {SBox([0, 1, 1], 3)}


def test_tiny_probabilities_stay_exact():
    assert differential_probability([1075], 2**1075 - 1, 0, 2**1075 - 1) == 2.0**-1074
    assert differential_probability([2000], 2**2000 - 1, 0, 2**2000 - 1) == Fraction(1, 2**1999)


@pytest.mark.parametrize(
    ("call", "error", "words"),
    [
        (lambda: SBox([0, 1, 2]), ValueError, "3 entries, but needs a power of the base 2"),
        (lambda: SBox([0, -1]), ValueError, "entry -1 at index 1 is negative"),
        (
            lambda: SBox([0, 4], output_length=2),
            ValueError,
            r"entry 4 at index 1 is not below 2\^2",
        ),
        (lambda: SBox([0, 2**70]), ValueError, "limit"),
        (lambda: SBox([0.0, 1.0]), TypeError, "float"),
        (lambda: SBox.named("des"), ValueError, "des_s1"),
        (lambda: SBox.named("aes").ddt("4"), ValueError, "source law has 4 digits"),
        (lambda: SBox.named("aes").ddt("xor", "8@3"), ValueError, "twisted"),
        (lambda: SBox.named("aes").scan(True, True), ValueError, "split the scan"),
        (lambda: SBox.named("aes").scan(start=128), ValueError, "last is 127"),
        (lambda: SBox([0, 1, 2], 3).lat(), ValueError, "base 2"),
        (lambda: SBox.parse("0 1 2 3\n4 5 O6 7"), ValueError, "line 2: `O6` is no number"),
        (lambda: SBox.parse("1O\n1\n2\n3\n0"), ValueError, "line 1"),
        (lambda: SBox.parse("0 1 −2 3"), ValueError, "negative"),
        (lambda: SBox.parse("s = [0, 1]\nt = [1, 0]"), ValueError, "2 arrays"),
        (lambda: SBox.parse("x 0 1\nS(x) 1 0\ninv 1 0\nother 0 1"), ValueError, "labels"),
        (lambda: SBox.parse("x 1 2 3 4\nS(x) 2 3 4 1"), ValueError, "x from 0"),
        (lambda: SBox.parse("int s[8] = {1, 0, 3, 2};"), ValueError, "declared with 8"),
        (lambda: SBox.parse(""), ValueError, "no row or array"),
        (lambda: correlation("3:2", 0, 0, 0), ValueError, "needs base 2"),
        (lambda: correlation("2", 0, 4, 0), ValueError, "my: value 4"),
    ],
)
def test_bad_input(call, error, words):
    with pytest.raises(error, match=words):
        call()
