"""From a user's options to a plan. Whatever can be refused is refused here, before any work."""

from __future__ import annotations

import math
import os
import secrets
from dataclasses import replace
from pathlib import Path

from ...oracles.judge import require_valid
from ...reports.call_options import ITSELF, TRIAL, Setup
from ...reports.folder import ReportFolder
from ...reports.records import Finding
from ...terms.errors import InputError, require_known
from ..input_space import InputSpace
from ..inputs import PathLike, read_corpus, side_of
from ..kinds import KINDS
from ..options import CampaignOptions, FuzzOptions, RunOptions
from ..plan import Plan
from ..target.naming import command_target, function_target, optional_target

DEFAULT_SECONDS = 30.0
_MAX_WORKERS = 1024


def trial_plan(options: RunOptions) -> Plan:
    names = tuple(name.replace("-", "_") for name in options.only)
    if names:
        from ..selfcheck.loop import PROPERTY_NAMES

        require_known("only", names, PROPERTY_NAMES)
    return replace(_plan(Setup(kind=TRIAL), options), only=names)


def fuzz_plan(options: FuzzOptions) -> Plan:
    require_known("kind", [options.kind], KINDS)
    given, here = KINDS[options.kind].given, Path.cwd()
    if options.target is not None and options.cmd is None:
        tested = function_target(options.target, here)
    elif options.cmd is not None and options.target is None:
        tested = command_target(options.cmd, here)
    else:
        raise InputError("give either a TARGET or --cmd" + ", not both" * (options.cmd is not None))
    other = None if options.against == ITSELF else optional_target(options.against, here)
    check = optional_target(options.property, here)
    setup = options.carried_to(
        Setup,
        target=None if tested.command else tested.name,
        cmd=tested.name if tested.command else None,
        against=other.name if other else options.against,
        property=check.name if check else None,
    )
    require_usable(setup)
    space = InputSpace.of(options, given.format)
    texts = _input_texts(options)
    known = None if options.baseline is None else _baseline(options.baseline, options.out, setup)
    plan = _plan(setup, options)
    if plan.corpus and all(given.text_in(file) is None for file in plan.corpus):
        raise InputError(
            f"--kind {options.kind} takes {given.noun}, and the corpus has no {given.suffix} file"
        )
    return replace(
        plan,
        target=tested,
        against=other,
        property=check,
        space=space,
        baseline=known,
        inputs=texts,
    )


def require_usable(setup: Setup) -> None:
    """Refuse options, given or saved, that are unknown or do not go together."""
    require_known("kind", [setup.kind], KINDS)
    require_valid(setup)
    KINDS[setup.kind].require_fitting(setup)
    if not setup.compares and (setup.match or setup.also or setup.ignore):
        raise InputError(
            "without --same, --property is the only check, so --match, --also and --ignore "
            "would do nothing; add --same model"
        )


def _plan(setup: Setup, options: CampaignOptions) -> Plan:
    if options.workers is not None and options.workers > _MAX_WORKERS:
        raise InputError(f"at most {_MAX_WORKERS} workers, not {options.workers}")
    files, notes = read_corpus(options.corpus)
    earlier: tuple[Finding, ...] = ()
    if options.out is not None:
        folder = ReportFolder(Path(options.out))
        earlier = _usable(folder.saved_findings(), setup) if folder.path.is_dir() else ()
        folder.prepare()
        setup = replace(setup, directory=_seen_from(folder.path.resolve()))
    return Plan(
        setup=setup,
        seed=secrets.randbelow(1 << 32) if options.seed is None else options.seed,
        seconds=options.time or (DEFAULT_SECONDS if options.examples is None else math.inf),
        examples=options.examples,
        workers=options.workers or (0 if options.tx else 1),
        tx=tuple(options.tx),
        max_findings=options.max_findings,
        out=None if options.out is None else Path(options.out),
        corpus=files,
        earlier=earlier,
        notes=notes,
    )


def _seen_from(folder: Path) -> str:
    try:
        return Path(os.path.relpath(Path.cwd(), folder)).as_posix()
    except ValueError:  # on another drive
        return str(Path.cwd())


def _baseline(path: PathLike, out: PathLike | None, setup: Setup) -> tuple[Finding, ...]:
    findings = ReportFolder(Path(path)).existing_findings()
    if out is not None and Path(out).resolve() == Path(path).resolve():
        # Otherwise a new bug would fail one run, and be part of the baseline for the next.
        findings = [finding for finding in findings if finding.baseline != "new"]
    return _usable(findings, setup)


def _usable(findings: list[Finding], setup: Setup) -> tuple[Finding, ...]:
    usable = tuple(finding for finding in findings if finding.setup.kind == setup.kind)
    if kind := KINDS.get(setup.kind):
        for finding in usable:
            kind.given.checked(finding.input, f"the input of the saved finding {finding.id}")
    return usable


def _input_texts(options: FuzzOptions) -> tuple[str, ...] | None:
    if options.inputs is None:
        return None
    items = [options.inputs] if isinstance(options.inputs, str) else options.inputs
    texts = (item if isinstance(item, str) else side_of(item, "input").text for item in items)
    return tuple(KINDS[options.kind].given.checked(text).text for text in texts)
