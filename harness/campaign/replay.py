"""Running saved findings again."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from itertools import groupby
from pathlib import Path
from typing import Literal, NamedTuple

from ...reports.call_options import ITSELF, Setup
from ...reports.causes import forms_of
from ...reports.folder import ReportFolder
from ...reports.records import Finding
from ...terms.errors import InputError
from ..fuzzing.evaluate import Examiner, examiner_for
from ..fuzzing.outcomes import Failure
from ..fuzzing.triage.findings import finding_of
from ..input_space import InputSpace
from ..kinds import KINDS
from ..plan import Plan
from ..target.naming import command_target, function_target, is_found_in, optional_target
from .planning import require_usable

_TRIES_WHEN_FLAKY = 50

Status = Literal["still fails", "fixed", "declined", "undecided"]


class Replayed(NamedTuple):
    status: Status
    # As it fails now, or as it was saved if it does not.
    finding: Finding


def replay(folder: Path, only: tuple[str, ...], target: str | None) -> Iterator[Replayed]:
    findings = ReportFolder(folder).existing_findings()
    ids = [finding.id for finding in findings]
    if unknown := [name for name in only if name not in ids]:
        raise InputError(
            f"{folder} has no finding {unknown[0]!r}; it has {', '.join(ids) or 'none'}"
        )
    chosen = [finding for finding in findings if not only or finding.id in only]
    for setup, group in groupby(chosen, key=lambda finding: finding.setup):
        if setup.is_trial:
            from ..selfcheck.loop import fails_again

            yield from (Replayed("still fails" if fails_again(f) else "fixed", f) for f in group)
            continue
        plan = _plan(replace(setup, target=target, cmd=None) if target else setup, folder)
        with examiner_for(plan, lambda: False) as examiner:
            yield from (_of_any_form(finding, plan, examiner) for finding in group)


def _plan(setup: Setup, folder: Path) -> Plan:
    """Look for the target here first, and then where the campaign ran."""
    require_usable(setup)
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
    space = InputSpace(KINDS[setup.kind].given.format.allowed((), ()))
    return Plan(setup, seed=0, target=target, against=against, property=check, space=space)


def _of_any_form(saved: Finding, plan: Plan, examiner: Examiner) -> Replayed:
    """A bug is fixed only once each of its inputs is."""
    status: Status = "fixed"
    for form in forms_of(saved):
        replayed = _replayed(form, plan, examiner)
        if replayed.status == "still fails":
            return replayed._replace(finding=replace(replayed.finding, id=saved.id))
        status = status if status == "undecided" or replayed.status == "fixed" else replayed.status
    return Replayed(status, saved)


def _replayed(saved: Finding, plan: Plan, examiner: Examiner) -> Replayed:
    given = examiner.kind.given
    given.checked(saved.input, f"the input of the saved finding {saved.id}")
    if saved.rewritten is not None:
        given.checked(saved.rewritten, f"the rewrite of the saved finding {saved.id}")
    program = given.statements(saved.input)
    examiner.restart()
    for _ in range(_TRIES_WHEN_FLAKY if saved.flaky else 1):
        outcome = examiner.examine(program, explain=True, rewritten=saved.rewritten)
        if isinstance(outcome, Failure):
            now = finding_of(plan, program, outcome, saved.cause, flaky=saved.flaky)
            return Replayed("still fails", now)
        status: Status = "fixed" if outcome == "passed" else outcome
    return Replayed(status, saved)
