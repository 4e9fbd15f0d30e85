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

    def moduli(self):
        return [self.base**t for t in self.widths]

    def blocks(self, x, signed):
        pairs = zip(self.split(x), self.moduli(), strict=True)
        return [p - n if signed and 2 * p >= n else p for p, n in pairs]

    def blockwise(self, name, x, y, signed=False):
        def one(p, q, n):
            low = -(n // 2) if signed else 0
            high = low + n - 1
            return {
                "add": p + q,
                "sub": p - q,
                "saturating_add": max(low, min(p + q, high)),
                "saturating_sub": max(low, min(p - q, high)),
                "midpoint": (p + q) // 2,
                "minimum": min(p, q),
                "maximum": max(p, q),
                "overflow": int(not low <= p + q <= high),
                "underflow": int(not low <= p - q <= high),
            }[name]

        return self.join([*map(one, self.blocks(x, signed), self.blocks(y, signed), self.moduli())])

    def lerp(self, x, y, k, n, signed=False):
        pairs = zip(self.blocks(x, signed), self.blocks(y, signed), strict=True)
        return self.join([(p * (n - k) + q * k + n // 2) // n for p, q in pairs])

    def packed(self, x):
        return sum(d << j * (self.base - 1).bit_length() for j, d in enumerate(self.digits(x)))

    def stream(self, words, bitorder):
        """The base is a power of 2."""
        step = 1 if bitorder == "big" else -1
        text = "".join(f"{x:0{self.size.bit_length() - 1}b}"[::step] for x in words)
        octets = (text[i : i + 8].ljust(8, "0") for i in range(0, len(text), 8))
        return bytes(int(octet[::step], 2) for octet in octets)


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
