"""A renumbering, or the lack of one, as it is shown."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise
from typing import TYPE_CHECKING

from ....terms.instructions import target_names
from ...pair import Pair
from ...renumbering import Renumbering
from ...verdict import Result

if TYPE_CHECKING:
    from ..noise import ErrorCensus

_NONE = "no renumbering of the detectors makes them the same"
# With no more differences than this, the numbering is hardly what is wrong.
_FEW_DIFFERENCES = 10
_LONG_STRETCH = 100


def under(pair: Pair, index: dict[int, int], shifts: tuple[tuple[int, int], ...] = ()) -> Pair:
    renumbering = Renumbering(index, shifts)
    return replace(pair, renumbering=renumbering, witness=tuple(_lines(pair, renumbering)))


def _lines(pair: Pair, renumbering: Renumbering) -> Iterator[str]:
    a, b = pair.a.name, pair.b.name
    for (start, by), (end, _) in pairwise(renumbering.steps):
        if by and renumbering.shifts and end - start > _LONG_STRETCH:
            yield f"D{start} to D{end - 1} in {b} are D{start + by} to D{end - 1 + by} in {a}"
        elif by:
            yield from (f"D{old} in {b} is D{old + by} in {a}" for old in range(start, end))


def refuted(
    as_numbered: Pair, nearest: Pair | None, census: list[ErrorCensus] | None
) -> Result | Pair:
    """There is no renumbering. Show what differs under the nearest, if there is one."""
    trial = as_numbered.trial
    is_near = trial.verdict == "different" and trial.total_differences <= _FEW_DIFFERENCES
    if nearest is None and is_near:
        nearest = as_numbered
    if nearest is not None:
        how = "under this one:" if nearest.witness else "as they are numbered."
        first = f"{_NONE.capitalize()}. They are shown {how}"
        return replace(nearest, witness=(first, *nearest.witness))
    lines = _miscounted(as_numbered, *census) if census and as_numbered.explain else ()
    return Result("different", "renumbering", _NONE, witness=lines)


def _miscounted(pair: Pair, a: ErrorCensus, b: ErrorCensus) -> tuple[str, ...]:
    """A kind of error of which one side has more."""
    if not (unequal := [kind for kind in a | b if a[kind] != b[kind] and kind[0] > 0]):
        return ()
    p, size, observables = kind = max(unequal)
    flipped = " and ".join([f"{size} detector{'s' * (size != 1)}", *target_names(observables)])
    counts = f"{a[kind]:,} in {pair.a.name}, and {b[kind]:,} in {pair.b.name}"
    return (f"errors of probability {p:.12g} that flip {flipped}: {counts}",)
