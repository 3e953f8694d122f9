"""What tells a finding's bug from others, besides its input: the effect, and the lines that ran."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace

from ....reports.records import Finding
from ....terms.text.circuits import records_made
from ....terms.text.syntax import Program, Statement, rewritten
from ...sandbox.sandbox import Stopped
from ...target.tracing import Branch, Trace
from ..coverage.following import Follower
from ..evaluate import Examiner
from ..outcomes import Failure
from .changes import effect_of, gates_changed

# One wrong gate can show as any of these, by its context.
_ALIKE_ASPECTS = ("errors", "signs", "operation")
_MAX_SUSPECTS = 200


class Evidence:
    def __init__(self, examiner: Examiner, follower: Follower) -> None:
        self._examiner = examiner
        self._follower = follower
        self._ordinary: frozenset[Branch] | None = None

    def added_to(self, finding: Finding, program: Program, failure: Failure) -> Finding:
        kind, result = self._examiner.kind, failure.result
        effects: list[str] = (
            [] if result is None or result.aspect in _ALIKE_ASPECTS else [result.aspect]
        )
        effects.append(finding.cause.symptom)
        blamed = {*finding.cause.needs, *finding.cause.gates}
        if failure.output is not None and (output := kind.rewrite_in(failure.output)):
            # With a second implementation, it is their difference that is at fault.
            reference = kind.rewrite_in(failure.expected) if failure.expected else program
            effects.append(effect_of(reference, output))
            blamed |= gates_changed(program, output)
        elif failure.output == "" and kind.returns_circuits:
            effects.append(effect_of(program, ()))
        suspects: tuple[str, ...] = ()
        # An exception has its traceback, and a crash or a hang leaves no trace.
        if self._follower.is_on and finding.kind == "mismatch" and not finding.flaky:
            with suppress(Stopped):
                suspects = self._suspects(program, blamed)[:_MAX_SUSPECTS]
        return replace(finding, effect=", ".join(filter(None, effects)), suspects=suspects)

    def _suspects(self, program: Program, blamed: set[str]) -> tuple[str, ...]:
        """Lines that run neither on the plainest input, nor on this without the blamed gates."""
        if self._ordinary is None:
            self._ordinary = self._branches(self._examiner.kind.given.format.plainest)
        own, others = self._branches(program), self._ordinary
        if (control := rewritten(program, lambda s: _unless(s, blamed))) != program:
            others |= self._branches(control)
        new = own - others
        lines = {step for _, step in new} - {step for _, step in others}
        # A line may be at fault by being skipped, and then it is the turn before it that shows.
        return self._follower.places(lines or {step for step, _ in new})

    def _branches(self, program: Program) -> frozenset[Branch]:
        trace = self._examiner_trace(program)
        self._follower.take(trace)
        return trace.branches if trace is not None else frozenset()

    def _examiner_trace(self, program: Program) -> Trace | None:
        examiner = self._examiner
        if not (replies := examiner.replies_to([program], [True])):  # the process is a fresh one
            examiner.examine(examiner.kind.given.format.plainest, traced=True)
            self._follower.take(examiner.last_reply.trace)
            replies = examiner.replies_to([program], [True])
        return replies[0].trace if replies else None


def _unless(statement: Statement, blamed: set[str]) -> list[Statement]:
    """A measurement stays, as a plain one: later lines may look back to its results."""
    if statement.name not in blamed or not statement.name.isupper():
        return [statement]
    return [Statement("M", (), ("0",) * made)] if (made := records_made(statement)) else []
