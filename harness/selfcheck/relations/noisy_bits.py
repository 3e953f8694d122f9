"""Pairs of circuits of bit flips for the matchings: symmetric, with noise spelt in two ways."""

from __future__ import annotations

from collections.abc import Callable
from copy import deepcopy

from ....strategies.dice import Dice
from .classical import Flips, mask_of

Mutation = Callable[[Dice, Flips], None]


def _some(dice: Dice, flips: Flips) -> int:
    return mask_of(dice.sample(flips.measured, dice.pick((1, 2, 2, 2, 3))))


def noisy_bits(dice: Dice) -> Flips:
    count = dice.between(2, 6)
    flips = Flips([], {}, list(range(count)), [1 << q for q in range(min(count, 5))], {})
    chances = dice.pick(((0.125,), (0.125, 0.25), (0.125, 0.25, 0.5, 0.75, 1.0)))
    if dice.chance(0.3):  # rings, in which every detector looks like every other
        order = dice.sample(flips.measured[:5], 5)
        pairs = zip(order, order[1:] + order[:1], strict=True)
        flips.channels.extend([(mask_of(pair), 0.125)] for pair in pairs)
    for _ in range(dice.between(not flips.channels, 4)):
        flips.channels.append([(_some(dice, flips), dice.pick(chances))])
        if flips.channels[-1][0][1] < 0.75 and dice.chance(0.15):
            flips.channels[-1].append((_some(dice, flips), dice.pick((0.125, 0.25))))
    for bit in (None, "sweep[0]", "sweep[1]"):
        if dice.chance(0.2):
            flips.certain[bit] = _some(dice, flips)
    if dice.chance(0.5):
        flips.observables[0] = _some(dice, flips)
    return flips


def _shuffled(dice: Dice, flips: Flips) -> None:
    flips.detectors[:] = dice.sample(flips.detectors, len(flips.detectors))


def _reordered(dice: Dice, flips: Flips) -> None:
    flips.measured[:] = dice.sample(flips.measured, len(flips.measured))


def _respelt(dice: Dice, flips: Flips) -> None:
    """Two independent errors as disjoint cases; or one moved by an error that hides that."""
    if len(single := [cases for cases in flips.channels if len(cases) == 1]) < 2:
        return
    first, second = dice.sample(single, 2)
    ((s, p),), ((t, q),) = first, second
    if p == 0.5:
        second[0] = s ^ t, q
    elif p == 1 and q == 1:
        first[0], second[0] = (s ^ t, 1.0), (0, 0.0)
    elif max(p, q) < 1:
        first[:], second[0] = [(s, p * (1 - q)), (t, q * (1 - p)), (s ^ t, p * q)], (0, 0.0)


def _moved(dice: Dice, flips: Flips) -> None:
    cases = dice.pick(flips.channels)
    cases[0] = mask_of(dice.sample(flips.measured, cases[0][0].bit_count())), cases[0][1]


def _inverted(dice: Dice, flips: Flips) -> None:
    flips.certain[dice.pick([None, *flips.certain])] = _some(dice, flips)


def _summed(dice: Dice, flips: Flips) -> None:
    first, second = dice.sample(range(len(flips.detectors)), 2)
    flips.detectors[first] ^= flips.detectors[second]
    if flips.observables and dice.chance(0.5):
        flips.observables[0] ^= flips.detectors[second]


def _replaced(dice: Dice, flips: Flips) -> None:
    if flips.observables and dice.chance(0.4):
        flips.observables[0] = _some(dice, flips)
    else:
        at = dice.below(len(flips.detectors) + 1)
        flips.detectors[at : at + 1] = [_some(dice, flips)]


_MUTATIONS: dict[str, Mutation] = {
    "noise-respelt": _respelt,
    "detectors-shuffled": _shuffled,
    "results-shuffled": _reordered,
    "error-moved": _moved,
    "sign-changed": _inverted,
    "detectors-summed": _summed,
    "parity-replaced": _replaced,
}


def mutated(dice: Dice, flips: Flips, chances: dict[str, float]) -> tuple[Flips, tuple[str, ...]]:
    copy, names = deepcopy(flips), tuple(name for name, p in chances.items() if dice.chance(p))
    for name in names:
        _MUTATIONS[name](dice, copy)
    return copy, names
