"""`--against itself`: the output must not depend on how the input is written."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from itertools import islice

from ....oracles.criteria import CheckOptions
from ....oracles.judge import judge
from ....oracles.sides import model_of
from ....oracles.values import ValueComparison
from ....oracles.verdict import Result
from ....strategies.rewrites import RULES
from ....strategies.rewrites.models import neighbours
from ....strategies.rewrites.rule import Rule
from ....terms.errors import InputError
from ....terms.model import Model, Side
from ....terms.structure import target_counts
from ....terms.text.syntax import Program, render
from ...calls import Request
from ...outcomes import Failure, Outcome, failure_in
from ..kind import Answered, Kind
from ..outputs import is_about_an_output
from .values import value_text

_WORDS = ("for the input", "for the rewrite")
_MAX_SINGLE_PLACES = 40
_SAVED = Rule("", "been saved with this finding", lambda scope, at: None)


def _saved_rewrite(example: Answered) -> str | None:
    return example.saved.rewritten if example.saved else None


class AgainstItself:
    def __init__(self, kind: Kind) -> None:
        self.kind, self.options = kind, kind.options

    def judge(self, example: Answered) -> Outcome:
        verdict: Outcome = "undecided"
        for rule, rewrite in self._rewrites(example):
            outcome = self._try(example, rule, rewrite)
            if isinstance(outcome, Failure) and not self._is_on_an_edge(example, rule, outcome):
                return self._at_one_place(example, rule, outcome) if example.explain else outcome
            verdict = "passed" if outcome == "passed" else verdict
        # One answer for the example, as when it is compared with its input.
        example.answers[:] = [a for a in example.answers if bool(a) == (verdict == "passed")][-1:]
        return verdict

    def _rewrites(self, example: Answered) -> Iterator[tuple[Rule, Program]]:
        rules, program = RULES[self.kind.takes.suffix], example.program
        if (saved := _saved_rewrite(example)) is not None:
            rule = next((rule for rule in rules if self._gives(rule, program, saved)), _SAVED)
            yield rule, self.kind.takes.statements(saved)
            return
        # Classifying is most of the cost, so unless the user has asked, it waits for a failure.
        seen, is_narrowed = {program}, example.space.left_out or example.space.shapes
        for rule in rules:
            # Stim joins like instructions as it reads, so only a command can see where they part.
            if rule.family == "instructions" and not self.kind.setup.cmd:
                continue
            if (rewrite := rule.everywhere(program)) not in seen:
                seen.add(rewrite)
                if not is_narrowed or self._is_in_space(rewrite, example):
                    yield rule, rewrite

    def _is_on_an_edge(self, example: Answered, rule: Rule, failure: Failure) -> bool:
        """Whether the rewrite's rounding may just have crossed a threshold of the target's."""
        if not rule.rounds or failure.kind != "mismatch":
            return False
        for program in neighbours(example.program):
            text = render(program)
            reply = example.call(Request(text, example.args, with_property=False))
            if reply.status == "declined" or failure_in(reply):
                continue
            given = self.kind.takes.built(program, text)
            nearby = Answered(
                program, text, given, example.args, reply, example.space, example.call, example.call
            )
            if self._try(nearby, rule, rule.everywhere(program)) == "passed":
                return True
        return False

    def _gives(self, rule: Rule, program: Program, text: str) -> bool:
        rewrites = rule.everywhere(program), *self._places(rule, program)
        return any(render(rewrite) == text for rewrite in rewrites)

    def _is_in_space(self, rewrite: Program, example: Answered) -> bool:
        """Whether it keeps to the features and shapes that the user chose, if the input does."""
        space, features_of = example.space, self.kind.takes.format.features_of
        return space.admits(rewrite, features_of(rewrite)) or not space.admits(
            example.program, features_of(example.program)
        )

    def _places(self, rule: Rule, program: Program) -> Iterator[Program]:
        return islice(rule.at_each_place(program), _MAX_SINGLE_PLACES)

    def _at_one_place(self, example: Answered, rule: Rule, failure: Failure) -> Failure:
        """The rewrite, shrunk to a single use of its rule if one is enough."""
        for rewrite in (
            self._places(rule, example.program) if _saved_rewrite(example) is None else ()
        ):
            if render(rewrite) == failure.rewritten:
                break
            outcome = self._try(example, rule, rewrite)
            if isinstance(outcome, Failure) and failure.is_like(outcome):
                return outcome
        return failure

    def _try(self, example: Answered, rule: Rule, rewrite: Program) -> Outcome:
        text = render(rewrite)
        reply = example.call(Request(text, example.args, with_property=False))
        if reply.status == "declined":
            return "undecided"
        own, note = example.reply.value, f"The rewrite has {rule.name}."
        if failure := failure_in(reply):
            message = f"{note} The target returns on the input, but not on that:\n{failure.message}"
            failure = replace(failure, summary=f"{failure.summary} on a rewrite", message=message)
        elif (own is None and reply.value is None) or (example.reply.untouched and reply.untouched):
            example.answers.append(Result("undecided", "values", "the target returns None"))
            return "undecided"
        else:
            result = self._compared(own, reply.value, explain=example.explain)
            if result.verdict != "different":
                example.answers.append(result)
                return "passed" if result else "undecided"
            failure = Failure(
                "mismatch",
                "depends on how its input is written",
                symptom=rule.family if result.accepting_rtol is None else "rounding",
                result=replace(result, notes=(*result.notes, note)),
                words=_WORDS,
                expected=value_text(reply.value),
            )
        is_fair = _saved_rewrite(example) is not None or self._is_in_space(rewrite, example)
        if not (is_fair and self._means_the_same(example.given, rewrite, text)):
            return "undecided"
        example.answers[:] = [failure.result] if failure.result is not None else []
        return replace(failure, output=value_text(own), rewritten=text)

    def _compared(self, a: object, b: object, *, explain: bool) -> Result:
        def judged(first: Side, second: Side) -> Result:
            try:
                result = judge(first, second, self.options, explain=explain, fuzzing=True)
                # Some relations let a pass improve on its input, and here neither side is that.
                if result and result.distance:
                    back = judge(second, first, self.options, explain=False, fuzzing=True)
                    if back.verdict == "different":
                        return judge(first, second, self.options, explain=explain)
                return result
            except InputError as error:
                if is_about_an_output(error) and self._is_usable(first) != self._is_usable(second):
                    return Result("different", "refused", f"only one can be used: {error}")
                return Result("undecided", "refused", str(error))

        return ValueComparison(self.options.tolerance, judged, _WORDS).compare(a, b)

    def _is_usable(self, side: Side) -> bool:
        try:
            model_of(side)
        except InputError:
            return False
        return True

    def _means_the_same(self, given: Side, rewrite: Program, text: str) -> bool:
        """Asked before any blame. A rule may lose a loop's tag, or the last use of a detector."""
        try:
            other = self.kind.takes.built(rewrite, text)
            models = (side for side in (given, other) if isinstance(side, Model))
            if len({target_counts(model.term) for model in models}) > 1:
                return False
            options = self.options if self.kind.returns == self.kind.takes.noun else CheckOptions()
            return judge(given, other, options, explain=False, fuzzing=True).verdict != "different"
        except InputError:
            return False
