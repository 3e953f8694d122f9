"""Deciding on distances, with no more search than the verdict takes."""

from __future__ import annotations

import math
from collections.abc import Callable, Collection, Sequence
from contextlib import suppress
from dataclasses import replace

from ...terms.budget import OverBudget
from ...terms.instructions import Targets, target_names
from ...terms.limits import MAX_DISTANCE_TARGETS
from ...terms.model import Side
from ..verdict import Result, Verdict
from .bounds import Bounds
from .every_fault import with_faults
from .faults import Fault, are_the_same, faults_of, target_sets
from .located import located
from .loop_ends import DistanceFromEnds
from .search import Distance

# A campaign judges thousands of pairs, and loses little by leaving a hard one undecided.
_EFFORT_IN_A_CAMPAIGN = 0.05
# Once the verdict is known, an exact distance is only worth a moment.
_EFFORT_FOR_A_FIGURE = 0.2
_SAME_FAULTS = "both sides have the same faults, and so the same distance"

_Search = Distance | DistanceFromEnds


def has_distance(side: Side, least: int, *, explain: bool = True) -> Result:
    """Whether no fewer than `least` faults flip an observable unseen.

    It is "different" if fewer do, and they are the witness. A side with no observable passes.
    """
    faults, limit = faults_of(side := with_faults(side)), _limit(explain)
    try:
        search = _search_of(faults, _unrolled(faults, limit), limit)
    except OverBudget:
        return _too_large(limit)

    def verdict() -> Verdict:
        if search.bounds.upper < least:
            return "different"
        return "equivalent" if search.bounds.lower >= least else "undecided"

    _narrow([search], verdict, explain)
    reason = f"the distance is {_amount(search.bounds)}, and must be at least {least}"
    result = replace(Result.on("distance", verdict(), reason), distance=_figure("a", search.bounds))
    return _with_example(result, side, faults, search.bounds) if explain else result


def compare_distances(a: Side, b: Side, *, only_a_fall: bool, explain: bool) -> Result:
    faults, limit = (faults_of(a), faults_of(b)), _limit(explain)
    in_a, in_b = (_unrolled(own, limit) for own in faults)
    is_same = are_the_same(*faults) if in_a is None or in_b is None else in_a == in_b
    if is_same and not explain:
        return Result.on("distance", "equivalent", _SAME_FAULTS)
    try:
        searches = [_search_of(faults[0], in_a, limit)]
        searches += [] if is_same else [_search_of(faults[1], in_b, limit)]
    except OverBudget:
        same = Result.on("distance", "equivalent", f"{_SAME_FAULTS}, too large to find")
        return same if is_same else _too_large(limit)

    def verdict() -> Verdict:
        return (
            "equivalent"
            if is_same
            else verdict_on(searches[0].bounds, searches[1].bounds, only_a_fall)
        )

    _narrow(searches, verdict, explain)
    bounds = searches[0].bounds, searches[-1].bounds
    figures = _figure("a", bounds[0]) | _figure("b", bounds[1])
    result = replace(
        Result.on("distance", verdict(), _worded(verdict(), *bounds)), distance=figures
    )
    at = int(bounds[1].upper <= bounds[0].upper)
    return _with_example(result, (a, b)[at], faults[at], bounds[at]) if explain else result


def _limit(explain: bool) -> int:
    return MAX_DISTANCE_TARGETS if explain else int(MAX_DISTANCE_TARGETS * _EFFORT_IN_A_CAMPAIGN)


def _too_large(limit: int) -> Result:
    reason = f"finding a distance unrolls at most {limit:,} targets of errors"
    return Result.on("distance", "undecided", reason)


def _unrolled(faults: Sequence[Fault], limit: int) -> Collection[Targets] | None:
    with suppress(OverBudget):
        return target_sets(faults, limit)
    return None


def _search_of(
    faults: Sequence[Fault], unrolled: Collection[Targets] | None, limit: int
) -> _Search:
    return DistanceFromEnds(faults, limit) if unrolled is None else Distance(unrolled)


def _narrow(searches: Sequence[_Search], verdict: Callable[[], Verdict], explain: bool) -> None:
    for exhaustive in (False, True):
        for search in searches:
            is_open = verdict() == "undecided"
            if not search.bounds.is_exact and (explain or is_open):
                effort = 1 if is_open else _EFFORT_FOR_A_FIGURE
                search.search(effort if explain else _EFFORT_IN_A_CAMPAIGN, exhaustive=exhaustive)


def verdict_on(a: Bounds, b: Bounds, only_a_fall: bool = False) -> Verdict:
    if b.upper < a.lower or (a.upper < b.lower and not only_a_fall):
        return "different"
    if b.lower >= a.upper and (only_a_fall or a.lower >= b.upper):
        return "equivalent"
    return "undecided"


def _amount(bounds: Bounds) -> str:
    if bounds.is_exact:
        return str(len(bounds.example) or "none")
    if bounds.example:
        return f"between {bounds.lower} and {bounds.upper}"
    return f"at least {bounds.lower}"


def _worded(verdict: Verdict, a: Bounds, b: Bounds) -> str:
    amounts = f"{_amount(a)} against {_amount(b)}"
    if verdict == "different":
        return f"the distance differs: {amounts}"
    if verdict == "undecided":
        return f"the search for the distances reached its limit, at {amounts}"
    if a.lower == b.lower == math.inf:
        return "neither side has a distance: no faults flip an observable unseen"
    if _amount(a) != _amount(b):
        return f"the distance does not fall: {amounts}"
    if a.is_exact:
        return f"the distance is {_amount(a)} on both sides"
    return f"{_SAME_FAULTS}, which is {_amount(a)}"


def _figure(key: str, bounds: Bounds) -> dict[str, object]:
    upper = len(bounds.example) or None
    return {key: upper} if bounds.is_exact else {f"{key}_between": [bounds.lower, upper]}


def _with_example(result: Result, side: Side, faults: Sequence[Fault], bounds: Bounds) -> Result:
    if not bounds.example:
        return result
    found = located(side, faults, bounds.example)
    listed = [
        {"targets": target_names(f.targets), "line": f.line or None, "cause": f.cause or None}
        for f in found
    ]
    result = replace(result, distance={**(result.distance or {}), "faults": listed})
    if result.verdict != "different":
        return result
    these = "this fault flips" if len(found) == 1 else f"these {len(found)} faults flip"
    heading = f"In {side.name}, {these} an observable and no detector:"
    return replace(result, witness=(heading, *(fault.text(side.name) for fault in found)))
