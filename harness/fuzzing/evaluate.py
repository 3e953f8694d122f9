"""Call the target on one input, and have its kind judge what comes back."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from ...oracles.verdict import Result
from ...reports.records import Finding
from ...terms.errors import InputError
from ...terms.text.syntax import Program, render
from ..arguments import OneOf, Values, restored, sendable
from ..calls import Args, Fit, Reply, Request
from ..kinds import kind_of
from ..kinds.kind import Answered
from ..outcomes import Failure, Outcome, failure_in
from ..plan import Plan, Target
from ..portable.binding import lack_of
from ..sandbox.sandbox import Sandbox
from ..target.loading import Job
from .example import Example
from .releases import compared_by_verdict
from .user_property import broken_property, judged_by_the_property

_MIN_PROBE_SECONDS = 0.1


class Evaluation(NamedTuple):
    outcome: Outcome
    # The target's reply; or the reply of whoever declined the input.
    reply: Reply
    answers: Sequence[Result] = ()
    # That of `--against`, if it was asked.
    other: Reply | None = None


class Evaluator:
    def __init__(self, plan: Plan, sandboxes: list[Sandbox], spaces: dict[str, Values]) -> None:
        self.setup, self.kind = plan.setup, kind_of(plan.setup)
        # Of every argument: those that the user gave, and those that are drawn unasked.
        self.spaces = spaces
        self._space = plan.space
        self._sandboxes = sandboxes
        self._slowest = self.seconds_in_calls = 0.0
        # A call on which the target has returned, to warm a fresh process up with.
        self._harmless: Request | None = None
        # By their hashes: the user's own inputs, and whether each was picked by itself.
        self._users: dict[int, bool] = {}

    @property
    def probe_timeout(self) -> float:
        """Long enough for a call that returns, as far as we have seen, and cheap for a hang."""
        if self._harmless is None:
            return self.setup.timeout
        return min(max(_MIN_PROBE_SECONDS, 3 * self._slowest), self.setup.timeout)

    def restart(self) -> None:
        for sandbox in self._sandboxes:
            sandbox.restart()

    def admitted(self, text: str, *, is_picked: bool = True) -> Program:
        """The statements of an input that is the user's, and so need not be one that we'd make."""
        program = self.kind.takes.statements(text)
        self._users[hash(program)] = is_picked or self._users.get(hash(program), False)
        return program

    def args_of(self, saved: Finding, plainest: Args) -> Args:
        """Its own, and the plainest for any parameter that the target has gained since."""
        return {**plainest, **restored(saved.args, saved.exact_args, plainest)}

    def replies_to(self, examples: Sequence[Example]) -> list[Reply]:
        """The target's replies to the first few, for `evaluate`. A fresh process gives none."""
        sandbox = self._sandboxes[0]
        if sandbox.is_cold:
            return []
        batch = [self._first(render(e.program), sendable(e.args), e.traced) for e in examples]
        return sandbox.call_some(batch, self.setup.timeout)

    def evaluate(
        self,
        program: Program,
        args: Args,
        *,
        timeout: float | None = None,
        explain: bool = False,
        early_reply: Reply | None = None,
        traced: bool = False,
        saved: Finding | None = None,
    ) -> Evaluation:
        text, is_picked = render(program), self._users.get(hash(program)) if self._users else None
        try:
            given = self.kind.takes.built(program, text, is_users=is_picked is not None)
        except InputError:  # shrinking has made something that is no valid input
            return Evaluation("undecided", Reply("returned"))
        call = partial(self._reply, self._sandboxes[0], timeout)
        reply = call(request := self._first(text, args, traced, saved), early_reply)
        if reply.status == "declined":
            return Evaluation("declined", reply)
        others: list[Reply] = []

        def call_other(request: Request) -> Reply:
            others.append(self._reply(self._sandboxes[-1], timeout, request))
            return others[-1]

        example = Answered(program, text, given, args, reply, self._space, call, call_other)
        example.explain, example.is_picked, example.saved = explain, bool(is_picked), saved
        if failure := failure_in(reply, self.kind.unusable_symptom()):
            if self.setup.is_against_its_like and self._fails_alike_elsewhere(
                request, failure, timeout
            ):
                said = failure.message.partition("\n")[0]
                return Evaluation("declined", reply._replace(text=f"Both fail alike: {said}"))
            if explain and self.setup.property and failure.kind in ("crash", "timeout"):
                self._clear_the_property(request, failure)
            if len(self._sandboxes) > 1:
                failure = failure.laid_to(self._sandboxes[0].target.name)
            return Evaluation(self.kind.judge_failure(example, failure), reply)
        outcome = self._judged(example)
        reply = others[-1] if others and outcome == "declined" else reply
        return Evaluation(outcome, reply, example.answers, others[-1] if others else None)

    def _first(self, text: str, args: Args, traced: bool, saved: Finding | None = None) -> Request:
        return Request(text, args, traced, extra=self.kind.extra_for(text, saved))

    def _judged(self, example: Answered) -> Outcome:
        if self.setup.property is None:
            return self._judged_by_its_kind(example)
        first = judged_by_the_property(example, self.setup)
        if isinstance(first, Failure) or not self.kind.is_judged:
            return first
        second = self._judged_by_its_kind(own := replace(example, answers=[]))
        example.answers += own.answers
        return first if second == "passed" else second

    def _judged_by_its_kind(self, example: Answered) -> Outcome:
        outcome = self.kind.judge(example)
        if not self.setup.against or "against" in self.kind.honours:
            return outcome
        return compared_by_verdict(self.kind, example, outcome)

    def _fails_alike_elsewhere(
        self, request: Request, failure: Failure, timeout: float | None
    ) -> bool:
        """Not by the line that raised, which moves from one release to the next."""
        reply = self._reply(self._sandboxes[-1], timeout, request._replace(traced=False))
        other = failure_in(reply)
        return other is not None and other.manner[:2] == failure.manner[:2]

    def _clear_the_property(self, request: Request, failure: Failure) -> None:
        """The property runs in the target's process, so a crash or a hang may be either's."""
        call = partial(self._reply, self._sandboxes[0], None)
        alone = call(request._replace(with_property=False))
        if alone.status == "returned" and call(request).failure_kind == failure.kind:
            raise broken_property(self.setup, f"{failure.summary}. {failure.message}", request.text)

    def _reply(
        self, sandbox: Sandbox, timeout: float | None, request: Request, early: Reply | None = None
    ) -> Reply:
        request = request._replace(args=sendable(request.args)) if request.args else request
        # The time of a kind's further call says nothing about other calls, nor theirs of it.
        is_usual = request.detail is None
        if is_usual and not early and timeout and sandbox.is_cold and self._harmless is not None:
            sandbox.call(self._harmless, self.setup.timeout)
        is_cold = not early and sandbox.is_cold
        waited = (is_usual and timeout) or self.setup.timeout
        reply = early or sandbox.call(request, waited)
        self.seconds_in_calls += waited if reply.failure_kind == "timeout" else reply.seconds
        if reply.status == "misuse":
            raise InputError(reply.text)
        if reply.status == "returned" and is_usual and not is_cold:
            self._slowest = max(0.9 * self._slowest, reply.seconds)
            if self._harmless is None or len(request.text) < len(self._harmless.text):
                self._harmless = request._replace(traced=False)
        return reply


@contextmanager
def evaluator_for(plan: Plan, stopped: Callable[[], bool]) -> Iterator[Evaluator]:
    sandboxes: list[Sandbox] = []
    spaces, has_two = dict(plan.args), plan.against is not None

    def started(target: Target, check: Target | None) -> Fit:
        job = Job(target, check, plan.setup, tuple(spaces), ignores_spare_args=has_two)
        sandboxes.append(stack.enter_context(Sandbox(job, stopped)))
        fit = sandboxes[-1].fits[plan.setup.kind]
        spaces.update({name: OneOf(values) for name, values in fit.choices.items()})
        return fit

    assert plan.target is not None
    with ExitStack() as stack:
        own = started(plan.target, plan.property)
        other = started(plan.against, None) if plan.against else own
        if unknown := [name for name in own.spare_args if name not in other.parameters]:
            raise InputError(f"{plan.target.name} {lack_of(unknown[0], own.parameters)}")
        yield Evaluator(plan, sandboxes, spaces)
