"""Holding one release against another, for a kind whose outputs cannot be compared directly.

Two right simulators give other shots, and two sound decoders may break a tie in other ways. So
each is judged by its kind, and they differ where one is wrong and the other is not.
"""

from __future__ import annotations

from dataclasses import replace

from ..calls import Request
from ..kinds.kind import Answered, Kind
from ..outcomes import Failure, Outcome, failure_in


def compared_by_verdict(kind: Kind, example: Answered, own: Outcome) -> Outcome:
    name = kind.setup.against_label
    reply = example.call_other(
        Request(example.text, example.args, extra=kind.extra_for(example.text, example.saved))
    )
    if reply.status == "declined":
        return "declined"
    mirrored = replace(example, reply=reply, call=example.call_other, answers=[])
    other = failure_in(reply, kind.unusable_symptom()) or kind.judge(mirrored)
    if isinstance(own, Failure) and isinstance(other, Failure):
        return "passed" if own.is_like(other) else own
    if isinstance(own, Failure):
        return (
            replace(own, summary=f"{own.summary}, and {name} does not")
            if other == "passed"
            else "undecided"
        )
    if not isinstance(other, Failure):
        return own if other == "passed" else other
    summary = f"is held against {name}, which {other.summary}"
    return replace(other, summary=summary, signature=f"{name}: {other.signature}")
