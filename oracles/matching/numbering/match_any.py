"""Pairing detectors in whatever way makes the sides the same."""

from __future__ import annotations

from contextlib import suppress

from ....terms.budget import Budget, OverBudget
from ....terms.errors import InputError, TooLarge
from ....terms.limits import MAX_MATCH_ANY_STEPS
from ....terms.structure import unrolled_targets
from ...operation import comparison as operation
from ...operation.reasons import DeclaredDifferently
from ...pair import Pair
from ...verdict import Result
from .hints import may_be_numbering

_STEPS_IN_A_CAMPAIGN = 3_000_000
# A hint takes a few tenths of a second at most.
_MAX_TARGETS_FOR_HINT = 40_000
_STEPS_FOR_HINT = 800_000
_ONLY_NUMBERING = (
    "They are the same but for the numbering of their detectors; --match any accepts that."
)


def compare(pair: Pair) -> Result | Pair:
    from .witness import under

    if (as_numbered := under(pair, {})).trial:
        return as_numbered
    if (is_asked := "operation" in pair.options.same) or _is_noiseless(pair):
        result, index = operation.with_any_numbering(pair)
        if result and (matched := under(pair, index)).trial:
            return matched
        if is_asked and not result:
            return result
    from .search import searched

    steps = MAX_MATCH_ANY_STEPS if pair.explain else _STEPS_IN_A_CAMPAIGN
    try:
        return searched(as_numbered, Budget(steps))
    except (OverBudget, TooLarge):
        reason = f"looking for a renumbering takes more than the limit of {steps:,} steps"
        return Result("undecided", "renumbering", reason)


def _is_noiseless(pair: Pair) -> bool:
    """Every renumbering then suits the models, and a plain `check` goes on to the operation."""
    if pair.circuits is None or pair.fuzzing or pair.options.same:
        return False
    from ...circuits.extraction import has_errors

    return not any(map(has_errors, pair.circuits))


def hint(pair: Pair, result: Result) -> str | None:
    """A sentence, if it is cheap to see that this matching accepts a differing pair."""
    with suppress(OverBudget, InputError):
        if isinstance(result.why, DeclaredDifferently) and pair.options.same == ("operation",):
            return _ONLY_NUMBERING if operation.with_any_numbering(pair, quick=True)[0] else None
        if result.aspect in ("errors", "signs") and _is_worth_trying(pair, result):
            from .search import likeliest
            from .witness import under

            index = likeliest(pair, Budget(_STEPS_FOR_HINT))
            return _ONLY_NUMBERING if index and under(pair, index).trial else None
    return None


def _is_worth_trying(pair: Pair, result: Result) -> bool:
    return may_be_numbering(pair, result) and all(
        not model.is_large and unrolled_targets(model.term) <= _MAX_TARGETS_FOR_HINT
        for model in pair.own_models
    )
