"""What a pass did to a circuit, in a word that is the same for every gate it does it to."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable
from typing import NamedTuple

from ....terms.gates import ANNOTATIONS, gates
from ....terms.text.circuits import applications
from ....terms.text.syntax import Program, walk

# Effects that bugs with nothing in common often have.
DROPS, REPLACES = "drops instructions", "replaces instructions"


class _Use(NamedTuple):
    name: str
    args: tuple[float, ...]
    targets: tuple[str, ...]


def _is_inverse(old: _Use, new: _Use) -> bool:
    inverse = gates()[old.name].inverse
    return inverse is not None and old._replace(name=inverse.name) == new


# For gates that were changed one for one. The first that holds of every pair is the effect.
_CHANGES: dict[str, Callable[[_Use, _Use], bool]] = {
    "drops arguments": lambda old, new: old._replace(args=()) == new,
    "changes arguments": lambda old, new: old._replace(args=new.args) == new,
    "changes targets": lambda old, new: old._replace(targets=new.targets) == new,
    "inverts gates": _is_inverse,
}


def effect_of(before: Program, after: Program) -> str:
    gone, come = _changed(before, after)
    if not gone and not come:
        if _uses(before) != _uses(after):
            return "moves instructions"
        # Many passes change annotations harmlessly, so these count only if nothing else changed.
        gone, come = _changed(before, after, annotations=True)
    if not gone:
        return "adds instructions" if come else "changes loops or annotations"
    if not come:
        left = {statement.name for statement in walk(after)} - ANNOTATIONS
        return "drops targets" if all(use.name in left for use in gone) else DROPS
    for effect, holds in _CHANGES.items():
        if len(gone) == len(come) and all(map(holds, gone, come)):
            return effect
    return REPLACES


def gates_changed(before: Program, after: Program) -> set[str]:
    return {use.name for use in _changed(before, after)[0]}


def _changed(
    before: Program, after: Program, *, annotations: bool = False
) -> tuple[list[_Use], list[_Use]]:
    old, new = (Counter(_uses(program, annotations=annotations)) for program in (before, after))
    return list((old - new).elements()), list((new - old).elements())


def _uses(program: Program, *, annotations: bool = False) -> list[_Use]:
    operations = (
        s for s in walk(program) if s.body is None and (annotations or s.name not in ANNOTATIONS)
    )
    return [_Use(s.name, s.args, words) for s in operations for words in applications(s)]
