"""Running every table of a project file, side by side, within one allowance of time."""

from __future__ import annotations

import json
import math
from collections import Counter, deque
from dataclasses import replace
from functools import partial

from ...reports.several.folder import SummaryFolder, folder_name
from ...reports.several.records import Summary, TargetResult
from ..campaign.planning import DEFAULT_SECONDS
from ..options import FuzzOptions
from .file import Project, Table
from .keys import keys_of
from .lanes import Line, Task
from .running import Place, label_of, run_table, skipped
from .session import INTERRUPTED, Progress, Session
from .sharing import Allowance

# These say how long to search, and not what for.
_NOT_TELLING = ("examples", "workers", "tx", "max-findings")


class ProjectRun:
    def __init__(self, project: Project, workers: int, shown: Progress | None = None) -> None:
        self._project = project
        self._options = [FuzzOptions(**table.values) for table in project.tables]
        self._labels = Counter(map(label_of, self._options))
        self._waiting = deque(range(len(project.tables)))
        self.session = Session(project.run.out, self._options[0].seed, shown)
        self.session.total = len(project.tables)
        # Remote workers serve one target at a time.
        is_remote = any(options.tx for options in self._options)
        self._workers = project.run.workers or workers
        self._lanes = 1 if is_remote else min(self._workers, len(project.tables))
        deadline = self.session.started + (project.run.time or DEFAULT_SECONDS)
        self._allowance = Allowance(deadline, self._lanes, sum(map(self._shares, self._options)))

    def run(self) -> Summary:
        for table, options in zip(self._project.tables, self._options, strict=True):
            if options.baseline is not None:
                SummaryFolder(table.directory / options.baseline).report_for(label_of(options))
        if self.session.folder is not None:
            self.session.folder.prepare()
        with self.session.lanes(self._lanes, contained=self._project.contained) as lanes:
            lanes.run(self._next_task)
        for at in self._waiting:
            self.session.results[at] = skipped(self._options[at], INTERRUPTED)
        order: list[object] = list(range(len(self._options)))
        return self.session.summary(order, scanned=[], contained=self._project.contained)

    def _shares(self, options: FuzzOptions) -> bool:
        """Unless a time is given for the whole run, a table with a limit has just that."""
        return bool(self._project.run.time) or not (options.time or options.examples)

    def _next_task(self) -> Task | None:
        if not self._waiting:
            return None
        options = self._options[at := self._waiting.popleft()]
        seconds = options.time or math.inf
        if self._shares(options):
            seconds = min(seconds, self._allowance.take(at))
        most = max(self._workers // self._lanes, 1)
        local = self._project.run.workers if options.tx else most
        place = Place(self._project.tables[at].directory, self.session.out, self._folder(options))
        options = replace(
            options,
            time=seconds if seconds < math.inf else None,
            seed=self.session.seed if options.seed is None else options.seed,
            workers=min(options.workers, self._workers) if options.workers else local,
        )
        work = partial(_run, self._project.tables[at], options, place)
        release = partial(self._allowance.release, at)
        return self.session.campaign(at, work, options, release)

    def _folder(self, options: FuzzOptions) -> str:
        if self._labels[label := label_of(options)] == 1:
            return folder_name(label)
        keys = {key: value for key, value in keys_of(options).items() if key not in _NOT_TELLING}
        return folder_name(label, json.dumps(keys, sort_keys=True))


def _run(table: Table, options: FuzzOptions, place: Place, line: Line) -> TargetResult:
    result = run_table(options, place, line)
    if result.status == "skipped" and not result.examples:
        return replace(result, reason=f"{result.reason}\nIt is in {table.place}.")
    return result
