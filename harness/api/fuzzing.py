"""Fuzzing a pass from Python."""

from __future__ import annotations

import os
import signal
import warnings
from dataclasses import dataclass, replace

from ...reports.records import Report
from ...reports.render.run_statistics import worth
from ...reports.render.terminal import closing_line, finding_text
from ..campaign.coordinator import Campaign
from ..campaign.planning import fuzz_plan
from ..options import FuzzOptions
from .keywords import taking

# Enough to meet most faults, in the few seconds that a test suite can spare.
_EXAMPLES_IN_A_TEST = 3000
_SECONDS_IN_A_TEST = 30


@dataclass(frozen=True, kw_only=True)
class _OptionsInATest(FuzzOptions):
    seed: int | None = 0
    max_findings: int | None = 1


@taking(FuzzOptions)
def fuzz(options: FuzzOptions) -> Report:
    """Hunt for inputs on which `target` changes the error model, and return the report.

    The options are those of `demfuzz fuzz`, but nothing is written without `out`, and one worker
    is the default. `inputs` gives texts or Stim objects to try in place of generated ones. The
    target runs in another process, so what it changes is not seen by the caller.
    """
    return _report(options)


def _report(options: FuzzOptions) -> Report:
    plan = fuzz_plan(options)
    campaign = Campaign(plan)
    report = campaign.run(in_process=plan.workers == 1 and not plan.tx)
    if campaign.signal is not None:
        signal.raise_signal(campaign.signal)
    return report


@taking(_OptionsInATest)
def assert_preserves(given: _OptionsInATest) -> None:
    """`fuzz` inside a test: raise an `AssertionError` that shows the shrunk input.

    By default it tries 3,000 examples under seed 0 for at most 30 s, and stops at the first
    finding. It fails too when no example could be judged.
    """
    __tracebackhide__ = True
    options = given.carried_to(FuzzOptions)
    if options.time is None and options.examples is None:
        options = replace(options, examples=_EXAMPLES_IN_A_TEST, time=_SECONDS_IN_A_TEST)
    report = _report(options)
    for text in report.warnings:
        warnings.warn(text, stacklevel=3)
    if report.new_findings or not report.judged:
        folder = os.fspath(options.out) if options.out else None
        findings = [finding_text(finding, folder) for finding in report.new_findings]
        closing = "\n".join([closing_line(report), *worth(report)])
        raise AssertionError("\n\n".join([*findings, closing]))
