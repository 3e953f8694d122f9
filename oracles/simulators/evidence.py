"""How strongly a count speaks against a probability.

By Chernoff's bound, a count of n independent trials is as far out as k, on a given side, with
probability at most exp(-n KL(k/n, p)). That holds for every n and p, with no approximation.
"""

from __future__ import annotations

import math

import numpy as np
from numpy.typing import ArrayLike

from ..verdict import Tolerance
from .outputs import Floats

# Simulators, Stim's among them, may keep probabilities in single precision.
_ABSOLUTE_SLACK = 1e-7
_RELATIVE_SLACK = 1e-5


def evidence(counts: ArrayLike, trials: ArrayLike, p: Floats, tolerance: Tolerance) -> Floats:
    """The exponent of that bound, for the nearest probability within the tolerance of p."""
    seen = np.clip(np.divide(counts, trials), 0, 1)
    slack = _ABSOLUTE_SLACK + _RELATIVE_SLACK * np.minimum(p, 1 - p)
    slack = slack + tolerance.rtol * p + tolerance.atol
    nearest = np.clip(np.clip(seen, p - slack, p + slack), 1e-300, 1 - 1e-16)
    divergence = _weighted_log(seen, nearest) + _weighted_log(1 - seen, 1 - nearest)
    return np.asarray(np.multiply(trials, divergence), dtype=np.float64)


def allowance(tests: int) -> float:
    """The evidence that is put down to making this many two-sided tests."""
    return math.log(2 * max(tests, 1))


def _weighted_log(a: Floats, b: Floats) -> Floats:
    return a * np.log(np.maximum(a, 1e-300) / b)
