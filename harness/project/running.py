"""In a lane: one target's campaign, and what to say of it in the summary."""

from __future__ import annotations

import importlib
import math
import os
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import NamedTuple

from ...reports.folder import ReportFolder
from ...reports.records import Finding, Report
from ...reports.render.terminal import headline
from ...reports.render.text import counted, cut
from ...reports.several.folder import SummaryFolder
from ...reports.several.records import TargetResult
from ...terms.errors import InputError
from ..campaign.coordinator import Campaign
from ..campaign.planning import fuzz_plan
from ..containment.guard import Contained, contained
from ..containment.scratch import Scratch
from ..kinds import KINDS
from ..options import FuzzOptions
from ..plan import Plan, Shard
from ..portable.paths import split
from ..target.naming import command_target
from .file import seen_from
from .keys import keys_of
from .lanes import Line

_FEW, _PATIENT_SECONDS = 16, 1.0


class Tried(NamedTuple):
    """News: so many inputs so far, and the headline of a finding that has just been made."""

    examples: int
    found: str = ""


@dataclass(frozen=True)
class Place:
    """Where a target runs, and where its report goes."""

    directory: Path
    # The folder of the whole run, and the target's own within it.
    out: Path | None = None
    folder: str = ""


@dataclass
class PatientShard(Shard):
    """However small its share of the time, it tries a few inputs."""

    _patient_until: float = math.inf

    def has_had_enough(self) -> bool:
        return super().is_over()

    def is_over(self) -> bool:
        if self.examples_done and self._patient_until == math.inf:  # the first call may be slow
            self._patient_until = time.monotonic() + _PATIENT_SECONDS
        is_early = self.examples_done < _FEW and time.monotonic() < self._patient_until
        return (self.examples_left <= 0 or self.stopped()) if is_early else self.has_had_enough()


def label_of(options: FuzzOptions) -> str:
    return command_target(options.cmd, Path()).name if options.cmd else str(options.target)


def run_table(options: FuzzOptions, place: Place, line: Line) -> TargetResult:
    try:
        with stopped_attempts(options, place):
            line.tell(Tried(0))
            plan = planned(options, place)
            report = conducted(plan, line)
    except InputError as error:
        return skipped(options, str(error), place)
    return concluded(options, plan, report, place)


@contextmanager
def stopped_attempts(options: FuzzOptions, place: Place) -> Iterator[None]:
    """Raises InputError if contained code has tried anything meanwhile, whatever came of that."""
    os.chdir(place.directory)
    if (scratch := Scratch.current()) is None:
        yield
        return
    scratch.forget()
    add_to_path(str(place.directory))
    # Once for all the sandboxes, which are forks. If it fails, it fails there too.
    with contained(), suppress(BaseException):
        importlib.import_module(split(str(options.target))[0])
    try:
        yield
    finally:
        if attempt := ending_attempt():
            raise InputError(attempt)


def add_to_path(folder: str) -> None:
    """Behind Python's own library, which a stray `queue.py` must not hide."""
    if folder not in sys.path:
        standard = os.path.dirname(os.__file__)
        sys.path.insert(sys.path.index(standard) + 1 if standard in sys.path else 0, folder)


def ending_attempt() -> str:
    """What a contained call has been ended for, if one has."""
    attempts = scratch.attempts() if (scratch := Scratch.current()) else []
    return next((f"tried to {a.action}" for a in attempts if not a.importing), "")


def planned(options: FuzzOptions, place: Place) -> Plan:
    out = place.out and seen_from(place.directory, place.out / place.folder)
    earlier = options.baseline and SummaryFolder(Path(options.baseline))
    baseline = earlier.report_for(label_of(options), place.folder) if earlier else None
    plan = fuzz_plan(replace(options, out=out, baseline=baseline))
    # With none of its own there, all of its findings are new.
    return replace(plan, baseline=()) if earlier and not baseline else plan


def conducted(
    plan: Plan,
    line: Line,
    shard: Callable[..., Shard] = PatientShard,
    *,
    is_tentative: bool = False,
) -> Report:
    """A contained campaign saves nothing yet, since it may turn out not to count."""
    is_contained, has_attempted = Scratch.current() is not None, False

    def watch(examples: int, finding: Finding | None) -> None:
        nonlocal has_attempted
        has_attempted = has_attempted or bool(ending_attempt())
        is_news = finding is not None and not (finding.known or has_attempted or is_tentative)
        line.tell(Tried(examples, headline(finding) if finding and is_news else ""))

    plan = replace(plan, out=None) if is_contained else plan
    campaign = Campaign(plan, watch, lambda: has_attempted or line.stopped(), shard)
    report = campaign.run(in_process=plan.workers == 1 and not plan.tx)
    for finding in report.findings:  # an import within a call, which would not do without
        if finding.cause.signature.startswith(f"{Contained.__name__} ") and is_contained:
            raise InputError(refused_import())
    return report


def refused_import() -> str:
    attempts = scratch.attempts() if (scratch := Scratch.current()) else []
    return f"imports a module that tried to {attempts[-1].action if attempts else 'write a file'}"


def concluded(options: FuzzOptions, plan: Plan, report: Report, place: Place) -> TargetResult:
    if plan.out is not None and Scratch.current():
        folder = ReportFolder(plan.out)
        for finding in report.findings:
            folder.save(finding, KINDS[finding.setup.kind].takes.suffix)
        folder.write(report)
    result = TargetResult(
        label_of(options),
        "failed" if report.new_findings else "passed",
        _reason(report),
        keys_of(replace(options, kind=plan.setup.kind)),
        report.findings,
        place.folder if place.out else None,
        examples=report.examples,
        outcomes=report.outcomes,
        seconds=report.seconds,
        warnings=report.warnings,
    )
    is_whole = report.new_findings or ((report.judged or report.findings) and not report.abandoned)
    return result if is_whole else replace(result, status="skipped")


def _reason(report: Report) -> str:
    if report.new_findings:
        return cut(list(dict.fromkeys(finding.summary for finding in report.new_findings)), 3, "; ")
    if report.abandoned:
        return "lost every worker before its end"
    if report.judged or report.findings:
        return f"has no new finding in {counted(report.examples, 'input')}"
    if report.interrupted:
        return "was interrupted before any input was judged"
    why = "".join(f', most often for "{row.reason}"' for row in report.declined[:1])
    return f"could be judged on none of {counted(report.examples, 'input')}{why}"


def skipped(options: FuzzOptions, reason: str, place: Place | None = None) -> TargetResult:
    if place is not None and place.out is not None:
        for folder in (place.out / place.folder / "findings", place.out / place.folder):
            with suppress(OSError):
                folder.rmdir()  # if it is empty
    label = label_of(options)
    return TargetResult(label, "skipped", reason.removeprefix(f"{label} "), keys_of(options))
