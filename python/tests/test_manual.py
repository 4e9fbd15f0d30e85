"""Docstrings, the pages' Python blocks and the example programs all run."""

import doctest
import importlib
import pkgutil
import re
import subprocess
import sys

import carrywise as cw
import numpy as np
import pytest
from conftest import ROOT

MODULES = [found.name for found in pkgutil.walk_packages(cw.__path__, "carrywise.")]


def run(name, text):
    public = [cw, *(importlib.import_module(module) for module in MODULES if "._" not in module)]
    names = {key: getattr(module, key) for module in public for key in module.__all__}
    names |= {"np": np, "cw": cw}
    test = doctest.DocTestParser().get_doctest(text, names, name, None, 0)
    return doctest.DocTestRunner(optionflags=doctest.ELLIPSIS).run(test)


def docstrings():
    modules = [cw, *map(importlib.import_module, MODULES)]
    items = [item for module in modules for item in vars(module).values()]
    ours = [item for item in items if str(getattr(item, "__module__", "")).startswith("carrywise")]
    members = [member for item in ours if isinstance(item, type) for member in vars(item).values()]
    texts = {item.__doc__ for item in modules + ours + members}
    return sorted(text for text in texts if isinstance(text, str) and ">>>" in text)


def test_docstrings():
    results = [run(text.splitlines()[0], text) for text in docstrings()]
    assert sum(result.failed for result in results) == 0
    assert sum(result.attempted for result in results) > 25


@pytest.mark.parametrize(
    "page",
    [ROOT / "README.md", ROOT / "python/README.md", *sorted(ROOT.glob("docs/*.md"))],
    ids=lambda page: page.relative_to(ROOT).as_posix(),
)
def test_pages(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    text = page.read_text(encoding="utf-8")
    blocks = re.findall(r"^```pycon\n(.*?)^```", text, re.DOTALL | re.MULTILINE)
    assert "```python" not in text, "write examples as pycon, so that they run"
    assert run(page.name, "\n".join(blocks)).failed == 0


def test_the_dask_example():
    script = ROOT / "examples/dask_cluster.py"
    done = subprocess.run([sys.executable, script], capture_output=True, text=True, timeout=300)
    assert done.stdout == "agrees with NumPy: True\nlaws of 8 bits in which 1 + 1 = 0: 64\n", (
        done.stderr
    )


def test_the_integral_example(tmp_path):
    arguments = [sys.executable, ROOT / "examples/integral.py", tmp_path / "integral.png"]
    lines = subprocess.run(arguments, capture_output=True, text=True, check=True).stdout
    figures = np.array(re.findall(r"([\d.]+) ± ([\d.]+)", lines), float)
    assert np.all(abs(figures[:, 0] - (np.e - 1) ** 4) < 4 * figures[:, 1])
    assert figures[0, 1] > 20 * figures[1:, 1].max()
