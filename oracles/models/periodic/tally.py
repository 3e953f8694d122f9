"""The fused effect of every error on one target set, and when two such effects are the same."""

from __future__ import annotations

import math
from fractions import Fraction
from typing import NamedTuple

from ....terms.instructions import Probability
from ...verdict import Tolerance

# The most that one fusing step loses while the running probability is near 1.
_STEP_NEAR_ONE = 2.3e-16
_NEARLY_HALF = 1e-8
_MAX_EXACT_POWER = 10_000
# Only a negative weight gets here. It is then past all use, and must just not overflow.
_MAX_LOG_BIAS = 100.0


class Tally(NamedTuple):
    """An error of q <= 1/2 after `flips` certain flips, fused from `terms` errors.

    `loss` is the rounding that someone else's fusing may have put into q if p was ever near 1.
    `slack` is what a circuit's channels allow besides. A signed weight may make q negative.
    """

    q: Probability = 0
    flips: int = 0
    terms: int = 0
    loss: float = 0.0
    slack: float = 0.0

    @classmethod
    def of(cls, p: Probability) -> Tally:
        flips = int(2 * p > 1)
        q = 1 - p if flips else p
        return cls(q, flips, 1, min(2 * float(q), _STEP_NEAR_ONE))

    @property
    def p(self) -> Probability:
        return 1 - self.q if self.flips % 2 else self.q

    def plus(self, other: Tally) -> Tally:
        if other is NOTHING:
            return self
        if self is NOTHING:
            return other
        bias, other_bias = 1 - 2 * self.q, 1 - 2 * other.q
        return Tally(
            self.q + other.q * bias,
            self.flips + other.flips,
            self.terms + other.terms,
            self.loss * other_bias + other.loss * bias,
            self.slack * other_bias + other.slack * bias,
        )

    def times(self, count: int) -> Tally:
        if count == 1 or self is NOTHING:
            return self
        # How much of a change in each error's q shows in the fused one.
        q, sway = self.q, 0.0
        if isinstance(q, Fraction) and count <= _MAX_EXACT_POWER:
            q = (1 - (1 - 2 * q) ** count) / 2
        elif 2 * float(q) < 1:
            log_bias = math.log1p(-2 * q)
            q = -math.expm1(min(_scaled(log_bias, count), _MAX_LOG_BIAS)) / 2
            sway = _scaled(math.exp(min(_scaled(log_bias, count - 1), _MAX_LOG_BIAS)), count)
        return Tally(q, self.flips * count, self.terms * count, self.loss * sway, self.slack * sway)


NOTHING = Tally()


def _scaled(value: float, count: int) -> float:
    """value * count, where nested counts may be too large for a float."""
    if count < 1 << 1000:
        return value * count
    return math.copysign(float(min(abs(Fraction(value)) * count, Fraction(1 << 1000))), value)


def same_probability(a: Tally, b: Tally, tolerance: Tolerance) -> bool:
    return _close(a.p, b.p, a, b, tolerance)


def same_but_for_flips(a: Tally, b: Tally, tolerance: Tolerance) -> bool:
    return _close(a.q, b.q, a, b, tolerance)


def is_half(tally: Tally, tolerance: Tolerance, *, nearly: bool = False) -> bool:
    """Rounding may put a saturated set just inside the tolerance, or `nearly` inside."""
    limit = tolerance.rtol + 2 * tolerance.atol
    return 1 - 2 * tally.q <= limit + nearly * min(3 * limit, _NEARLY_HALF)


def _close(x: Probability, y: Probability, a: Tally, b: Tally, tolerance: Tolerance) -> bool:
    extra = a.slack + b.slack
    if (a.flips or b.flips) and (a.terms > 1 or b.terms > 1 or a.flips != b.flips):
        extra += a.loss + b.loss + 2 * _STEP_NEAR_ONE
    return tolerance.close(x, y, fused=a.terms > 1 or b.terms > 1, extra=extra)
