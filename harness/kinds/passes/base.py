"""What the kinds that return a model or a circuit share: it is compared with another."""

from __future__ import annotations

from abc import abstractmethod
from dataclasses import replace
from typing import Any, ClassVar

from ....oracles.comparisons import change_made, source_of
from ....oracles.judge import judge, require_fitting
from ....oracles.verdict import Result
from ....reports.call_options import ITSELF
from ....reports.records import Declined, Finding, Report
from ....terms.errors import InputError
from ....terms.model import Circuit, Model, Side
from ....terms.text.syntax import Program
from ...calls import Args, Reply, Request
from ...outcomes import UNUSABLE, Failure, Outcome, failure_in
from ..kind import OPTIONAL, Answered, Changes, Kind
from ..outputs import AGAINST, OUTPUT, is_about_an_output
from .differences import differences, with_its_like
from .values import value_of

UNCHANGED = Result("equivalent", "unchanged", "the output is the input")
UNTOUCHED = Result("equivalent", "untouched", "it returned None, and left its input as it was")
IDENTICAL = Result("equivalent", "identical", "both outputs are the same text")


class Pass(Kind):
    honours = OPTIONAL
    # How a finding refers to the two sides.
    words: ClassVar[tuple[str, str]] = ("before", "after")

    def require_fitting(self) -> None:
        super().require_fitting()
        if self.returns != "circuit":
            require_fitting(self.setup, f"a target of --kind {self.setup.kind} returns none")

    @property
    def may_return_input(self) -> bool:
        """Whether a target that hands its input back is right, whatever the input."""
        return self.returns == self.takes.noun

    @abstractmethod
    def text_of(self, result: object) -> str:
        """May raise InputError."""

    def read(self, result: object, given: Any, request: Request) -> Reply:
        if self.setup.against == ITSELF:
            return Reply("returned", value=value_of(result))
        # Most passes leave most inputs alone, and Stim's == is exact.
        if self.may_return_input and type(result) is type(given) and result == given:
            return Reply("returned", request.text)
        return Reply("returned", self.text_of(result))

    def read_output(self, text: str, name: str) -> Side:
        return Circuit.read(text, name) if self.returns == "circuit" else Model(text, name)

    def is_an_answer(self, reply: Reply) -> bool:
        if not reply.text.strip():  # an empty text is a model as much as a circuit
            return self.setup.against == ITSELF
        try:
            if isinstance(side := self.read_output(reply.text, OUTPUT), Model):
                side.validate()
        except InputError:
            return False
        return True

    def judge(self, example: Answered) -> Outcome:
        if self.setup.against == ITSELF:
            from .metamorphic import AgainstItself

            return AgainstItself(self).judge(example)
        return self.against_another(example) if self.setup.against else self.compared(example, None)

    def against_another(self, example: Answered) -> Outcome:
        name = self.setup.against_label
        reply = example.call_other(Request(example.text, example.args))
        if reply.status == "declined":
            return "declined"
        if failure := failure_in(reply, self.unusable_symptom()):
            summary = f"is held against {name}, which {failure.summary}"
            return replace(failure.laid_to(name), summary=summary)
        outcome = self.compared(example, reply.text)
        if isinstance(outcome, Failure) and outcome.result is not None:
            summary = outcome.summary if self.setup.shares_a_reader else f"disagrees with {name}"
            return replace(outcome, summary=summary, words=("with --against", "with the target"))
        return outcome

    def compared(self, example: Answered, expected: str | None) -> Outcome:
        """The output, against another's if there is one, and otherwise against the input."""
        output = example.reply.text
        if self.may_return_input and output == example.text and expected in (None, output):
            example.answers.append(UNTOUCHED if example.reply.untouched else UNCHANGED)
            return "passed"
        if output == expected and (self.setup.is_against_its_like or not self.takes.noun):
            example.answers.append(IDENTICAL)
            return "passed"
        failure = Failure("mismatch", UNUSABLE, words=self.words, output=output, expected=expected)
        try:
            before = example.given if expected is None else self.read_output(expected, AGAINST)
            after = self.read_output(output, OUTPUT)
            results = self.verdicts(before, after, explain=example.explain)
        except InputError as error:
            if is_about_an_output(error):
                message = f"The result cannot be used: {error}"
                symptom, differs = self.unusable_symptom(), frozenset({"unusable"})
                return replace(failure, message=message, symptom=symptom, differs=differs)
            example.answers.append(Result("undecided", "refused", str(error)))
            return "undecided"
        example.answers += results
        if (result := results[-1]).verdict != "different":
            return "passed" if results[0] else "undecided"
        return replace(
            failure,
            summary=change_made(result),
            symptom=self.symptom(result) if result.accepting_rtol is None else "rounding",
            differs=differences(before, after, result),
            result=result,
        )

    def verdicts(self, before: Side, after: Side, *, explain: bool) -> list[Result]:
        """The answer of each oracle that was asked. A difference, if there is one, is the last."""
        return [judge(before, after, self.options, explain=explain, fuzzing=True)]

    def symptom(self, result: Result) -> str:
        """What is wrong with an output, where that tells one bug from another."""
        return ""

    def changes(self, program: Program, failure: Failure) -> Changes:
        result = failure.result
        return Changes("" if result is None or source_of(result).shows_any_fault else result.aspect)

    def stored(self, finding: Finding, program: Program, args: Args, failure: Failure) -> Finding:
        differs = tuple(sorted(with_its_like(failure.differs)))
        return replace(finding, cause=replace(finding.cause, differs=differs))

    def fails_as_before(self, saved: Finding, now: Finding) -> bool:
        if saved.output is None or now.output is None or saved.output == now.output:
            return True
        try:
            old, new = (self.read_output(text, OUTPUT) for text in (saved.output, now.output))
            return judge(old, new, self.options, explain=False).verdict != "different"
        except InputError:  # neither has a model, or one has: only the first is the same fault
            return saved.summary == now.summary

    def concluded(self, report: Report) -> Report:
        untouched, unchanged = (
            report.verdicts.get(answer.method, {}).get("equivalent", 0)
            for answer in (UNTOUCHED, UNCHANGED)
        )
        if untouched and untouched >= report.judged:  # it may just have forgotten its `return`
            outcomes = {"passed": 0, "undecided": report.outcomes["undecided"] + untouched}
            undecided = [Declined(UNTOUCHED.reason, untouched), *report.undecided]
            return replace(report, outcomes=report.outcomes | outcomes, undecided=undecided)
        # A second implementation or a user's property has a say even on an unchanged input.
        has_a_say = self.setup.against or self.setup.property or report.findings
        if has_a_say or not report.judged or unchanged < report.judged:
            return report
        warning = (
            f"The pass changed none of the {report.judged:,} inputs that were judged: it returned "
            "each as it was. If it should rewrite some, give it those with --corpus or --shape."
        )
        return replace(report, warnings=[*report.warnings, warning])
