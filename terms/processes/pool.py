"""Running jobs in children, so that one that crashes or passes a limit loses only itself.

The standard library's pools give up every job when one process dies, and cannot be stopped
in the middle of one. Nothing here forks, so it works alike on every system.
"""

from __future__ import annotations

import math
import sys
import time
from collections import deque
from collections.abc import Callable, Generator, Sequence
from dataclasses import dataclass
from typing import Any, TypeVar

from . import system
from .channel import Channel
from .child import Child, command_for

T = TypeVar("T")

_POLL_SECONDS = 0.002
_SECONDS_BETWEEN_LOOKS = 0.25


@dataclass(frozen=True)
class Died:
    """In place of a result. The status is negative for a signal, and None if a limit ended it."""

    status: int | None


def results(
    jobs: Sequence[Callable[[], T]],
    workers: int,
    *,
    seconds: float = math.inf,
    memory: float = math.inf,
    on_progress: Callable[[int], None] = lambda done: None,
) -> Generator[T | Died, None, None]:
    """Each picklable job's result, in order. Closing the generator ends the children."""
    waiting, done = deque(enumerate(jobs)), dict[int, "T | Died"]()
    slots = [_Slot(seconds, memory) for _ in jobs[:workers]]
    try:
        for at in range(len(jobs)):
            while at not in done:
                for slot in slots:
                    if slot.index is None and waiting:
                        slot.take(*waiting.popleft())
                    done |= slot.poll()
                on_progress(at + len(done))
            yield done.pop(at)
    finally:
        for slot in slots:
            slot.end()


class _Slot:
    """One job at a time, and a child that is replaced when it dies."""

    def __init__(self, seconds: float, memory: float) -> None:
        self._seconds, self._memory = seconds, memory
        self._child: Child | None = None
        self._unsent: list[object] = []
        self._deadline = self._next_look = math.inf
        self.index: int | None = None

    def take(self, index: int, job: Callable[[], object]) -> None:
        self.index, self._unsent = index, [job]
        if self._child is None:
            self._child = Child(command_for(__name__, serve.__name__))
            self._unsent.insert(0, (self._seconds, self._memory))
        self._deadline = time.monotonic() + self._seconds
        self._next_look = time.monotonic() + _SECONDS_BETWEEN_LOOKS

    def poll(self) -> dict[int, Any]:
        """The job's result under its index, once it has one."""
        if (index := self.index) is None or (child := self._child) is None:
            return {}
        try:
            if child.has_started(_POLL_SECONDS):
                while self._unsent:
                    child.channel.send(self._unsent.pop(0))
                if child.channel.is_ready(_POLL_SECONDS):
                    result, self.index = child.channel.receive(), None
                    return {index: result}
        except (EOFError, OSError):
            return {index: Died(self.end(expect_exit=True))}
        return {index: Died(self.end())} if self._is_over_a_limit(child) else {}

    def _is_over_a_limit(self, child: Child) -> bool:
        if (now := time.monotonic()) < self._next_look:
            return False
        self._next_look = now + _SECONDS_BETWEEN_LOOKS
        if now > self._deadline:
            return True
        # Only Linux holds a process to its limit.
        is_watched = self._memory < math.inf and sys.platform != "linux"
        return is_watched and sum(map(system.memory_of, child.family())) > self._memory

    def end(self, *, expect_exit: bool = False) -> int | None:
        child, is_idle = self._child, self.index is None
        self._child = self.index = None
        if child and not is_idle:
            return child.end(expect_exit=expect_exit)
        if child:
            child.dismiss()
        return None


def serve(parent: Channel) -> None:
    seconds, memory = parent.receive()
    while True:
        # These hold between the parent's looks, and when the parent has been killed.
        system.limit(seconds=time.process_time() + 2 * seconds, memory=memory)
        parent.send(parent.receive()())
