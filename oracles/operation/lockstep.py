"""Running two circuits side by side, and skipping the iterations of their loops that repeat.

With results paired by a fixed rule, the two runs have a finite state between them. Once a state
comes round again, so does all that follows it, and whole periods can be left out.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Hashable, Sequence
from math import gcd

from ...terms.targets import is_result, number_in
from ...terms.text.circuits import detectors_made, records_made
from ...terms.text.syntax import Program, Statement, repeat_count, walk
from ..verdict import Budget
from .behaviour import Behaviour
from .noiseless import bits_named
from .paired_runs import PairedRuns, Parted
from .run import NoiselessRun, Wires

# Finding a period takes a few iterations, so shorter loops are just run.
SHORT_LOOP = 6
# Results that are paired wrongly pile up, and then no state ever comes round.
_MAX_STRIDES_OF_GROWTH = 8
# A wrong gate shows in the detectors within a round or two.
_STRIDES_AFTER_PARTING = 2


def is_long(statement: Statement) -> bool:
    return statement.body is not None and repeat_count(statement) > SHORT_LOOP


class Lockstep:
    def __init__(self, a: Program, b: Program, budget: Budget, *, by_site: bool) -> None:
        wires, self._budget = Wires.of(a + b), budget
        self.runs = NoiselessRun(wires, budget), NoiselessRun(wires, budget)
        self._reach = -min(map(number_in, filter(is_result, bits_named(a + b))), default=0)
        self.paired = PairedRuns(self.runs, self._reach, budget, by_site=by_site)
        self.has_skipped = False
        self.skipped_detectors = 0
        self._detectors_before_skip = 0

    def run(self, a: Program, b: Program) -> None:
        """May raise Parted, which leaves the runs where they had got to."""
        queues = deque(a), deque(b)
        while any(loops := [self._next_loop(side, queue) for side, queue in enumerate(queues)]):
            strides = self._strides(loops)
            moving = [(q, n) for q, n in zip(queues, strides, strict=True) if n]
            total = min((repeat_count(queue[0]) // n for queue, n in moving), default=0)
            if total > 1:
                stride = [_times(loop, n) for loop, n in zip(loops, strides, strict=True)]
                self._iterate(stride[0], stride[1], total)
                for queue, n in moving:
                    _shorten(queue, total * n)
            else:
                behind = min((s for s in (0, 1) if loops[s]), key=self._progress)
                first = _times(loops[behind], 1)
                _shorten(queues[behind], 1)
                queues[behind].extendleft(first)

    def _next_loop(self, side: int, queue: deque[Statement]) -> Statement | None:
        """Run up to the next long loop, which stays in the queue."""
        while queue and not is_long(queue[0]):
            statement = queue.popleft()
            if statement.body and any(map(is_long, walk(statement.body))):
                self._budget.spend(10 * repeat_count(statement) * len(statement.body))
                queue.extendleft(reversed(statement.body * repeat_count(statement)))
            else:
                self.runs[side].do([statement])
        return queue[0] if queue else None

    def _progress(self, side: int) -> int:
        return len(self.runs[side].sites) + len(self.runs[side].detectors)

    def _strides(self, loops: Sequence[Statement | None]) -> tuple[int, int]:
        """Iterations of each loop that make as many results and detectors as the other's.

        There are none while one side is an iteration behind, as when the other's loop was peeled.
        """
        made = [_times(loop, 1) for loop in loops]
        a, b = (records_made(m[0]) + detectors_made(m[0]) if m else None for m in made)
        if a == 0 or b == 0:
            return (1, 0) if a == 0 else (0, 1)
        if a is None or b is None or not -a < self._progress(0) - self._progress(1) < b:
            return 0, 0
        return b // gcd(a, b), a // gcd(a, b)

    def _iterate(self, a: Program, b: Program, total: int) -> None:
        seen: dict[Hashable, int] = {}
        backlog = growth = 0
        for done in range(total):
            try:
                period = done - seen.setdefault(self.paired.state(), done)
            except Parted:
                for _ in range(min(_STRIDES_AFTER_PARTING, total - done)):
                    self.run(a, b)
                raise
            if period:
                left = (total - done) % period
                self._skip(a, b, total - done - left)
                for _ in range(left):
                    self.run(a, b)
                return
            if self.paired.backlog > backlog:
                backlog, growth = self.paired.backlog, growth + 1
            if growth > _MAX_STRIDES_OF_GROWTH:
                raise Parted
            self.run(a, b)

    def _skip(self, a: Program, b: Program, times: int) -> None:
        if not times:
            return
        for run, stride in zip(self.runs, (a, b), strict=True):
            results = times * sum(map(records_made, stride))
            run.skipped_results += results
            # The results in reach now stand for the last of those that are skipped.
            for at in range(max(len(run.numbers) - self._reach, 0), len(run.numbers)):
                run.numbers[at] += results
        self.has_skipped = True
        self.skipped_detectors += times * sum(map(detectors_made, a))
        self._detectors_before_skip = max(len(run.detectors) for run in self.runs)

    def settled(self, *, finished: bool) -> tuple[Behaviour, Behaviour]:
        """The part of each side that is as it would be had all been run, and that any order of
        the results must map to the other's: the latest detectors, and the results in them."""
        latest = range(self._detectors_before_skip, min(len(run.detectors) for run in self.runs))
        sides = []
        for run in self.runs:
            declared = {target: run.detectors[target] for target in latest}
            members, forms = frozenset[int]().union(*declared.values()), run.results()
            if finished:
                declared |= {~k: members & results for k, results in run.observables.items()}
            results = {result: forms[result] for result in sorted(members)}
            sides.append(Behaviour(run, results, run.stabilisers() if finished else {}, declared))
        return sides[0], sides[1]


def _times(loop: Statement | None, count: int) -> Program:
    return (loop._replace(targets=(str(count),)),) if loop and count else ()


def _shorten(queue: deque[Statement], by: int) -> None:
    loop = queue.popleft()
    queue.extendleft(_times(loop, repeat_count(loop) - by))
