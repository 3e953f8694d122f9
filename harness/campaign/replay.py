"""Running saved findings again."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import nullcontext
from dataclasses import replace
from itertools import groupby
from pathlib import Path
from typing import Any, Literal, NamedTuple

from ...reports.call_options import ITSELF, Setup
from ...reports.causes import forms_of
from ...reports.folder import ReportFolder
from ...reports.records import Finding
from ...reports.several.folder import SummaryFolder
from ...strategies.selection import Selection
from ...terms.errors import InputError
from ..arguments import OneOf
from ..containment.scratch import for_children
from ..fuzzing.argument_pool import ArgumentPool
from ..fuzzing.evaluate import Evaluator, evaluator_for
from ..fuzzing.triage.findings import finding_of
from ..kinds import KINDS
from ..outcomes import Failure
from ..plan import Plan
from ..target.naming import (
    command_target,
    function_target,
    in_interpreter,
    is_found_in,
    optional_target,
)
from .planning import require_whole

_TRIES_WHEN_FLAKY = 50

Status = Literal["still fails", "fixed", "declined", "undecided"]


class Replayed(NamedTuple):
    status: Status
    # As it fails now, or as it was saved if it does not.
    finding: Finding


def replay(folder: Path, only: tuple[str, ...], **changes: Any) -> Iterator[Replayed]:
    """The folder may be one target's, or hold several. `changes` go in place of saved options."""
    changes = {name: value for name, value in changes.items() if value is not None}
    changes |= {"cmd": None} if "target" in changes else {}
    whole = SummaryFolder(folder)
    saved = {each: ReportFolder(each).existing_findings(require_whole) for each in whole.reports()}
    ids = list(dict.fromkeys(finding.id for findings in saved.values() for finding in findings))
    if unknown := [name for name in only if name not in ids]:
        raise InputError(
            f"{folder} has no finding {unknown[0]!r}; it has {', '.join(ids) or 'none'}"
        )
    chosen = {each: [f for f in saved[each] if not only or f.id in only] for each in saved}
    if "target" in changes and sum(map(bool, chosen.values())) > 1:
        raise InputError(f"{folder} holds several targets; say which finding is meant, with --only")
    problems = []
    with for_children() if whole.is_contained() else nullcontext():
        for each, findings in chosen.items():
            try:
                yield from _of_one_folder(each, findings, changes)
            except InputError as error:  # which must not keep the other targets from their turn
                problems.append(str(error))
    if problems:
        raise InputError("\n".join(problems))


def _of_one_folder(
    folder: Path, chosen: list[Finding], changes: dict[str, Any]
) -> Iterator[Replayed]:
    for (setup, arg_names), group in groupby(chosen, key=lambda f: (f.setup, tuple(f.args))):
        if setup.is_trial:
            from ..selfcheck.loop import fails_again

            yield from (Replayed("still fails" if fails_again(f) else "fixed", f) for f in group)
            continue
        plan = _plan(replace(setup, **changes), folder)
        # Only their names matter here: each finding has values of its own.
        plan = replace(plan, args=dict.fromkeys(arg_names, OneOf((None,))))
        with evaluator_for(plan, lambda: False) as evaluator:
            yield from (_of_any_form(finding, plan, evaluator) for finding in group)


def _plan(setup: Setup, folder: Path) -> Plan:
    """Look for the target here first, and then where the campaign ran."""
    places = Path.cwd(), (folder / setup.directory).resolve()
    here = next((p for p in places if is_found_in(p, setup.target, setup.cmd)), places[0])
    if setup.cmd is not None:
        target = command_target(setup.cmd, here)
    elif setup.target is not None:
        target = function_target(setup.target, here)
    else:
        raise InputError(f"{folder}: a finding names no target; give one with --target")
    against, check = (
        optional_target(name, next((p for p in places if is_found_in(p, name, None)), here))
        for name in (None if setup.against == ITSELF else setup.against, setup.property)
    )
    target = in_interpreter(target, setup.python, "--python")
    against = against and in_interpreter(against, setup.against_python, "--against-python")
    space = Selection(KINDS[setup.kind].takes.format.allowed((), ()))
    return Plan(setup, seed=0, target=target, against=against, property=check, space=space)


def _of_any_form(saved: Finding, plan: Plan, evaluator: Evaluator) -> Replayed:
    """A bug is fixed only once each of its inputs is."""
    status: Status = "fixed"
    for form in forms_of(saved):
        replayed = _replayed(form, plan, evaluator)
        if replayed.status == "still fails":
            return replayed._replace(finding=replace(replayed.finding, id=saved.id))
        status = status if status == "undecided" or replayed.status == "fixed" else replayed.status
    return Replayed(status, saved)


def _replayed(saved: Finding, plan: Plan, evaluator: Evaluator) -> Replayed:
    drawn = {name: space for name, space in evaluator.spaces.items() if name not in plan.args}
    args = evaluator.args_of(saved, ArgumentPool(drawn, "").at(0))
    program = evaluator.admitted(saved.input)
    evaluator.restart()
    for _ in range(_TRIES_WHEN_FLAKY if saved.flaky else 1):
        outcome = evaluator.evaluate(program, args, explain=True, saved=saved).outcome
        if isinstance(outcome, Failure):
            now = finding_of(
                plan, evaluator.kind, program, args, outcome, saved.cause, flaky=saved.flaky
            )
            return Replayed("still fails", now)
        status: Status = "fixed" if outcome == "passed" else outcome
    return Replayed(status, saved)
