"""The statistical tests of shots. Each gives its strongest complaint, with a score.

A correct simulator gets a score above s from one test with probability at most exp(-s).
"""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ...terms.gf2 import combined, ones, zero_sums
from .evidence import allowance, evidence
from .expectations import Expectations
from .shots import Shots, unpacked

_MAX_SEARCHED_WIDTH = 256
_MAX_SERIES_LENGTH = 1 << 16
_NAMED = 12


class Complaint(NamedTuple):
    score: float
    text: str


_NONE = Complaint(-math.inf, "")


def frequencies(expected: Expectations, shots: Shots) -> Complaint:
    """Wrong deterministic results, wrong rates, and wrong correlations between two results."""
    masks, chances = expected.parities
    counts = [combined(shots.columns, mask).bit_count() for mask in masks]
    scores = evidence(counts, shots.count, chances, expected.tolerance) - allowance(len(masks))
    best = float(scores.max())
    at = int(np.argmax(scores >= min(best, best / 2)))  # the simplest that is nearly as telling
    return Complaint(best, _rate(f"{_name(shots, masks[at])} is 1", counts[at], shots, chances[at]))


def outcomes(expected: Expectations, shots: Shots) -> Complaint:
    """Missing and impossible cases, which only several results together may show."""
    worst = _NONE
    spent = allowance(sum(len(chances) for _, chances in expected.windows))
    for masks, chances in expected.windows:
        bits = unpacked([combined(shots.columns, mask) for mask in masks], shots.count)
        index = np.bitwise_or.reduce(bits << np.arange(len(masks), dtype=np.uint8)[:, None])
        counts = np.bincount(index, minlength=len(chances))
        scores = evidence(counts, shots.count, chances, expected.tolerance) - spent
        if scores[at := int(scores.argmax())] > worst.score:
            values = (f"{_name(shots, m, bare=True)} = {at >> i & 1}" for i, m in enumerate(masks))
            event = f"the outcome {', '.join(values)} occurs"
            worst = Complaint(scores[at], _rate(event, int(counts[at]), shots, chances[at]))
    return worst


def constants(expected: Expectations, shots: Shots) -> Complaint:
    """A parity of any size that never changes. Any of the 2^width might have been found."""
    width, everywhere = min(shots.width, _MAX_SEARCHED_WIDTH), (1 << shots.count) - 1
    # With the column of ones first, a parity that is always 1 is found too.
    found = [mask >> 1 for mask in zero_sums([everywhere, *shots.columns[:width]]) if mask > 1]
    if not found:
        return _NONE
    chances = expected.distribution.odd_chances(found)
    counts = [combined(shots.columns, mask).bit_count() for mask in found]
    scores = evidence(counts, shots.count, chances, expected.tolerance) - allowance(1 << width)
    at = int(scores.argmax())
    event = f"{_name(shots, found[at])} is 1"
    return Complaint(scores[at], _rate(event, counts[at], shots, chances[at]))


def independence(expected: Expectations, shots: Shots) -> Complaint:
    """Shots that follow from earlier ones: a parity at any distance, or two in adjacent shots.

    The pairs of shots at one distance fall into two sets, in each of which no shot is used twice.
    By Hoelder's inequality, the bound for independent trials then holds with half the exponent.
    """
    masks, p = expected.series
    if not masks:
        return _NONE
    n = min(shots.count, _MAX_SERIES_LENGTH)
    signs = 1.0 - 2.0 * unpacked([combined(shots.columns, m) for m in masks], shots.count)[:, :n]
    lags, size = np.arange(1, 3 * n // 4), 1 << (2 * n).bit_length()
    spectrum = np.abs(np.fft.rfft(signs, size)) ** 2
    spent = allowance(len(masks) * (len(lags) + len(masks)))
    worst = _NONE
    # Each is the mean signs of pairs, how many pairs there are, and the chance that one differs.
    for sums, pairs, chances, across in (
        (np.fft.irfft(spectrum)[:, lags], n - lags, (2 * p * (1 - p))[:, None], False),
        (signs[:, :-1] @ signs[:, 1:].T, n - 1, np.add.outer(p, p) - 2 * np.outer(p, p), True),
    ):
        counts = np.rint((pairs - sums) / 2)
        scores = evidence(counts, pairs, chances, expected.tolerance) / 2 - spent
        row, column = map(int, np.unravel_index(scores.argmax(), scores.shape))
        if scores[row, column] > worst.score:
            lag, later = (1, column) if across else (column + 1, row)
            chance = np.broadcast_to(chances, scores.shape)[row, column]
            worst = Complaint(
                scores[row, column],
                f"the shots are not independent: {_name(shots, masks[row])} in shot i differs from "
                f"{_name(shots, masks[later])} in shot i + {lag:,} in {counts[row, column]:,.0f} "
                f"of {n - lag:,} pairs, and should with probability {chance:.6g}",
            )
    return worst


def _name(shots: Shots, mask: int, *, bare: bool = False) -> str:
    names = [shots.name(at) for at in ones(mask)]
    if len(names) > _NAMED:
        names[_NAMED:] = [f"{len(names) - _NAMED} more"]
    if bare:
        return " ^ ".join(names)
    if len(names) > 1:
        return f"the parity {' ^ '.join(names)}"
    nouns = {"m": "the result ", "D": "the detector ", "L": "the observable "}
    return nouns[names[0][0]] + names[0]


def _rate(event: str, count: int, shots: Shots, p: float) -> str:
    return (
        f"{event} in {count:,} of {shots.count:,} shots ({count / shots.count:.4g}), "
        f"and its probability is {round(float(p), 14):.6g}"
    )


# In the order in which they explain a fault best.
TESTS: tuple[Callable[[Expectations, Shots], Complaint], ...] = (
    frequencies,
    outcomes,
    constants,
    independence,
)
