"""From a failure on a shrunk input to a finding."""

from __future__ import annotations

from dataclasses import replace

from ...reports.records import Cause, Finding, finding_id
from ...reports.render.explanation import what_changed
from ...terms.errors import InputError
from ...terms.text.syntax import Program, parse, render
from ..kinds import KINDS
from ..kinds.kind import TargetKind
from ..plan import Plan
from .examiner import Failure

MAX_SAVED_OUTPUT = 1 << 20
_MARKED_DIFFERENCES = 50
_SUMMARIES = {"exception": "fails", "crash": "crashes", "timeout": "does not return in time"}
_CHANGES = {
    "errors": "changes the error model",
    "operation": "changes what the circuit does",
    "distance": "lowers the distance",
    "annotations": "changes the ticks, tags or qubit coordinates",
}


def finding_of(
    plan: Plan, program: Program, failure: Failure, blamed: Cause, *, flaky: bool
) -> Finding:
    setup, result = plan.setup, failure.result
    text = render(program)
    kind = KINDS[setup.kind]
    symptom = _symptom(failure, kind)
    cause = replace(blamed, signature=failure.signature, site=failure.site, symptom=symptom)
    explanation, summary = (
        failure.message,
        _SUMMARIES.get(failure.kind, "returns something unusable"),
    )
    if failure.kind == "exception" and failure.site:
        summary = "raises " + failure.message.partition(":")[0].partition("\n")[0]
    if result is not None:
        summary = _CHANGES.get(result.aspect, f"changes the {result.aspect}")
        words = kind.words
        if setup.against:
            summary, words = (
                f"disagrees with {setup.against}",
                ("with --against", "with the target"),
            )
        explanation = what_changed(result, *words)
    if flaky:
        explanation += "\nThis input does not fail every time: the target has randomness or state."
    return Finding(
        id=finding_id(setup, failure.kind, cause, text),
        kind=failure.kind,
        input=text,
        output=_tidied(failure.output),
        expected=_tidied(failure.expected),
        summary=summary,
        explanation=explanation,
        differing=tuple(tuple(d.targets) for d in result.differences[:_MARKED_DIFFERENCES])
        if result is not None
        else (),
        cause=cause,
        flaky=flaky,
        baseline=None if plan.baseline is None else "new",
        setup=setup,
        seed=plan.seed,
    )


def _symptom(failure: Failure, kind: TargetKind) -> str:
    result = failure.result
    if result is not None and result.accepting_rtol is not None:
        return "rounding"
    return kind.symptom(result) if failure.kind == "mismatch" else ""


def _tidied(output: str | None) -> str | None:
    """With the shortest digits that mean the same: Stim prints 0.1 with nineteen."""
    if output is None or len(output) > MAX_SAVED_OUTPUT:
        return output and output[:MAX_SAVED_OUTPUT]
    try:
        return render(parse(output))
    except InputError:
        return output
