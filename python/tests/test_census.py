import itertools

import carrywise as cw
import numpy as np
import pytest


def test_counts():
    kinds = ["partitions", "compositions", "twisted", "wired", "classes"]
    assert [cw.count(kind, 8) for kind in kinds] == [22, 128, 2187, 394353, 22]
    assert (cw.count("all", 3), cw.count("twisted", 2, base=10)) == (15360, 56)


@pytest.mark.parametrize("kind", ["partitions", "compositions", "twisted", "wired"])
def test_listing_indexing_and_sampling(kind, command):
    listed = list(cw.operations(kind, 4, 3))
    assert [cw.index(kind, operation) for operation in listed] == [*range(cw.count(kind, 4, 3))]
    assert cw.nth(kind, 3, 4, 3) == next(cw.operations(kind, 4, 3, start=3)) == listed[3]
    assert len(list(itertools.islice(cw.operations(kind, 500), 3))) == 3
    assert f"{cw.sample(kind, 99, rng=7)}\n" == command(f"sample 99 --kind {kind} --seed 7")
    rng = np.random.default_rng(1)
    assert cw.sample(kind, 99, rng=rng) != cw.sample(kind, 99, rng=rng)


def test_classes_show_which_have_a_law():
    found = {group.invariant_factors: group.law for group in cw.operations("classes", 2, 10)}
    assert found == {
        (100,): cw.Law("10:2"),
        (2, 50): None,
        (5, 20): None,
        (10, 10): cw.Law("10:1x2"),
    }


def test_identify():
    law = cw.Law("3:2+1/reversed")
    found = cw.identify(law.table(), base=3)
    assert (found.is_group, found.invariant_factors, found.operation) == (True, (3, 9), law)
    assert found.counterexample is None
    found = cw.identify(cw.Twisted("2@3").table().T)
    assert not found.is_group and found.operation == cw.Twisted("2@3")
    assert found.counterexample == "(0 + 0) + 1 = 3, but 0 + (0 + 1) = 1"


def test_recover():
    assert cw.recover([(189, 110, 195)], 8).open_boundaries == (0, 1, 6)
    assert cw.recover([(1, 1, 2), (1, 1, 0)], 8).conflict == 1
    secret = cw.sample("twisted", 64, rng=3)
    x, y = np.random.default_rng(0).integers(0, 2**64, (2, 60), np.uint64)
    sums = np.stack([x, y, secret.add(x, y)], 1)
    assert cw.recover(sums, 64, twisted=True).operation == secret


@pytest.mark.parametrize(
    ("call", "error", "words"),
    [
        (lambda: cw.count("some", 8), ValueError, "no kind `some`"),
        (lambda: cw.count(8, 8), TypeError, "int"),
        (lambda: cw.count("wired", -1), ValueError, "negative"),
        (lambda: cw.count("wired", 10**7), ValueError, "limit"),
        (lambda: cw.operations("all", 3), ValueError, "only be counted"),
        (lambda: cw.nth("compositions", 4, 3), ValueError, "past the end"),
        (lambda: cw.index("compositions", "3@5"), ValueError, "it is twisted"),
        (lambda: cw.sample("wired", 8, rng=0.5), TypeError, "seed"),
        (lambda: cw.identify([[0, 1]]), ValueError, "square"),
        (lambda: cw.identify([[0, 1], [1, 2]]), ValueError, r"entry 2 at index \(1, 1\)"),
        (lambda: cw.recover([(1, 2)], 8), ValueError, "sum 0"),
    ],
)
def test_bad_input(call, error, words):
    with pytest.raises(error, match=words):
        call()
