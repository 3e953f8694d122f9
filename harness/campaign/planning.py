"""From a user's options to a plan. Whatever can be refused is refused here, before any work."""

from __future__ import annotations

import math
import os
import secrets
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from typing import Any

from demfuzz.fuzzing.examiner import format_of, read_input
from demfuzz.inputs import read_corpus, side_of
from demfuzz.oracles.judge import Comparison
from demfuzz.plan import Plan
from demfuzz.reports.folder import ReportFolder
from demfuzz.reports.records import Finding, Setup
from demfuzz.targets.naming import command_target, function_target
from demfuzz.terms.errors import InputError, require_known, split_names

KINDS = ("dem", "circuit", "extract")
DEFAULT_SECONDS = 30.0
_MAX_WORKERS = 1024


def trial_plan(*, only: Iterable[str] = (), **campaign: Any) -> Plan:
    names = tuple(name.replace("-", "_") for name in split_names(only))
    if names:
        from demfuzz.trial.loop import PROPERTY_NAMES

        require_known("only", names, PROPERTY_NAMES)
    return replace(_plan(Setup(kind="run"), **campaign), only=names)


def fuzz_plan(
    *,
    target: Any,
    kind: str,
    cmd: Any,
    against: Any,
    allow_raises: Any,
    allow_exit: Any,
    timeout: float,
    max_memory: int,
    rtol: float,
    atol: float,
    also: Any,
    ignore: Any,
    with_: Any,
    without: Any,
    baseline: Any,
    inputs: Iterable[Any] | None = None,
    **campaign: Any,
) -> Plan:
    require_known("kind", [kind], KINDS)
    if (target is None) == (cmd is None):
        raise InputError(
            "give either a TARGET or --cmd" + (", not both" if cmd is not None else "")
        )
    _require_positive(timeout=timeout, max_memory=max_memory)
    here = Path.cwd()
    tested = function_target(target, here) if cmd is None else command_target(cmd, here)
    other = None if against is None else function_target(against, here)
    comparison = Comparison.of(rtol=rtol, atol=atol, also=also, ignore=ignore)
    raises = [
        f"{name.__module__}.{name.__qualname__}" if isinstance(name, type) else name
        for name in _each(allow_raises, str, type)
    ]
    setup = Setup(
        kind=kind,
        target=tested.name if cmd is None else None,
        cmd=None if cmd is None else tested.name,
        against=other.name if other else None,
        allow_raises=split_names(raises),
        allow_exit=tuple(_each(allow_exit, int)),
        timeout=timeout,
        max_memory=max_memory,
        rtol=rtol,
        atol=atol,
        also=comparison.also,
        ignore=comparison.ignore,
    )
    features = format_of(kind).allowed(split_names(with_), split_names(without))
    texts = (
        None if inputs is None else tuple(_input_text(item, kind) for item in _each(inputs, str))
    )
    known = None if baseline is None else _baseline(Path(baseline), campaign["out"], setup)
    plan = _plan(setup, **campaign)
    if kind != "dem" and plan.corpus and not any(file.circuit for file in plan.corpus):
        raise InputError(f"--kind {kind} takes circuits, and the corpus has no .stim file")
    return replace(
        plan, target=tested, against=other, features=features, baseline=known, inputs=texts
    )


def _plan(
    setup: Setup,
    *,
    time: float | None,
    examples: int | None,
    seed: int | None,
    workers: int | None,
    tx: Any,
    corpus: Any,
    max_findings: int | None,
    out: Any,
) -> Plan:
    _require_positive(time=time, examples=examples, workers=workers, max_findings=max_findings)
    if workers is not None and workers > _MAX_WORKERS:
        raise InputError(f"at most {_MAX_WORKERS} workers, not {workers}")
    remote = tuple(_each(tx, str))
    files = read_corpus(_each(corpus, str, os.PathLike))
    earlier: tuple[Finding, ...] = ()
    if out is not None:
        folder = ReportFolder(Path(out))
        earlier = _usable(folder.saved_findings(), setup) if folder.path.is_dir() else ()
        folder.prepare()
        setup = replace(setup, directory=os.path.relpath(Path.cwd(), folder.path.resolve()))
    return Plan(
        setup=setup,
        seed=secrets.randbelow(1 << 32) if seed is None else seed,
        seconds=time or (DEFAULT_SECONDS if examples is None else math.inf),
        examples=examples,
        workers=workers or (0 if remote else 1),
        tx=remote,
        max_findings=max_findings,
        out=None if out is None else Path(out),
        corpus=files,
        earlier=earlier,
    )


def _baseline(path: Path, out: Any, setup: Setup) -> tuple[Finding, ...]:
    findings = ReportFolder(path).existing_findings()
    if out is not None and Path(out).resolve() == path.resolve():
        # Otherwise a new bug would fail one run, and be part of the baseline for the next.
        findings = [finding for finding in findings if finding.baseline != "new"]
    return _usable(findings, setup)


def _usable(findings: list[Finding], setup: Setup) -> tuple[Finding, ...]:
    usable = tuple(finding for finding in findings if finding.setup.kind == setup.kind)
    for finding in usable if setup.kind != "run" else ():
        read_input(finding.input, setup.kind, f"the input of the saved finding {finding.id}")
    return usable


def _input_text(item: Any, kind: str) -> str:
    return read_input(item if isinstance(item, str) else side_of(item, "input").text, kind).text


def _each(value: Any, *single: type) -> list[Any]:
    return [value] if isinstance(value, single) else list(value or ())


def _require_positive(**values: float | None) -> None:
    for name, value in values.items():
        if value is not None and not (isinstance(value, int | float) and 0 < value < math.inf):
            raise InputError(f"{name.replace('_', '-')} must be a number above 0, not {value!r}")
