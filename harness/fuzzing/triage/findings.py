"""From a failure on a shrunk input to a finding."""

from __future__ import annotations

from dataclasses import replace

from ....reports.records import Cause, Finding, finding_id
from ....reports.render.explanation import what_changed
from ....terms.errors import InputError
from ....terms.text.syntax import Program, parse, render, walk
from ...arguments import call_text, stored
from ...calls import Args
from ...kinds.kind import Kind
from ...outcomes import Failure
from ...plan import Plan

MAX_SAVED_OUTPUT = 1 << 20
_MARKED_DIFFERENCES = 50


def finding_of(
    plan: Plan,
    kind: Kind,
    program: Program,
    args: Args,
    failure: Failure,
    blamed: Cause,
    *,
    flaky: bool = False,
) -> Finding:
    setup, result = plan.setup, failure.result
    text = render(program)
    cause = replace(
        blamed,
        signature=failure.signature,
        site=failure.site,
        symptom=failure.symptom,
        differs=tuple(sorted(failure.differs)),
    )
    if failure.rewritten is not None:  # the rewrite is the cause, whichever basis shows it
        neutral = kind.takes.format.neutral_features
        cause = replace(cause, needs=tuple(name for name in cause.needs if name not in neutral))
    explanation = failure.message if result is None else what_changed(result, *failure.words)
    if flaky:
        explanation += "\nThis input does not fail every time: the target has randomness or state."
    if oddities := sorted(kind.takes.format.oddities(program)):
        explanation += f"\nIt was seen only on odd inputs: this one has {' and '.join(oddities)}."
    plain_args, exact_args = stored(args)
    finding = Finding(
        id=finding_id(setup, failure.kind, cause, f"{text}\0{call_text(args)}" if args else text),
        kind=failure.kind,
        input=text,
        args=plain_args,
        exact_args=exact_args,
        refusal=failure.is_refusal,
        ordinary=not oddities,
        output=tidied(failure.output),
        expected=tidied(failure.expected),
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
    return kind.stored(finding, program, args, failure)


def tidied(output: str | None) -> str | None:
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
