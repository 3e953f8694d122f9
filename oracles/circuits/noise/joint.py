"""Deciding where signed weights cannot: a channel that is too strong, or a chain that is too long.

What the two sides have in common is set aside, but for what may hide a difference. The rest falls
into independent groups, and each group's parities are multiplied out one by one.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from ....terms.budget import Budget, OverBudget
from ....terms.gf2 import Span, ones, vector_of
from ....terms.groups import classes
from ....terms.limits import MAX_TIED_DETECTORS
from ...models.periodic.runs import positions, size_of
from ...verdict import Parity, Result, Tolerance
from .faults import DisjointChannel, Unmatched
from .odd_chance import Chances, Floats, chances, seen_through

METHOD = "parities"
# Parities times cases, over all groups: some seconds.
_MAX_WORK = 1 << 29
_WORK_PER_CASE = 2_000
_MAX_UNROLLED = 200_000
_LOCAL_WINDOW = 10
_LOCAL_TRIES = 6

Sides = tuple[Sequence[DisjointChannel], Sequence[DisjointChannel]]


def compare(parts: Unmatched, whole: Sides, tolerance: Tolerance) -> Result:
    """`whole` is all the noise of each side, from which a witness gets its numbers."""
    budget, is_complete = Budget(_MAX_WORK), True
    try:
        for group in _groups(parts):
            window = _pivots([*group.a, *group.b, *group.common])
            if window is None:
                is_complete = False
            elif (differing := _differing(group, window, tolerance, budget)).any():
                return _different(_witness(whole, window, differing, tolerance))
    except OverBudget:
        is_complete = False
    if is_complete:
        return Result("equivalent", METHOD, "every parity has the same true probability in both")
    for channel in [*parts.a[:_LOCAL_TRIES], *parts.b[:_LOCAL_TRIES]]:
        window = [*channel.targets[-_LOCAL_WINDOW:]]
        differing = _differing(Unmatched([*whole[0]], [*whole[1]], []), window, tolerance, None)
        if differing.any():
            return _different(_witness(whole, window, differing, tolerance))
    reason = (
        "some disjoint channels are too strong or too long to turn into independent errors, "
        f"and they tie more than {MAX_TIED_DETECTORS} detectors together"
    )
    return Result("undecided", METHOD, reason)


def _different(parity: Parity | None) -> Result:
    return Result("different", METHOD, "the true distributions differ", parity=parity)


def _groups(parts: Unmatched) -> Iterator[Unmatched]:
    """The parts, unrolled, in groups that share no target and in which the sides may differ."""
    sizes = (size_of(c.loops) * len(c.targets) for part in parts for c in part)
    if sum(sizes) > _MAX_UNROLLED:
        raise OverBudget
    single = [
        (side, channel.moved(at))
        for side, part in enumerate(parts)
        for channel in part
        for at in positions(0, channel.loops)
    ]
    first: dict[int, int] = {}
    links = ((first.setdefault(t, at), at) for at, (_, c) in enumerate(single) for t in c.targets)
    for members in sorted(classes(len(single), links), key=len):
        group = Unmatched([], [], [])
        for side, channel in map(single.__getitem__, members):
            group[side].append(channel)
        if group.a or group.b:
            yield group


def _pivots(channels: list[DisjointChannel]) -> list[int] | None:
    """Targets whose values settle those of all the others. None if there are too many."""
    order = sorted({target for channel in channels for target in channel.targets})
    place, span = {target: at for at, target in enumerate(order)}, Span()
    for targets in {targets for channel in channels for targets, _ in channel.cases}:
        span.add(vector_of(map(place.__getitem__, targets)))
        if len(span) > MAX_TIED_DETECTORS:
            return None
    return [order[at] for at in ones(span.pivots)]


def _differing(
    group: Unmatched, window: Sequence[int], tolerance: Tolerance, budget: Budget | None
) -> Floats:
    """For each parity of the window, its gap if that is beyond the tolerance, and else zero."""
    seen = [seen_through(part, window) for part in group]
    if budget is not None:
        cases = sum(len(cases) for part in seen for cases, _ in part)
        budget.spend(cases * ((1 << len(window)) + _WORK_PER_CASE))
    a, b, common = (chances(part, np.arange(1 << len(window)), tolerance) for part in seen)
    hidden = np.abs(1 - 2 * common.odd) <= tolerance.fused_rtol + 2 * tolerance.atol
    return np.where(hidden, 0.0, _gaps(a, b, tolerance))


def _gaps(a: Chances, b: Chances, tolerance: Tolerance) -> Floats:
    gaps, rtol = np.abs(a.odd - b.odd), tolerance.fused_rtol
    allowed = np.maximum(np.maximum(a.allowed, b.allowed), rtol * np.maximum(a.odd, b.odd))
    return np.where(gaps > allowed, gaps, 0.0)


def _witness(
    whole: Sides, window: Sequence[int], differing: Floats, tolerance: Tolerance
) -> Parity | None:
    """Of the parities with the widest gaps, the one that shows best, and then the shortest."""
    widest = np.argsort(-differing, kind="stable")[: min(np.count_nonzero(differing), 256)]
    a, b = (chances(seen_through(side, window), widest, tolerance).odd for side in whole)
    gaps = np.abs(a - b)
    best = min(
        np.flatnonzero(gaps >= 0.99 * gaps.max()), key=lambda at: int(widest[at]).bit_count()
    )
    targets = tuple([t for at, t in enumerate(window) if widest[best] >> at & 1])
    return Parity(targets, float(a[best]), float(b[best])) if gaps[best] else None


def true_parity(targets: tuple[int, ...], whole: Sides, tolerance: Tolerance) -> Parity | None:
    """The parity of these targets with its true numbers, unless they are the same."""
    a, b = (float(_chance_of(targets, side, tolerance).odd[0]) for side in whole)
    return Parity(targets, a, b) if a != b else None


def shows_in(whole: Sides, parity: Parity | None, tolerance: Tolerance) -> bool:
    """Whether the parity differs beyond the tolerance with all the noise counted."""
    if parity is None:
        return False
    a, b = (_chance_of(parity.indices, side, tolerance) for side in whole)
    return bool(_gaps(a, b, tolerance)[0])


def _chance_of(
    targets: Sequence[int], side: Sequence[DisjointChannel], tolerance: Tolerance
) -> Chances:
    everything = np.array([(1 << len(targets)) - 1], dtype=object)
    return chances(seen_through(side, targets), everything, tolerance)
