"""Showing progress on stderr: a live bar on a terminal, and a few plain lines elsewhere."""

from __future__ import annotations

import os
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager

from .common import say

# The wait doubles, which keeps a log short, up to what CI systems allow a silent job.
_FIRST_LINE_SECONDS = 10.0
_MAX_SILENT_SECONDS = 240.0


class Meter:
    """Plain lines, for a log."""

    def __init__(self) -> None:
        self._started = time.monotonic()
        self._next_line = _FIRST_LINE_SECONDS

    @property
    def seconds(self) -> float:
        return time.monotonic() - self._started

    def update(self, text: str, share_done: float) -> None:
        if (seconds := self.seconds) > self._next_line:
            self._next_line = seconds + min(seconds, _MAX_SILENT_SECONDS)
            self.announce(text)

    def announce(self, text: str) -> None:
        with self.paused():
            say(f"[{self.seconds:4.0f} s] {text}", err=True)

    @contextmanager
    def paused(self) -> Iterator[None]:
        """While something else is printed."""
        yield


class _Bar(Meter):
    def __init__(self) -> None:
        from rich.console import Console
        from rich.progress import BarColumn, Progress, TextColumn, TimeElapsedColumn

        super().__init__()
        self.bar = Progress(
            *(BarColumn(), TimeElapsedColumn(), TextColumn("{task.description}")),
            console=Console(stderr=True),
            transient=True,
            redirect_stdout=False,
            redirect_stderr=False,
        )
        self._task = self.bar.add_task("starting workers", total=1.0)

    def update(self, text: str, share_done: float) -> None:
        self.bar.update(self._task, completed=min(share_done, 0.999), description=text)

    @contextmanager
    def paused(self) -> Iterator[None]:
        self.bar.stop()
        yield
        self.bar.start()


@contextmanager
def meter() -> Iterator[Meter]:
    if sys.stderr.isatty() and not os.environ.get("CI") and os.environ.get("TERM") != "dumb":
        shown = _Bar()
        with shown.bar:
            yield shown
    else:
        yield Meter()
