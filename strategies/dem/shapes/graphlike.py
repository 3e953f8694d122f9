"""A connected matching graph with a boundary, with any larger error split into its edges."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from itertools import combinations
from math import isqrt

from ....terms.groups import classes
from ....terms.text.loops import loop
from ....terms.text.syntax import Program, Statement
from ...dice import Dice
from ...shapes import Features, Shape, Source
from ...values import BOUNDARIES, Values, near_boundary
from ..features import unrolled_targets
from ..moves import flattened, renumbered

Edge = tuple[int, ...]
_SWITCHES = (
    *("separator", "duplicates", "same-detectors", "unsorted-targets", "several-observables"),
    *("tags", "repeat", "long-loop", "tiny-probability", "long-probability"),
)
_RARE_SWITCHES = ("zero-probability", "near-half", "half", "above-half", "large-observable")


def _lattice(dice: Dice, size: int) -> list[Edge]:
    width = isqrt(size)
    steps = (1, width, width + 1) if dice.chance(0.4) else (1, width)
    pairs = [(at, at + step) for at in range(size) for step in dict.fromkeys(steps)]
    return [(a, b) for a, b in pairs if b < size and (b - a == width or b % width)]


def _tangle(dice: Dice, size: int) -> list[Edge]:
    tree: list[Edge] = [(dice.below(at), at) for at in range(1, size)]
    others = [tuple(sorted(dice.sample(range(size), 2))) for _ in range(dice.below(size))]
    return list(dict.fromkeys(tree + others))


def _star(dice: Dice, size: int) -> list[Edge]:
    hub = dice.pick((0, size - 1, dice.below(size)))
    return [(min(hub, at), max(hub, at)) for at in range(size) if at != hub]


def _chain(dice: Dice, size: int) -> list[Edge]:
    return [(at, at + 1) for at in range(size - 1)]


def _clique(dice: Dice, size: int) -> list[Edge]:
    return list(combinations(range(size), 2)) if size <= 12 else _star(dice, size)


_GRAPHS = (_lattice, _tangle, _tangle, _star, _chain, _clique)


def _small(dice: Dice) -> int:
    return dice.pick((2, 2, 3, 3, 3, 4, 4, 4, 5, 6, 7, 8))


def _large(dice: Dice) -> int:
    return near_boundary(dice, BOUNDARIES[:9] if dice.chance(0.25) else BOUNDARIES[:5]) + 2


def _build(size_of: Callable[[Dice], int], dice: Dice, allowed: Features) -> Program:
    size = size_of(dice)
    on = dice.swarm(_SWITCHES).union(dice.some(_RARE_SWITCHES, 0.04))
    on.update(dice.some(("observables", "observables", "separator", "coordinates"), 0.5))
    on &= allowed
    values = Values(on)
    edges = dice.pick(_GRAPHS)(dice, size)
    ends = dice.pick(([0, size - 1], [dice.below(size)], dice.some(range(size), 0.5) or [0]))
    edges += [(end,) for end in ends]
    rounds = dice.pick((2, 3, 4, 9 if "long-loop" in on else 2))
    looped = "repeat" in on and "shift" in allowed and size * rounds < 100
    edges += [(at, at + size) for at in range(size)] if looped else []
    edges += dice.sample(edges, 2) if on & {"duplicates", "same-detectors"} else []
    edges = sorted(edges) if dice.chance(0.5) else dice.shuffled(edges)
    parts = [_words(dice, edge, on) for edge in edges]
    # As in Stim's models, the parts of a larger error are mostly errors in their own right.
    for _ in range(dice.between(1, min(size, 6)) if "separator" in on else 0):
        chosen = dice.sample(range(len(edges)), dice.pick((2, 2, 2, 3)))
        named = [word for at in chosen for word in parts[at] if word[0] == "D"]
        if len(set(named)) == len(named) or ("repeated-target" in allowed and dice.chance(0.2)):
            parts.append(tuple(" ^ ".join(" ".join(parts[at]) for at in chosen).split()))
    common = values.probability(dice) if dice.chance(0.3) else None
    lines = [
        Statement("error", (common or values.probability(dice),), words, values.tag(dice))
        for words in parts
    ]
    placed = (
        _placed(dice, size) if "coordinates" in on and "detector-declaration" in allowed else []
    )
    if not looped:
        return (*placed, *lines) if dice.chance(0.3) else (*lines, *placed)
    shift = Statement("shift_detectors", (0.0, 0.0, 1.0) if placed else (), (str(size),))
    return (loop(rounds, (*lines, *placed, shift), "repeat"), *placed)


def _words(dice: Dice, edge: Edge, on: set[str]) -> tuple[str, ...]:
    words = [f"D{end}" for end in edge]
    if "observables" in on and dice.chance(0.6 if len(edge) == 1 else 0.2):
        count = 3 if "several-observables" in on else 1
        first = near_boundary(dice, BOUNDARIES[:6]) if "large-observable" in on else 0
        words += [f"L{first + at}" for at in dice.some(range(count), 0.5) or [0]]
    return tuple(dice.shuffled(words) if "unsorted-targets" in on else words)


def _placed(dice: Dice, size: int) -> list[Statement]:
    width, depth = isqrt(size), dice.pick((size, size, 2 * isqrt(size), isqrt(size)))
    scale, origin = dice.pick((1, 2, 0.5)), dice.pick((0.0, 0.0, -1.0, -0.5))
    places = [
        (origin + scale * (at % width), origin + scale * (at % depth // width), float(at // depth))
        for at in range(size)
    ]
    places = dice.shuffled(places) if dice.chance(0.3) else places
    return [Statement("detector", place, (f"D{at}",)) for at, place in enumerate(places)]


def _graph(program: Program) -> tuple[list[list[int]], list[list[int]]] | None:
    """The connected sets of detectors, and the edges. None if some error is not made of edges."""
    if (unrolled := unrolled_targets(program)) is None:
        return None
    edges = [part for s, parts in unrolled if s.name == "error" for part in parts]
    size = 1 + max((at for _, parts in unrolled for part in parts for at in part), default=-1)
    if size > len(unrolled) * 8 or not all(len(set(e)) == len(e) in (1, 2) for e in edges):
        return None
    return classes(size, edges), edges


def _holds(program: Program) -> bool:
    graph = _graph(program)
    return graph is not None and len(graph[0]) == 1 and any(len(edge) == 1 for edge in graph[1])


def _mended(program: Program) -> Program | None:
    if (flat := flattened(program, placed=True)) is None:
        return None
    if (graph := _graph(flat := renumbered(flat))) is None:
        return None
    groups, edges = graph
    missing: list[Edge] = [(0, min(group)) for group in groups[1:]]
    missing += [] if any(len(edge) == 1 for edge in edges) else [(0,)]
    return (*flat, *(Statement("error", (0.25,), tuple(f"D{at}" for at in e)) for e in missing))


_WIDE = frozenset({"large-index"})
GRAPHLIKE = Shape(
    (
        Source("graphs", partial(_build, _small), 10),
        Source("large graphs", partial(_build, _large), 0.7, _WIDE, large=True),
    ),
    _holds,
    _mended,
)
