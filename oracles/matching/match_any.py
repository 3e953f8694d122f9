"""Pairing detectors in whatever way makes the sides the same."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace
from typing import TYPE_CHECKING

from ...terms.errors import InputError, TooLarge
from ..models.flat import unrolled_targets
from ..operation import comparison as operation
from ..pair import Pair
from ..renumbering import Renumbering
from ..verdict import Budget, OverBudget, Result
from .confirming import confirmed, may_be_numbering

if TYPE_CHECKING:
    from .candidates import Candidates

# Some twenty seconds.
MAX_STEPS = 30_000_000
_STEPS_IN_A_CAMPAIGN = 3_000_000
_STEPS_TO_CONFIRM, _STEPS_TO_CONFIRM_A_DETECTOR = 5_000, 100
_NONE = "no renumbering of the detectors makes them the same"
# With no more differences than this, the numbering is hardly what is wrong.
_FEW_DIFFERENCES = 10
# A hint takes a few tenths of a second at most.
_MAX_TARGETS_FOR_HINT = 40_000
_STEPS_FOR_HINT = 800_000
_ONLY_NUMBERING = (
    "They are the same but for the numbering of their detectors; --match any accepts that."
)


def compare(pair: Pair) -> Result | Pair:
    if (is_asked := "operation" in pair.options.same) or _is_noiseless(pair):
        result, index = operation.with_any_numbering(pair)
        if result and confirmed(matched := _under(pair, index)):
            return matched
        if is_asked and not result:
            return result
    if as_numbered := confirmed(_under(pair, {})):
        return _under(pair, {})
    steps = MAX_STEPS if pair.explain else _STEPS_IN_A_CAMPAIGN
    try:
        return _searched(pair, as_numbered, Budget(steps))
    except (OverBudget, TooLarge):
        reason = f"looking for a renumbering takes more than the limit of {steps:,} steps"
        return Result("undecided", "renumbering", reason)


def _is_noiseless(pair: Pair) -> bool:
    """Every renumbering then suits the models, and a plain `check` goes on to the operation."""
    if pair.circuits is None or pair.fuzzing or pair.options.same:
        return False
    from ..distance.every_fault import has_noise

    return not any(map(has_noise, pair.circuits))


def _searched(pair: Pair, as_numbered: Result, budget: Budget) -> Result | Pair:
    from .candidates import Candidates

    candidates = Candidates(pair.a, pair.b, pair.options, budget)
    for index in candidates:
        budget.spend(_STEPS_TO_CONFIRM + _STEPS_TO_CONFIRM_A_DETECTOR * len(index))
        if confirmed(matched := _under(pair, index)).verdict != "different":
            return matched
    return _explained(pair, candidates, as_numbered)


def _under(pair: Pair, index: dict[int, int]) -> Pair:
    moved = {old: new for old, new in sorted(index.items()) if old != new}
    lines = [f"D{old} in {pair.b.name} is D{new} in {pair.a.name}" for old, new in moved.items()]
    return replace(pair, renumbering=Renumbering(moved), witness=tuple(lines))


def _explained(pair: Pair, candidates: Candidates, as_numbered: Result) -> Result | Pair:
    """There is no renumbering. Show what differs under the nearest, if there is one."""
    nearest = None
    if as_numbered.verdict == "different" and as_numbered.total_differences <= _FEW_DIFFERENCES:
        nearest = _under(pair, {})
    with suppress(OverBudget):
        if as_numbered.aspect == "errors" and (index := candidates.by_errors_alone()):
            matched = _under(pair, index)
            nearest = matched if confirmed(matched).verdict == "different" else nearest
    if nearest is not None:
        how = "under this one:" if nearest.witness else "as they are numbered."
        return replace(
            nearest, witness=(f"{_NONE.capitalize()}. They are shown {how}", *nearest.witness)
        )
    kind = candidates.miscounted() if pair.explain else None
    return Result("different", "renumbering", _NONE, witness=(kind,) if kind else ())


def hint(pair: Pair, result: Result) -> str | None:
    """A sentence, if it is cheap to see that this matching accepts a differing pair."""
    with suppress(OverBudget, InputError):
        if result.aspect == "operation":
            is_renumbered = " is declared " in result.reason and pair.options.same == ("operation",)
            is_renumbered = is_renumbered and bool(
                operation.with_any_numbering(pair, quick=True)[0]
            )
            return _ONLY_NUMBERING if is_renumbered else None
        if result.aspect in ("errors", "signs") and _is_worth_trying(pair, result):
            from .candidates import Candidates

            index = next(
                iter(Candidates(pair.a, pair.b, pair.options, Budget(_STEPS_FOR_HINT))), None
            )
            return _ONLY_NUMBERING if index and confirmed(_under(pair, index)) else None
    return None


def _is_worth_trying(pair: Pair, result: Result) -> bool:
    return may_be_numbering(pair, result) and all(
        not model.is_large and unrolled_targets(model.term) <= _MAX_TARGETS_FOR_HINT
        for model in pair.own_models
    )
