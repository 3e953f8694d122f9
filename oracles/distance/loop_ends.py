"""Bounds on the distance of faults that are too many to unroll.

The faults near the ends of each loop are some of the faults, so their distance is an upper bound.
Winding the middle of each loop round a short cycle merges detectors, so that what was unseen is
still unseen: that gives a lower bound. The two meet unless the distance grows with a loop.
"""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Sequence
from contextlib import suppress
from math import gcd

from ...terms.budget import OverBudget
from ...terms.instructions import Targets, effective, shifted
from ..models.periodic.runs import extent
from .bounds import Bounds
from .faults import Fault, target_sets
from .search import Distance

# Iterations at each end, and in the cycle. More are tried while the bounds stay apart.
_ENDS = (2, 6, 18)


class DistanceFromEnds:
    def __init__(self, faults: Sequence[Fault], limit: int) -> None:
        self._upper, self._lower = _both(faults, limit, _ENDS[0])
        with suppress(OverBudget):
            for ends in _ENDS[1:]:
                # A longer model would only make a search that is still to come harder.
                if self._lower.bounds.upper < self._upper.bounds.lower:
                    self._upper, self._lower = _both(faults, limit, ends)

    @property
    def bounds(self) -> Bounds:
        return Bounds(self._lower.bounds.lower, self._upper.bounds.example)

    def search(self, effort: float, *, exhaustive: bool) -> None:
        for distance in (self._upper, self._lower):
            if not self.bounds.is_exact:
                distance.search(effort / 2, exhaustive=exhaustive)


def _both(faults: Sequence[Fault], limit: int, ends: int) -> tuple[Distance, Distance]:
    # One that is certain may be undone by another, in an iteration that is left out.
    possible = [fault._replace(is_certain=False) for fault in faults]
    sure = [fault for fault in faults if not fault.is_certain]
    shortened = [fault for fault in faults if _cut_strides(fault, ends)]
    if not any(fault.is_certain for fault in shortened):
        possible = sure = list(faults)
    middles = _middles(shortened, ends)

    def middle_of(detector: int) -> tuple[int, int, int] | None:
        at = bisect_right(middles, detector, key=lambda middle: middle[0])
        return middles[at - 1] if at and detector <= middles[at - 1][1] else None

    def wound(target: int, middle: tuple[int, int, int] | None) -> int:
        if middle is None or target < 0:
            return target
        return middle[0] + (target - middle[0]) % (ends * middle[2])

    near_ends = target_sets(possible, limit, ends)
    merged = [effective(wound(t, middle_of(t)) for t in targets) for targets in near_ends]
    for fault in shortened:
        middle = middle_of(fault.targets[-1] + ends * min(_cut_strides(fault, ends)))
        assert middle is not None
        for turn in range(ends):
            targets: Targets = shifted(fault.targets, turn * middle[2])
            merged.append(effective(wound(t, middle) for t in targets))
    upper = near_ends if sure is possible else target_sets(sure, limit, ends)
    return Distance(upper), Distance(dict.fromkeys(filter(None, merged)))


def _cut_strides(fault: Fault, ends: int) -> list[int]:
    return [stride for stride, count in fault.loops if count > 2 * ends]


def _middles(faults: Sequence[Fault], ends: int) -> list[tuple[int, int, int]]:
    """Disjoint ranges of detectors that hold every iteration left out, each with its period."""
    ranges = set()
    for fault in faults:
        margin = ends * min(_cut_strides(fault, ends))
        first = min(target for target in fault.targets if target >= 0)
        period = gcd(*(stride for stride, _ in fault.loops))
        ranges.add((first + margin, fault.targets[-1] + extent(fault.loops) - margin, period))
    middles: list[tuple[int, int, int]] = []
    for low, high, period in sorted(ranges):
        if middles and low <= middles[-1][1]:
            start, end, other = middles.pop()
            middles.append((start, max(end, high), gcd(period, other)))
        else:
            middles.append((low, high, period))
    return middles
