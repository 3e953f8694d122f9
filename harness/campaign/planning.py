"""From a user's options to a plan. Whatever can be refused is refused here, before any work."""

from __future__ import annotations

import math
import os
import secrets
from dataclasses import replace
from pathlib import Path

from ...oracles.judge import require_valid
from ...reports.call_options import ITSELF, TRIAL, Setup
from ...reports.causes import forms_of
from ...reports.folder import ReportFolder
from ...reports.records import Finding
from ...reports.several.folder import SummaryFolder
from ...terms.errors import InputError, require_known
from ...terms.limits import MAX_WORKERS
from ..arguments import read_args
from ..input_space import input_space
from ..inputs import PathLike, read_corpus
from ..kinds import KINDS, kind_of
from ..options import CampaignOptions, FuzzOptions, RunOptions
from ..plan import Plan
from ..target.naming import command_target, function_target, in_interpreter, optional_target
from .users_inputs import given_texts, is_supplier

DEFAULT_SECONDS = 30.0


def trial_plan(options: RunOptions) -> Plan:
    names = tuple(name.replace("-", "_") for name in options.only)
    if names:
        from ..selfcheck.loop import PROPERTY_NAMES

        require_known("only", names, PROPERTY_NAMES)
    return replace(_plan(Setup(kind=TRIAL), options), only=names)


def fuzz_plan(options: FuzzOptions) -> Plan:
    require_known("kind", filter(None, [options.kind]), KINDS)
    require_valid(options)
    called = _called(options)
    texts = given_texts(options.inputs)
    known = (
        None
        if options.baseline is None
        else _baseline(options.baseline, options.out, called.setup.label)
    )
    kind, note = options.kind, ""
    if kind is None:
        from .choosing_a_kind import kind_for

        kind, note = kind_for(called, options, texts)
    setup = replace(called.setup, kind=kind)
    require_usable(setup)
    takes, space = KINDS[kind].takes, input_space(options, kind_of(setup))
    if texts is not None:
        texts = tuple(takes.checked(text).text for text in texts)
    plan = _plan(setup, options)
    if plan.corpus and all(takes.text_in(file) is None for file in plan.corpus):
        raise InputError(f"--kind {kind} ({KINDS[kind].description}) can use no file of the corpus")
    return replace(
        plan,
        target=called.target,
        against=called.against,
        property=called.property,
        supplier=called.supplier,
        args=called.args,
        space=space,
        kind_note=note,
        baseline=None if known is None else _of_this_kind(known, setup),
        inputs=texts,
    )


def _called(options: FuzzOptions) -> Plan:
    """As much of the plan as says what is called, which does not depend on the kind."""
    here = Path.cwd()
    if options.target is not None and options.cmd is None:
        tested = function_target(options.target, here)
    elif options.cmd is not None and options.target is None:
        tested = command_target(options.cmd, here)
    else:
        raise InputError("give either a TARGET or --cmd" + ", not both" * (options.cmd is not None))
    if tested.command and options.args:
        raise InputError("--arg is for the parameters of a function; give a program's in --cmd")
    tested = in_interpreter(tested, options.python, "--python")
    against = options.against or (options.target if options.against_python else None)
    other = None if against == ITSELF else optional_target(against, here)
    if options.against_python and other is None:
        raise InputError("--against-python needs a function to call there; name it with --against")
    other = other and in_interpreter(other, options.against_python, "--against-python")
    check = optional_target(options.property, here)
    supplier = optional_target(options.inputs if is_supplier(options.inputs) else None, here)
    if supplier and (options.shape or options.only or options.with_ or options.corpus):
        raise InputError(
            "--inputs takes the place of generated inputs, so --shape, --only, --with and "
            "--corpus would do nothing"
        )
    setup = options.carried_to(
        Setup,
        kind="",
        target=None if tested.command else tested.name,
        cmd=tested.name if tested.command else None,
        against=other.name if other else options.against,
        property=check.name if check else None,
    )
    args = read_args("args", options.args)
    return Plan(
        setup, 0, target=tested, against=other, property=check, supplier=supplier, args=args
    )


def require_usable(setup: Setup) -> None:
    """Refuse options, given or saved, that are unknown or do not go together."""
    require_known("kind", [setup.kind], KINDS)
    require_valid(setup)
    kind_of(setup).require_fitting()
    if not setup.compares and (setup.match or setup.also or setup.ignore):
        raise InputError(
            "without --same, --property is the only check, so --match, --also and --ignore "
            "would do nothing; add --same model"
        )


def require_whole(saved: Finding) -> None:
    """Refuse a saved finding that has been edited past use."""
    if saved.setup.is_trial:
        from ..selfcheck.loop import CHECKS

        name = "cross_check_models" if saved.setup.label == "cross_check" else saved.setup.label
        if (check := CHECKS.get(name)) and check.read:
            check.read([text for text in (saved.input, saved.output) if text is not None])
        return
    require_usable(saved.setup)
    for form in forms_of(saved):
        texts = {"input": form.input, "rewrite": form.rewritten}
        for name, text in texts.items():
            if text is not None:
                KINDS[saved.setup.kind].takes.checked(text, f"the {name} of the finding {form.id}")


def _plan(setup: Setup, options: CampaignOptions) -> Plan:
    if options.workers is not None and options.workers > MAX_WORKERS:
        raise InputError(f"at most {MAX_WORKERS} workers, not {options.workers}")
    files, notes = read_corpus(options.corpus)
    earlier: tuple[Finding, ...] = ()
    if options.out is not None:
        folder = ReportFolder(Path(options.out))
        earlier = (
            _of_this_kind(folder.saved_findings(require_whole), setup)
            if folder.path.is_dir()
            else ()
        )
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


def _baseline(path: PathLike, out: PathLike | None, target: str) -> list[Finding]:
    whole = SummaryFolder(Path(path))
    if whole.reports() != [whole.path]:  # of several targets, and only its own findings count
        if (own := whole.report_for(target)) is None:
            return []
        path = own
    findings = ReportFolder(Path(path)).existing_findings(require_whole)
    if out is not None and Path(out).resolve() == Path(path).resolve():
        # Otherwise a new bug would fail one run, and be part of the baseline for the next.
        findings = [finding for finding in findings if finding.baseline != "new"]
    return findings


def _of_this_kind(findings: list[Finding], setup: Setup) -> tuple[Finding, ...]:
    return tuple(finding for finding in findings if finding.setup.kind == setup.kind)
