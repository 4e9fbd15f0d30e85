"""An engine as SciPy knows them. Imported on first use, since SciPy is no dependency.

SciPy asks for a replicate by calling an engine's class with a seed: `qmc_quad` with `_init_quad`,
and a distribution's `sample` with no more than `d=1`, `scramble` and `optimization`. So each engine
gets a class of its own, which knows it.
"""

import hashlib
from abc import ABCMeta
from typing import Any, ClassVar, Protocol, Self

import numpy as np
from scipy.stats.qmc import QMCEngine

from ._arguments import Seed, random_key
from ._arrays import Array
from ._positions import Claim, power_of_two, rewind
from ._recipes import Recipe, random_steps


class Source(Protocol):
    """What is used of a `qmc.Engine`."""

    _recipe: Recipe

    @property
    def d(self) -> int: ...
    @property
    def bases(self) -> tuple[int | None, ...]: ...
    def points(self, start: int, n: int) -> Array: ...
    def _range(self, start: int, n: int) -> tuple[int, int]: ...
    def _then(self, step: str, *arguments: Any) -> Self: ...


def _only_shift(engine: Source) -> Recipe | None:
    """The last step, if that is a shift and nothing was scrambled."""
    steps = random_steps(engine._recipe)
    is_shifted = engine._recipe[0] == "shifted" and all(step[0] == "shifted" for step in steps)
    return engine._recipe if is_shifted else None


def _replicate(engine: Source, d: int, seed: Seed) -> Source:
    shift, is_plain = _only_shift(engine), not random_steps(engine._recipe)
    engine = engine if d == engine.d else engine._then("truncated", d)
    if shift is None and not is_plain:
        return engine._then("replicate", random_key(seed))
    matching = "xor" if all(engine.bases) else "mod1"
    return engine._then("shifted", shift[2] if shift else matching, random_key(seed))


def _own_seed(engine: Source) -> int | None:
    """A seeded engine has seeded replicates."""
    shift = _only_shift(engine)
    keys = b"".join(step[-1] for step in ([shift] if shift else random_steps(engine._recipe)))
    return int.from_bytes(hashlib.sha256(keys).digest()) if keys else None


class ScipyEngine(QMCEngine, metaclass=ABCMeta):  # type: ignore[misc]
    """With a seed, the points are a replicate, whatever `scramble` says."""

    _source: ClassVar[Source]

    def __init__(
        self,
        engine: Source | None = None,
        seed: Any = None,
        *,
        rng: Any = None,
        d: int | None = None,
        scramble: bool = True,
        optimization: str | None = None,
    ) -> None:
        engine, seed = engine or self._source, rng if seed is None else seed
        if isinstance(seed, np.random.RandomState):
            seed = int.from_bytes(seed.bytes(32))
        self._init_quad = {"engine": engine}
        self._points = engine if seed is None else _replicate(engine, d or engine.d, seed)
        self.scramble = bool(random_steps(self._points._recipe))
        seed = _own_seed(engine) if seed is None else seed
        super().__init__(d=self._points.d, seed=seed, optimization=optimization)

    def __reduce__(self) -> tuple[Any, ...]:
        return object.__new__, (ScipyEngine,), vars(self)

    def __setstate__(self, state: dict[str, Any]) -> None:
        self.__dict__.update(state, scramble=bool(random_steps(state["_points"]._recipe)))
        self.__class__ = _class_of(self._init_quad["engine"])

    def random(self, n: int = 1, *, workers: int = 1) -> Any:
        # SciPy's method moves the position after it draws, so threads would draw the same points.
        with Claim(self, "num_generated", n, self._points._range) as (start, n):
            points = self._points.points(start, n)
            return points if self.optimization_method is None else self.optimization_method(points)

    def random_base2(self, m: int) -> Any:
        """The next 2**m points, as SciPy's `Sobol` gives them."""
        return self.random(power_of_two(m, self.num_generated))

    def _random(self, n: int = 1, *, workers: int = 1) -> Array:
        return self._points.points(self.num_generated, n)

    def fast_forward(self, n: int) -> Self:
        Claim(self, "num_generated", n, self._points._range)
        return self

    def reset(self) -> Self:
        rewind(self, "num_generated")
        super().reset()
        return self


def _class_of(engine: Source) -> type[ScipyEngine]:
    return type("ScipyEngine", (ScipyEngine,), {"_source": engine, "__module__": __name__})


def adapt(engine: Source) -> ScipyEngine:
    return _class_of(engine)()
