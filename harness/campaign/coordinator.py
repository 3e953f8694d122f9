"""Running a plan: start the workers, take their events, stop when told, and always write."""

from __future__ import annotations

import signal
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace

from ...reports.records import Finding, Report
from ...terms.errors import InputError
from ..plan import Abort, Event, Plan, Shard
from .report_builder import ReportBuilder
from .shard import work

# Told the number of examples so far, and the finding if one has just been made.
Watcher = Callable[[int, Finding | None], None]


class Fault(Exception):
    """A worker met a fault in demfuzz itself. The message is its traceback."""


class Campaign:
    def __init__(
        self,
        plan: Plan,
        watcher: Watcher | None = None,
        interrupted: Callable[[], bool] = bool,
        shard: Callable[..., Shard] = Shard,
    ) -> None:
        """`interrupted` stops it as a signal would. `shard` makes that of a run in this process."""
        self._interrupted, self._shard = interrupted, shard
        self._plan = plan
        self._watcher = watcher
        self._builder = ReportBuilder(plan)
        self._lock = threading.Lock()
        self._stopping = False
        self._abort: Abort | None = None
        self.signal: int | None = None

    def run(self, *, in_process: bool) -> Report:
        started, workers, abandoned = time.monotonic(), 1, False
        with self._stopping_on_signals():
            if in_process:
                work(self._shard(self._plan, 0, 1, self._take, self._must_stop))
            else:
                from .workers.team import run_on_workers

                workers, abandoned = run_on_workers(self._plan, self._take, self._must_stop)
            with self._lock:
                report = self._builder.report(
                    seconds=time.monotonic() - started,
                    workers=workers,
                    interrupted=bool(self.signal or self._abort or self._interrupted()),
                )
            report = replace(report, abandoned=abandoned)
            # A campaign that never got going leaves the last one's report as it was.
            if self._builder.folder and (self._abort is None or report.examples or report.findings):
                self._builder.folder.write(report)
        if self._abort is not None and self.signal is None:
            raise (InputError if self._abort.users_mistake else Fault)(self._abort.message)
        return report

    def _must_stop(self) -> bool:
        return self._stopping or self._interrupted()

    def _take(self, event: Event) -> None:
        """Called from one thread for each worker."""
        with self._lock:
            found = None
            try:
                if isinstance(event, Abort):
                    self._abort = self._abort or event
                elif isinstance(event, Finding):
                    found = event if self._builder.add(event) else None
                else:
                    self._builder.enter(event)
            except InputError as error:
                self._abort = Abort(str(error), users_mistake=True)
            if self._abort is not None or self._builder.is_full:
                self._stopping = True
            if self._watcher is not None:
                self._watcher(self._builder.examples, found)

    @contextmanager
    def _stopping_on_signals(self) -> Iterator[None]:
        def stop(number: int, _: object) -> None:
            self.signal, self._stopping = number, True

        on_main_thread = threading.current_thread() is threading.main_thread()
        numbers = (signal.SIGINT, signal.SIGTERM) if on_main_thread else ()
        before = {number: signal.signal(number, stop) for number in numbers}
        try:
            yield
        finally:
            for number, handler in before.items():
                signal.signal(number, handler)
