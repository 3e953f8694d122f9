"""In a lane: one function's campaign, for as long as it pays, and a last look at its evidence."""

from __future__ import annotations

import math
import time
from dataclasses import dataclass, replace
from functools import partial

from ...reports.records import Finding, Report
from ...reports.several.records import Doubt, TargetResult
from ...terms.errors import InputError
from ..kinds import KINDS
from ..kinds.passes.base import IDENTICAL, UNCHANGED, UNTOUCHED
from ..options import FuzzOptions
from ..plan import Event, Reached
from ..project.lanes import Line
from ..project.running import (
    PatientShard,
    Place,
    Tried,
    concluded,
    conducted,
    planned,
    skipped,
    stopped_attempts,
)
from .excuses import HABITS, allowing, going_without, outside_limits, too_large_in
from .proposing import Ready
from .relations import ENOUGH, MOST, Proposal, only_for_crashes
from .samples import content_of

# Of its share of the time: what a campaign has in any case, and at the most.
_LEAST, MOST_OF_A_SHARE = 0.7, 2.0
_FOR_A_SECOND_RUN = 0.3
_FAILING = 3
_IDLE = (UNCHANGED, UNTOUCHED, IDENTICAL)
_HYPEREDGE = "undecomposed"


@dataclass
class PacedShard(PatientShard):
    """It ends early once the later half of its run has reached no new code and found nothing."""

    least_seconds: float = math.inf
    _began: float = math.inf
    _last_news: float = 0.0

    def start_clock(self) -> None:
        super().start_clock()
        self._began, send = time.monotonic(), self.send

        def noting(event: Event) -> None:
            if isinstance(event, Reached | Finding):
                self._last_news = time.monotonic() - self._began
            send(event)

        self.send = noting

    def has_had_enough(self) -> bool:
        is_spent = time.monotonic() - self._began > max(self.least_seconds, 2 * self._last_news)
        return is_spent or super().has_had_enough()


def try_out(ready: Ready, place: Place, share: float, line: Line) -> TargetResult:
    options, proposal = ready.options, ready.proposal
    try:
        with stopped_attempts(options, place):
            line.tell(Tried(0))
            plan = planned(options, place)
            is_tentative = proposal.on_trial is not None or proposal.rests_on_guesses
            paced = partial(PacedShard, least_seconds=_LEAST * share)
            report = conducted(plan, line, paced, is_tentative=is_tentative)
            if (revised := _revised(options, proposal, report)) != (options, proposal):
                options, proposal = revised
                seconds = share * (_FOR_A_SECOND_RUN if proposal.is_light else _LEAST)
                options = replace(options, time=seconds if options.time else None)
                report = conducted(plan := planned(options, place), line)
    except InputError as error:
        return skipped(options, str(error), place)
    if proposal.rests_on_guesses and (wrong := _wrong_outputs(report)):
        doubt = Doubt(f"{wrong[0].summary}, given guessed values.", wrong[0].input, wrong[0].output)
        return replace(skipped(options, "needs values that are no guesses", place), doubt=doubt)
    # With these and the seed, a project file repeats the campaign.
    options = replace(options, examples=report.examples or None, workers=1)
    result = concluded(options, plan, report, place)
    return replace(result, evidence=proposal.evidence, doubt=proposal.doubt)


def _revised(
    options: FuzzOptions, proposal: Proposal, report: Report
) -> tuple[FuzzOptions, Proposal]:
    """Other options, if some findings should not count, or one that was expected is missing."""
    raised = (f.explanation for f in report.new_findings if f.kind == "exception")
    options = allowing(options, outside_limits(options.target, raised))
    hyper = [finding for finding in _wrong_outputs(report) if _HYPEREDGE in finding.cause.needs]
    if hyper and KINDS[report.setup.kind].returns is None:
        text = "goes wrong on an error of many detectors with no ^, as any matching decoder may."
        proposal = replace(proposal, doubt=Doubt(text, hyper[0].input, hyper[0].output))
        options = going_without(options, [_HYPEREDGE])
    for finding in report.new_findings:
        if sizes := too_large_in(finding):
            text = f"{finding.summary}, but only on a large input. It gets no {' or '.join(sizes)}."
            proposal = replace(proposal, doubt=proposal.doubt or Doubt(text, finding.input))
            options = going_without(options, sizes)
    if proposal.forewarning and _wrong_outputs(report):
        options = allowing(options, [proposal.forewarning[0]])
        proposal = replace(proposal, doubt=proposal.forewarning[1])
    for habit in HABITS:
        if shown := next(filter(habit.explains, _wrong_outputs(report)), None):
            options = habit.allowed_in(options)
            proposal = replace(proposal, doubt=Doubt(habit.text, shown.input, shown.output))
    if doubt := _doubt(proposal, report):
        proposal = only_for_crashes("shows too little of what it keeps", doubt)
        options = proposal.applied_to(options)
    elif proposal.failing and all(finding.kind != "mismatch" for finding in report.findings):
        texts = [*sorted(proposal.failing, key=len)[:_FAILING], *(f.input for f in report.findings)]
        if not (options.inputs or proposal.on_trial or report.interrupted):
            options = replace(options, inputs=texts, shape=(), examples=None)
            evidence = f"{proposal.evidence}; only the inputs in its table showed the fault"
            proposal = replace(proposal, evidence=evidence)
    return options, proposal


def _doubt(proposal: Proposal, report: Report) -> Doubt | None:
    """A wrong output that the evidence is too thin for, even with the campaign's."""
    wrong = _wrong_outputs(report)
    if (relation := proposal.on_trial) is None or not wrong:
        return None
    idle = sum(sum(report.verdicts.get(r.method, {}).values()) for r in _IDLE)
    held = report.outcomes["passed"] - idle
    broken = max(sum(counts.get("different", 0) for counts in report.verdicts.values()), len(wrong))
    if proposal.may_be_a_filter and all(map(_is_only_cut, wrong)):
        remark = "On the rest it only leaves things out, as a filter would."
    elif held < ENOUGH or held < MOST * (held + broken):
        remark = "It changes too few to tell whether the rest are meant."
    else:
        return None
    text = f"keeps {relation.what} on {held + idle:,} of {held + idle + broken:,} inputs. {remark}"
    return Doubt(text, wrong[0].input, wrong[0].output or "", relation.options)


def _wrong_outputs(report: Report) -> list[Finding]:
    return [finding for finding in report.new_findings if finding.kind == "mismatch"]


def _is_only_cut(finding: Finding) -> bool:
    read = KINDS[finding.setup.kind].takes.statements
    try:
        before, after = finding.expected or finding.input, finding.output or ""
        return content_of(read(after)) < content_of(read(before))
    except InputError:
        return False
