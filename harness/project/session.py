"""What a scan and a project's run share: lanes, progress, and the report at the end."""

from __future__ import annotations

import math
import secrets
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Protocol

from ...reports.records import installed_versions
from ...reports.render.text import counted
from ...reports.several.folder import SummaryFolder
from ...reports.several.records import Summary, TargetResult, worst_first
from ..inputs import PathLike
from ..options import FuzzOptions
from .lanes import Lanes, Line, Lost, Task, lanes
from .running import Tried, skipped

# What a target may take past its own time, for its import and for shrinking what it has found.
_IMPORT_SECONDS, _LAST_CALLS = 150.0, 20


class Progress(Protocol):
    def update(self, text: str, share_done: float) -> None: ...

    def announce(self, text: str) -> None: ...


class Session:
    def __init__(self, out: PathLike | None, seed: int | None, shown: Progress | None) -> None:
        self.started = time.monotonic()
        self.seed = secrets.randbelow(1 << 32) if seed is None else seed
        self.folder = None if out is None else SummaryFolder(Path(out))
        self.out = None if out is None else Path(out).absolute()
        self.results: dict[object, TargetResult] = {}
        self.notes: list[str] = []
        self.signal: int | None = None
        # For the progress: what is going on, and how many targets there are.
        self.stage, self.total = "", 0
        self._shown, self._done = shown, 0
        self._examples: dict[object, int] = {}

    @contextmanager
    def lanes(self, count: int, *, contained: bool) -> Iterator[Lanes]:
        with lanes(count, contained=contained, tick=self._show) as team:
            yield team
        self.signal = team.signal

    def campaign(
        self,
        key: object,
        work: Callable[[Line], TargetResult],
        options: FuzzOptions,
        after: Callable[[], None],
    ) -> Task:
        began, overtime = time.monotonic(), _IMPORT_SECONDS + _LAST_CALLS * options.timeout

        def done(result: TargetResult | Lost) -> None:
            self.results[key] = (
                skipped(options, lost(result)) if isinstance(result, Lost) else result
            )
            self._done += 1
            after()

        def is_stuck(pid: int) -> bool:
            has_begun = key in self._examples
            limit = (options.time or math.inf) + overtime if has_begun else _IMPORT_SECONDS
            return time.monotonic() > began + limit

        return Task(work, done, partial(self._hear, key), is_stuck)

    def _hear(self, key: object, news: Tried) -> None:
        self._examples[key] = news.examples
        if news.found and self._shown is not None:
            self._shown.announce(news.found)

    def _show(self) -> None:
        if self._shown is not None:
            done, inputs = self._done, counted(sum(self._examples.values()), "input")
            text = self.stage or f"{done} of {counted(self.total, 'target')} done, {inputs}"
            self._shown.update(text, done / max(self.total, 1))

    def summary(self, order: list[object], *, scanned: list[str], contained: bool) -> Summary:
        targets = worst_first([self.results[key] for key in order if key in self.results])
        summary = Summary(
            seed=self.seed,
            examples=sum(target.examples for target in targets),
            targets=targets,
            scanned=scanned,
            contained=contained,
            seconds=round(time.monotonic() - self.started, 3),
            interrupted=self.signal is not None,
            notes=list(dict.fromkeys(self.notes)),
            versions=installed_versions(),
        )
        if self.folder is not None:
            self.folder.write(summary)
        return summary


INTERRUPTED = "was not reached before the interruption"


def lost(how: Lost) -> str:
    if how.status is None:
        return "was cut short, and gave no result"
    cause = f"signal {-how.status}" if how.status < 0 else f"status {how.status}"
    return f"ended the process that was running it, with {cause}"
