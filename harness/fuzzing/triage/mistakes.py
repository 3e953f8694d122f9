"""Telling a mistake in the set-up from a bug: a pass that cannot even answer the plainest input."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace

from ....reports.records import Finding
from ....terms.errors import InputError
from ...calls import Args
from ...kinds import KINDS, fitting_kinds
from ...outcomes import Failure, Outcome
from ...plan import Caution, Shard
from ...portable.troubles import Raised, Trouble, is_raised
from ...sandbox.sandbox import Stopped
from ..evaluate import Evaluator
from ..recognition import recognised
from .reduction import Reduced


def with_setup_advice(
    finding: Finding, reduced: Reduced, shard: Shard, evaluator: Evaluator
) -> Finding:
    """It stays a finding, since a pass may really be that broken."""
    failure, takes = reduced.failure, evaluator.kind.takes
    # The user's own inputs may be the only ones that the target is meant for.
    if (
        finding.flaky
        or not _gives_no_answer(failure)
        or not any(takes.probes)
        or shard.plan.supplier
    ):
        return finding
    with suppress(Stopped):
        outcomes = (evaluator.evaluate(takes.statements(t), reduced.args)[0] for t in takes.probes)
        if all(failure.is_like(outcome) and _gives_no_answer(outcome) for outcome in outcomes):
            advice = (
                "Even the plainest input fails in this way, so it is probably the set-up and not a "
                f"bug in the pass. {_remedy(failure, shard)}"
            )
            shard.send(Caution(advice))
            return replace(finding, explanation=f"{finding.explanation}\n{advice}")
    return finding


def warn_if_all_is_declined(shard: Shard, evaluator: Evaluator, args: Args) -> None:
    """A broad `--allow-raises` turns the same mistakes into refusals."""
    outcome, reply, *_ = evaluator.evaluate(evaluator.kind.takes.format.plainest, args)
    if outcome == "declined" and (remedy := _missing_module(reply.trouble) or _other_kind(shard)):
        text = "Even the plainest input is declined, so it is probably the set-up."
        shard.send(Caution(f"{text} {remedy}"))


def _gives_no_answer(outcome: Outcome) -> bool:
    """A wrong answer is another matter: the target has understood its input."""
    return isinstance(outcome, Failure) and outcome.result is None and outcome.kind != "timeout"


def _remedy(failure: Failure, shard: Shard) -> str:
    if remedy := _missing_module(failure.trouble) or _other_kind(shard):
        return remedy
    kind = shard.plan.setup.kind
    check = f"Check that the target is what --kind {kind} calls for: {KINDS[kind].description}."
    if failure.kind != "exception" or is_raised(failure.trouble, TypeError, AttributeError):
        return f"{check} A first parameter that is no model or circuit needs --arg."
    flag = "--allow-exit" if shard.plan.setup.cmd else "--allow-raises"
    flag = "--allow-refusals" if failure.is_refusal else flag
    return f"{check} If it refuses such inputs on purpose, say so with {flag}."


def _missing_module(trouble: Trouble | None) -> str:
    if not (isinstance(trouble, Raised) and is_raised(trouble, ImportError)):
        return ""
    return f"Install what it imports, where demfuzz runs ({trouble.headline.splitlines()[0]})."


def _other_kind(shard: Shard) -> str:
    setup = shard.plan.setup
    probes = {name: KINDS[name].takes.probes for name in fitting_kinds(setup) if name != setup.kind}
    with suppress(InputError):
        if (
            probes
            and (other := recognised(shard.plan, probes, shard.stopped, must_try=True)).is_sure
        ):
            return f"It works with --kind {other.kind} ({KINDS[other.kind].description})."
    return ""
