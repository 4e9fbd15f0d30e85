"""Laws on arrays, beside NumPy's XOR."""

import timeit
from functools import partial

import carrywise as cw
import numpy as np
from harness import THREADS, compare, wants

WORDS = {"uint8": "3+2+1+1+1", "uint16": "5+6+5", "uint32": "10+10+10", "uint64": "13+7+20+1+23"}
SIZES = {"256 KiB": 256 << 10, "64 MiB": 64 << 20}


def beside_xor(work: str, law: cw.Law, dtype: str, size: int, digits: bool) -> None:
    if not wants(work):
        return
    shape = (size // law.length, law.length) if digits else size // np.dtype(dtype).itemsize
    rng, bound = np.random.default_rng(1), law.base if digits else law.size
    x, y, out = (rng.integers(0, bound, shape, dtype) for _ in range(3))
    ours = partial(law.add_digits if digits else law.add, x, y, out=out)
    theirs = partial(np.bitwise_xor, x, y, out=out)
    compare(work, ours, "`np.bitwise_xor`", theirs, at_most=2.2 if digits else 1.3)


def run() -> None:
    for name, size in [*SIZES.items()][THREADS:]:
        for dtype, law in WORDS.items():
            beside_xor(f"{dtype} words, `{law}`, {name}", cw.Law(law), dtype, size, False)
        beside_xor(f"digit rows, `10:19`, {name}", cw.Law("10:19"), "uint8", size, True)
    if not THREADS:
        names = {
            "law": cw.Law("3+2+1+1+1"),
            "add": lambda x, y: ((x & 0x0B) + (y & 0x0B)) ^ ((x ^ y) & 0xF4),
        }
        assert names["law"].add(189, 110) == names["add"](189, 110)
        ours, theirs = (timeit.Timer(f"{f}(189, 110)", globals=names) for f in ("law.add", "add"))
        compare("two small ints", ours, "lambda", theirs, at_most=3)
