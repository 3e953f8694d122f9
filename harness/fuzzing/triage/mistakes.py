"""Telling a mistake in the set-up from a bug: a pass that cannot even answer the plainest input."""

from __future__ import annotations

import re
from contextlib import suppress
from dataclasses import replace

from ....reports.records import Finding
from ....terms.errors import InputError
from ...kinds import KINDS
from ...plan import Caution, Shard
from ...sandbox.sandbox import Stopped
from ..evaluate import Examiner, examiner_for
from ..outcomes import Failure, Outcome

_IMPORT_ERROR = re.compile(r"\b(?:ModuleNotFoundError|ImportError): .*")
_WRONG_TYPE = re.compile(r"\b(?:TypeError|AttributeError)\b")


def with_setup_advice(
    finding: Finding, failure: Failure, shard: Shard, examiner: Examiner
) -> Finding:
    """It stays a finding, since a pass may really be that broken."""
    if finding.flaky or not _gives_no_answer(failure):
        return finding
    advice = ""
    with suppress(Stopped):
        if _fails_alike_on_the_plainest(failure, examiner):
            advice = (
                "Even the plainest input fails in this way, so it is probably the set-up and not a "
                f"bug in the pass. {_remedy(failure, shard)}"
            )
    if not advice:
        return finding
    shard.send(Caution(advice))
    return replace(finding, explanation=f"{finding.explanation}\n{advice}")


def warn_if_all_is_declined(shard: Shard, examiner: Examiner) -> None:
    """A broad `--allow-raises` turns the same mistakes into refusals."""
    if examiner.examine(examiner.kind.given.format.plainest) != "declined":
        return
    message = examiner.last_reply.text
    if remedy := _missing_module(message) or _other_kind(shard):
        text = "Even the plainest input is declined, so it is probably the set-up."
        shard.send(Caution(f"{text} {remedy}"))


def _gives_no_answer(outcome: Outcome) -> bool:
    """A wrong answer is another matter: the target has understood its input."""
    return isinstance(outcome, Failure) and outcome.result is None and outcome.kind != "timeout"


def _fails_alike_on_the_plainest(failure: Failure, examiner: Examiner) -> bool:
    outcome = examiner.examine(examiner.kind.given.format.plainest)
    return failure.is_like(outcome) and _gives_no_answer(outcome)


def _remedy(failure: Failure, shard: Shard) -> str:
    if remedy := _missing_module(failure.message) or _other_kind(shard):
        return remedy
    kind = shard.plan.setup.kind
    check = f"Check that the target is what --kind {kind} calls for: {KINDS[kind].description}."
    if failure.kind != "exception" or _WRONG_TYPE.search(failure.signature):
        return check
    flag = "--allow-exit" if shard.plan.setup.cmd else "--allow-raises"
    return f"{check} If it refuses such inputs on purpose, say so with {flag}."


def _missing_module(message: str) -> str:
    found = _IMPORT_ERROR.search(message)
    return f"Install what it imports, where demfuzz runs ({found[0]})." if found else ""


def _other_kind(shard: Shard) -> str:
    plan = shard.plan
    outcomes: dict[str, Outcome] = {}
    for name, kind in KINDS.items():
        if name != plan.setup.kind and "passed" not in outcomes.values():
            other = replace(plan, setup=replace(plan.setup, kind=name))
            with suppress(InputError):
                kind.require_fitting(other.setup)
                with examiner_for(other, shard.stopped) as examiner:
                    outcomes[name] = examiner.examine(kind.given.format.plainest)
    passed = [name for name, outcome in outcomes.items() if outcome == "passed"]
    answered = [n for n, o in outcomes.items() if isinstance(o, Failure) and o.result is not None]
    for name in passed or answered:
        return f"It works with --kind {name} ({KINDS[name].description})."
    return ""
