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


class Pace:
    def __init__(self, shard: Shard) -> None:
        self._shard, self._seconds = shard, shard.plan.seconds
        self._latest: deque[float] = deque(maxlen=5)
        self._spent: dict[str, float] = defaultdict(float)

    @property
    def call_seconds(self) -> float:
        """Of a usual call. The first alone says nothing, since it may compile."""
        return sorted(self._latest)[(len(self._latest) - 1) // 2] if len(self._latest) > 1 else 0.0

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
            self._shard.count("dear", by=self.is_dear)

    @contextmanager
    def shrinking(self) -> Iterator[None]:
        started = time.monotonic()
        try:
            yield
        finally:
            self._spend(SHRINKING, time.monotonic() - started)

    def shrinking_limit(self) -> Callable[[], bool]:
        """Whether a shrink that starts now must end, so that the search can go on."""
        is_late = self._shard.shrinking_limit()
        if self._shard.plan.max_findings == 1:
            return is_late
        share = 0 if self.is_tired_of_shrinking else _ONE_SHRINK * self._seconds
        end = time.monotonic() + max(share, SHRINKING_GRACE_SECONDS)
        return lambda: is_late() or time.monotonic() > end

    def _spend(self, on: str, seconds: float) -> None:
        self._spent[on] += seconds
        self._shard.count("microseconds", on, by=round(1e6 * seconds))
