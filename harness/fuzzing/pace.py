"""Where a worker's time goes, and what it does about a target that is slow or that hangs.

A quick target never meets any of this, so its seeded runs still repeat.
"""

from __future__ import annotations

import math
import time
from collections import defaultdict, deque
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from ..calls import Reply
from ..plan import SHRINKING_GRACE_SECONDS, Shard

CALLS, HANGS, SHRINKING = "calls", "hangs", "shrinking"
_DEAR_SECONDS = 0.1
# Of the campaign's time: what one shrink may take, all of them together, and hangs.
_ONE_SHRINK, _ALL_SHRINKS, _ALL_HANGS = 0.2, 0.5, 0.25
# What a new process may take to warm up, if one is to be started only to confirm a finding.
_ONE_WARM_UP, _SHORT_WARM_UP_SECONDS = 0.025, 1.0
# Where calls are dear, the time is for shrinking wrong outputs. An exception gets this part.
_FOR_AN_EXCEPTION = 0.25


class Pace:
    def __init__(self, shard: Shard) -> None:
        self._shard, self._seconds = shard, shard.plan.seconds
        self._latest: deque[float] = deque(maxlen=5)
        self._spent: dict[str, float] = defaultdict(float)
        self._first = self._slowest = self._total = 0.0
        self._calls = 0

    @property
    def call_seconds(self) -> float:
        """Of a usual call; or the mean, for a target that is slow on just some inputs.

        One call alone says nothing, since it may compile.
        """
        if self._calls < 2:
            return 0.0
        usual = sorted(self._latest)[(len(self._latest) - 1) // 2]
        return max(usual, (self._total - self._slowest) / (self._calls - 1))

    @property
    def is_slow_to_warm_up(self) -> bool:
        return self._first > max(_ONE_WARM_UP * self._seconds, _SHORT_WARM_UP_SECONDS)

    @property
    def is_dear(self) -> bool:
        return self._seconds < math.inf and self.call_seconds > _DEAR_SECONDS

    @property
    def is_tired_of_hangs(self) -> bool:
        return self._spent[HANGS] > _ALL_HANGS * self._seconds

    @property
    def is_tired_of_shrinking(self) -> bool:
        return self._spent[SHRINKING] > _ALL_SHRINKS * self._seconds

    def note(self, reply: Reply, seconds: float) -> None:
        """One example, with the seconds that all its calls took."""
        self._spend(HANGS if reply.failure_kind == "timeout" else CALLS, seconds)
        if reply.status == "returned":
            self._latest.append(reply.seconds)
            self._first = self._first if self._calls else reply.seconds
            self._slowest = max(self._slowest, reply.seconds)
            self._calls, self._total = self._calls + 1, self._total + reply.seconds
            self._shard.count("dear", by=self.is_dear)

    @contextmanager
    def shrinking(self) -> Iterator[None]:
        started = time.monotonic()
        try:
            yield
        finally:
            self._spend(SHRINKING, time.monotonic() - started)

    def shrinking_limit(self, *, of_an_exception: bool = False) -> Callable[[], bool]:
        """Whether a shrink that starts now must end, so that the search can go on."""
        is_late = self._shard.shrinking_limit()
        if self._shard.plan.max_findings == 1:
            return is_late
        share = 0 if self.is_tired_of_shrinking else _ONE_SHRINK * self._seconds
        part = _FOR_AN_EXCEPTION if of_an_exception and self.is_dear else 1
        end = time.monotonic() + part * max(share, SHRINKING_GRACE_SECONDS)
        return lambda: is_late() or time.monotonic() > end

    def _spend(self, on: str, seconds: float) -> None:
        self._spent[on] += seconds
        self._shard.count("microseconds", on, by=round(1e6 * seconds))
