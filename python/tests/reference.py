"""The definitions in plain Python, sharing nothing with the package."""

import itertools
import math
from dataclasses import dataclass

from hypothesis import strategies as st


@dataclass
class Reference:
    base: int
    widths: list
    units: list
    order: list

    @property
    def size(self):
        return self.base ** len(self.order)

    def notation(self):
        blocks = "+".join(f"{t}@{u}" for t, u in zip(self.widths, self.units, strict=True))
        return f"{self.base}:{blocks}/{','.join(map(str, self.order))}"

    def digits(self, x):
        return [x // self.base**j % self.base for j in range(len(self.order))]

    def split(self, x):
        digits, positions = self.digits(x), iter(self.order)
        return [sum(digits[next(positions)] * self.base**j for j in range(t)) for t in self.widths]

    def join(self, blocks):
        positions = iter(self.order)
        return sum(
            block // self.base**j % self.base * self.base ** next(positions)
            for block, t in zip(blocks, self.widths, strict=True)
            for j in range(t)
        )

    def add(self, x, y):
        parts = zip(self.split(x), self.split(y), self.units, strict=True)
        return self.join([u * (a + b) for a, b, u in parts])

    def scale(self, x, k):
        return self.join([k * block for block in self.split(x)])


@st.composite
def references(draw, bits=64, twisted=True, bases=(2, 2, 2, 3, 4, 6, 10, 256, 1000)):
    base = draw(st.sampled_from([base for base in bases if base <= 2**bits]))
    length = draw(st.integers(1, int(bits / math.log2(base))))
    cuts = sorted({0, length, *draw(st.lists(st.integers(0, length), max_size=6))})
    widths = [high - low for low, high in itertools.pairwise(cuts)]
    units = [1] * len(widths)
    if twisted and draw(st.booleans()):
        units = [draw(st.integers(1, base**t - 1)) for t in widths]
        units = [u if math.gcd(u, base) == 1 else 1 for u in units]
    order = list(range(length))
    return Reference(base, widths, units, draw(st.just(order) | st.permutations(order)))
