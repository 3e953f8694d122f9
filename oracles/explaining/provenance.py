"""Where each differing target set comes from: its lines, and its detectors' coordinates."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import TYPE_CHECKING

from ...terms.budget import Budget, OverBudget
from ...terms.errors import InputError
from ...terms.grammar import Term
from ...terms.instructions import Targets, detectors_of, effective, moved
from ...terms.model import Circuit, Model
from ...terms.structure import scopes
from ..models.periodic.runs import Run, loops_of, run_at
from ..models.periodic.tally import NOTHING
from ..models.places import Place, as_place
from ..pair import Pair
from ..verdict import Difference, Result
from .cause import Sources, cause_of

if TYPE_CHECKING:
    from ..circuits.walk.events import Event

# Nobody reads the lines and places of more differences than this.
TRACED_DIFFERENCES = 50
# An explanation is given up before it takes more than about a second beyond reading.
_STEPS = 2_000_000


def traced(result: Result, pair: Pair) -> Result:
    # Unless all are listed, no account can be whole, and that of a few is as good.
    is_whole = len(result.differences) == result.total_differences
    differences = result.differences if is_whole else result.differences[: 2 * TRACED_DIFFERENCES]
    sources: list[Sources] = [[[] for _ in differences] for _ in "ab"]
    for at in (0, 1) if differences else ():
        with suppress(InputError, OverBudget):
            sources[at] = _sources(pair, at, differences)
    head = differences[:TRACED_DIFFERENCES]
    places: dict[int, Place] = {}
    for at in (0, 1):
        if missing := {d for h in head for d in detectors_of(h.indices) if not places.get(d)}:
            with suppress(InputError, OverBudget):
                places |= _places(pair.model(at), missing)
    explained = [
        replace(
            difference,
            lines_a=tuple(sorted({line for line, _ in in_a})),
            lines_b=tuple(sorted({line for line, _ in in_b})),
            coordinates=tuple(
                (f"D{d}", places[d]) for d in detectors_of(difference.indices) if places.get(d)
            ),
        )
        for difference, in_a, in_b in zip(head, *sources, strict=False)
    ]
    return replace(
        result,
        differences=(*explained, *result.differences[len(head) :]),
        cause=cause_of(result, pair, *sources),
    )


def _sources(pair: Pair, at: int, differences: Sequence[Difference]) -> Sources:
    """For each difference, the lines that reach its target set, with their probabilities."""
    window = {target for difference in differences for target in difference.indices}
    side = (pair.a, pair.b)[at]
    errors = (
        _in_circuit(pair.events_of(at, with_noise=True), window)
        if isinstance(side, Circuit)
        else _in_model(pair.model(at), window)
    )
    single: dict[tuple[Targets, int], list[tuple[int, float]]] = defaultdict(list)
    looped: dict[Targets, list[tuple[Run, int, float]]] = defaultdict(list)
    for run, line, p in errors:
        if run.loops:
            looped[run.shape].append((run, line, p))
        else:
            single[run[:2]].append((line, p))
    budget, found = Budget(_STEPS), []
    for difference in differences:
        place = run_at(difference.indices, ())
        budget.spend(len(looped[place.shape]))
        repeated = [(line, p) for run, line, p in looped[place.shape] if run.covers(place.start)]
        found.append(single[place[:2]] + repeated)
    return found


def _in_model(model: Model, window: set[int]) -> Iterator[tuple[Run, int, float]]:
    if (table := model.known_table) is not None:
        from ..models.periodic.columns import within

        term = Term(tuple(within(table, window).errors()))
    else:
        term = model.term
    for scope in scopes(term):
        loops, _ = loops_of(scope)
        for error in scope.body.errors if scope.iterations else ():
            if error.line and error.p and (targets := effective(error.targets)):
                yield run_at(targets, loops), error.line, float(error.p)


def _in_circuit(events: list[Event], window: set[int]) -> Iterator[tuple[Run, int, float]]:
    highest = max(window)
    for event in events:
        lowest = min([min(flips) for flips in event.flips if flips])
        if event.role == "noise" and (lowest < 0 or lowest + event.offset <= highest):
            for targets, p in event.cases():
                if max(targets) + event.offset <= highest or max(targets) < 0:
                    yield event.run(targets, NOTHING, second=False), event.source, p


def _places(model: Model, wanted: set[int]) -> Iterator[tuple[int, Place]]:
    """The coordinates of these detectors, found without unrolling."""
    budget = Budget(_STEPS)
    for scope in reversed(scopes(model.outline)):
        for item in reversed(scope.body.declarations) if scope.iterations else ():
            budget.spend(len(wanted) * len(scope.around))
            for detector in wanted if scope.around else wanted.intersection(item.targets):
                rest, turns = detector - item.target, []
                for block in scope.around:
                    k = min(max(rest // block.shift, 0), block.count - 1) if block.shift else 0
                    rest -= k * block.shift
                    turns.append(k)
                if rest == 0:
                    where = item.coordinates
                    for block, k in zip(scope.around, turns, strict=True):
                        where = moved(where, block.coordinate_shift, k)
                    yield detector, as_place(where[: len(item.coordinates)])
