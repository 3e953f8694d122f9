"""Gaussian elimination over GF(2), on target sets that come in arithmetic progressions."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from math import gcd
from typing import NamedTuple

from ....terms.budget import Budget
from ....terms.instructions import Targets, effective, shifted
from .runs import Run, positions, run_at


class _Row(NamedTuple):
    """`length` target sets, each `stride` past the one before."""

    targets: Targets
    stride: int = 0
    length: int = 1

    def part(self, first: int, length: int, step: int = 1) -> _Row:
        return _Row(shifted(self.targets, first * self.stride), step * self.stride, length)


class PeriodicSpan:
    """A subspace in echelon form: no two of its sets have the same highest target, or pivot."""

    def __init__(self, runs: Iterable[Run], budget: Budget) -> None:
        self._budget = budget
        self._singles: dict[int, Targets] = {}
        self._progressions: list[_Row] = []
        self._remainders: dict[int, Targets] = {}
        self.add(runs)

    def add(self, runs: Iterable[Run]) -> None:
        self._remainders.clear()
        for run in runs:
            for row in self._reduced(run, pivots_only=True):
                if row.length == 1 or row.targets[-1] < 0:
                    self._singles[row.targets[-1]] = row.targets
                else:
                    self._progressions.append(row)

    def contains(self, run: Run) -> bool:
        return next(self._reduced(run, pivots_only=True), None) is None

    def remainders(self, run: Run) -> Iterator[Run]:
        """The run modulo the subspace: the one equivalent of each set that holds no pivot."""
        for targets, stride, length in self._reduced(run, pivots_only=False):
            yield run_at(targets, ((stride, length),) if length > 1 else (), run.a, run.b)

    def _reduced(self, run: Run, *, pivots_only: bool) -> Iterator[_Row]:
        """Eliminate every target that is a pivot, or just until the highest is none."""
        longest, *others = sorted(run.loops, key=lambda loop: -loop[1]) or [(0, 1)]
        for start in positions(run.start, tuple(others)):
            pending = [_Row(shifted(run.shape, start), *longest)]
            while pending:
                row = pending.pop()
                self._budget.spend(1 + len(row.targets) // 8)
                if not row.targets or not row.length:
                    continue
                if row.length == 1 and not pivots_only:
                    left = effective(t for x in row.targets for t in self._remainder(x))
                    yield from [_Row(left)] if left else []
                    continue
                for target in row.targets[-1:] if pivots_only else reversed(row.targets):
                    if parts := self._eliminated(row, target):
                        pending += parts
                        break
                else:
                    yield row

    def _with_pivot(self, target: int) -> Targets:
        self._budget.spend(len(self._progressions))
        for row in self._progressions:
            k, rest = divmod(target - row.targets[-1], row.stride)
            if rest == 0 and 0 <= k < row.length:
                return shifted(row.targets, k * row.stride)
        return self._singles.get(target, ())

    def _remainder(self, target: int) -> Targets:
        """Remembered for each target, so that a chain of sets is walked once."""
        known, pending = self._remainders, [target]
        while target not in known:
            top = pending[-1]
            vector = self._with_pivot(top)
            if missing := [t for t in vector[:-1] if t not in known]:
                pending += missing
            else:
                lower = (t for x in vector[:-1] for t in known[x])
                known[pending.pop()] = effective(lower) if vector else (top,)
                self._budget.spend(len(known[top]) // 8)
            self._budget.spend()
        return known[target]

    def _eliminated(self, row: _Row, target: int) -> list[_Row]:
        """The row in parts, `target` taken out of one of them; nothing if it meets no pivot."""
        if row.length == 1 or target < 0:
            vector = self._with_pivot(target)
            return [row._replace(targets=effective(row.targets + vector))] if vector else []
        self._budget.spend(len(self._progressions) + len(self._singles) // 8)
        for pivots in self._progressions:
            low = pivots.targets[-1] - target
            high = low + (pivots.length - 1) * pivots.stride
            first, last = max(-(-low // row.stride), 0), min(high // row.stride, row.length - 1)
            common = gcd(row.stride, pivots.stride)
            if first > last or low % common:
                continue
            if (step := min(pivots.stride // common, row.length)) == 1:
                return self._cut(row, target, first, last)
            self._budget.spend(step)
            return [row.part(k, -((k - row.length) // step), step) for k in range(step)]
        for pivot in self._singles:
            k, rest = divmod(pivot - target, row.stride)
            if rest == 0 and 0 <= k < row.length:
                return self._cut(row, target, k, k)
        return []

    def _cut(self, row: _Row, target: int, first: int, last: int) -> list[_Row]:
        middle = row.part(first, last - first + 1)
        vector = self._with_pivot(target + first * row.stride)
        middle = middle._replace(targets=effective(middle.targets + vector))
        return [row.part(0, first), middle, row.part(last + 1, row.length - last - 1)]
