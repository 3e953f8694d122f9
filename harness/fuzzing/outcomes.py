"""What can come of giving one input to the target."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

from ...oracles.verdict import Result
from ...reports.records import FailureKind
from ..target.replies import Reply


@dataclass(frozen=True)
class Failure:
    kind: FailureKind
    # Completes a headline that starts with the target's name.
    summary: str
    # What to tell the user, unless there is a `result` to explain.
    message: str = ""
    signature: str = ""
    site: str = ""
    symptom: str = ""
    result: Result | None = None
    # How the explanation of the result refers to its two sides.
    words: tuple[str, str] = ("before", "after")
    output: str | None = None
    expected: str | None = None
    rewritten: str | None = None

    def is_like(self, other: Outcome) -> bool:
        return isinstance(other, Failure) and (self.kind, self.signature, self.site) == (
            other.kind,
            other.signature,
            other.site,
        )


Outcome = Failure | Literal["passed", "declined", "undecided"]

UNUSABLE = "returns something unusable"
_SUMMARIES = {"exception": "fails", "crash": "crashes", "timeout": "does not return in time"}


def failure_in(reply: Reply, unusable_symptom: str = "") -> Failure | None:
    """The failure that a reply is in itself, before any output is compared."""
    if reply.status == "returned" or reply.status == "declined":
        return None
    if reply.status == "unreadable":
        message = f"The result cannot be read: {reply.text}"
        return Failure("mismatch", UNUSABLE, message, symptom=unusable_symptom)
    name = reply.text.partition("\n")[0].partition(":")[0]
    is_named = reply.status == "exception" and name.isidentifier()
    summary = f"raises {name}" if is_named else _SUMMARIES[reply.status]
    return Failure(reply.status, summary, reply.text, reply.signature, reply.site)
