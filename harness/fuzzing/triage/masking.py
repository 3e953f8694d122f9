"""Seeing a second fault behind one that is known.

Where a known fault fails on most inputs, any failing input shrinks into it. So an output that is
off in a way that the known one's is not gets shrunk only through inputs that are off in that way.
"""

from __future__ import annotations

from collections import Counter

from ....reports.records import Finding
from ...outcomes import Failure
from ..known import Known

_TRIES = 3


class Unmasker:
    def __init__(self, known: Known) -> None:
        self._known = known
        self._tries: Counter[str] = Counter()

    def novelty(self, failure: Failure, suspected: list[Finding]) -> str | None:
        """A way in which the output is off, and none of the faults that it may be put down to."""
        if not (self._known.masks(failure) or any(not f.cause.needs for f in suspected)):
            return None
        explained = {way for finding in suspected for way in finding.cause.differs}
        ways = (way for way in sorted(failure.differs - explained) if self._has_a_try(way))
        return next(ways, None)

    def may_be_plainer(self, suspected: list[Finding]) -> bool:
        is_odd = not any(finding.ordinary or finding.known for finding in suspected)
        return is_odd and self._has_a_try(suspected[0].id)

    def _has_a_try(self, key: str) -> bool:
        self._tries[key] += 1
        return self._tries[key] <= _TRIES
