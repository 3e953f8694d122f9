"""Whether belief propagation could be led astray on a shot, long as the odds are.

It stops at its first valid guess, and is often run with damped messages, so it is not exact even
on a tree. Here it is run in several ways, and every close call on the way is taken to go wrong.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from functools import lru_cache, reduce
from operator import or_, xor

from ...terms.gf2 import Span, combined, ones
from .readings import LEAST_PRIOR, Flips

_DAMPINGS = (0.55, 0.625, 0.75, 0.9, 1.0)
_ROUNDS, _RADIUS = 8, 5
# If it has not settled by then, whatever takes over from it may pay no heed to the priors.
_ROUNDS_TO_SETTLE = 3
# A belief within this of another, or of 0, may fall on either side of it.
_CLOSE = 0.35
# What a detector tells its only error.
_CERTAIN = 1e6


@lru_cache(maxsize=256)
def may_mislead(errors: tuple[tuple[float, Flips], ...], shot: int, right: int) -> bool:
    near = _near(errors, shot)
    flips = [each for _, each in near]
    weights = [math.log(max(1 - p, LEAST_PRIOR) / max(p, LEAST_PRIOR)) for p, _ in near]
    return any(
        (rounds >= _ROUNDS_TO_SETTLE and not _is_valid(flips, beliefs, shot))
        or _may_stop_wrongly(flips, beliefs, shot, right)
        or _may_be_completed_wrongly(flips, beliefs, shot, right)
        for damping in _DAMPINGS
        for rounds, beliefs in enumerate(_min_sum(flips, weights, shot, damping), 1)
    )


def _near(errors: Sequence[tuple[float, Flips]], shot: int) -> list[tuple[float, Flips]]:
    """With a boundary where the rest was, which only makes wrong explanations lighter."""
    seen = shot
    for _ in range(_RADIUS):
        seen = reduce(or_, (f.detectors for _, f in errors if f.detectors & seen), seen)
    return [(p, f._replace(detectors=f.detectors & seen)) for p, f in errors if f.detectors & seen]


def _min_sum(
    flips: Sequence[Flips], weights: list[float], shot: int, damping: float
) -> Iterator[list[float]]:
    """After each round, the log-odds against each error."""
    messages: dict[int, dict[int, float]] = {}
    for error, (detectors, _) in enumerate(flips):
        for detector in ones(detectors):
            messages.setdefault(detector, {})[error] = 0.0
    beliefs = weights
    for _ in range(_ROUNDS):
        after = list(weights)
        for detector, sent in messages.items():
            heard = {error: beliefs[error] - message for error, message in sent.items()}
            is_odd = ((shot >> detector) + sum(value < 0 for value in heard.values())) % 2
            least, second, *_ = sorted([*map(abs, heard.values()), _CERTAIN])
            for error, value in heard.items():
                size = damping * (second if abs(value) == least else least)
                sent[error] = -size if is_odd != (value < 0) else size
                after[error] += sent[error]
        yield (beliefs := after)


def _is_valid(flips: Sequence[Flips], beliefs: list[float], shot: int) -> bool:
    guess = (each.detectors for each, belief in zip(flips, beliefs, strict=True) if belief < 0)
    return not reduce(xor, guess, shot)


def _may_stop_wrongly(flips: Sequence[Flips], beliefs: list[float], shot: int, right: int) -> bool:
    close, is_open = Span(), False
    for (detectors, observables), belief in zip(flips, beliefs, strict=True):
        if belief < -_CLOSE:
            shot, right = shot ^ detectors, right ^ observables
        elif belief <= _CLOSE:
            is_open |= bool(close.add(detectors, observables))
    unexplained, wrong = close.reduced(shot, right)
    return not unexplained and (is_open or bool(wrong))


def _may_be_completed_wrongly(
    flips: Sequence[Flips], beliefs: list[float], shot: int, right: int
) -> bool:
    """By ordered statistics, from the likeliest errors that suffice, with close calls both ways."""
    order = sorted(range(len(flips)), key=beliefs.__getitem__)
    used = _solved(flips, order, shot)
    rivals_first = sorted(order, key=lambda error: beliefs[error] + _CLOSE * (used >> error & 1))
    observables = [each.observables for each in flips]
    return any(
        combined(observables, u) != right for u in (used, _solved(flips, rivals_first, shot))
    )


def _solved(flips: Sequence[Flips], order: list[int], shot: int) -> int:
    span = Span()
    for error in order:
        span.add(flips[error].detectors, 1 << error)
    return span.reduced(shot)[1]
