"""What a matching must keep of a circuit without its noise: what is random, and what inverted."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable, Iterable

from ...models.periodic.runs import Run
from ...models.periodic.tally import Tally
from ...pair import Pair

# Besides these kinds, each sweep bit is one, under its number.
INVERTED, SIGNLESS = -1, -2
# For each kind: runs of single targets, with a flip each time that it applies.
Marks = dict[int, list[Run]]


def sign_marks(pair: Pair) -> Marks:
    """Those of both sides, if their signs are compared. May be over budget, or too large."""
    marks: Marks = defaultdict(list)
    options = pair.options
    if pair.circuits and "model" in options.relations and "signs" not in options.ignore:
        for at, events in enumerate(pair.events(with_noise=False)):
            for event in (event for event in events if event.role != "noise"):
                kind = {"sign": INVERTED, "sweep": event.source}.get(event.role, SIGNLESS)
                singles = (frozenset((target,)) for target in event.flips[0])
                marks[kind] += [event.run(s, Tally(flips=1), second=at == 1) for s in singles]
    return marks


def is_marked(kind: int, tally: Tally) -> bool:
    return bool(tally.flips if kind == SIGNLESS else tally.flips % 2)


def sign_labels(marked: Iterable[tuple[int, int]]) -> dict[int, Hashable]:
    """Given targets with the kinds that mark them: that each has no sign, or what inverts it."""
    kinds: dict[int, set[int]] = defaultdict(set)
    for target, kind in marked:
        kinds[target].add(kind)
    return {t: SIGNLESS if SIGNLESS in own else frozenset(own) for t, own in kinds.items()}
