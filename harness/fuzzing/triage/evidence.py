"""What tells a finding's bug from others, besides its input: the effect, and the lines that ran."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace

from ....reports.records import Finding
from ....terms.text.circuits import records_made
from ....terms.text.syntax import Program, Statement, rewritten
from ...calls import Args
from ...outcomes import Failure
from ...sandbox.sandbox import Stopped
from ...tracing.tracer import Branch
from ..coverage.following import Follower
from ..evaluate import Evaluator
from ..example import Example

_MAX_SUSPECTS = 200


class Evidence:
    def __init__(self, evaluator: Evaluator, follower: Follower) -> None:
        self._evaluator, self._follower = evaluator, follower
        self._plainest = evaluator.kind.takes.format.plainest
        self._usual: frozenset[Branch] | None = None

    def added_to(self, finding: Finding, program: Program, args: Args, failure: Failure) -> Finding:
        effect, gates = self._evaluator.kind.changes(program, failure)
        effect = ", ".join(filter(None, [finding.cause.symptom, effect]))
        suspects: tuple[str, ...] = ()
        # An exception has its traceback, and a crash or a hang leaves no trace.
        if self._follower.is_on and finding.kind == "mismatch" and program and not finding.flaky:
            blamed = {*finding.cause.needs, *finding.cause.gates, *gates}
            with suppress(Stopped):
                suspects = self._suspects(program, args, blamed)[:_MAX_SUSPECTS]
        return replace(finding, effect=effect, suspects=suspects)

    def _suspects(self, program: Program, args: Args, blamed: set[str]) -> tuple[str, ...]:
        """Lines that run neither on the plainest input, nor on this without the blamed gates."""
        if self._usual is None or args:
            self._usual = self._branches(self._plainest, args)
        own, others = self._branches(program, args), self._usual
        if (control := rewritten(program, lambda s: _unless(s, blamed))) != program:
            others |= self._branches(control, args)
        new = own - others
        lines = {step for _, step in new} - {step for _, step in others}
        # A line may be at fault by being skipped, and then it is the turn before it that shows.
        return self._follower.places(lines or {step for step, _ in new})

    def _branches(self, program: Program, args: Args) -> frozenset[Branch]:
        evaluator, batch = self._evaluator, [Example(program, frozenset(), args, traced=True)]
        if not (replies := evaluator.replies_to(batch)):  # the process is a fresh one
            self._follower.take(evaluator.evaluate(self._plainest, args, traced=True).reply.trace)
            replies = evaluator.replies_to(batch)
        trace = replies[0].trace if replies else None
        self._follower.take(trace)
        return trace.branches if trace is not None else frozenset()


def _unless(statement: Statement, blamed: set[str]) -> list[Statement]:
    """A measurement stays, as a plain one: later lines may look back to its results."""
    if statement.name not in blamed or not statement.name.isupper():
        return [statement]
    return [Statement("M", (), ("0",) * made)] if (made := records_made(statement)) else []
