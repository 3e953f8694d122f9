"""Judging an output that is a model or a circuit, and telling whose fault a refusal is."""

from __future__ import annotations

from dataclasses import replace

from ....oracles.verdict import Result
from ....terms.errors import InputError, TooLarge
from ..outcomes import UNUSABLE, Failure, Outcome
from .reference import AnsweredExample, Reference

_UNCHANGED = Result("equivalent", "unchanged", "the output is the input")
_CHANGES = {
    "errors": "changes the error model",
    "operation": "changes what the circuit does",
    "distance": "lowers the distance",
    "annotations": "changes the ticks, tags or qubit coordinates",
}


def compared(reference: Reference, example: AnsweredExample, expected: str | None) -> Outcome:
    """The target's output, against another's if there is one, and otherwise against the input."""
    kind, output = reference.kind, example.reply.text
    if kind.may_return_input and output == example.text and expected in (None, output):
        example.answers.append(_UNCHANGED)
        return "passed"
    failure = Failure("mismatch", UNUSABLE, words=kind.words, output=output, expected=expected)
    try:
        before = example.given if expected is None else kind.read_output(expected, "--against")
        after = kind.read_output(output, "output")
        results = kind.judge(before, after, reference.options, explain=example.explain)
    except InputError as error:
        if is_about_an_output(error):
            message = f"The result cannot be used: {error}"
            return replace(failure, message=message, symptom=kind.symptom(None))
        example.answers.append(Result("undecided", "refused", str(error)))
        return "undecided"
    example.answers += results
    if (result := results[-1]).verdict != "different":
        return "passed" if results[0] else "undecided"
    return replace(
        failure,
        summary=_summary(result),
        symptom=kind.symptom(result) if result.accepting_rtol is None else "rounding",
        result=result,
    )


def _summary(result: Result) -> str:
    if result.method == "determinism":
        is_new = "random in output" in result.reason
        return "makes a detector random" if is_new else "changes which detectors are random"
    if result.method == "basis":
        return "changes what the detectors span"
    return _CHANGES.get(result.aspect, f"changes the {result.aspect}")


def is_about_an_output(error: InputError) -> bool:
    """A refusal starts with the name of the side at fault. Others are about the options."""
    return not isinstance(error, TooLarge) and str(error).startswith(("output", "--against"))
