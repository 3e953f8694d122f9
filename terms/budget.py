"""How work is bounded: by budgets of steps, and behind them by limits on time and memory.

Steps make a verdict repeat on any machine. But a small file can ask for much in ways that no
count of steps foresees, so the work also looks at what it has really used. It is never
interrupted from outside: an exception that can come at any line leaves locks held, a tracer's too.
"""

from __future__ import annotations

import time
from collections.abc import Callable, Iterable, Iterator
from contextvars import ContextVar
from typing import TypeVar

T = TypeVar("T")

_STEPS_BETWEEN_LOOKS = 256
_SECONDS_BETWEEN_LOOKS = 0.02
# Most comparisons are over by then, and need not import psutil.
_SECONDS_BEFORE_WEIGHING = 0.5


class OverBudget(Exception):
    """An oracle has used the work that it is allowed, and must answer undecided."""


class Budget:
    def __init__(self, steps: int) -> None:
        self.steps = self.left = self._next_look = steps

    def spend(self, steps: int = 1) -> None:
        self.left -= steps
        if self.left < self._next_look:
            if self.left < 0:
                raise OverBudget
            self._next_look = max(self.left - _STEPS_BETWEEN_LOOKS, 0)
            heed_limits()


class _OverLimit(BaseException):
    """Not an Exception, which the work might catch. It carries the limit that was passed."""


class _Limit:
    def __init__(self, seconds: float, memory: float) -> None:
        self._seconds, self._memory = seconds, memory
        self._started = time.thread_time()
        self._most_memory: float | None = None
        self.next_look = 0.0

    def look(self) -> None:
        self.next_look = time.monotonic() + _SECONDS_BETWEEN_LOOKS
        used = time.thread_time() - self._started
        if used > self._seconds or (used > _SECONDS_BEFORE_WEIGHING and self._has_grown_too_far()):
            raise _OverLimit(self)

    def _has_grown_too_far(self) -> bool:
        import psutil

        now = psutil.Process().memory_info().rss
        self._most_memory = self._most_memory or now + self._memory
        return now > self._most_memory


_limits: ContextVar[tuple[_Limit, ...]] = ContextVar("limits", default=())


def within(seconds: float, memory: float, work: Callable[[], T], otherwise: Callable[[], T]) -> T:
    """`work`, unless it is seen to take more processor time than this, or this many more bytes."""
    limit = _Limit(seconds, memory)
    token = _limits.set((*_limits.get(), limit))
    try:
        return work()
    except _OverLimit as passed:
        if passed.args[0] is not limit:
            raise
    finally:
        _limits.reset(token)
    return otherwise()


def heed_limits() -> None:
    """Give up if a limit has passed. A loop that can be long calls this, or spends a budget."""
    for limit in _limits.get():
        if time.monotonic() > limit.next_look:
            limit.look()


def heeding(items: Iterable[T]) -> Iterator[T]:
    """The items, with a look at the limits now and then."""
    for count, item in enumerate(items):
        if not count % _STEPS_BETWEEN_LOOKS:
            heed_limits()
        yield item
