"""A generator takes only arguments, such as a distance and a basis, and returns a circuit."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from ....oracles.judge import judge
from ....oracles.verdict import Result
from ....reports.call_options import ITSELF
from ....reports.records import Finding, Report
from ....terms.errors import InputError, TooLarge
from ....terms.model import Circuit, Side
from ....terms.text.syntax import Program
from ...arguments import call_text
from ...calls import Args, Reply, Request
from ...outcomes import UNUSABLE, Failure, Outcome
from ...portable.signatures import Signature
from ..kind import OPTIONAL, Answered, Changes
from ..outputs import OUTPUT, circuit_text_of, is_about_an_output
from ..passes.base import Pass
from .no_input import NoInput
from .promises import ALWAYS, EXPECTED, NOTHING_DECLARED, Promise


class Generator(Pass):
    description = "arguments to circuit"
    takes, returns = NoInput(), "circuit"
    honours = tuple(option for option in OPTIONAL if option != "cmd")
    expectations = tuple(EXPECTED)

    @property
    def is_judged(self) -> bool:
        return True

    def require_fitting(self) -> None:
        super().require_fitting()
        setup = self.setup
        if setup.against == ITSELF:
            raise InputError("--against itself rewrites an input, and a generator takes none")
        if not setup.against and (setup.same or setup.match or setup.also or setup.ignore):
            raise InputError(
                "a generator has no input to be compared with, so --same, --match, --also and "
                "--ignore need --against, with another generator; for its distance, give --expect"
            )

    def is_meant_by(self, signature: Signature) -> bool | None:
        returned = signature.returns.held_nouns
        if signature.nouns or (returned and self.returns not in returned):
            return False
        is_open = any(p.is_required and not p.annotation.members for p in signature.parameters)
        return (bool(returned) and not is_open) or None

    def call(self, function: Callable[..., object], given: Any, request: Request) -> object:
        return function()

    def text_of(self, result: object) -> str:
        return circuit_text_of(result)

    def output_for_a_property(self, result: object, reply: Reply) -> object:
        import stim

        return result if isinstance(result, stim.Circuit) else Circuit.read(reply.text).native

    def judge(self, example: Answered) -> Outcome:
        verdict: Outcome = "passed"
        try:
            circuit = Circuit.read(example.reply.text, OUTPUT)
            for name, promise, word in self._promises():
                example.answers.append(result := promise.judge(circuit, example, word))
                if result.verdict == "different":
                    broken = Failure("mismatch", promise.broken, signature=name, result=result)
                    return replace(broken, output=example.reply.text)
                verdict = verdict if result else "undecided"
        except TooLarge as error:
            example.answers.append(Result("undecided", "refused", str(error)))
            return "undecided"
        except InputError as error:
            if not is_about_an_output(error):
                raise
            message = f"The circuit is not valid: {error}"
            return Failure("mismatch", UNUSABLE, message, output=example.reply.text)
        other = self.against_another(example) if self.setup.against else "passed"
        return verdict if other == "passed" else other

    def verdicts(self, before: Side, after: Side, *, explain: bool) -> list[Result]:
        """As `check` has it: two circuits with no noise have equal models, whatever they do."""
        result = judge(before, after, self.options, explain=explain)
        is_vacuous = result and result.warnings
        return [Result("undecided", result.method, result.warnings[0]) if is_vacuous else result]

    def _promises(self) -> list[tuple[str, Promise, str]]:
        entries = (entry.partition("=") for entry in self.setup.expect)
        return [("random", ALWAYS, ""), *((n, EXPECTED[n], word) for n, _, word in entries)]

    def changes(self, program: Program, failure: Failure) -> Changes:
        return Changes()

    def stored(self, finding: Finding, program: Program, args: Args, failure: Failure) -> Finding:
        return replace(finding, input=call_text(args))

    def fails_as_before(self, saved: Finding, now: Finding) -> bool:
        """Its circuit may change in other ways, and still have the same fault."""
        return saved.summary == now.summary

    def concluded(self, report: Report) -> Report:
        bare = report.verdicts.get(NOTHING_DECLARED.method, {}).get("equivalent", 0)
        if not bare or bare < report.judged or self.setup.against or self.setup.property:
            return report
        warning = "No circuit had a detector or an observable, so none could be found random."
        return replace(report, warnings=[*report.warnings, warning])
