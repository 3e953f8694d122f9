"""`--against TARGET`: the output must mean what another implementation's does."""

from __future__ import annotations

from dataclasses import replace

from ....reports.call_options import ITSELF, Setup
from ...target.replies import Request
from ..outcomes import Failure, Outcome, failure_in
from .comparing import compared
from .reference import AnsweredExample, Reference


class AnotherTarget(Reference):
    @staticmethod
    def is_asked_for(setup: Setup) -> bool:
        return setup.against not in (None, ITSELF)

    def hold(self, example: AnsweredExample) -> Outcome:
        name = self.plan.setup.against
        reply = example.call_other(Request(example.text))
        if reply.status == "declined":
            return "declined"
        if failure := failure_in(reply, self.kind.symptom(None)):
            return replace(
                failure,
                summary=f"is held against {name}, which {failure.summary}",
                message=f"{name}: {failure.message}",
                signature=f"{name}: {failure.signature}" * (failure.kind != "mismatch"),
            )
        outcome = compared(self, example, reply.text)
        if isinstance(outcome, Failure) and outcome.result is not None:
            words = ("with --against", "with the target")
            return replace(outcome, summary=f"disagrees with {name}", words=words)
        return outcome
