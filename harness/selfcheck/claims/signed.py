"""Our own extension of the invariant theorem, to channels whose cases exclude one another.

A channel is written as a flat term, whose errors are its cases.
"""

from __future__ import annotations

import math
from collections import defaultdict
from fractions import Fraction
from itertools import product

from hypothesis import strategies as st

from ....oracles.circuits.noise.weights import LEAST_COEFFICIENT, signed_weights
from ....terms.grammar import Term
from ....terms.instructions import Error
from .registry import Iff, claim

_PLACE = "Not in the paper: the signed-weight theorem"
_RANK = 3
_MASKS = range(1 << _RANK)


def _channel(chances: dict[int, Fraction]) -> Term:
    cases = [(p, tuple(d for d in range(_RANK) if mask >> d & 1)) for mask, p in chances.items()]
    return Term(tuple(Error(p, targets) for p, targets in cases if p and targets))


def _chances(channel: Term) -> dict[int, Fraction]:
    found: dict[int, Fraction] = defaultdict(Fraction, {0: Fraction(1)})
    for case in channel.errors:
        found[sum(1 << detector for detector in case.targets)] += Fraction(case.p)
        found[0] -= Fraction(case.p)
    return found


def _together(first: Term, second: Term) -> Term:
    found: dict[int, Fraction] = defaultdict(Fraction)
    for (x, p), (y, q) in product(_chances(first).items(), _chances(second).items()):
        found[x ^ y] += p * q
    return _channel(dict(sorted(found.items())))


def _sign(mask: int, parity: int) -> int:
    return -1 if (mask & parity).bit_count() % 2 else 1


def _coefficients(channel: Term) -> list[Fraction]:
    chances = _chances(channel).items()
    return [sum((_sign(m, parity) * p for m, p in chances), Fraction(0)) for parity in _MASKS]


def _biases(channel: Term) -> list[Fraction]:
    """For each target set, exp(-4 * weight): a product, so that it stays in the rationals."""
    coefficients = [*enumerate(_coefficients(channel))]
    return [
        math.prod((c ** -_sign(m, k) for k, c in coefficients), start=Fraction(1)) for m in _MASKS
    ]


def _are_weak(*channels: Term) -> bool:
    return all(min(_coefficients(channel)) > LEAST_COEFFICIENT for channel in channels)


_CHANNELS = st.dictionaries(
    st.sampled_from(_MASKS[1:]),
    st.sampled_from([Fraction(1, n) for n in (10, 8, 50, 7)]),
    max_size=4,
).map(_channel)


@st.composite
def _two_by_two(draw: st.DrawFn) -> tuple[Term, ...]:
    first, second, third = (draw(_CHANNELS) for _ in range(3))
    others = [(_together(first, second), Term()), (first + second, Term()), (first, third)]
    return first, second, *draw(st.sampled_from(others))


@claim(_PLACE, _two_by_two(), premise=_are_weak)
def signed_invariant(a: Term, b: Term, c: Term, d: Term) -> Iff:
    """Two lists of disjoint channels with positive coefficients have the same distribution exactly
    when each target set has the same total of signed weights."""
    left, right = ([x * y for x, y in zip(*map(_biases, s), strict=True)] for s in ((a, b), (c, d)))
    return Iff(_together(a, b) == _together(c, d), left[1:] == right[1:])


@claim(_PLACE, st.tuples(_CHANNELS), premise=lambda term: bool(term.errors) and _are_weak(term))
def signed_weights_are_the_channel(channel: Term) -> bool:
    """Such a channel is exactly the independent errors that its signed weights stand for."""
    cases = tuple((mask, float(p)) for mask, p in _chances(channel).items() if mask)
    weights = signed_weights(cases, _RANK)
    return all(
        math.isclose(math.exp(-sum(w.weight for w in weights if _sign(w.mask, parity) < 0)), value)
        for parity, value in enumerate(_coefficients(channel))
    )
