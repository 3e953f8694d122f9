"""Where each differing target set comes from: its lines, and its detectors' coordinates."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace

from ..terms.grammar import Term
from ..terms.instructions import Targets, detectors_of, effective, moved
from ..terms.model import Circuit, Model, Side
from ..terms.structure import scopes
from .periodic.runs import Run, loops_of, run_at
from .periodic.tally import NOTHING
from .places import Place, as_place
from .verdict import Difference, Result

# Tracing is the slow part of an explanation, and nobody reads further than this.
TRACED_DIFFERENCES = 50


def traced(result: Result, sides: tuple[Side, Side], models: tuple[Model, Model]) -> Result:
    head = result.differences[:TRACED_DIFFERENCES]
    if not head:
        return result
    window = {target for difference in head for target in difference.indices}
    lines_a, lines_b = (_lines(s, m, head, window) for s, m in zip(sides, models, strict=True))
    places = dict(_places(models[0], window))
    if missing := {d for d in detectors_of(window) if not places.get(d)}:
        places |= _places(models[1], missing)
    explained = [
        replace(
            difference,
            lines_a=in_a,
            lines_b=in_b,
            coordinates=tuple(
                (f"D{d}", places[d]) for d in detectors_of(difference.indices) if places.get(d)
            ),
        )
        for difference, in_a, in_b in zip(head, lines_a, lines_b, strict=True)
    ]
    return replace(result, differences=(*explained, *result.differences[len(head) :]))


def _lines(
    side: Side, model: Model, differences: tuple[Difference, ...], window: set[int]
) -> list[tuple[int, ...]]:
    if isinstance(side, Circuit):
        from .circuits.extraction import with_lines_as_tags

        term = with_lines_as_tags(side)
    elif (table := model.known_table) is not None:
        from .periodic.columns import touching

        term = Term(tuple(touching(table, window).errors()))
    else:
        term = model.term
    sources: dict[Targets, list[tuple[Run, int]]] = defaultdict(list)
    for scope in scopes(term):
        loops, _ = loops_of(scope)
        for error in scope.body.errors if scope.iterations else ():
            line = int(error.tag or 0) if isinstance(side, Circuit) else error.line
            if line and error.p and (targets := effective(error.targets)):
                run = run_at(targets, loops, NOTHING, NOTHING)
                sources[run.shape].append((run, line))
    wanted = [run_at(difference.indices, (), NOTHING, NOTHING) for difference in differences]
    return [
        tuple(sorted({line for run, line in sources[place.shape] if run.covers(place.start)}))
        for place in wanted
    ]


def _places(model: Model, window: set[int]) -> Iterator[tuple[int, Place]]:
    """The coordinates of the window's detectors, found without unrolling."""
    if not (wanted := detectors_of(window)):
        return
    for scope in reversed(scopes(model.outline)):
        for item in reversed(scope.body.declarations) if scope.iterations else ():
            for detector in wanted if scope.around else window.intersection(item.targets):
                rest, where = detector - item.target, item.coordinates
                for block in scope.around:
                    k = min(max(rest // block.shift, 0), block.count - 1) if block.shift else 0
                    rest, where = rest - k * block.shift, moved(where, block.coordinate_shift, k)
                if rest == 0:
                    yield detector, as_place(where[: len(item.coordinates)])
