"""An instruction as a run: one shape of target set, at the positions that its loops reach."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from math import prod
from typing import NamedTuple

from ....terms.budget import heeding
from ....terms.grammar import Term
from ....terms.instructions import Targets, effective, shifted
from ....terms.structure import Scope, scopes
from ...verdict import Tolerance
from .tally import NOTHING, Tally, same_probability

# (stride, count) pairs, the largest stride first.
Loops = tuple[tuple[int, int], ...]


class Run(NamedTuple):
    """`shape` has its lowest detector at 0. `a` and `b` are what each model puts at each place."""

    shape: Targets
    start: int
    loops: Loops
    a: Tally
    b: Tally

    @property
    def targets(self) -> Targets:
        return shifted(self.shape, self.start)

    @property
    def size(self) -> int:
        return size_of(self.loops)

    def covers(self, position: int) -> bool:
        """Whether the run reaches a position, given loops that nest as Stim's do."""
        rest = position - self.start
        for stride, count in self.loops:
            rest -= stride * min(max(rest // stride, 0), count - 1)
        return rest == 0


def run_at(targets: Targets, loops: Loops, a: Tally = NOTHING, b: Tally = NOTHING) -> Run:
    """The run whose first set is `targets`, sorted and not empty."""
    for target in targets:
        if target >= 0:
            return Run(shifted(targets, -target), target, loops, a, b)
    times = size_of(loops)
    return Run(targets, 0, (), a.times(times), b.times(times))


def one_sided(targets: Targets, loops: Loops, tally: Tally, *, second: bool) -> Run:
    return run_at(targets, loops, b=tally) if second else run_at(targets, loops, tally)


def positions(start: int, loops: Loops) -> Iterator[int]:
    if not loops:
        yield start
        return
    stride, count = loops[0]
    for k in range(count):
        yield from positions(start + k * stride, loops[1:])


def size_of(loops: Loops) -> int:
    """How many positions they reach."""
    return prod([count for _, count in loops])


def extent(loops: Loops) -> int:
    return sum([stride * (count - 1) for stride, count in loops])


def loops_of(scope: Scope) -> tuple[Loops, int]:
    """The loops that move a scope's detectors, and the product of the counts that do not."""
    moving: list[tuple[int, int]] = []
    times = 1
    for stride, count in sorted((block.shift, block.count) for block in scope.around):
        if stride == 0 or count == 1:
            times *= count
        elif moving and moving[-1][0] * moving[-1][1] == stride:
            moving[-1] = (moving[-1][0], moving[-1][1] * count)
        else:
            moving.append((stride, count))
    return tuple(reversed(moving)), times


def runs_of(term: Term, *, second: bool) -> Iterator[Run]:
    """The term's errors as runs on one side."""
    for scope in scopes(term):
        if not scope.iterations:
            continue
        loops, times = loops_of(scope)
        for error in heeding(scope.body.errors):
            if error.p and (targets := effective(error.targets)):
                tally = Tally.of(error.p).times(times)
                yield one_sided(targets, loops, tally, second=second)


def fused(runs: Iterable[Run], loops: Loops = ()) -> list[Run]:
    """Fuse runs without loops that are at the same place, and repeat the result by `loops`."""
    places: dict[tuple[Targets, int], Run] = {}
    for run in runs:
        if (met := places.get(run[:2])) is not None:
            run = Run(run.shape, run.start, loops, met.a.plus(run.a), met.b.plus(run.b))
        elif loops:
            run = Run(run.shape, run.start, loops, run.a, run.b)
        places[run[:2]] = run
    return list(places.values())


def unequal_cells(cells: Iterable[Run], tolerance: Tolerance) -> list[Run]:
    return [cell for cell in cells if not same_probability(cell.a, cell.b, tolerance)]
