"""Fuzzing a pass from Python."""

from __future__ import annotations

import os
import signal
from collections.abc import Callable, Iterable, Sequence
from typing import Any

from demfuzz.campaign.coordinator import Campaign
from demfuzz.campaign.planning import fuzz_plan
from demfuzz.reports.records import Report
from demfuzz.reports.render.terminal import closing_line, finding_text

PathLike = str | os.PathLike[str]
Target = str | Callable[[Any], Any]
# Enough to meet most faults, in the few seconds that a test suite can spare.
_EXAMPLES_IN_A_TEST = 3000
_SECONDS_IN_A_TEST = 30


def fuzz(
    target: Target | None = None,
    *,
    kind: str = "dem",
    cmd: str | Sequence[str] | None = None,
    against: Target | None = None,
    time: float | None = None,
    examples: int | None = None,
    seed: int | None = None,
    workers: int | None = None,
    tx: str | Iterable[str] = (),
    corpus: PathLike | Iterable[PathLike] = (),
    max_findings: int | None = None,
    out: PathLike | None = None,
    baseline: PathLike | None = None,
    allow_raises: str | type[BaseException] | Iterable[str | type[BaseException]] = (),
    allow_exit: int | Iterable[int] = (),
    with_: str | Iterable[str] = (),
    without: str | Iterable[str] = (),
    timeout: float = 5.0,
    max_memory: int = 2048,
    rtol: float = 1e-9,
    atol: float = 0.0,
    also: str | Iterable[str] = (),
    ignore: str | Iterable[str] = (),
    inputs: Iterable[Any] | None = None,
) -> Report:
    """Hunt for inputs on which `target` changes the error model, and return the report.

    The options are those of `demfuzz fuzz`, but nothing is written without `out`, and one worker
    is the default. `inputs` gives texts or Stim objects to try in place of generated ones. The
    target runs in a forked process, so what it changes is not seen by the caller.
    """
    plan = fuzz_plan(**locals())
    campaign = Campaign(plan)
    report = campaign.run(in_process=plan.workers == 1 and not plan.tx)
    if campaign.signal is not None:
        signal.raise_signal(campaign.signal)
    return report


def assert_preserves(target: Target | None = None, **options: Any) -> None:
    """`fuzz` inside a test: raise an `AssertionError` that shows the shrunk input.

    By default it tries 3,000 examples under seed 0 for at most 30 s, and stops at the first
    finding. It fails too when no example could be judged.
    """
    __tracebackhide__ = True
    defaults: dict[str, Any] = {"seed": 0, "max_findings": 1}
    if options.get("time") is None and options.get("examples") is None:
        defaults |= {"examples": _EXAMPLES_IN_A_TEST, "time": _SECONDS_IN_A_TEST}
    report = fuzz(target, **(defaults | options))
    if report.new_findings or not report.judged:
        folder = options.get("out") and os.fspath(options["out"])
        findings = [finding_text(finding, folder) for finding in report.new_findings]
        raise AssertionError("\n\n".join([*findings, closing_line(report)]))
