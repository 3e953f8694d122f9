"""Give one input to the pass, and judge what comes back."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from itertools import zip_longest
from typing import Literal

from ...oracles.criteria import CheckOptions
from ...oracles.verdict import Result
from ...reports.records import FailureKind
from ...reports.setup import Setup
from ...terms.errors import InputError, TooLarge
from ...terms.text.syntax import Program, render
from ..kinds import KINDS
from ..plan import Plan
from ..targets.calling import Reply, Request
from ..targets.sandbox import Sandbox

_MIN_PROBE_SECONDS = 0.1
_UNCHANGED = Result("equivalent", "unchanged", "the output is the input")


@dataclass(frozen=True)
class Failure:
    kind: FailureKind
    # What to tell the user, unless there is a `result` to explain.
    message: str = ""
    signature: str = ""
    site: str = ""
    result: Result | None = None
    output: str | None = None
    expected: str | None = None

    def is_like(self, other: Outcome) -> bool:
        return isinstance(other, Failure) and (self.kind, self.signature, self.site) == (
            other.kind,
            other.signature,
            other.site,
        )


Outcome = Failure | Literal["passed", "declined", "undecided"]


class Examiner:
    def __init__(self, setup: Setup, sandboxes: list[Sandbox]) -> None:
        self.setup = setup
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
    ) -> Outcome:
        self.last_methods, self.last_reply = [], Reply("returned")
        text = render(program)
        try:
            given = self.kind.given.built(program, text)
        except InputError:  # shrinking has made something that is no valid input
            return "undecided"
        outputs = []
        for sandbox in self._sandboxes:
            is_first = sandbox is self._sandboxes[0]
            reply = self._reply(
                sandbox,
                Request(text, traced and is_first),
                timeout,
                early_reply if is_first else None,
            )
            if is_first or reply.status == "declined":
                self.last_reply = reply
            blame = f"{sandbox.target.name}: " if len(self._sandboxes) > 1 else ""
            if reply.status == "declined":
                return "declined"
            if reply.status == "unreadable":
                return Failure("mismatch", f"{blame}The result cannot be read: {reply.text}")
            if reply.status != "returned":
                return Failure(
                    reply.status, blame + reply.text, blame + reply.signature, reply.site
                )
            outputs.append(reply.text)
        output, expected = outputs[0], outputs[1] if len(outputs) > 1 else None
        if self.kind.may_return_input and set(outputs) == {text}:
            self.last_methods.append(_UNCHANGED)
            return "passed"
        read = self.kind.read_output
        try:
            reference = given if expected is None else read(expected, "--against")
            self.last_methods = self.kind.judge(
                reference, read(output, "output"), self.options, explain=explain
            )
        except TooLarge:
            return "undecided"
        except InputError as error:
            if not any(self._is_unusable(output, error) for output in outputs):
                self.last_methods = [Result("undecided", "refused", str(error))]
                return "undecided"
            message = f"The result cannot be used: {error}"
            return Failure("mismatch", message, output=output, expected=expected)
        if (result := self.last_methods[-1]).verdict == "different":
            return Failure("mismatch", result=result, output=output, expected=expected)
        return "passed" if self.last_methods[0] else "undecided"

    def _is_unusable(self, output: str, error: InputError) -> bool:
        """Whether a refusal is about this output, and not about the input or the options."""
        if str(error).startswith(("output", "--against")):
            return True
        try:
            self.kind.read_output(output, "output")
        except InputError:
            return True
        return False

    def _reply(
        self, sandbox: Sandbox, request: Request, timeout: float | None, early: Reply | None
    ) -> Reply:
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
        targets = filter(None, (plan.target, plan.against))
        sandboxes = [stack.enter_context(Sandbox(t, plan.setup, stopped)) for t in targets]
        yield Examiner(plan.setup, sandboxes)
