import warnings

import numpy as np
import pytest
from carrywise.cipher import SBox

PRESENT, GIFT = SBox.named("present"), SBox.named("gift")
TWO = f"sub = [{list(PRESENT.values)}, {list(GIFT.values)}]"


@pytest.mark.parametrize("select", [1, np.int8(1), "1", "sub[1]"])
def test_one_of_several_tables(select):
    sbox = SBox.parse(TWO, select=select)
    assert sbox == GIFT and "sub[1]" in sbox.reading


def test_a_bad_selection():
    with pytest.raises(ValueError, match=r"(?s)`select=`.*sub\[0\].*sub\[1\]"):
        SBox.parse(TWO)
    with pytest.raises(ValueError, match="negative"):
        SBox.parse(TWO, select=-1)
    with pytest.raises(TypeError, match="select"):
        SBox.parse(TWO, select=1.0)


def test_a_guess_warns_until_it_is_confirmed():
    text = f"From a paper\n{' '.join(str(value + 1) for value in PRESENT.values)}"
    with pytest.warns(UserWarning, match="took 1 from each value"):
        guessed = SBox.parse(text)
    assert guessed == PRESENT and guessed.reading.endswith("as written; skipped line 1")
    with warnings.catch_warnings(action="error"):
        assert SBox.parse(text, "from-one") == PRESENT


def test_every_line_of_a_list_gives_a_table_or_a_warning():
    text = (
        "one,C56B90AD3EF84712\nlossy,01123358D5279099\nshort,C56B90AD3EF8471\ntwo,1A4C6F392DB7508E"
    )
    with pytest.warns(UserWarning, match="left out table short: line 3") as caught:
        tables = SBox.parse_all(text)
    assert len(caught) == 1 and list(tables) == ["one", "lossy", "two"]
    assert tables["lossy"].values == tuple(int(digit, 16) for digit in "01123358D5279099")


def test_a_guess_about_a_list_warns_once_in_pythons_words():
    text = "\n".join(" ".join(str(value + 1) for value in sbox) for sbox in (PRESENT, GIFT, GIFT))
    with pytest.warns(UserWarning, match=r'0 and 2 more: .*`form="from-zero"`') as caught:
        tables = SBox.parse_all(text)
    assert len(caught) == 1 and tables == {"0": PRESENT, "1": GIFT, "2": GIFT}
