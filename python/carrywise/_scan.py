"""An S-box under every law of a kind."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, Protocol

from . import _core
from ._arguments import public
from ._law import Law


class _Scanned(Protocol):
    _table: _core.SBox


@public("carrywise.cipher")
@dataclass(frozen=True, kw_only=True)
class ScanRow:
    """The differential uniformity under one pair of laws."""

    index: int
    source: Law
    target: Law
    uniformity: int

    @property
    def value(self) -> int:
        """The same, under the name that the rows of every scan have."""
        return self.uniformity


@public("carrywise.cipher")
@dataclass(frozen=True, kw_only=True)
class RankedRow:
    """The linearity or the boomerang uniformity under one pair of laws."""

    index: int
    source: Law
    target: Law
    value: float


@public("carrywise.cipher")
@dataclass(frozen=True, kw_only=True)
class Baseline:
    """The same scan of random tables."""

    worst: tuple[Any, ...]
    """The worst figure of each, ascending."""
    p_value: float
    """The chance that a random table does as badly as the S-box: (1 + those that did)/(1 + all)."""
    stands_out: bool
    """Whether that chance is at most 5%."""


@public("carrywise.cipher")
class Scan:
    """What `SBox.scan` found."""

    # Scans that were pickled without one have this.
    _by = "differential"

    def __init__(
        self,
        sbox: _Scanned,
        extent: tuple[Any, ...],
        chance: tuple[Any, ...],
        by: str = "differential",
    ) -> None:
        self._arguments, self._by = (sbox, extent, chance), by
        self._scan: _core.Scan | None = None
        self.worst = self._row(0).value
        """The largest figure."""
        self.best = self._row(self._found().count() - 1).value
        """The smallest."""

    def _found(self) -> _core.Scan:
        sbox, (pairs, wired, start, limit), _ = self._arguments
        self._scan = self._scan or _core.Scan(sbox._table, pairs, wired, start, limit, self._by)
        return self._scan

    def __getstate__(self) -> dict[str, Any]:
        return {**vars(self), "rows": self.rows, "_scan": None}

    def _figure(self, value: float) -> Any:
        return value if self._by == "linearity" else int(value)

    def _row(self, rank: int) -> Any:
        index, source, target, value = self._found().row(rank)
        place: dict[str, Any] = {"index": index, "source": Law(source), "target": Law(target)}
        if self._by == "differential":
            return ScanRow(**place, uniformity=int(value))
        return RankedRow(**place, value=self._figure(value))

    def __repr__(self) -> str:
        figures = "linearities" if self._by == "linearity" else "uniformities"
        return f"<Scan with {figures} from {self.best} to {self.worst}>"

    @cached_property
    def rows(self) -> tuple[Any, ...]:
        """The worst first, and equal ones by index: each a `ScanRow`, or else a `RankedRow`."""
        return tuple(map(self._row, range(self._found().count())))

    @cached_property
    def baseline(self) -> Baseline:
        """What chance gives. Computed on first use, at the cost of a scan for each random table."""
        worst, chance, stands_out = self._found().baseline(*self._arguments[2])
        figures = tuple(map(self._figure, worst))
        return Baseline(worst=figures, p_value=chance, stands_out=stands_out)
