"""How an engine was made, which is what its pickle holds."""

from typing import Any, TypeAlias

from . import _core

# A step's name and its arguments, of which the first may be another recipe. Pickles hold recipes,
# so a step keeps its name and meaning for good.
Recipe: TypeAlias = tuple[Any, ...]

_FAMILIES = ("halton", "sobol", "faure", "kronecker")
# The steps that draw from a key, which is their last argument.
_RANDOM = ("shifted", "scrambled", "replicate")
_MARKS = ("chosen_for_full_size", "embedded_from")
_OF_ANOTHER = ("truncated", "projected", "ordered", "interlaced", "tent", *_MARKS, *_RANDOM)


def build(recipe: Recipe) -> _core.Engine:
    step, *arguments = recipe
    if step in _FAMILIES:
        return _core.Engine.family(step, *arguments)
    if step == "read":
        name, content, *modulus = arguments
        return _core.Engine.read(name, content, modulus[0] if modulus else None)[0]
    if step == "hybrid":
        return _core.Engine.hybrid([build(part) for part in arguments])
    if step in _OF_ANOTHER:
        arguments[0] = build(arguments[0])
    built: _core.Engine = getattr(_core.Engine, step)(*arguments)
    return built


def spell(recipe: Recipe, more: str = "") -> str:
    match recipe:
        case ("ordered", inner, order):
            return spell(inner, f"{more}, order={order!r}")
        case (step, inner, *_) if step in _MARKS:
            return spell(inner, more)
        case ("truncated", inner, d):
            return spell(inner, f", d={d}{more}")
        case ("shifted" | "scrambled" as step, inner, kind, key):
            return f"{spell(inner)}.{step}({kind!r}, rng={int.from_bytes(key, 'little')})"
        case ("interlaced", inner, order):
            return f"{spell(inner)}.interlaced({order})"
        case ("projected", inner, indices):
            return f"{spell(inner)}[{indices}]"
        case ("tent", inner):
            return f"{spell(inner)}.tent()"
        case ("default_lattice", d):
            return f"Lattice.default({d}{more})"
        case ("hybrid", *parts):
            return f"Hybrid([{', '.join(map(spell, parts))}])"
        case ("read", name, _):
            return f"load({name!r}{more})"
        case ("read", name, _, modulus):
            return f"load({name!r}{more}, modulus={modulus})"
        case ("halton_with", bases):
            return f"Halton(bases={bases}{more})"
        case ("kronecker_with", alpha):
            return f"Kronecker(alpha={alpha}{more})"
        case ("net", base, digits, matrices):
            return f"Net({matrices}, {digits}, base={base}{more})"
    return f"{recipe[0].title()}({', '.join(map(str, recipe[1:]))}{more})"


def random_steps(recipe: Recipe) -> list[Recipe]:
    """The steps that draw from a key, the last one first."""
    step, *arguments = recipe
    inner = arguments if step == "hybrid" else arguments[:1] if step in _OF_ANOTHER else []
    earlier = [each for part in inner for each in random_steps(part)]
    return [recipe, *earlier] if step in _RANDOM else earlier
