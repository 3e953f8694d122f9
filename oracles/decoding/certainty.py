"""The shots that leave no room for doubt, so that any sound decoder gets them right.

A heuristic is wrong on purpose now and then, even against long odds. So a shot counts only if, in
each connected region of the model and in every reading of it:

- nothing has fired, or just the detectors of one error, and then the region has no cycle;
- one answer is overwhelming, both as the likeliest and as the lightest;
- its explanation is short, so that a decoder that looks only nearby finds it; and
- belief propagation, however it is damped, settles on it within a few rounds.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Sequence
from functools import reduce
from operator import or_

from ...terms.gf2 import ones
from ...terms.groups import Groups
from .posterior import Posterior, in_each_reading, least_odds, likeliest
from .propagation import may_mislead
from .readings import Fault, Reading, readings

OVERWHELMING = 100.0
# The odds that it takes, by the number of errors in the lightest explanation.
_ODDS_NEEDED = {0: OVERWHELMING, 1: OVERWHELMING, 2: 1e3, 3: 1e4}


class Region:
    """Errors that are joined by their detectors. Those that have none make one region."""

    def __init__(self, detectors: int, faults: Sequence[Fault]) -> None:
        self.detectors, self.faults = detectors, faults

    def clear_answers(self, shots: Collection[int]) -> dict[int, int]:
        """For those of the shots, each within this region, that leave no room for doubt."""
        faults = self.faults
        if not any(part.observables for fault in faults for part in fault.parts):
            return dict.fromkeys(shots, 0)
        each = readings(faults)
        of_one_fault = {fault.whole.detectors for fault in faults if fault.p}
        fired = of_one_fault.intersection(shots) if all(map(_has_no_cycle, each)) else set()
        if _has_wide_twins(faults) or any(map(_has_parts_that_meet, faults)):
            fired = {shot for shot in fired if _stands_out(faults, shot)}
        asked = [shot for shot in shots if not shot or shot in fired]
        found = in_each_reading(faults, each, asked)
        answers = {shot: _overwhelming(shot, own) for shot, own in found.items()}
        return {shot: answer for shot, answer in answers.items() if answer is not None}

    def may_mislead(self, shot: int) -> bool:
        """On a clear shot. This is dear, so it is asked only of one that was answered wrongly."""
        if not shot or not any(p.observables for fault in self.faults for p in fault.parts):
            return False
        right = self.clear_answers([shot])[shot]
        front_ends = {
            tuple((fault.p, fault.whole) for fault in self.faults),
            *(tuple((c.on, c.flips) for c in reading) for reading in readings(self.faults)),
        }
        return any(may_mislead(errors, shot, right) for errors in front_ends)


def regions(faults: Sequence[Fault]) -> list[Region]:
    touched = [fault.touched for fault in faults]
    joined = Groups()
    for detectors in set(touched):
        joined.join(ones(detectors))
    members: dict[int, list[int]] = {}
    for at, detectors in enumerate(touched):
        members.setdefault(joined.leader(detectors.bit_length() - 1), []).append(at)
    return [
        Region(reduce(or_, (touched[at] for at in group)), [faults[at] for at in group])
        for group in members.values()
    ]


def clear_answers(parts: Sequence[Region], shots: Collection[int]) -> dict[int, int]:
    """The right answer to each of the shots that leaves no room for doubt."""
    answers = dict.fromkeys(shots, 0)
    for region in parts:
        own = region.clear_answers({shot & region.detectors for shot in answers})
        answers = {
            shot: answer ^ own[shot & region.detectors]
            for shot, answer in answers.items()
            if shot & region.detectors in own
        }
    return answers


def _overwhelming(shot: int, each: Sequence[Posterior]) -> int | None:
    if not all(each):
        return None
    best = likeliest(each[0])
    if not all(best in posterior and posterior[best].total for posterior in each):
        return None
    # The parts of one error are near each other, however many they are.
    length = each[0][best].columns.bit_count()
    if length not in _ODDS_NEEDED or (length and not shot):
        return None
    rivals = {answer for posterior in each for answer in posterior} - {best}
    is_clear = all(least_odds(each, best, rival) >= _ODDS_NEEDED[length] for rival in rivals)
    return best if is_clear else None


def _has_no_cycle(reading: Reading) -> bool:
    """But for those between twins, which are errors on the very same detectors."""
    joined = Groups()
    for detectors in map(ones, {column.flips.detectors for column in reading}):
        if len(set(map(joined.leader, detectors))) < len(detectors):
            return False
        joined.join(detectors)
    return True


def _has_wide_twins(faults: Sequence[Fault]) -> bool:
    """Belief propagation counts their evidence again each time that it goes between them."""
    wholes = Counter(fault.whole.detectors for fault in faults)
    parts = Counter(part.detectors for fault in faults for part in fault.parts)
    counts = (*wholes.items(), *parts.items())
    return any(count > 1 and detectors.bit_count() > 1 for detectors, count in counts)


def _has_parts_that_meet(fault: Fault) -> bool:
    """Correlated matching takes one part as a sign of the next, and may go on along it."""
    return sum(part.detectors.bit_count() for part in fault.parts) > fault.touched.bit_count()


def _stands_out(faults: Sequence[Fault], shot: int) -> bool:
    """Whether one error is so far above all others at its detectors that one glance finds it."""
    own = max((fault for fault in faults if fault.whole.detectors == shot), key=lambda f: f.p)
    near = ((f.p, (f.touched & shot).bit_count()) for f in faults if f is not own)
    return own.p < 0.5 and all(p * OVERWHELMING <= own.p**shared for p, shared in near if shared)
