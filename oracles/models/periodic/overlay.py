"""Fuse runs that overlap into cells that do not, without unrolling them.

For one shape, the total is a function of position. Between the places where some run starts or
ends, it repeats with the lcm of the strides, so one period stands for the whole stretch.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import pairwise
from math import gcd, lcm
from typing import NamedTuple

from ....terms.budget import Budget
from ....terms.instructions import Targets
from .runs import Loops, Run, extent, fused


class _Window(NamedTuple):
    """Positions from `low` to before `high`, which stand for their copies under `loops` too."""

    runs: list[Run]
    low: int
    high: int
    loops: Loops


def overlay(runs: Iterable[Run], budget: Budget) -> list[Run]:
    """Runs with the same total as those given, no two of which reach the same target set."""
    runs = list(runs)
    steps: dict[Targets, int] = {}
    for run in runs:
        for stride, _ in run.loops:
            steps[run.shape] = gcd(steps.get(run.shape, 0), stride)
    cells = fused(run for run in runs if run.shape not in steps)
    # Runs whose starts differ modulo every stride never meet.
    classes: dict[tuple[Targets, int], list[Run]] = defaultdict(list)
    for run in runs:
        if run.shape in steps:
            classes[run.shape, run.start % steps[run.shape]].append(run)
    for group in classes.values():
        cells += _swept(group, budget)
    return cells


def _swept(runs: list[Run], budget: Budget) -> Iterator[Run]:
    pending = [_Window(runs, min([run.start for run in runs]), max(map(_end, runs)), ())]
    while pending:
        window = pending.pop()
        budget.spend(len(window.runs) + 1)
        if any(run.loops for run in window.runs):
            pending += [_expanded(part, budget) for part in _parts(window, budget)]
        else:
            yield from fused(window.runs, window.loops)


def _end(run: Run) -> int:
    """Past the last position, and past the rest of the last period, which is steady too."""
    if not run.loops:
        return run.start + 1
    stride, count = run.loops[0]
    return run.start + max(stride * count, extent(run.loops) + 1)


def _steady(run: Run) -> tuple[int, int]:
    """Where the run looks as if its outer loop went on for ever in both directions."""
    if not run.loops:
        return run.start, run.start
    stride, count = run.loops[0]
    return run.start + max(extent(run.loops[1:]) - stride + 1, 0), run.start + stride * count


def _parts(window: _Window, budget: Budget) -> Iterator[_Window]:
    """Split a window, keeping one period of each stretch that holds two or more."""
    waiting = sorted(window.runs, key=lambda run: -run.start)
    marks = {mark for run in waiting for mark in (run.start, *_steady(run), _end(run))}
    inside = sorted(mark for mark in marks if window.low < mark < window.high)
    shortest = min(run.loops[0][0] for run in waiting if run.loops)
    low = window.low
    carried: list[Run] = []
    for left, right in pairwise([window.low, *inside, window.high]):
        while waiting and waiting[-1].start <= left:
            carried.append(waiting.pop())
        if right - left < 2 * shortest:
            continue
        budget.spend(len(carried))
        active = [run for run in carried if _end(run) > left]
        if not all(first <= left and right <= last for first, last in map(_steady, active)):
            continue
        period = lcm(*{run.loops[0][0] for run in active})
        times, rest = divmod(right - left, period)
        if times < 2:
            continue
        if low < left:
            yield _Window(carried, low, left, window.loops)
        if active:
            yield _Window(active, left, left + period, (*window.loops, (period, times)))
        low, carried = right - rest, list(active)
    if low < window.high:
        yield _Window(carried, low, window.high, window.loops)


def _expanded(window: _Window, budget: Budget) -> _Window:
    """Replace the largest stride by those of its iterations that touch the window."""
    low, high = window.low, window.high
    touching = [run for run in window.runs if run.start < high and _end(run) > low]
    largest = max([run.loops[0][0] for run in touching if run.loops], default=0)
    runs = []
    for run in touching:
        if not run.loops or run.loops[0][0] != largest:
            runs.append(run)
            continue
        inner = run.loops[1:]
        first = max(-((run.start + extent(inner) - low) // largest), 0)
        last = min(-((run.start - high) // largest), run.loops[0][1])
        budget.spend(max(last - first, 0))
        runs += [
            Run(run.shape, run.start + k * largest, inner, run.a, run.b) for k in range(first, last)
        ]
    return _Window(runs, low, high, window.loops)
