"""Sharing one allowance of time among targets that run side by side."""

from __future__ import annotations

import math
import time

# Enough to try a few inputs, however late it is.
LEAST_SECONDS = 0.3


class Allowance:
    """Each share is worked out as it is taken, so what one target leaves goes to the rest."""

    def __init__(self, deadline: float, lanes: int, weight: float) -> None:
        self._deadline = deadline
        self._lanes = lanes
        self._waiting = weight
        self._expected_ends: dict[object, float] = {}

    def take(self, taker: object, weight: float = 1) -> float:
        if self._deadline == math.inf:
            return math.inf
        now = time.monotonic()
        left = self._deadline - now
        promised = sum(max(end - now, 0) for end in self._expected_ends.values())
        share = min((left * self._lanes - promised) * weight / max(self._waiting, weight), left)
        self._waiting -= weight
        self._expected_ends[taker] = now + share
        return max(share, LEAST_SECONDS)

    def release(self, taker: object) -> None:
        self._expected_ends.pop(taker, None)
