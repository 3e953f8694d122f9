"""Pairing detectors by their coordinates."""

from __future__ import annotations

import math
from bisect import bisect_left, bisect_right
from contextlib import suppress
from dataclasses import replace

from ...terms.errors import InputError
from ...terms.model import Model
from ...terms.structure import declaration_count, scopes, target_counts
from ..models.periodic import compare as periodic
from ..models.places import Place, declared, detectors_by_place
from ..pair import Pair
from ..renumbering import MAX_UNROLLED, Renumbering, growth
from ..verdict import OverBudget, Result
from .confirming import may_be_numbering

_ONLY_NUMBERING = (
    "The models are the same but for the numbering of their detectors; "
    "--match coordinates accepts that."
)
# A hint may unroll this much, and one line or target for each few characters that were read anyway.
_FREE_GROWTH = 20_000
_CHARACTERS_PER_CELL = 20

_Places = dict[Place, list[int]]


def compare(pair: Pair) -> Result | Pair:
    (a, b), tolerance = pair.own_models, pair.options.tolerance
    if max(growth(a.term), growth(b.term)) > MAX_UNROLLED:
        if declared(a.outline) == declared(b.outline) and periodic.compare(a, b, tolerance):
            return pair
        reason = f"matching by coordinates unrolls at most {MAX_UNROLLED:,} lines and targets"
        return Result("undecided", pair.options.method, reason)
    in_a, in_b = detectors_by_place(a, b, limit=math.inf)
    doubt = _doubt(a, in_a) or _doubt(b, in_b)
    first, *others = (replace(pair, renumbering=r) for r in _renumberings(a, b, in_a, in_b, doubt))
    # Where the pairing is a guess, any guess that makes the models agree is right.
    for guess in [first, *others] if doubt and others else []:
        if periodic.compare(*guess.models, tolerance, witness=False):
            return guess
    return first


def _renumberings(
    a: Model, b: Model, in_a: _Places, in_b: _Places, doubt: str | None
) -> list[Renumbering]:
    """Detectors with no coordinates are paired in their order, or else by their indices."""
    index = {
        old: new
        for place, group in in_b.items()
        for old, new in zip(group, in_a.get(place, ()), strict=False)
    }
    placed_a, placed_b = ({d for group in side.values() for d in group} for side in (in_a, in_b))
    sure = frozenset(
        group[0] for at, group in in_a.items() if len(group) == len(in_b.get(at, ())) == 1
    )
    if placed_a == placed_b == index.keys():
        return [Renumbering(index, doubt, sure=sure)]
    spare = max(target_counts(a.term)[0], target_counts(b.term)[0]) + len(index)
    olds, gaps = sorted(index), [new - at for at, new in enumerate(sorted(index.values()))]

    def unless_placed(old: int, new: int) -> int:
        return old + spare if old in placed_b or new in placed_a else new

    def in_order(old: int) -> int:
        rank = old - bisect_left(olds, old)
        return unless_placed(old, rank + bisect_right(gaps, rank))

    return [
        Renumbering(index, doubt, in_order, sure),
        Renumbering(index, doubt, lambda old: unless_placed(old, old), sure),
    ]


def _doubt(model: Model, places: _Places) -> str | None:
    if shared := next((group for group in places.values() if len(group) > 1), None):
        return f"{model.name}: D{shared[0]} and D{shared[1]} have the same coordinates"
    used: set[int] = set()
    for scope in scopes(model.term):
        if named := {t for error in scope.body.errors for t in error.targets if t >= 0}:
            used.update(t + at for at in scope.offsets() for t in named)
    unplaced = used.difference(*places.values())
    return f"{model.name}: D{min(unplaced)} has no coordinates" if unplaced else None


def hint(pair: Pair, result: Result) -> str | None:
    """A sentence, if this matching would have accepted a pair that was found different."""
    if not (result.differences and may_be_numbering(pair, result)):
        return None
    with suppress(OverBudget, InputError):
        return _ONLY_NUMBERING if _would_match(pair) else None
    return None


def _would_match(pair: Pair) -> bool:
    (a, b), tolerance = pair.own_models, pair.options.tolerance
    affordable = _FREE_GROWTH + (len(a.text) + len(b.text)) // _CHARACTERS_PER_CELL
    if max(declaration_count(a.outline), declaration_count(b.outline)) > affordable:
        return False
    if declared(a.outline) == declared(b.outline):
        return False
    in_a, in_b = detectors_by_place(a, b, limit=affordable)
    if in_a == in_b or in_a.keys() != in_b.keys():
        return False
    index = {old: new for at in in_a for old, new in zip(in_b[at], in_a[at], strict=False)}
    if (
        sorted(index) == sorted(index.values())
        and (first := a.known_table)
        and (second := b.known_table)
    ):
        from ..models.periodic.columns import mismatches, renumbered

        return not any(mismatches(first, renumbered(second, index), tolerance, 0).census[1:])
    if a.is_large or b.is_large or max(growth(a.term), growth(b.term)) > affordable:
        return False
    from ..comparisons.model import compare as compare_models

    matched = compare(replace(pair, explain=False))
    return isinstance(matched, Pair) and bool(compare_models(matched))
