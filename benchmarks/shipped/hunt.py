"""One campaign on a faulty release, and which of its findings the fixed release passes."""

import re
import shlex
import sys
from functools import cache
from typing import NamedTuple

import psutil

from benchmarks.shipped.bug import HERE
from benchmarks.shipped.environments import interpreter_with
from benchmarks.shipped.metering import metered
from demfuzz.reports.causes import forms_of
from demfuzz.reports.folder import ReportFolder
from demfuzz.reports.records import Finding, Report

SECONDS, WORKERS, FIRST = 40, 2, 5
_DEFAULT_TIMEOUT = 5


class Outcome(NamedTuple):
    # Among the first findings, from 1; None if the bug was missed.
    place: int | None
    input: str
    # Whether any of them passes on the fixed release, be it for this bug or for another.
    any_passes: bool


class Hunt:
    """Bugs with the same faulty release and the same flags share one."""

    def __init__(self, bug, folder, seed, slack=1):
        """With slack, for a busy machine, it ends once it has had an idle one's CPU time."""
        self._folder = folder
        ended = metered(
            *("fuzz", *shlex.split(bug.flags), "--python", interpreter_with(bug.faulty)),
            *("--time", slack * SECONDS, "--timeout", slack * _DEFAULT_TIMEOUT),
            *("-n", WORKERS, "--seed", seed, "--out", folder),
            cwd=HERE,
            most_cpu_seconds=SECONDS * WORKERS if slack > 1 else float("inf"),
        )
        self.cpu_seconds, self.load = ended.cpu_seconds, psutil.getloadavg()[0]
        # One that refuses to start has missed its bug.
        self.report = ReportFolder(folder).report() or Report(seed, examples=0)
        if not self.report.examples:
            print(f"{bug.name}: nothing was tried\n{ended.printed}", file=sys.stderr)

    def outcome(self, bug):
        folder, shown = self._declined() if bug.is_declined else self._found()
        ids = tuple(finding.id for finding in shown)
        passing = _passing(folder, ids, bug.fixed) if bug.fixed else _wrong_outputs(shown)
        return outcome_of(shown, passing, bug.mark)

    def _found(self):
        return self._folder, self.report.findings[:FIRST]

    def _declined(self):
        """The smallest input of each reason for declining, saved so that it can be replayed."""
        saved = ReportFolder(self._folder / "declined")
        shown = [
            Finding(f"{at:08x}", "exception", reason.input, setup=self.report.setup)
            for at, reason in enumerate(self.report.declined[:FIRST])
            if reason.input is not None
        ]
        for finding in shown:
            saved.save(finding, ".txt")
        return saved.path, shown


def outcome_of(shown, passing, mark):
    hits = (
        (place, form.input)
        for place, finding in enumerate(shown, 1)
        for form in forms_of(finding)
        if finding.id in passing and re.search(mark, form.input)
    )
    return Outcome(*next(hits, (None, "")), any_passes=bool(passing))


@cache
def _passing(folder, ids, fixed):
    """An input that the fixed release only declines has not passed."""
    if not ids:
        return set()
    only = ",".join(ids)
    ended = metered("replay", folder, "--only", only, "--python", interpreter_with(fixed), cwd=HERE)
    if ended.exit_code not in (0, 1, 3):
        raise RuntimeError(f"{folder} could not be replayed\n{ended.printed}")
    return set(re.findall(r"^fixed: \w+ (\w+)$", ended.printed, re.M))


def _wrong_outputs(findings):
    return {finding.id for finding in findings if finding.kind == "mismatch"}
