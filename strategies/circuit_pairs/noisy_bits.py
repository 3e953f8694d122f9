"""Pairs of circuits of bit flips alone, for the matchings and the distance."""

from __future__ import annotations

from collections.abc import Callable, Collection
from copy import deepcopy
from typing import NamedTuple

from ...terms.gf2 import ones, vector_of
from ...terms.targets import result_words
from ...terms.text.syntax import Program, Statement
from ..dice import Dice
from ..edits.edit import Edit, Preserves
from .pair import DrawnPair
from .respelling import chain_of

_OBSERVABLES = 2


class Flips(NamedTuple):
    """Flips, one measurement of each qubit, and readouts. A mask has qubit q in bit q."""

    # The cases of each channel, of which at most one happens: the qubits flipped, and the chance.
    channels: list[list[tuple[int, float]]]
    # What is flipped for certain (at None), and by each sweep bit.
    certain: dict[str | None, int]
    measured: list[int]
    # The qubits whose results each one sums.
    detectors: list[int]
    observables: dict[int, int]

    def program(self) -> Program:
        def results(mask: int) -> tuple[str, ...]:
            return result_words(len(self.measured) - self.measured.index(q) for q in ones(mask))

        lines: list[Statement] = []
        for cases in self.channels:
            lines += chain_of([(p, tuple(f"X{q}" for q in ones(mask))) for mask, p in cases])
        for bit, mask in self.certain.items():
            for q in map(str, ones(mask)):
                lines.append(Statement("CX", (), (bit, q)) if bit else Statement("X", (), (q,)))
        lines.append(Statement("M", (), tuple(map(str, self.measured))))
        lines += [Statement("DETECTOR", (), results(mask)) for mask in self.detectors]
        for index, mask in self.observables.items():
            lines.append(Statement("OBSERVABLE_INCLUDE", (float(index),), results(mask)))
        return tuple(lines)


def _some(dice: Dice, flips: Flips) -> int:
    return vector_of(dice.sample(flips.measured, dice.pick((1, 2, 2, 2, 3))))


def _noisy_bits(dice: Dice) -> Flips:
    count = dice.between(2, 6)
    flips = Flips([], {}, list(range(count)), [1 << q for q in range(min(count, 5))], {})
    chances = dice.pick(((0.125,), (0.125, 0.25), (0.125, 0.25, 0.5, 0.75, 1.0)))
    if dice.chance(0.3):  # rings, in which every detector looks like every other
        order = dice.sample(flips.measured[:5], 5)
        pairs = zip(order, order[1:] + order[:1], strict=True)
        flips.channels.extend([(vector_of(pair), 0.125)] for pair in pairs)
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
    cases[0] = vector_of(dice.sample(flips.measured, cases[0][0].bit_count())), cases[0][1]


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


def _on_a_copy(name: str, change: Callable[[Dice, Flips], None]) -> Edit[[Dice, Flips], Flips]:
    def apply(dice: Dice, flips: Flips) -> Flips:
        change(dice, copy := deepcopy(flips))
        return copy

    return Edit(name, Preserves.NOTHING, apply)


# Each with its chance in a pair to renumber, and in one to give another basis.
_EDITS = (
    (_on_a_copy("noise-respelt", _respelt), 0.5, 0),
    (_on_a_copy("detectors-summed", _summed), 0, 0.8),
    (_on_a_copy("detectors-shuffled", _shuffled), 0.9, 0.5),
    (_on_a_copy("results-shuffled", _reordered), 0, 0.3),
    (_on_a_copy("parity-replaced", _replaced), 0, 0.4),
    (_on_a_copy("error-moved", _moved), 0.4, 0.15),
    (_on_a_copy("sign-changed", _inverted), 0.2, 0.1),
)


def _pair(dice: Dice, a: Flips, edits: Collection[Edit[[Dice, Flips], Flips]]) -> DrawnPair:
    b = a
    for edit in edits:
        b = edit(dice, b) or b
    return DrawnPair(a.program(), b.program(), None, tuple(edit.name for edit in edits))


def to_renumber(dice: Dice) -> DrawnPair:
    return _pair(dice, _noisy_bits(dice), [edit for edit, p, _ in _EDITS if dice.chance(p)])


def to_rebase(dice: Dice) -> DrawnPair:
    a = _noisy_bits(dice)
    del a.detectors[dice.between(2, 5) :]
    return _pair(dice, a, [edit for edit, _, p in _EDITS if dice.chance(p)])


def with_fewer_faults(dice: Dice) -> DrawnPair:
    """Two graphs or hypergraphs, and faults that are nearly always a sum of one from each."""
    halves = [range(_OBSERVABLES, 7), range(7, dice.between(9, 12))]
    sizes = dice.pick(((1, 2, 2, 2), (2,), (1, 2, 2, 3), (3, 4)))

    def flipping(detectors: range) -> dict[int, int]:
        sets = [
            vector_of(dice.sample(detectors, dice.pick(sizes))) for _ in range(len(detectors) + 1)
        ]
        return {mask: dice.pick((0, 0, 0, 0, 1, 1, 2)) for mask in sets}

    x, z = ([mask | flips for mask, flips in flipping(half).items()] for half in halves)
    both = [dice.pick(x) ^ dice.pick(z) ^ dice.chance(0.1) for _ in range(dice.below(5))]
    faults, qubits = x + z + both, list(range(halves[1].stop))
    a, b = (
        Flips(
            [[(mask, 0.125)] for mask in kept],
            {},
            qubits,
            [1 << qubit for qubit in qubits[_OBSERVABLES:]],
            {index: 1 << index for index in range(_OBSERVABLES)},
        ).program()
        for kept in (faults, dice.sample(faults, len(faults) - dice.between(1, 3)))
    )
    return DrawnPair(a, b, None, ("faults-removed",))
