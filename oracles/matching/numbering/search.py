"""Looking for a renumbering: by a quick guess, near the differences, and then among all."""

from __future__ import annotations

from collections.abc import Iterable
from contextlib import suppress
from functools import cache, partial

from ....terms.budget import Budget, OverBudget
from ....terms.errors import InputError
from ...models.periodic.compare import tables_of
from ...pair import Pair
from ...renumbering import Renumbering, Stretch
from ...verdict import Result
from ..noise import FoldedNoise, readings
from .alignment import alignments
from .candidates import Index, as_written, candidates, labels_of
from .nearby import Neighbourhood
from .sketch import Renumberings, as_permutation
from .witness import refuted, under

_STEPS_TO_CONFIRM, _STEPS_TO_CONFIRM_A_DETECTOR = 5_000, 100
_TRIES_NEARBY = 200
# A neighbourhood takes in what these find different, and no more.
_SEEN_NEARBY = ("errors", "signs", "coordinates")


def searched(pair: Pair, budget: Budget) -> Result | Pair:
    """For a pair that is not the same as it is numbered. May be over budget."""
    if (guess := _guessed(pair)) is not None and guess.trial:
        return guess
    for loops in alignments(pair):
        with suppress(OverBudget):
            if (outcome := _with_long_loops(pair, loops, Budget(budget.steps // 4))) is not None:
                return outcome
    return _among_all(pair, budget)


def _among_all(pair: Pair, budget: Budget) -> Result | Pair:
    tolerance = pair.options.tolerance
    labels = cache(partial(labels_of, pair, budget))
    census = noise = None
    for folded in readings(pair, budget):
        census = folded.census(tolerance) if folded.is_canonical(tolerance) else None
        if census and census[0] != census[1]:
            noise = None
            continue
        noise = folded.unrolled(budget)
        for index in candidates(noise, labels(), tolerance, budget):
            budget.spend(_STEPS_TO_CONFIRM + _STEPS_TO_CONFIRM_A_DETECTOR * len(index))
            if (matched := under(pair, index)).trial.verdict != "different":
                return matched
    nearest = None
    with suppress(OverBudget):
        # Under a renumbering that suits the errors, only signs or the like can differ.
        if noise and pair.trial.aspect == "errors":
            a, b = as_written(noise, tolerance)
            nearest = under(pair, Renumberings(a, b, budget).one() or {})
    is_nearer = nearest and not nearest.is_in_order and nearest.trial.verdict == "different"
    return refuted(pair, nearest if is_nearer else None, census)


def likeliest(pair: Pair, budget: Budget) -> Index | None:
    tolerance = pair.options.tolerance
    for folded in readings(pair, budget):
        if not _is_miscounted(folded, pair):
            for index in candidates(
                folded.unrolled(budget), labels_of(pair, budget), tolerance, budget
            ):
                return index
    return None


def _is_miscounted(noise: FoldedNoise, pair: Pair) -> bool:
    if not noise.is_canonical(pair.options.tolerance):
        return False
    a, b = noise.census(pair.options.tolerance)
    return a != b


def _guessed(pair: Pair) -> Pair | None:
    with suppress(InputError):
        is_large = "model" in pair.options.relations and any(m.is_large for m in pair.models)
        if is_large and (tables := tables_of(*pair.models)):
            from .bulk import guess

            if index := guess(*tables, pair.options.tolerance):
                return under(pair, as_permutation(index))
    return None


def _with_long_loops(pair: Pair, loops: list[Stretch], budget: Budget) -> Result | Pair | None:
    """None if what is near the differences does not decide."""
    shifts = Renumbering.around(loops).shifts
    if (aligned := under(pair, {}, shifts) if shifts else pair).trial:
        return aligned
    back = Renumbering.undoing(loops)
    is_refuted = True
    for noise in readings(aligned, budget):
        if _is_miscounted(noise, pair):
            continue
        near = Neighbourhood(aligned, noise, budget)
        if near.looks_different():
            continue
        is_whole = near.stands_apart()
        for matched in _each_under(pair, near.renumberings(), back, shifts):
            budget.spend(budget.steps // _TRIES_NEARBY)
            if matched.trial:
                return matched
            is_whole &= (
                matched.trial.verdict == "different" and matched.trial.aspect in _SEEN_NEARBY
            )
        is_refuted &= is_whole
    return refuted(aligned, None, None) if is_refuted else None


def _each_under(
    pair: Pair, found: Iterable[Index], back: Renumbering, shifts: tuple[tuple[int, int], ...]
) -> Iterable[Pair]:
    """Each renumbering of the aligned detectors, as one of the detectors as they are."""
    return (under(pair, {back.moved(d): new for d, new in i.items()}, shifts) for i in found)
