"""Running two circuits side by side, so that their long loops are gone through together."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections import deque
from collections.abc import Sequence
from math import gcd

from ....terms.text.circuits import detectors_made, records_made
from ....terms.text.loops import with_count
from ....terms.text.syntax import Program, Statement, repeat_count, walk
from ..run import NoiselessRun

# Finding a period takes a few iterations, so shorter loops are just run.
SHORT_LOOP = 6


def is_long(statement: Statement) -> bool:
    return statement.body is not None and repeat_count(statement) > SHORT_LOOP


def has_long_loop(program: Program) -> bool:
    return any(map(is_long, walk(program)))


class Lockstep(ABC):
    runs: Sequence[NoiselessRun]

    @abstractmethod
    def iterate(self, a: Program, b: Program, total: int) -> None:
        """Run these strides so many times, but for the periods that can be left out."""

    def run(self, a: Program, b: Program, times: int = 1) -> None:
        for _ in range(times):
            queues = deque(a), deque(b)
            while any(loops := [self._next_loop(*both) for both in enumerate(queues)]):
                self._advance(queues, loops)

    def _next_loop(self, side: int, queue: deque[Statement]) -> Statement | None:
        """Run up to the next long loop, which stays in the queue."""
        while queue and not is_long(queue[0]):
            statement = queue.popleft()
            if statement.body and has_long_loop(statement.body):
                self.runs[side].budget.spend(10 * repeat_count(statement) * len(statement.body))
                queue.extendleft(reversed(statement.body * repeat_count(statement)))
            else:
                self.runs[side].run([statement])
        return queue[0] if queue else None

    def _advance(
        self, queues: Sequence[deque[Statement]], loops: Sequence[Statement | None]
    ) -> None:
        strides = self._strides(loops)
        moving = [(queue, n) for queue, n in zip(queues, strides, strict=True) if n]
        total = min((repeat_count(queue[0]) // n for queue, n in moving), default=0)
        if total > 1:
            self.iterate(_times(loops[0], strides[0]), _times(loops[1], strides[1]), total)
            for queue, n in moving:
                _shorten(queue, total * n)
        else:
            behind = min((side for side in (0, 1) if loops[side]), key=self._progress)
            _shorten(queues[behind], 1)
            queues[behind].extendleft(_times(loops[behind], 1))

    def _progress(self, side: int) -> int:
        run = self.runs[side]
        return len(run.sites) + len(run.detectors) + run.skipped_results + run.skipped_detectors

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


def _times(loop: Statement | None, count: int) -> Program:
    return (with_count(loop, count),) if loop and count else ()


def _shorten(queue: deque[Statement], by: int) -> None:
    loop = queue.popleft()
    queue.extendleft(_times(loop, repeat_count(loop) - by))
