"""From a failure on a shrunk input to a finding."""

from __future__ import annotations

from dataclasses import replace

from ....reports.records import Cause, Finding, finding_id
from ....reports.render.explanation import what_changed
from ....terms.errors import InputError
from ....terms.text.syntax import Program, parse, render, walk
from ...kinds import KINDS
from ...plan import Plan
from ..outcomes import Failure

MAX_SAVED_OUTPUT = 1 << 20
_MARKED_DIFFERENCES = 50


def finding_of(
    plan: Plan, program: Program, failure: Failure, blamed: Cause, *, flaky: bool
) -> Finding:
    setup, result = plan.setup, failure.result
    text = render(program)
    cause = replace(blamed, signature=failure.signature, site=failure.site, symptom=failure.symptom)
    if failure.rewritten is not None:  # the rewrite is the cause, whichever basis shows it
        neutral = KINDS[setup.kind].given.format.neutral_features
        cause = replace(cause, needs=tuple(name for name in cause.needs if name not in neutral))
    explanation = failure.message if result is None else what_changed(result, *failure.words)
    if flaky:
        explanation += "\nThis input does not fail every time: the target has randomness or state."
    return Finding(
        id=finding_id(setup, failure.kind, cause, text),
        kind=failure.kind,
        input=text,
        output=_tidied(failure.output),
        expected=_tidied(failure.expected),
        rewritten=failure.rewritten,
        summary=failure.summary,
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


def _tidied(output: str | None) -> str | None:
    """With the shortest digits that mean the same: Stim prints 0.1 with nineteen."""
    if output is None or len(output) > MAX_SAVED_OUTPUT:
        return output and output[:MAX_SAVED_OUTPUT]
    try:
        program = parse(output)
    except InputError:
        return output
    # A printed value may happen to parse, and has no number in parentheses to shorten.
    is_stim = all(s.name[0].isalpha() for s in program) and any(s.args for s in walk(program))
    return render(program) if is_stim else output.rstrip("\n")
