"""What can come of giving one input to the target."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Literal

from ..oracles.verdict import Result
from ..reports.records import FailureKind
from .calls import Reply
from .portable.troubles import Raised, Trouble

UNUSABLE = "returns something unusable"


@dataclass(frozen=True)
class Failure:
    kind: FailureKind
    # Completes a headline that starts with the target's name.
    summary: str
    # What to tell the user, unless there is a `result` to explain.
    message: str = ""
    # Failures with another signature are other bugs, and shrinking never passes between them.
    signature: str = ""
    # What is wrong with the output. It may change while shrinking; at the end it tells bugs apart.
    symptom: str = ""
    # Each way in which the output is off, such as "lost errors". See `triage/masking.py`.
    differs: frozenset[str] = frozenset()
    trouble: Trouble | None = None
    result: Result | None = None
    # How the explanation of the result refers to its two sides.
    words: tuple[str, str] = ("before", "after")
    output: str | None = None
    expected: str | None = None
    rewritten: str | None = None
    # Whatever the kind wants back in `Kind.stored`.
    detail: object = None

    @property
    def site(self) -> str:
        return self.trouble.site if isinstance(self.trouble, Raised) else ""

    @property
    def is_refusal(self) -> bool:
        return isinstance(self.trouble, Raised) and self.trouble.is_refusal

    @property
    def manner(self) -> tuple[str, str, str]:
        return self.kind, self.signature, self.site

    def is_like(self, other: Outcome) -> bool:
        return isinstance(other, Failure) and self.manner == other.manner

    def laid_to(self, name: str) -> Failure:
        """Saying which of two targets gave no output."""
        signature = f"{name}: {self.signature}" * (self.kind != "mismatch")
        return replace(self, message=f"{name}: {self.message}", signature=signature)


Outcome = Failure | Literal["passed", "declined", "undecided"]


def failure_in(reply: Reply, unusable_symptom: str = "") -> Failure | None:
    """The failure that a reply is in itself, before any output is compared."""
    if reply.status == "unreadable":
        message = f"The result cannot be read: {reply.text}"
        return Failure(
            "mismatch", UNUSABLE, message, symptom=unusable_symptom, differs=frozenset({"unusable"})
        )
    if reply.status != "failed" or (trouble := reply.trouble) is None:
        return None
    return Failure(trouble.kind, trouble.summary, reply.text, trouble.signature, trouble=trouble)
