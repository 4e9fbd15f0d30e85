"""An engine as SciPy knows them. Imported on first use, since SciPy is no dependency."""

import hashlib
from abc import ABCMeta
from typing import Any, Self

from scipy.stats.qmc import QMCEngine

from ._arrays import Array
from ._engines import Engine, Recipe


def _last_shift(recipe: Recipe) -> tuple[str, bytes] | None:
    return recipe[2:] if recipe[0] == "shifted" else None


class ScipyEngine(QMCEngine, metaclass=ABCMeta):  # type: ignore[misc]
    """With a seed, which is how `qmc_quad` asks for a replicate, the points are shifted anew."""

    def __init__(self, engine: Engine, seed: Any = None, *, rng: Any = None) -> None:
        self._init_quad = {"engine": engine}
        seed = rng if seed is None else seed
        matching = "xor" if all(engine.bases) else "mod1"
        shift, key = _last_shift(engine._recipe) or (matching, b"")
        self._points = engine if seed is None else engine.shifted(shift, seed)
        if seed is None and key:
            # A seeded engine has seeded replicates.
            seed = int.from_bytes(hashlib.sha256(key).digest())
        super().__init__(d=engine.d, seed=seed)

    def random(self, n: int = 1, *, workers: int = 1) -> Any:
        # A NumPy integer would make the position one, which ends at 2**63.
        return super().random(self._points._range(0, n)[1], workers=workers)

    def _random(self, n: int = 1, *, workers: int = 1) -> Array:
        return self._points.points(self.num_generated, n)

    def fast_forward(self, n: int) -> Self:
        self.num_generated += self._points._range(self.num_generated, n)[1]
        return self
