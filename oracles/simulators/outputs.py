"""The exact distribution of a circuit's outputs, asked one parity at a time.

Sources of randomness are independent, so the mean sign of a parity is the product of each one's.
Nothing is enumerated, and disjoint cases are not approximated.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from ...terms.gf2 import Span, all_sums, combined, orthogonal, zero_sums
from .randomness import Channel, Effects
from .shots import packed, unpacked

Floats = NDArray[np.float64]
_ENTRIES_AT_ONCE = 1 << 21


class Distribution:
    def __init__(self, effects: Effects, width: int, noiseless: int) -> None:
        """`noiseless` is the outputs of any one run without noise, as a mask."""
        self.width = width
        self._noiseless = noiseless
        self._coins = Span(None, effects.coins).basis
        channels = [*filter(None, map(_merged, effects.noise)), *([(0.5, c)] for c in self._coins)]
        cases = [case for channel in channels for case in channel]
        self._effects = [effect for _, effect in cases]
        self._chances = np.array([p for p, _ in cases])
        self._starts = np.cumsum([0, *map(len, channels)])[:-1]
        # For each output, the cases that flip it.
        self._flipped_by = packed(np.ascontiguousarray(unpacked(self._effects, width).T))

    @property
    def cases(self) -> int:
        return len(self._effects)

    @cached_property
    def certain(self) -> list[int]:
        """A basis of the parities that nothing flips."""
        return list(zero_sums(self._flipped_by))

    @cached_property
    def checks(self) -> list[int]:
        """A basis of the parities that only noise flips."""
        return orthogonal(self._coins, self.width)

    def odd_chances(self, parities: Sequence[int]) -> Floats:
        means = self._mean_signs(parities, [combined(self._flipped_by, p) for p in parities])
        return np.asarray(np.clip((1 - means) / 2, 0, 1))

    def joint_chances(self, parities: Sequence[int]) -> Floats:
        """The chance of each outcome of a few parities. Bit i of its index is parity i."""
        flips = all_sums([combined(self._flipped_by, parity) for parity in parities])
        return np.clip(hadamard(self._mean_signs(all_sums(parities), flips)) / len(flips), 0, 1)

    def _mean_signs(self, parities: Sequence[int], flips: Sequence[int]) -> Floats:
        """The mean of +1 for even and -1 for odd, given the cases that flip each parity."""
        signs = np.array([1.0 - 2 * ((self._noiseless & p).bit_count() & 1) for p in parities])
        step = max(_ENTRIES_AT_ONCE // (self.cases or 1), 1)
        for at in range(0, len(parities) if self.cases else 0, step):
            chances = unpacked(flips[at : at + step], self.cases) * self._chances
            odd = np.add.reduceat(chances, self._starts, axis=1)
            signs[at : at + step] *= np.prod(1 - 2 * odd, axis=1)
        return signs


def hadamard(values: Floats) -> Floats:
    for _ in range(len(values).bit_length() - 1):
        even, odd = values[::2], values[1::2]
        values = np.concatenate([even + odd, even - odd])
    return values


def _merged(channel: Channel) -> Channel:
    chances: dict[int, float] = {}
    for p, effect in channel:
        if p and effect:
            chances[effect] = chances.get(effect, 0.0) + p
    return [(p, effect) for effect, p in chances.items()]
