"""Turns the listing of bench/run into the manual's tables of ranges, and its chart.

Usage: python summary.py LISTING PICTURE
"""

import re
import sys
from pathlib import Path

import matplotlib.pyplot as plt

# For each area: a label, the peer, and a pattern for the "work | ours | peer" of its rows.
AREAS = {
    "Jobs from Python, 256 KiB": [
        (job, peer, rf"^jobs: {re.escape(job)} .*\| {peer}")
        for job in [
            "saturating sums of RGB565",
            "sums in BCD",
            "sums of 19 decimal digits",
            "sums of times on a clock",
            "sums of 5 residues",
            "a sum of 16 updates modulo 2^61 - 1",
        ]
        for peer in ["NumPy", "Numba"]
    ],
    "Addition, 256 KiB": [
        ("words, base 2, plain", "XOR", r"words, plain, 2\^"),
        ("words, base 2, twisted", "XOR", r"words, twisted, 2\^"),
        ("words, base 2, wired", "XOR", r"words, wired, 2\^"),
        ("words, other bases, one block", "XOR", r"words, one block"),
        ("words, `10:2+2`", "XOR", r"u16 words, `10:2\+2`"),
        ("words, other bases, plain", "XOR", r"words, plain, (3|10)\^"),
        ("words, other bases, twisted", "XOR", r"words, twisted, (3|10)\^"),
        ("words, other bases, wired", "XOR", r"words, wired, (3|10)\^"),
        ("digit rows, plain", "XOR", r"^digits, plain"),
        ("digit rows, reversed or wired", "XOR", r"^digits, (reversed|wired)"),
        ("digit rows, twisted", "XOR", r"^digits, twisted"),
        ("one block of up to 64 bits, in any bases", "XOR", r"^bases: a block"),
        ("rows of residues, any moduli", "XOR", r"^bases: residues"),
        ("digit rows with carries, mixed bases", "XOR", r"^bases: carries"),
        ("words, mixed bases", "one base, as many blocks", r"^bases: mixed words"),
        ("bits, plain", "XOR", r"^bits, plain"),
        ("bits, wired or twisted", "XOR", r"^bits, (wired|twisted)"),
        ("one integer of 2^21 bits", "GMP", r"^bits.*GMP"),
    ],
    "Calls from Python, 256 KiB": [
        ("scalars, rows, columns, crops, steps, dtypes", "NumPy", r"calls: `(add|ufunc)`"),
        ("`neg`, `scale`, `sum`, `accumulate`", "NumPy", r"calls: `(neg|scale|sum|accum)"),
        ("`to_digits`, `from_digits`", "NumPy", r"calls: `(to|from)_digits"),
        ("blockwise, words in base 2", "XOR", r"fields: .*words of `[^:]*` \|"),
        ("blockwise, other bases and layouts", "XOR", r"fields: .* of `(10:.*|6)` \|.*XOR"),
        ("BCD addition", "XOR", r"BCD addition \|.*\| XOR"),
        ("RGB565, BCD and 12-bit samples", "shifts and masks", r"fields: .*shifts and masks"),
        ("the command on 4 million lines of text", "polars", r"--files"),
    ],
    "Formats, 2^17 words": [
        ("`to_blocks`, `from_blocks`, base 2", "Numba", r"fields: `(to|from)_blocks`, "),
        ("samples of any width, either bit order", "Numba", r"fields: .*-bit samples, "),
        ("signed nibbles to int8", "Numba", r"fields: signed nibbles"),
        ("RAW12 to blocks", "Numba", r"fields: RAW12"),
        ("RGB565 blend", "Numba", r"fields: RGB565 blend"),
        ("`scale` by an array modulo 2^31 - 1", "Numba", r"fields: `scale` by an array"),
        ("blocks in bases 3 and 10", "`add` and a copy", r"fields: `(to|from)_blocks` in base"),
        ("`ufunc.at`", "`np.add.at`", r"fields: `ufunc.at`"),
        ("`order`", "`np.gcd`", r"fields: `order`"),
        ("12 KB of bits, in place", "a new result", r"fields: 12 KB"),
    ],
    "Transforms": [
        ("Walsh-Hadamard, 2^12 to 2^24", "FFHT", r"Hadamard, float\d+, 2\^\d+ \|"),
        ("Walsh-Hadamard, rows of 16 to 4096", "FFHT", r"Hadamard.*in rows"),
        ("Walsh-Hadamard, one row of 128 or 4096", "FFHT", r"one Walsh-Hadamard row"),
        ("sequency and dyadic order", "our natural order", r"Hadamard.*natural order"),
        ("complex, about 2^20, any law", "FFTW", r"complex transform.*FFTW"),
        ("complex, `12:1+5:1+7:1+11:1+13:1`", "SciPy", r"^bases: transform"),
        ("4096 real convolutions of 64", "SciPy", r"convolution, 4096"),
        ("XOR convolution modulo a prime", "one FFHT transform", r"convolution, XOR"),
    ],
    "Points": [
        ("Sobol', `linear` or `twist`", "filling the array", r"x 16: Sobol', `(lin|tw).*`fill`"),
        ("lattices, Kronecker, hybrids", "filling the array", r"x 16: (lat|.*Kron).*`fill`"),
        ("Sobol', `nested`; Faure", "filling the array", r"x 16: (Faure|.*`nested`).*`fill`"),
        ("Halton, plain or shifted", "SciPy", r"^Halton, "),
        ("scrambled Sobol' and Halton", "SciPy", r"^points, 2\^16.*SciPy"),
        ("nets, lattices, Halton", "QMCPy", r"QMCPy"),
        ("discrepancy and diaphony", "SciPy's discrepancy", r"(discrepancy|diaphony), 4096"),
        ("lattice search", "SciPy", r"lattice search"),
        ("scrambled Sobol' in batches of 1024", "SciPy", r"batches of 1024 x"),
        ("`normal`", "SciPy's `ndtri`", r"^inverse normal"),
        ("an Asian call to 1e-3", "QMCPy's `CubQMCNetG`", r"^Asian call"),
    ],
    "S-boxes of 8 bits": [
        ("difference and linear tables", "Sage", r"S-box (difference|linear) table"),
        ("boomerang table, any laws", "Sage", r"S-box boomerang"),
        ("every figure", "Sage's difference table", r"S-box report"),
    ],
    "Trails": [
        ("Speck32, 7 and 8 rounds", "PySAT with CaDiCaL", r"trails: Speck32, differential, [78]"),
        ("`stronger_laws`, 6 rounds", "one search", r"trails: `stronger_laws`"),
        ("one addition, one call", "the formula in Python", r"one addition: `\w+\("),
        ("one addition, on arrays", "the formula in Python", r"one addition: .*on arrays"),
    ],
}

# The time of each row over its peer's, by instruction set.
Listing = dict[str, list[tuple[str, float]]]


def read(text: str) -> Listing:
    listing: Listing = {}
    for section in text.split("### ")[1:]:
        if level := re.search(r"(\w+), one thread", section.splitlines()[0]):
            rows = re.findall(r"^\| (.*) \| ([\d.]+)x the time \|", section, re.M)
            ratios = [(work, float(ratio)) for work, ratio in rows]
            listing.setdefault(level[1], []).extend(ratios)
    return dict(sorted(listing.items()))


def extent(rows: list[tuple[str, float]], pattern: str) -> tuple[float, float] | None:
    ratios = [ratio for work, ratio in rows if re.search(pattern, work)]
    return (min(ratios), max(ratios)) if ratios else None


def worded(ends: tuple[float, float] | None) -> str:
    if ends is None:
        return ""
    return " to ".join(dict.fromkeys(f"{float(f'{end:.2g}'):g}" for end in ends))


def print_tables(listing: Listing) -> None:
    headings = [f"our time over theirs, {level}" for level in listing]
    for area, groups in AREAS.items():
        print(f"\n| {area} | beside | {' | '.join(headings)} |\n{'|---' * (2 + len(listing))}|")
        for label, peer, pattern in groups:
            cells = (worded(extent(rows, pattern)) for rows in listing.values())
            print(f"| {label} | {peer} | {' | '.join(cells)} |")


def draw(listing: Listing, picture: str) -> None:
    figure, axes = plt.subplots(figsize=(9.5, 17), layout="constrained")
    labels: list[str] = []
    for area, groups in AREAS.items():
        axes.axhspan(len(labels) - 0.5, len(labels) + 0.5, color="0.93")
        labels.append(area)
        for label, peer, pattern in groups:
            for offset, (level, rows) in enumerate(listing.items()):
                if ends := extent(rows, pattern):
                    name = level if len(labels) == 1 else None
                    heights, colour = [len(labels) + 0.3 * offset] * 2, f"C{offset}"
                    axes.plot(ends, heights, "o-", color=colour, markersize=4, lw=3, label=name)
            labels.append(f"{label}  |  {peer}".replace("`", ""))
    for text in axes.set_yticks(range(len(labels)), labels, fontsize=9):
        text.label1.set_fontweight("bold" if text.label1.get_text() in AREAS else "normal")
    axes.axvline(1, color="black", linewidth=0.8)
    axes.set(xscale="log", ylim=(len(labels) - 0.4, -0.5))
    axes.set_xlabel("our time over the peer's: left is faster")
    axes.xaxis.set_major_formatter("{x:g}")
    axes.legend(loc="lower right")
    figure.savefig(picture, dpi=100)


if __name__ == "__main__":
    found = read(Path(sys.argv[1]).read_text("utf-8"))
    print_tables(found)
    draw(found, sys.argv[2])
