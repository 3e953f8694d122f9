"""Give one input to the pass, and hold what comes back against each reference."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from functools import partial
from itertools import zip_longest

from ...oracles.criteria import CheckOptions
from ...oracles.verdict import Result
from ...terms.errors import InputError
from ...terms.text.syntax import Program, render
from ..kinds import KINDS
from ..kinds.kind import FIRST_SHOTS
from ..plan import Plan
from ..sandbox.sandbox import Sandbox
from ..target.replies import Reply, Request
from .outcomes import Failure, Outcome, failure_in
from .references import REFERENCES
from .references.reference import AnsweredExample
from .references.user_property import broken_property

_MIN_PROBE_SECONDS = 0.1


class Examiner:
    def __init__(self, plan: Plan, sandboxes: list[Sandbox]) -> None:
        self.setup = setup = plan.setup
        self._references = [row(plan) for row in REFERENCES if row.is_asked_for(setup)]
        self._sandboxes = sandboxes
        self.kind = KINDS[setup.kind]
        self.options = setup.carried_to(CheckOptions)
        self._slowest = 0.0
        # An input on which the target has returned, to warm a fresh process up with.
        self._harmless: str | None = None
        self.last_methods: list[Result] = []
        # The target's reply for the latest input; or the reply of whoever declined it.
        self.last_reply = Reply("returned")

    @property
    def probe_timeout(self) -> float:
        """Long enough for a call that returns, as far as we have seen, and cheap for a hang."""
        if self._harmless is None:
            return self.setup.timeout
        return min(max(_MIN_PROBE_SECONDS, 3 * self._slowest), self.setup.timeout)

    def restart(self) -> None:
        for sandbox in self._sandboxes:
            sandbox.restart()

    def replies_to(self, programs: Sequence[Program], traced: Sequence[bool] = ()) -> list[Reply]:
        """The target's replies to the first few, for `examine`. A fresh process gives none."""
        sandbox = self._sandboxes[0]
        if sandbox.is_cold:
            return []
        return sandbox.call_some(
            [Request(render(p), bool(t)) for p, t in zip_longest(programs, traced)],
            self.setup.timeout,
        )

    def examine(
        self,
        program: Program,
        *,
        timeout: float | None = None,
        explain: bool = False,
        early_reply: Reply | None = None,
        traced: bool = False,
        rewritten: str | None = None,
    ) -> Outcome:
        self.last_methods, self.last_reply = [], Reply("returned")
        text = render(program)
        try:
            given = self.kind.given.built(program, text)
        except InputError:  # shrinking has made something that is no valid input
            return "undecided"
        call = partial(self._reply, self._sandboxes[0], timeout)
        reply = self.last_reply = call(Request(text, traced), early_reply)
        if reply.status == "declined":
            return "declined"
        if failure := failure_in(reply, self.kind.symptom(None)):
            if explain and self.setup.property and failure.kind in ("crash", "timeout"):
                self._clear_the_property(text, failure)
            return self._attributed(failure)
        call_other = partial(self._other_reply, timeout)
        example = AnsweredExample(program, text, given, reply, explain, call, call_other, rewritten)
        verdict: Outcome = "passed"
        for reference in self._references:
            outcome = reference.hold(example)
            self.last_methods += example.answers
            example.answers.clear()
            if isinstance(outcome, Failure) or outcome == "declined":
                return outcome
            verdict = outcome if outcome == "undecided" else verdict
        return verdict

    def _attributed(self, failure: Failure) -> Failure:
        """Where there are two targets, say which one it was."""
        if len(self._sandboxes) == 1:
            return failure
        name = self._sandboxes[0].target.name
        signature = f"{name}: {failure.signature}" * (failure.kind != "mismatch")
        return replace(failure, message=f"{name}: {failure.message}", signature=signature)

    def _clear_the_property(self, text: str, failure: Failure) -> None:
        """The property runs in the target's process, so a crash or a hang may be either's."""
        call = partial(self._reply, self._sandboxes[0], None)
        alone = call(Request(text, with_property=False))
        if alone.status == "returned" and call(Request(text)).status == failure.kind:
            raise broken_property(self.setup, f"{failure.summary}. {failure.message}", text)

    def _other_reply(self, timeout: float | None, request: Request) -> Reply:
        reply = self._reply(self._sandboxes[-1], timeout, request)
        self.last_reply = reply if reply.status == "declined" else self.last_reply
        return reply

    def _reply(
        self, sandbox: Sandbox, timeout: float | None, request: Request, early: Reply | None = None
    ) -> Reply:
        # The time of a call for more shots says nothing about other calls, nor theirs of it.
        if request.shots != FIRST_SHOTS:
            return sandbox.call(request, self.setup.timeout)
        if not early and timeout and sandbox.is_cold and self._harmless is not None:
            sandbox.call(Request(self._harmless), self.setup.timeout)
        cold = not early and sandbox.is_cold
        reply = early or sandbox.call(request, timeout or self.setup.timeout)
        if reply.status == "returned" and not cold:
            self._slowest = max(0.9 * self._slowest, reply.seconds)
            self._harmless = min(self._harmless or request.text, request.text, key=len)
        return reply


@contextmanager
def examiner_for(plan: Plan, stopped: Callable[[], bool]) -> Iterator[Examiner]:
    with ExitStack() as stack:
        assert plan.target is not None
        sandboxes = [Sandbox(plan.target, plan.setup, stopped, plan.property)]
        if plan.against is not None:
            sandboxes.append(Sandbox(plan.against, plan.setup, stopped))
        yield Examiner(plan, [stack.enter_context(sandbox) for sandbox in sandboxes])
