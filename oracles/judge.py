"""One verdict on two sides, from the comparisons that the options ask for."""

from __future__ import annotations

import time
from dataclasses import replace

from ..terms.budget import OverBudget, within
from ..terms.errors import InputError, require_known
from ..terms.limits import (
    MAX_COMPARISON_SECONDS,
    MAX_COMPARISON_SECONDS_PER_CHARACTER,
    MAX_HINT_SECONDS,
    MAX_MEMORY_BYTES,
    MAX_MEMORY_BYTES_PER_CHARACTER,
)
from ..terms.model import Circuit, Side
from ..terms.options import each
from .comparisons import COMPARISONS, Comparison, asked, source_of
from .criteria import CheckOptions, Criteria
from .emptiness import unless_empty
from .models.methods import METHODS
from .pair import Pair
from .verdict import Result

# The names that each option takes.
CHOICES = {
    "method": list(METHODS),
    **{
        option: [row.name for row in COMPARISONS if row.option == option]
        for option in ("same", "match", "also", "ignore")
    },
}


# This one is no comparison of its own, but makes that of the model less strict.
CHOICES["ignore"].append("disjointness")
# A verdict on one of these still names the method that compared the models.
_BESIDE_THE_MODEL = {*CHOICES["also"], *CHOICES["ignore"]}


def require_valid(options: Criteria) -> None:
    for option, known in CHOICES.items():
        require_known(option, map(str, each(option, getattr(options, option, None))), known)
    for row in asked(options):
        row.require_compatible(options)


def require_fitting(options: Criteria, not_a_circuit: str) -> None:
    """Refuse the comparisons of circuits, given a clause that says which side is none."""
    for row in asked(options):
        if row.needs_circuits:
            raise InputError(
                f"--{row.option} {row.name} compares two circuits, and {not_a_circuit}: "
                f"{row.needs_circuits}"
            )


def judge(
    a: Side, b: Side, options: CheckOptions, *, explain: bool = True, fuzzing: bool = False
) -> Result:
    """The first difference; or else the first doubt; or else the first agreement."""
    for side in (a, b):
        if not isinstance(side, Circuit):
            require_fitting(options, f"{side.name} is a model")
        else:
            from .circuits.walk.validity import require_runnable

            require_runnable(side)
    pair = Pair(a, b, options, explain, fuzzing, confirm=_trial)
    size = sum(len(side.text) for side in (a, b) if isinstance(side, Circuit) or side.is_large)
    seconds, memory = (
        MAX_COMPARISON_SECONDS + size * MAX_COMPARISON_SECONDS_PER_CHARACTER,
        MAX_MEMORY_BYTES + size * MAX_MEMORY_BYTES_PER_CHARACTER,
    )
    reason = f"the comparison passed its limit of {seconds:.0f} s or {memory / (1 << 30):.1f} GiB"
    return within(
        seconds, memory, lambda: _judged(pair), lambda: Result("undecided", options.method, reason)
    )


def _judged(pair: Pair) -> Result:
    started = time.perf_counter()
    for row in asked(pair.options):
        if row.option == "match":
            outcome = row.compare(pair)
            return outcome if isinstance(outcome, Result) else _under_matching(outcome)
    result = _after_matching(pair)
    if result.verdict != "different" or not pair.explain:
        return result
    seconds = max(time.perf_counter() - started, MAX_HINT_SECONDS)
    return within(seconds, MAX_MEMORY_BYTES / 4, lambda: _with_hint(result, pair), lambda: result)


def _under_matching(pair: Pair) -> Result:
    """The trial is the verdict too, unless it left something out."""
    is_whole = pair.is_tried and _in_a_trial(pair.options) == pair.options
    if is_whole and (pair.trial or not pair.explain):
        return pair.trial
    return _after_matching(pair)


def _after_matching(pair: Pair) -> Result:
    """For a pair whose detectors have been paired up, or need not be."""
    verdict: Result | None = None
    for row in asked(pair.options):
        if row.option != "match" and isinstance(outcome := _outcome(row, pair), Result):
            verdict = outcome if verdict is None else _combined(verdict, outcome)
            if verdict.verdict == "different":
                break
    assert verdict is not None
    if verdict and "model" in pair.options.relations:
        verdict = unless_empty(verdict, pair)
    return replace(verdict, witness=verdict.witness + pair.witness)


def _outcome(row: Comparison, pair: Pair) -> Result | Pair:
    try:
        return row.compare(pair)
    except OverBudget:
        if pair.is_in_order:
            raise
        return Result("undecided", row.name, "the loops are too long to renumber")


def _in_a_trial(options: CheckOptions) -> CheckOptions | None:
    """What depends on a matching, if anything. Sampling confirms nothing, and is left out."""
    rows = [row for row in asked(options) if not row.ignores_numbering]
    same, also = ([row.name for row in rows if row.option == option] for option in ("same", "also"))
    if not (same or also):
        return None
    return replace(
        options,
        same=[name for name in options.same if name in same] or options.same,
        also=[name for name in options.also if name in also],
        method="auto",
    )


def _trial(pair: Pair) -> Result:
    if (options := _in_a_trial(pair.options)) is None:
        return Result("equivalent", "matching", "nothing depends on the matching")
    return _after_matching(replace(pair, options=options, explain=False))


def _combined(first: Result, later: Result) -> Result:
    distance = first.distance or later.distance
    if later.verdict == "different" or (first and not later):
        method = first.method if later.aspect in _BESIDE_THE_MODEL else later.method
        return replace(later, method=method, distance=distance)
    return replace(first, distance=distance, notes=first.notes + later.notes)


def _with_hint(result: Result, pair: Pair) -> Result:
    if (source := source_of(result)).ignores_numbering and source in asked(pair.options):
        return result
    # A hint says that a matching would accept the pair, so here a trial leaves nothing out.
    options = replace(pair.options, method="auto")
    pair = replace(
        pair, confirm=lambda p: _after_matching(replace(p, options=options, explain=False))
    )
    hints = (row.hint(pair, result) for row in COMPARISONS if row.hint)
    hint = next(filter(None, hints), None)
    return replace(result, notes=(*result.notes, hint)) if hint else result
