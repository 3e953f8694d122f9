"""What a worker has found so far. Triage adds to it, and later draws steer by it."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass, field

from ...reports.records import Finding
from ..outcomes import Failure
from .example import Example
from .pace import Pace

# A fault is broad once it has failed this many of the judged inputs, and this share of them.
_MANY, _BROAD_SHARE = 8, 0.3


@dataclass
class Known:
    pace: Pace
    findings: list[Finding] = field(default_factory=list)
    # Grown inputs at the least size that fails. Larger ones would only fail in the same way.
    too_large: list[Example] = field(default_factory=list)
    _judged: int = 0
    _failed: Counter[tuple[str, str, str]] = field(default_factory=Counter)

    def count(self, outcome: Failure | str) -> None:
        self._judged += outcome not in ("declined", "undecided")
        if isinstance(outcome, Failure):
            self._failed[outcome.manner] += 1

    def alike(self, failure: Failure) -> list[Finding]:
        manner = failure.manner
        return [f for f in self.findings if (f.kind, f.cause.signature, f.cause.site) == manner]

    def masks(self, failure: Failure) -> bool:
        """Whether it is like a known fault that fails or hangs enough to hide others."""
        failed = self._failed[failure.manner]
        is_common = failed >= max(_MANY, _BROAD_SHARE * self._judged)
        is_costly = failure.kind == "timeout" and self.pace.is_tired_of_hangs
        return (is_common or is_costly) and bool(self.alike(failure))
