"""The exact chance of each answer to a shot, by a sweep over the columns.

Once a detector's last column has been passed, only the states that agree with some shot on it are
kept. So the cost follows the width of the Tanner graph, and not the number of errors.
"""

from __future__ import annotations

from collections.abc import Collection, Sequence
from math import inf
from typing import NamedTuple

from ...terms.gf2 import ones
from ...terms.limits import MAX_POSTERIOR_STATES, MAX_POSTERIOR_STEPS
from .readings import Column, Fault, Reading


class Support(NamedTuple):
    """What speaks for one answer to a shot. Only ratios of these mean anything."""

    # The chance of all its explanations together.
    total: float = 0.0
    # The chance of its lightest explanation: with duplicates merged, and with each left alone.
    lightest: float = 0.0
    lightest_unmerged: float = 0.0
    # The columns of the first of those two, as bits.
    columns: int = 0


# For one shot in one reading, by the observables that are flipped. No other answer is possible.
Posterior = dict[int, Support]
_State = tuple[float, float, float, int]


def posteriors(reading: Reading, shots: Collection[int]) -> dict[int, Posterior] | None:
    """For each shot. None if the model is too large."""
    order = sorted(range(len(reading)), key=lambda at: reading[at].flips.detectors)
    width = max([*shots, *(column.flips.detectors for column in reading)], default=0).bit_length()
    every_detector = (1 << width) - 1
    still_open = [0]
    for at in reversed(order):
        still_open.append(still_open[-1] | reading[at].flips.detectors)
    still_open.pop()
    states: dict[int, _State] = {0: (1.0, 1.0, 1.0, 0)}
    steps = 0
    for at in order:
        steps += len(states)
        if len(states) > MAX_POSTERIOR_STATES or steps > MAX_POSTERIOR_STEPS:
            return None
        closed = every_detector & ~still_open.pop()
        states = _past(reading[at], at, width, states, closed, {shot & closed for shot in shots})
    found: dict[int, Posterior] = {shot: {} for shot in shots}
    for state, support in states.items():
        if state & every_detector in found:
            found[state & every_detector][state >> width] = Support(*support)
    return found


def in_each_reading(
    faults: Sequence[Fault], readings: Sequence[Reading], shots: Collection[int]
) -> dict[int, list[Posterior]]:
    """For each shot. Empty if a fault is ambiguous, or if a reading is too large."""
    if any(fault.is_ambiguous for fault in faults):
        return {}
    tables = [table for reading in readings if (table := posteriors(reading, shots))]
    if len(tables) < len(readings):
        return {}
    return {shot: [table[shot] for table in tables] for shot in shots}


def _past(
    column: Column, at: int, width: int, states: dict[int, _State], closed: int, wanted: set[int]
) -> dict[int, _State]:
    (detectors, observables), off, on, best_off, best_on = column
    # Scaled, so that the likeliest explanations of a large model do not round to nothing.
    scale, best_scale = max(off, on), max(best_off, best_on) or 1.0
    off, on, best_off, best_on = (
        off / scale,
        on / scale,
        best_off / best_scale,
        best_on / best_scale,
    )
    after = {
        state: (total * off, lightest * off, unmerged * best_off, columns)
        for state, (total, lightest, unmerged, columns) in states.items()
        if state & closed in wanted
    }
    flips, bit = detectors | observables << width, 1 << at
    for state, (total, lightest, unmerged, columns) in states.items():
        if (state := state ^ flips) & closed in wanted:
            old = after.get(state, (0.0, -1.0, 0.0, 0))
            is_lighter = lightest * on > old[1]
            after[state] = (
                old[0] + total * on,
                lightest * on if is_lighter else old[1],
                max(old[2], unmerged * best_on),
                columns | bit if is_lighter else old[3],
            )
    return after


def likeliest(posterior: Posterior) -> int:
    return max(posterior, key=lambda answer: (posterior[answer].total, -answer))


def odds(posterior: Posterior, better: int, worse: int) -> tuple[float, ...]:
    """By each of the three measures. Two answers that are both impossible are even."""
    ours, theirs = (posterior.get(answer, Support())[:3] for answer in (better, worse))
    return tuple(a / b if b else inf if a else 1.0 for a, b in zip(ours, theirs, strict=True))


def least_odds(each: Sequence[Posterior], better: int, worse: int) -> float:
    """In the reading, and by the measure, that is kindest to the worse answer."""
    return min(min(odds(posterior, better, worse)) for posterior in each)


def explanation(reading: Reading, support: Support) -> list[Column]:
    return [reading[at] for at in ones(support.columns)]
