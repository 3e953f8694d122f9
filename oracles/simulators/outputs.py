"""The exact distribution of a circuit's outputs, asked one parity at a time.

Sources of randomness are independent, so the mean sign of a parity is the product of each one's.
Nothing is enumerated, and disjoint cases are not approximated.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from .randomness import Channel, Effects
from .shots import combined, ones, packed, unpacked

Floats = NDArray[np.float64]
_ENTRIES_AT_ONCE = 1 << 21


class Distribution:
    def __init__(self, effects: Effects, width: int, noiseless: int) -> None:
        """`noiseless` is the outputs of any one run without noise, as a mask."""
        self.width = width
        self._noiseless = noiseless
        self._coins = list(_echelon(effects.coins).values())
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
        return _orthogonal(self._effects, self.width)

    @cached_property
    def checks(self) -> list[int]:
        """A basis of the parities that only noise flips."""
        return _orthogonal(self._coins, self.width)

    def odd_chances(self, parities: Sequence[int]) -> Floats:
        means = self._mean_signs(parities, [combined(self._flipped_by, p) for p in parities])
        return np.asarray(np.clip((1 - means) / 2, 0, 1))

    def joint_chances(self, parities: Sequence[int]) -> Floats:
        """The chance of each outcome of a few parities. Bit i of its index is parity i."""
        flips = span([combined(self._flipped_by, parity) for parity in parities])
        return np.clip(hadamard(self._mean_signs(span(parities), flips)) / len(flips), 0, 1)

    def _mean_signs(self, parities: Sequence[int], flips: Sequence[int]) -> Floats:
        """The mean of +1 for even and -1 for odd, given the cases that flip each parity."""
        signs = np.array([1.0 - 2 * ((self._noiseless & p).bit_count() & 1) for p in parities])
        step = max(_ENTRIES_AT_ONCE // (self.cases or 1), 1)
        for at in range(0, len(parities) if self.cases else 0, step):
            chances = unpacked(flips[at : at + step], self.cases) * self._chances
            odd = np.add.reduceat(chances, self._starts, axis=1)
            signs[at : at + step] *= np.prod(1 - 2 * odd, axis=1)
        return signs


def span(masks: Sequence[int]) -> list[int]:
    products = [0]
    for mask in masks:
        products += [product ^ mask for product in products]
    return products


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


def _echelon(masks: Iterable[int]) -> dict[int, int]:
    """A basis of the same span, by the lowest bit of each."""
    basis: dict[int, int] = {}
    for mask in masks:
        while mask and (lowest := mask & -mask) in basis:
            mask ^= basis[lowest]
        if mask:
            basis[lowest] = mask
    return basis


def _orthogonal(masks: Iterable[int], width: int) -> list[int]:
    """A basis of the parities that are even on every mask."""
    basis = _echelon(masks)
    pivots = sum(basis)
    for lowest in sorted(basis, reverse=True):
        for at in ones(basis[lowest] & pivots ^ lowest):
            basis[lowest] ^= basis[1 << at]
    found = {at: 1 << at for at in range(width) if 1 << at not in basis}
    for lowest, mask in basis.items():
        for at in ones(mask ^ lowest):
            found[at] |= lowest
    return list(found.values())
