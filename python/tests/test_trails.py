"""Rounds, trails, and the figures of one addition on arrays."""

import json
import pickle
import subprocess
import sys
from fractions import Fraction

import carrywise as cw
import numpy as np
import pytest
from carrywise.cipher import Round, correlation, differential_probability

SPECK = Round.named("speck32")


def test_a_round_runs_on_ints_and_on_arrays_that_broadcast():
    x, y = np.arange(0, 65536, 17, dtype=np.uint16)[:, None], np.array([0, 9, 65535], np.uint16)
    total = cw.Law("5+6+5").add(x >> 7 | x << 9, y)
    after = SPECK((x, y), "5+6+5")
    assert np.array_equal(after, [total, (y << 2 | y >> 14) ^ total])
    assert after[0].dtype == np.uint16
    assert SPECK([0x6574, 0x694C]) == (0x5216, 0xF727)
    assert SPECK(np.zeros((2, 0), int))[1].shape == (0,)
    top = 1 << 63
    assert Round.named("speck128")((0, top)) == (top, top + 4)


def test_rounds_and_trails_pickle_and_compare():
    trail = SPECK.trail(3, cw.Law("8+8"), "linear")
    assert pickle.loads(pickle.dumps((SPECK, trail))) == (SPECK, trail)
    assert len({Round.named(name) for name in Round.names() * 2}) == 8
    assert eval(repr(SPECK)) == SPECK != Round("x, y: 16; x += y; y ^= x")


def test_a_trail_has_what_its_json_has():
    trail = SPECK.trail(5, "8+8")
    assert (trail.weight, trail.bounds, trail.proved) == (9, [0, 1, 3, 5, 9], True)
    assert (trail.law, trail.rotations, sum(trail.weights)) == (cw.Law("8+8"), [8], 9)
    assert trail.rounds == len(trail.weights)
    assert json.loads(trail.to_json())["states"] == [*map(list, trail.states)]
    assert "commutes with a rotation by 8" in str(trail)
    cut_short = SPECK.trail(30, seconds=0.01)
    assert not cut_short.proved and cut_short.bounds[-1] < cut_short.weight
    assert SPECK.trail(2, seconds=np.inf).proved


def test_stronger_laws_are_those_with_heavier_trails():
    small = Round("x, y: 4; x = (x >>> 1) + y; y = (y <<< 2) ^ x")
    laws = [cw.Law(text) for text in ["1x4", "2+1+1", "1+2+1", "3+1", "1+1+2", "2+2", "1+3", "4"]]
    stronger = [law for law in laws if small.trail(4, law).weight > 0]
    assert small.stronger_laws(4, "xor") == stronger != []
    assert "\np cnf " in small.cnf(2, weight=1)


def test_equal_trails_hash_alike():
    assert len({SPECK.trail(2), SPECK.trail(2), SPECK.trail(3)}) == 2


@pytest.mark.parametrize("call", ["trail(20)", "stronger_laws(6, '5+6+5')"])
def test_ctrl_c_stops_a_search(call):
    script = f"""
import signal, threading, carrywise as cw
signal.signal(signal.SIGINT, signal.default_int_handler)
threading.Timer(0.3, signal.raise_signal, [signal.SIGINT]).start()
cw.cipher.Round.named("speck32").{call}
"""
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, timeout=60)
    assert done.stderr.rstrip().endswith(b"KeyboardInterrupt")


@pytest.mark.parametrize("text", ["4", "1+3", "2+2/interleaved"])
def test_arrays_give_the_tables_that_counting_does(text):
    law, words = cw.Law(text), np.arange(16, dtype=np.uint8)
    a, b, c, x, y = np.ix_(*[words] * 5)
    total = law.add(x, y)
    share = (law.add(x ^ a, y ^ b) == total ^ c).mean((3, 4))
    parity = np.array([word.bit_count() % 2 for word in range(16)])[a & x ^ b & y ^ c & total]
    for function, table in [
        (differential_probability, share),
        (correlation, (1 - 2 * parity).mean((3, 4))),
    ]:
        assert np.array_equal(function(law, *np.ix_(words, words, words)), table)
        assert function(text, [3], 7, np.int8(5)).tolist() == [table[3, 7, 5]]
        singles = [function(text, *map(int, index)) for index in np.ndindex(16, 16, 16)]
        assert singles == table.ravel().tolist()
    dz, best = cw.cipher.best_differential(law, 3, 6)
    assert share[3, 6, dz] == best == share[3, 6].max()
    mx, my, best = cw.cipher.best_correlation(law, 14)
    assert table[mx, my, 14] == best == abs(table[..., 14]).max()


def test_arrays_under_other_laws_and_past_64_bits():
    assert differential_probability("3:1+1", [1], 0, 1, under="carry").tolist() == [5 / 9]
    assert correlation("70", [3 << 68, 1], [3 << 68, 1], 1 << 69).tolist() == [-(2**-69), 0]
    top = np.array([1 << 63], np.uint64)
    assert differential_probability("64", top, 0, top).tolist() == [1]
    assert differential_probability("8", np.zeros((0, 3), int), 0, 0).shape == (0, 3)


def test_a_rotational_probability_is_exact():
    expected = Fraction(3, 4) * Fraction(2**63 + 1, 2**64)
    assert cw.cipher.rotational_probability("64", -1 - 64**20) == expected


@pytest.mark.parametrize(
    ("call", "error", "words"),
    [
        (lambda: Round("x: 8\nx = y"), ValueError, "line 2, column 5: unknown name `y`"),
        (lambda: Round(b"x: 8"), TypeError, "text must be a str"),
        (lambda: SPECK(1), TypeError, "a sequence of words"),
        (lambda: SPECK((1, 2, 3)), ValueError, "2 words, but 3"),
        (lambda: SPECK((0, [1, 65536])), ValueError, "y: value 65536 at index 1"),
        (lambda: SPECK((-1, 0)), ValueError, "x: value -1 is negative"),
        (lambda: SPECK((0.5, 0)), TypeError, "x"),
        (lambda: SPECK.trail(2, "16@3"), ValueError, "twisted"),
        (lambda: SPECK.trail(2, cw.Twisted("16@3")), ValueError, "twisted"),
        (lambda: SPECK.trail(2, "10:16"), ValueError, "base 10"),
        (lambda: SPECK.trail(2, kind="boomerang"), ValueError, "differential, linear"),
        (lambda: SPECK.trail(2, seconds=np.nan), ValueError, "0 or more"),
        (lambda: SPECK.trail(-2), ValueError, "negative"),
        (lambda: correlation("4", [1, 16], 0, 0), ValueError, "mx: value 16 at index 1"),
        (lambda: correlation("4", 16, 0, 0), ValueError, "mx"),
        (lambda: correlation("4", -1, 0, 0), ValueError, "mx -1 is negative"),
        (lambda: correlation("4", 1.0, 0, 0), TypeError, "mx must be an integer"),
        (lambda: correlation("3:4", [], 0, 0), ValueError, "base 3"),
        (lambda: correlation(cw.Twisted("4@3"), 0, 0, 0), ValueError, "twisted"),
        (lambda: correlation("4", [1, 2], [1, 2, 3], 0), ValueError, "do not broadcast"),
    ],
)
def test_bad_input(call, error, words):
    with pytest.raises(error, match=words):
        call()
