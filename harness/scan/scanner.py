"""A scan from start to end: find the functions, probe each, fuzz each, and report."""

from __future__ import annotations

import math
import time
from collections import deque
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

from ...reports.files import write_whole
from ...reports.several.folder import SummaryFolder, folder_name
from ...reports.several.project_text import project_text, require_replaceable
from ...reports.several.records import PROJECT_FILE, Summary, TargetResult
from ...terms.errors import InputError
from ..options import FuzzOptions
from ..project.lanes import Lanes, Lost, Task
from ..project.running import Place, skipped
from ..project.session import INTERRUPTED, Progress, Session, lost
from ..project.sharing import Allowance
from .discovery.calls import NO_INPUT, Candidate
from .discovery.listing import NotInstalled, discover
from .discovery.modules import HangWatch, Importing, Note
from .options import ScanOptions
from .proposing import Ready, prepare
from .trying import MOST_OF_A_SHARE, try_out

_SECONDS_PER_FUNCTION, _LEAST_SECONDS = 8.0, 30.0
# Of the whole time; and how many times its share of that one function may take, up to a limit.
_PROBING_SHARE, _EAGERNESS, _PROBING_SECONDS = 0.3, 2.0, 4.0
# With --examples alone, a scan should repeat however busy the machine is.
_UNHURRIED_SECONDS = 30.0
# Past so many times --time, and these seconds, the functions that are left are skipped.
_OVERRUN, _OVERRUN_SECONDS = 1.5, 20.0
_SHORT_SECONDS = 1.5
# Against a function that is tried only for crashes.
_WEIGHT_OF_A_COMPARISON = 4
_FROM_EACH_GENERATOR, _FROM_ALL_GENERATORS = 3, 12
_STUCK_SECONDS = 150.0


class Scanner:
    def __init__(
        self, packages: Sequence[str], options: ScanOptions, shown: Progress | None = None
    ) -> None:
        self._packages = _checked(packages)
        self._options = options
        self.session = Session(options.out, options.seed, shown)
        self._base = options.carried_to(
            FuzzOptions,
            **dict.fromkeys(("time", "out", "baseline", "workers")),
            seed=self.session.seed,
            allow_refusals=True,
        )
        self._ready: dict[Candidate, Ready] = {}
        self._library: list[str] = []

    def run(self) -> Summary:
        session, options = self.session, self._options
        if options.baseline is not None:
            SummaryFolder(Path(options.baseline)).report_for("")
        with session.lanes(options.workers or 1, contained=True) as lanes:
            candidates = self._discovered(lanes)
            if session.folder is not None:
                session.folder.prepare()
                require_replaceable(session.folder.path / PROJECT_FILE)
            self._probe(lanes, candidates)
            self._fuzz(lanes)
        if session.signal is not None and not candidates:  # it leaves the last report as it was
            session.folder = None
        unreached = INTERRUPTED if session.signal else "was not reached: the scan needs more --time"
        for candidate in candidates:
            if candidate not in session.results and (candidate.is_sure or candidate in self._ready):
                reason = unreached if candidate.calls else candidate.obstacle
                session.results[candidate] = self._skipped(candidate, reason)
        summary = session.summary([*candidates], scanned=self._packages, contained=True)
        if session.folder is not None:
            write_whole(session.folder.path / PROJECT_FILE, project_text(summary))
        return summary

    def _discovered(self, lanes: Lanes) -> list[Candidate]:
        found: list[Candidate] = []
        left_out: list[str] = []
        tasks: deque[Task] = deque()

        def begin() -> None:
            watch = HangWatch()
            work = partial(discover, self._packages, tuple(left_out))
            tasks.append(Task(work, partial(done, watch), partial(hear, watch), watch.is_stuck))

        def hear(watch: HangWatch, news: Importing | Note) -> None:
            if isinstance(news, Note):
                self.session.notes.append(news.text)
            else:
                watch.hear(news)
                self.session.stage = f"importing {watch.module}"

        def done(watch: HangWatch, result: list[Candidate] | NotInstalled | Lost) -> None:
            if isinstance(result, NotInstalled):
                raise InputError(
                    f"no package {result.package!r} is installed where demfuzz runs, or lies in "
                    "this folder. Give the name that you would import."
                )
            if not isinstance(result, Lost):
                found.extend(result)
            elif lanes.signal is None:
                if watch.module in (None, *left_out):
                    raise InputError(f"the search for functions {lost(result)}")
                how = "hangs" if result.status is None else "ends the process"
                self.session.notes.append(f"{watch.module} cannot be imported: it {how}")
                left_out.append(str(watch.module))
                begin()

        self.session.stage = "starting"
        begin()
        lanes.run(lambda: tasks.popleft() if tasks else None)
        return found

    def _seconds(self, functions: int, lanes: Lanes) -> float:
        if self._options.time or self._options.examples:
            return self._options.time or math.inf
        return max(_SECONDS_PER_FUNCTION * functions / len(lanes), _LEAST_SECONDS)

    def _is_far_too_late(self) -> bool:
        """Each function takes a moment whatever its share, so --time may be too short for all."""
        limit = _OVERRUN * (self._options.time or math.inf) + _OVERRUN_SECONDS
        return time.monotonic() - self.session.started > limit

    def _probe(self, lanes: Lanes, candidates: list[Candidate]) -> None:
        usable = [candidate for candidate in candidates if candidate.calls]
        whole = self._seconds(len(usable), lanes)
        allowance = Allowance(time.monotonic() + _PROBING_SHARE * whole, len(lanes), len(usable))
        most = _PROBING_SECONDS if whole < math.inf else _UNHURRIED_SECONDS

        def next_task() -> Task | None:
            if not waiting or self._is_far_too_late():
                return None
            candidate = waiting.popleft()
            self.session.stage = f"looking at {candidate.target}"
            # Most need little, and what they leave goes to the rest.
            seconds = min(_EAGERNESS * allowance.take(candidate), most)
            library = {"circuit": self._library[:_FROM_ALL_GENERATORS]}
            work = partial(prepare, candidate, self._base, library, Place(Path.cwd()), seconds)
            end = time.monotonic() + _STUCK_SECONDS + self._base.timeout
            return Task(work, partial(done, candidate), is_stuck=lambda _: time.monotonic() > end)

        def done(candidate: Candidate, result: Ready | str | Lost | None) -> None:
            allowance.release(candidate)
            if isinstance(result, Ready):
                self._ready[candidate] = result
            elif result is None:
                candidates.remove(candidate)
            elif lanes.signal is None:
                reason = lost(result) if isinstance(result, Lost) else result
                self.session.results[candidate] = self._skipped(candidate, reason)

        # Generators go first, since their circuits are good inputs for the rest.
        for are_generators in (True, False):
            waiting = deque(c for c in usable if (NO_INPUT in c.nouns) == are_generators)
            lanes.run(next_task)
            made = (self._ready[c].circuits for c in usable if c in self._ready)
            self._library = [text for texts in made for text in texts[:_FROM_EACH_GENERATOR]]

    def _fuzz(self, lanes: Lanes) -> None:
        session = self.session
        session.stage, session.total = "", len(self._ready)
        weights = {
            candidate: 1 if ready.proposal.is_light else _WEIGHT_OF_A_COMPARISON
            for candidate, ready in self._ready.items()
        }
        deadline = session.started + self._seconds(len(weights), lanes)
        allowance = Allowance(deadline, len(lanes), sum(weights.values()))
        # The light ones leave time over for the rest; but if there is none, the rest come first.
        is_short = (deadline - time.monotonic()) * len(lanes) < _SHORT_SECONDS * len(weights)
        waiting = deque(sorted(weights, key=lambda c: (weights[c], c.target), reverse=is_short))

        def next_task() -> Task | None:
            if not waiting or self._is_far_too_late():
                return None
            ready = self._ready[candidate := waiting.popleft()]
            share = allowance.take(candidate, weights[candidate])
            most = min(MOST_OF_A_SHARE * share, max(deadline - time.monotonic(), share))
            seconds = most if most < math.inf else None
            options = replace(ready.options, baseline=self._options.baseline, time=seconds)
            place = Place(Path.cwd(), session.out, folder_name(str(options.target)))
            work = partial(try_out, replace(ready, options=options), place, share)
            return session.campaign(candidate, work, options, partial(allowance.release, candidate))

        lanes.run(next_task)

    def _skipped(self, candidate: Candidate, reason: str) -> TargetResult:
        result = skipped(replace(self._base, target=candidate.target, examples=None), reason)
        args = {"args": candidate.template} if candidate.template else {}
        return replace(result, options=args | result.options)


def _checked(packages: Sequence[str]) -> list[str]:
    """A folder or a file in the current folder will do for its name, and a hyphen for `_`."""
    if not packages:
        raise InputError("give the name of a package to scan")
    names = [name.rstrip("/\\").removeprefix("./").removesuffix(".py") for name in packages]
    names = [name.replace("-", "_") for name in names]
    for name, given in zip(names, packages, strict=True):
        if not all(part.isidentifier() for part in name.split(".")):
            raise InputError(
                f"{given!r} is no name to import a package by, such as mylib or mylib.passes. "
                "To scan a folder, install it, or run the scan from the folder above it."
            )
    return list(dict.fromkeys(names))
