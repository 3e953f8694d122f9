"""Fuzzing a pass from Python."""

from __future__ import annotations

import os
import signal
import warnings
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, TypeAlias

from ...reports.records import Report
from ...reports.render.run_statistics import worth
from ...reports.render.terminal import closing_line, finding_text
from ..campaign.coordinator import Campaign
from ..campaign.planning import fuzz_plan
from ..inputs import ModelLike, PathLike
from ..options import Exceptions, Function, FuzzOptions
from .keywords import Names, in_keywords, public

if TYPE_CHECKING:
    from hypothesis.strategies import SearchStrategy

Inputs: TypeAlias = "Iterable[ModelLike] | SearchStrategy[ModelLike] | Callable[[], object] | str"

# Enough to meet most faults, in the few seconds that a test suite can spare.
_EXAMPLES_IN_A_TEST = 3000
_SECONDS_IN_A_TEST = 30


@public
def fuzz(
    target: object = None,
    *,
    kind: str | None = None,
    args: Mapping[str, object] | Iterable[str] = (),
    inputs: Inputs | None = None,
    same: Names = (),
    match: str | None = None,
    also: Names = (),
    ignore: Names = (),
    rtol: float = 1e-9,
    atol: float = 0.0,
    expect: Names = (),
    against: Function | None = None,
    property: Function | None = None,
    cmd: str | Sequence[str] | None = None,
    python: PathLike | None = None,
    against_python: PathLike | None = None,
    allow_refusals: bool = False,
    allow_raises: Exceptions = (),
    allow_exit: int | Iterable[int] = (),
    shape: Names = (),
    only: Names = (),
    without: Names = (),
    with_: Names = (),
    corpus: PathLike | Iterable[PathLike] = (),
    time: float | None = None,
    examples: int | None = None,
    seed: int | None = None,
    max_findings: int | None = None,
    timeout: float = 5.0,
    max_memory: int = 2048,
    workers: int | None = None,
    tx: Names = (),
    out: PathLike | None = None,
    baseline: PathLike | None = None,
    config: PathLike | None = None,
) -> Report:
    """Hunt for inputs on which `target` goes wrong, and return the report.

    The target runs in another process, so the caller does not see what it changes.

    Args:
        target: A function, or its name: "module:function", "file.py:function" or
            "module:Class(0.001).method".
        kind: What it takes and returns, such as "dem" or "circuit". By default it is worked out.
        args: Its other parameters, each a value or a Hypothesis strategy.
        inputs: A Hypothesis strategy or a generator function to draw inputs from, or its name.
            Or a list of the very texts or Stim objects to try.
        same: What it must keep: "model" (the default), "operation", "distance", or several.
        match: How detectors are paired, if not by index: "coordinates", "any" or "basis".
        also: More that it must keep: "decomposition", "coordinates", "counts", "annotations".
        ignore: What it may change after all: "signs", "disjointness".
        rtol: The relative tolerance on each fused probability.
        atol: The absolute tolerance on each fused probability.
        expect: What it promises beyond what its kind must.
        against: Another implementation to compare it with; or "itself", for its own output on a
            rewrite of the input.
        property: Your own check, `f(input, output)`. It fails by False or an AssertionError.
        cmd: A program that reads stdin and answers on stdout, in place of a target.
        python: Another interpreter to call the target in. It needs Stim, and not demfuzz.
        against_python: The same for `against`, which is then by default the target itself. This
            holds one release against another.
        allow_refusals: Whether an exception that its own package raises on purpose declines an
            input, and is no finding.
        allow_raises: Exceptions that decline an input: classes, names, or "Name:text".
        allow_exit: Exit codes that decline an input.
        shape: Generate only these shapes of input.
        only: Generate only these gates.
        without: Never generate these features.
        with_: Generate these features too, which are left out by default.
        corpus: Real files, or folders of them, to cut inputs from.
        time: The seconds to search for. By default 30, or no limit with `examples`.
        examples: How many examples to try.
        seed: With `examples` and the same `workers`, it repeats a run.
        max_findings: Stop once so many new findings are shrunk.
        timeout: The seconds that one call may take.
        max_memory: The MiB that calls may take up.
        workers: How many local workers. By default one.
        tx: Remote pytest-xdist workers, such as "ssh=host".
        out: A folder for the report and the findings. Without it, nothing is written.
        baseline: The folder of an earlier report, whose findings are marked as known.
        config: A project file, to run in place of a target. With neither, `demfuzz.toml` or
            `pyproject.toml` is looked for. The other keywords win over its keys.

    Returns:
        The report, with the finding that matters most first. That of a project file has
        `targets` too, as `scan`'s has.

    Raises:
        InputError: An option is bad, or the target cannot be imported or called.

    Example:
        >>> import demfuzz
        >>> report = demfuzz.fuzz(lambda model: model * 2, examples=20, seed=1)
        >>> report.findings[0].explanation
        'The error on D0 has probability 0.25 before and 0.375 after.'
    """
    given = {name: value for name, value in locals().items() if name != "config"}
    if config is None and (target is not None or cmd is not None):
        return _report(FuzzOptions(**given))
    from .scanning import fuzz_project

    return fuzz_project(config, given)


def _report(options: FuzzOptions) -> Report:
    plan = fuzz_plan(options)
    campaign = Campaign(plan)
    report = campaign.run(in_process=plan.workers == 1 and not plan.tx)
    if campaign.signal is not None:
        signal.raise_signal(campaign.signal)
    return replace(report, warnings=list(map(in_keywords, report.warnings)))


@public
def assert_preserves(
    target: object = None,
    *,
    kind: str | None = None,
    args: Mapping[str, object] | Iterable[str] = (),
    inputs: Inputs | None = None,
    same: Names = (),
    match: str | None = None,
    also: Names = (),
    ignore: Names = (),
    rtol: float = 1e-9,
    atol: float = 0.0,
    expect: Names = (),
    against: Function | None = None,
    property: Function | None = None,
    cmd: str | Sequence[str] | None = None,
    python: PathLike | None = None,
    against_python: PathLike | None = None,
    allow_refusals: bool = False,
    allow_raises: Exceptions = (),
    allow_exit: int | Iterable[int] = (),
    shape: Names = (),
    only: Names = (),
    without: Names = (),
    with_: Names = (),
    corpus: PathLike | Iterable[PathLike] = (),
    time: float | None = None,
    examples: int | None = None,
    seed: int | None = 0,
    max_findings: int | None = 1,
    timeout: float = 5.0,
    max_memory: int = 2048,
    workers: int | None = None,
    tx: Names = (),
    out: PathLike | None = None,
    baseline: PathLike | None = None,
) -> None:
    """`fuzz` inside a test: raise an `AssertionError` that shows the shrunk input.

    It fails too when no example could be judged. The campaign's warnings go to pytest.

    Args:
        target: A function, or its name.
        kind: What it takes and returns. By default it is worked out.
        args: Its other parameters, each a value or a Hypothesis strategy.
        same: What it must keep: "model" (the default), "operation", "distance", or several.
        allow_refusals: Whether an exception that it raises on purpose declines an input.
        examples: How many to try. With no `time` either, 3,000 for at most 30 s.
        seed: 0 unless it is given, so that the test repeats.
        max_findings: It stops at the first, unless this is given.

    The other keywords are as for `fuzz`.

    Raises:
        AssertionError: There is a finding that the baseline lacks, or nothing was judged.

    Example:
        >>> import demfuzz
        >>> demfuzz.assert_preserves(lambda model: model.flattened(), examples=50)
    """
    options = FuzzOptions(**locals())
    __tracebackhide__ = True
    if time is None and examples is None:
        options = replace(options, examples=_EXAMPLES_IN_A_TEST, time=_SECONDS_IN_A_TEST)
    report = _report(options)
    for text in report.warnings:
        warnings.warn(text, stacklevel=3)
    if report.new_findings or not report.judged or report.abandoned:
        folder = os.fspath(out) if out else None
        findings = [
            finding_text(replace(finding, explanation=in_keywords(finding.explanation)), folder)
            for finding in report.new_findings
        ]
        closing = [closing_line(report), *worth(report)]
        if any(finding.refusal for finding in report.new_findings):
            closing.append("allow_refusals=True accepts what the target raises on purpose.")
        raise AssertionError("\n\n".join([*findings, "\n".join(closing)]))
