"""Looking at a runner from outside while a call takes long."""

from __future__ import annotations

import time
from contextlib import suppress

import psutil

from ...terms.processes import system
from .runner import Ready

# A fork that waits for a thread that it lacks uses no processor time.
_STALLED_SECONDS = 0.5


class OverMemory(Exception):
    pass


class Watch:
    """Memory counts once it is in use. A sanitiser or a GPU library reserves terabytes."""

    def __init__(self, runner: Ready, max_memory: int, *, may_stall: bool) -> None:
        self._pid = runner.pid
        self._most_memory = runner.memory + (max_memory << 20)
        self._may_stall = may_stall
        self._busy_for, self._busy_at = -1.0, 0.0

    def look(self) -> None:
        """Raises OverMemory; EOFError if the runner is dead; TimeoutError if it has stalled."""
        family, busy_for = system.family_of(self._pid), 0.0
        for process in family:
            with suppress(psutil.Error):
                if process.memory_info().rss > self._most_memory:
                    raise OverMemory
                busy_for += sum(process.cpu_times()[:2])
                if process.pid == self._pid and process.status() == psutil.STATUS_ZOMBIE:
                    raise EOFError  # something that it started holds its pipe open
        if busy_for != self._busy_for:
            self._busy_for, self._busy_at = busy_for, time.monotonic()
        elif self._may_stall and time.monotonic() > self._busy_at + _STALLED_SECONDS:
            raise TimeoutError
