"""The inputs on which a function is first watched. They are the same in every scan."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from functools import cache
from typing import Literal

from ...reports.call_options import Setup
from ...strategies.dice import Dice
from ...strategies.selection import Selection
from ...terms.text.syntax import Program, render
from ..kinds import KINDS
from ..kinds.input_formats import InputFormat

# "shaped" is as a compiler would write it; "free" is ordinary, and keeps to no convention.
Origin = Literal["shaped", "free", "library"]

_ANY_SHAPE = "any"
_LONGEST = 2500
_MOST_DRAWS = 2000
# What a pass may move, add or drop without doing anything to its input.
_LAYOUT = {"TICK", "QUBIT_COORDS", "SHIFT_COORDS", "detector", "shift_detectors"}
_LAYOUT |= {"logical_observable"}


def shapes_of(takes: InputFormat) -> list[str]:
    """Those that have something for every comparison to see, which gates alone have not."""
    return [name for name in takes.format.shapes if name not in (_ANY_SHAPE, "unitary")]


def samples(kind: str, origin: Origin) -> Iterator[Program]:
    return filter(None, (_sample(kind, origin, at) for at in range(_MOST_DRAWS)))


@cache
def _spaces(kind: str, origin: Origin) -> list[Selection]:
    takes, narrowed = KINDS[kind].takes, KINDS[kind](Setup(kind=kind)).narrowed
    shapes = shapes_of(takes) if origin == "shaped" else []
    return [
        narrowed(Selection.asked(takes.format, shape=[name])) for name in shapes or [_ANY_SHAPE]
    ]


@cache
def _sample(kind: str, origin: Origin, at: int) -> Program | None:
    spaces, form = _spaces(kind, origin), KINDS[kind].takes.format
    space = spaces[at % len(spaces)]
    small = [source for source in space.sources if not source.large]
    built = space.built(form, Dice(f"scan {origin} {at}"), space.features, small)
    if built is None or form.oddities(built[0]) or len(render(built[0])) > _LONGEST:
        return None
    return built[0]


def content_of(program: Program) -> Counter[tuple[str, tuple[float, ...]]]:
    """How many targets each gate or error has, with loops counted out.

    Laying an input out anew leaves this as it is, and a filter only takes from it.
    """
    content: Counter[tuple[str, tuple[float, ...]]] = Counter()
    for statement in program:
        if statement.body is not None:
            times = int(statement.targets[0])
            content.update({key: n * times for key, n in content_of(statement.body).items()})
        elif statement.name not in _LAYOUT:
            numbers = () if statement.name == "DETECTOR" else statement.args
            content[statement.name, numbers] += sum(word != "^" for word in statement.targets)
    return +content
