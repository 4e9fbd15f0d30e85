"""The drawing of a sum."""

import html
import re

import carrywise as cw
import numpy as np
import pytest


@pytest.mark.parametrize(
    ("law", "operands"),
    [("3+2+1+1+1", [189, 110]), ("2@3+2/0,3,2,1", [7, 9]), ("60:2*24:1", [59]), ("5+6+5", [])],
)
def test_it_is_what_the_command_draws_first(command, law, operands):
    drawing = cw.Twisted(law).explain(*map(np.uint8, operands))
    printed = command(" ".join(map(str, ["explain", law, *operands])))
    assert drawing.startswith("digit ") and printed.startswith(f"{drawing}\n\n")


def test_prompts_and_notebooks_show_it_as_it_is():
    drawing = cw.Law("2+1").explain(3, 5)
    assert (
        isinstance(drawing, str) and repr(drawing).splitlines()[1] == "x         | 0 | 1 1 |  = 3"
    )
    shown = re.fullmatch(r"<pre [^>]*>(.*)</pre>", drawing._repr_html_(), re.S)
    assert html.unescape(shown[1]) == drawing


@pytest.mark.parametrize(
    ("call", "error", "words"),
    [
        (lambda: cw.Law("3").explain(1, 8), ValueError, "y: value 8 is not below"),
        (lambda: cw.Law("3").explain(-1), ValueError, "x -1 is negative"),
        (lambda: cw.Law("3").explain([1], [2]), TypeError, "x must be an integer"),
        (lambda: cw.Law("3").explain(y=1), TypeError, "x is not"),
        (lambda: cw.Law("129").explain(), ValueError, "more than 128 digits"),
    ],
)
def test_errors(call, error, words):
    with pytest.raises(error, match=words):
        call()
