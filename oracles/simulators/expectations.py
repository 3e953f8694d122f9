"""What is looked at in a circuit's shots. It is chosen before any shot is seen."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from itertools import combinations, pairwise
from random import Random

from ..verdict import Tolerance
from .outputs import Distribution, Floats

_ALL_PAIRS_UP_TO = 16
_JOINT_BITS = 7
_MAX_WINDOWS = 6
_MAX_WORK = 1 << 24
_SERIES = 8


class Expectations:
    def __init__(self, distribution: Distribution, tolerance: Tolerance) -> None:
        self.distribution = distribution
        self.tolerance = tolerance
        self._singles = [1 << at for at in range(distribution.width)]
        self._budget = max(_MAX_WORK // (distribution.cases or 1), 4 << _JOINT_BITS)

    @cached_property
    def parities(self) -> tuple[list[int], Floats]:
        """The simplest first."""
        checks = self.distribution.checks
        wanted = dict.fromkeys([*self._singles, *checks, *_pairs(checks), *_pairs(self._singles)])
        chosen = {*list(wanted)[: self._budget], *self.distribution.certain}
        masks = sorted(chosen, key=lambda mask: (mask.bit_count(), mask))
        return masks, self.distribution.odd_chances(masks)

    @cached_property
    def windows(self) -> list[tuple[list[int], Floats]]:
        """A few parities at a time, with their joint distribution."""
        choose, found = Random(0).sample, []
        for masks in dict.fromkeys([tuple(self._singles), tuple(self.distribution.checks)]):
            windows = [
                list(masks[at : at + _JOINT_BITS]) for at in range(0, len(masks), _JOINT_BITS)
            ]
            if len(masks) > _JOINT_BITS:
                windows.append(sorted(choose(masks, _JOINT_BITS)))
            most = min(_MAX_WINDOWS, self._budget >> _JOINT_BITS + 1, len(windows))
            found += [window for window in choose(windows, most) if len(window) > 1]
        return [(window, self.distribution.joint_chances(window)) for window in found]

    @cached_property
    def series(self) -> tuple[list[int], Floats]:
        """The parities that vary most, to follow from shot to shot."""
        masks, chances = self.parities
        simple = {*self._singles, *self.distribution.checks}
        varying = [at for at, p in enumerate(chances) if masks[at] in simple and 0 < p < 1]
        chosen = sorted(varying, key=lambda at: round(abs(float(chances[at]) - 0.5), 6))
        chosen = list(dict.fromkeys(chosen[: _SERIES // 2] + chosen[-_SERIES // 2 :]))
        return [masks[at] for at in chosen], chances[chosen]


def _pairs(masks: Sequence[int]) -> list[int]:
    if len(masks) <= _ALL_PAIRS_UP_TO:
        return [a ^ b for a, b in combinations(masks, 2)]
    choose = Random(0).sample
    return [a ^ b for a, b in [*pairwise(masks), *(choose(masks, 2) for _ in masks)]]
