"""One verdict on two sides, from the comparisons that the options ask for."""

from __future__ import annotations

import time
from dataclasses import replace

from ..terms.errors import InputError, require_known
from ..terms.model import Circuit, Side
from ..terms.options import each
from .comparisons import COMPARISONS, asked
from .criteria import CheckOptions, Criteria
from .emptiness import unless_empty
from .limits import MAX_MEMORY, within
from .models.methods import METHODS
from .pair import Pair
from .verdict import Result

# For the whole comparison, in processor time. Longer texts get more.
MAX_SECONDS = 30
_SECONDS_PER_CHARACTER = 3e-6
_BYTES_PER_CHARACTER = 100
_SECONDS_FOR_A_HINT = 1.0
_SMALL = 100_000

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
    pair = Pair(a, b, options, explain, fuzzing, confirm=_confirmed)
    size = sum(len(side.text) for side in (a, b) if isinstance(side, Circuit) or side.is_large)
    # A thread for each of a campaign's small examples would cost more than judging them.
    if fuzzing and size < _SMALL:
        return _judged(pair)
    seconds, memory = (
        MAX_SECONDS + size * _SECONDS_PER_CHARACTER,
        MAX_MEMORY + size * _BYTES_PER_CHARACTER,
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
            return outcome if isinstance(outcome, Result) else _after_matching(outcome)
    result = _after_matching(pair)
    if result.verdict != "different" or not pair.explain:
        return result
    seconds = max(time.perf_counter() - started, _SECONDS_FOR_A_HINT)
    return within(seconds, MAX_MEMORY / 4, lambda: _with_hint(result, pair), lambda: result)


def _after_matching(pair: Pair) -> Result:
    """For a pair whose detectors have been paired up, or need not be."""
    verdict: Result | None = None
    for row in asked(pair.options):
        if row.option != "match" and isinstance(outcome := row.compare(pair), Result):
            verdict = outcome if verdict is None else _combined(verdict, outcome)
            if verdict.verdict == "different":
                break
    assert verdict is not None
    if verdict and "model" in pair.options.relations:
        verdict = unless_empty(verdict, pair)
    return replace(verdict, witness=verdict.witness + pair.witness)


def _confirmed(pair: Pair) -> Result:
    """The verdict of the comparisons that depend on a matching."""
    rows = [row for row in asked(pair.options) if not row.ignores_numbering]
    same, also = ([row.name for row in rows if row.option == option] for option in ("same", "also"))
    if not (same or also):
        return Result("equivalent", "matching", "nothing depends on the matching")
    # Sampling confirms nothing. The matching that is chosen is then judged as was asked.
    options = replace(pair.options, same=same or pair.options.same, also=also, method="auto")
    return _after_matching(replace(pair, options=options, explain=False, fuzzing=True))


def _combined(first: Result, later: Result) -> Result:
    distance = first.distance or later.distance
    if later.verdict == "different" or (first and not later):
        method = first.method if later.aspect in _BESIDE_THE_MODEL else later.method
        return replace(later, method=method, distance=distance)
    return replace(first, distance=distance, notes=first.notes + later.notes)


def _with_hint(result: Result, pair: Pair) -> Result:
    hints = (row.hint(pair, result) for row in COMPARISONS if row.hint)
    hint = next(filter(None, hints), None)
    return replace(result, notes=(*result.notes, hint)) if hint else result
