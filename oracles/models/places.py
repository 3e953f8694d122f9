"""Where a model's detectors are."""

from __future__ import annotations

import math
from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from fractions import Fraction
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

from ...terms.budget import Budget, OverBudget, heeding
from ...terms.grammar import Repeat, Term
from ...terms.instructions import Coordinates, Declaration, moved, placed
from ...terms.limits import MAX_LISTED_COORDINATES
from ...terms.model import Model
from ...terms.structure import declaration_count, scopes, unrolled_declarations

Place = tuple[float, ...]
_SIX_DIGITS = ", though not in the six digits that str() keeps of a circuit"
# Loops may add this many declarations before they are left folded.
_UNROLLED = 20_000
_MAX_STEPS = 20_000_000


def place_text(place: Place) -> str:
    return "(" + ", ".join(f"{x:.12g}" for x in place) + ")"


def place_difference(
    in_a: Mapping[int, Place], in_b: Mapping[int, Place]
) -> tuple[int, str] | None:
    """The first index whose places differ by more than rounding, and both of them in words."""
    for index in sorted(in_a.keys() | in_b.keys()):
        here, there = in_a.get(index, ()), in_b.get(index, ())
        if not is_same_place(here, there):
            both = " against ".join(place_text(p) if p else "none" for p in (here, there))
            is_printed = [f"{x:.6g}" for x in here] == [f"{x:.6g}" for x in there]
            return index, both + _SIX_DIGITS * is_printed
    return None


def is_same_place(a: Place, b: Place) -> bool:
    return a == b or (len(a) == len(b) and all(map(_is_close, a, b)))


def _is_close(x: float, y: float) -> bool:
    """To nine digits; but after a long loop, nine digits do not tell one round from the next."""
    size = max(abs(x), abs(y), 1.0)
    return x == y or abs(x - y) <= max(min(1e-9 * size, 1e-2), 1e-14 * size)


def as_place(coordinates: tuple[int | Fraction, ...]) -> Place:
    return tuple([float(max(min(x, 1e308), -1e308)) for x in coordinates])


class _Progression(NamedTuple):
    """What one declaration gives in the iterations of one loop."""

    first: int
    coordinates: Coordinates
    stride: int = 1
    length: int = 1
    shift: Coordinates = ()

    @property
    def last(self) -> int:
        return self.first + self.stride * (self.length - 1)


class Places:
    """The coordinates of a model's detectors. As in Stim, the first declaration counts."""

    def __init__(self, model: Model) -> None:
        outline = model.outline
        written = sum(len(scope.body.declarations) for scope in scopes(outline))
        self.is_folded = declaration_count(outline) > _UNROLLED + written
        self._outline = outline
        self._progressions = [*_progressions(outline)] if self.is_folded else []

    @cached_property
    def listed(self) -> dict[int, Place]:
        """Each detector that has coordinates. May be over budget."""
        if self.is_folded and declaration_count(self._outline) > MAX_LISTED_COORDINATES:
            raise OverBudget
        first: dict[int, Place] = {}
        for declaration in unrolled_declarations(self._outline):
            first.setdefault(declaration.target, as_place(declaration.coordinates))
        return {detector: place for detector, place in first.items() if place}

    def of(self, detectors: Iterable[int]) -> dict[int, Place]:
        """Those of these that have coordinates. May be over budget."""
        wanted = sorted(detectors)
        if not self.is_folded or (found := self._in_progressions(wanted)) is None:
            found = self.listed
        return {detector: found[detector] for detector in wanted if found.get(detector)}

    def _in_progressions(self, wanted: list[int]) -> dict[int, Place] | None:
        """None if a detector is given two places, since their order is not kept here."""
        found: dict[int, Place] = {}
        budget = Budget(_MAX_STEPS)
        for run in self._progressions:
            inside = wanted[bisect_left(wanted, run.first) : bisect_right(wanted, run.last)]
            budget.spend(len(inside))
            for detector in (d for d in inside if (d - run.first) % run.stride == 0):
                k = (detector - run.first) // run.stride
                place = as_place(placed(run.coordinates, run.shift, k))
                if found.setdefault(detector, place) != place:
                    return None
        return found

    def edges(self) -> tuple[set[int], int]:
        """Where the pattern of the declarations may change, and its period between."""
        if not self.is_folded:
            return set(self.listed), 1
        ends = {end for run in self._progressions for end in (run.first, run.last)}
        return ends, math.lcm(*{run.stride for run in self._progressions})


def _progressions(term: Term) -> Iterator[_Progression]:
    """Of the loops around each declaration, all but the longest are unrolled."""
    budget = Budget(MAX_LISTED_COORDINATES)
    for scope in scopes(term):
        if not (scope.iterations and (own := scope.body.declarations)):
            continue
        moving = sorted((b for b in scope.around if b.shift), key=lambda block: block.count)
        longest = moving.pop() if moving else Repeat(1, Term(), 1)
        budget.spend(len(own) * math.prod(block.count for block in moving))
        starts: list[tuple[int, Coordinates]] = [(0, ())]
        for block in moving:
            starts = [
                (offset + k * block.shift, moved(origin, block.coordinate_shift, k))
                for offset, origin in starts
                for k in range(block.count)
            ]
        loop = longest.shift, longest.count, longest.coordinate_shift
        for offset, origin in starts:
            for item in (item for item in own if item.target >= 0):
                yield _Progression(item.target + offset, placed(item.coordinates, origin), *loop)


class Telling(NamedTuple):
    """Detectors whose places settle those of all the others, which lie in the gaps.

    Between two edges, places change by the same step in each period. So two sides that agree in
    the first period and in the last agree in all.
    """

    detectors: list[int]
    period: int

    @property
    def gaps(self) -> list[range]:
        return [range(low + 1, high) for low, high in pairwise(self.detectors) if high > low + 1]

    def agree_between(self, a: Mapping[int, Place], b: Mapping[int, Place]) -> bool:
        starts = (at for gap in self.gaps for at in (gap.start - self.period, gap.stop))
        beside = (d for start in starts for d in range(start, start + self.period))
        return all(is_same_place(a.get(d, ()), b.get(d, ())) for d in beside)


def telling_detectors(a: Places, b: Places, more_edges: Iterable[int] = ()) -> Telling:
    (edges_a, period_a), (edges_b, period_b) = a.edges(), b.edges()
    period, detectors = math.lcm(period_a, period_b), list[int]()
    for edge in sorted(edges_a.union(edges_b, more_edges)):
        if len(detectors) + period > MAX_LISTED_COORDINATES:
            raise OverBudget
        start = detectors[-1] + 1 if detectors else 0
        detectors += range(max(start, edge - period), edge + period + 1)
    return Telling(detectors, period)


def declared(term: Term) -> object:
    """A value that is equal for terms whose declarations are written alike."""
    return [
        (item.count, item.shift, item.coordinate_shift, declared(item.body))
        if isinstance(item, Repeat)
        else item
        for item in term.items
        if isinstance(item, Repeat | Declaration)
    ]


def by_place(*sides: Mapping[int, Place]) -> list[dict[Place, list[int]]]:
    """Places that differ only as sums of floats do are one, under the same key on each side."""
    values = sorted({x for found in sides for place in found.values() for x in place})
    snapped = dict(zip(values, values, strict=True))
    for lower, upper in pairwise(values):
        are_whole = lower.is_integer() and upper.is_integer()
        if not are_whole and _is_close(snapped[lower], upper):
            snapped[upper] = snapped[lower]
    groups: list[dict[Place, list[int]]] = [defaultdict(list) for _ in sides]
    for found, group in zip(sides, groups, strict=True):
        for detector, place in heeding(sorted(found.items())):
            group[tuple([snapped[x] for x in place])].append(detector)
    return groups
