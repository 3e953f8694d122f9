"""Comparing two sides' distances, with no more search than the verdict takes."""

from __future__ import annotations

import math
from dataclasses import replace

from ...terms.grammar import Term
from ...terms.instructions import target_names
from ...terms.model import Model, Side
from ..models.flat import fused_errors
from ..models.periodic.compare import budget_for
from ..models.periodic.overlay import overlay
from ..models.periodic.runs import runs_of
from ..models.periodic.tally import same_probability
from ..verdict import DEFAULT_TOLERANCE, OverBudget, Result, Verdict
from .bounds import Distance
from .faults import Bounds
from .located import located

MAX_TARGETS = 5_000_000
# A campaign judges thousands of pairs, and loses little by leaving a hard one undecided.
_EFFORT_IN_A_CAMPAIGN = 0.05
# Once the verdict is known, an exact distance is only worth a moment.
_EFFORT_FOR_A_FIGURE = 0.2
_SAME_FAULTS = "both sides have the same faults, and so the same distance"


def compare_distances(a: Side, b: Side, *, only_a_fall: bool, explain: bool) -> Result:
    terms = _faults_of(a), _faults_of(b)
    limit = MAX_TARGETS if explain else int(MAX_TARGETS * _EFFORT_IN_A_CAMPAIGN)
    try:
        errors = [fused_errors(term, limit) for term in terms]
        same_faults = errors[0].keys() == errors[1].keys()
        if same_faults and not explain:
            return Result.on("distance", "equivalent", _SAME_FAULTS)
        distances = [Distance(own) for own in errors[: 2 - same_faults]]
    except OverBudget:
        if _agree_set_by_set(*terms):
            return Result.on("distance", "equivalent", f"{_SAME_FAULTS}, too large to find")
        reason = f"finding a distance unrolls at most {limit:,} targets of errors"
        return Result.on("distance", "undecided", reason)

    def verdict() -> Verdict:
        return _verdict(distances[0].bounds, distances[-1].bounds, only_a_fall)

    for exhaustive in (False, True):
        for distance in distances:
            is_open = not same_faults and verdict() == "undecided"
            if not distance.bounds.is_exact and (explain or is_open):
                effort = (
                    (1 if is_open else _EFFORT_FOR_A_FIGURE) if explain else _EFFORT_IN_A_CAMPAIGN
                )
                distance.search(effort, exhaustive=exhaustive)
    bounds = distances[0].bounds, distances[-1].bounds
    result = _worded("equivalent" if same_faults else verdict(), *bounds)
    return _with_faults(result, (a, b), bounds) if explain else result


def _agree_set_by_set(a: Term, b: Term) -> bool:
    """The same distribution is not enough: an error of 1/2 hides which faults there are."""
    runs = [*runs_of(a, second=False), *runs_of(b, second=True)]
    try:
        cells = overlay(runs, budget_for(len(runs)))
    except OverBudget:
        return False
    return all(same_probability(cell.a, cell.b, DEFAULT_TOLERANCE) for cell in cells)


def _faults_of(side: Side) -> Term:
    if isinstance(side, Model):
        return side.term
    from ..circuits.extraction import extracted

    # A random detector is refused: it fires with no fault, so nothing would count as unseen.
    return extracted(side, gauge=False).term


def _verdict(a: Bounds, b: Bounds, only_a_fall: bool) -> Verdict:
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


def _worded(verdict: Verdict, a: Bounds, b: Bounds) -> Result:
    amounts = f"{_amount(a)} against {_amount(b)}"
    if verdict == "different":
        reason = f"the distance differs: {amounts}"
    elif verdict == "undecided":
        reason = f"the search for the distances reached its limit, at {amounts}"
    elif a.lower == b.lower == math.inf:
        reason = "neither side has a distance: no faults flip an observable unseen"
    elif _amount(a) != _amount(b):
        reason = f"the distance does not fall: {amounts}"
    elif a.is_exact:
        reason = f"the distance is {_amount(a)} on both sides"
    else:
        reason = f"{_SAME_FAULTS}, which is {_amount(a)}"
    found: dict[str, object] = {}
    for key, bounds in (("a", a), ("b", b)):
        if bounds.is_exact:
            found[key] = len(bounds.example) or None
        else:
            found[f"{key}_between"] = [bounds.lower, len(bounds.example) or None]
    return replace(Result.on("distance", verdict, reason), distance=found)


def _with_faults(result: Result, sides: tuple[Side, Side], bounds: tuple[Bounds, Bounds]) -> Result:
    weaker = int(bounds[1].upper <= bounds[0].upper)
    if not (example := bounds[weaker].example):
        return result
    name, faults = sides[weaker].name, located(sides[weaker], example)
    listed = [
        {"targets": target_names(f.targets), "line": f.line or None, "cause": f.cause or None}
        for f in faults
    ]
    result = replace(result, distance={**(result.distance or {}), "faults": listed})
    if result.verdict != "different":
        return result
    these = "this fault flips" if len(faults) == 1 else f"these {len(faults)} faults flip"
    heading = f"In {name}, {these} an observable and no detector:"
    return replace(result, witness=(heading, *(fault.text(name) for fault in faults)))
