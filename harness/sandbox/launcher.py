"""What the two ways of starting a runner have in common."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable

from ...terms.processes.channel import Channel
from ..target.loading import Job

# Blocks until a condition holds, trying it with a few seconds at a time. May raise TimeoutError.
Waiter = Callable[[Callable[[float], bool]], None]


class Launcher(ABC):
    # Whether its runners are forks of a process that has other threads, which they lack.
    lacks_threads = False

    @abstractmethod
    def start(self, job: Job, wait: Waiter) -> Channel:
        """Start a runner. There is one at a time."""

    @abstractmethod
    def end(self, *, expect_exit: bool) -> int | None:
        """End the runner and all that it started. Give its status, if it had ended by itself."""

    @abstractmethod
    def head_count(self) -> int:
        """How many processes there are."""

    @abstractmethod
    def close(self) -> None: ...
