"""An entangled state prepared before a circuit and read after it, in each way that Stim has.

Lines drawn at random leave most readouts random, and so with no sign that could be wrong.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence

import stim

from ...terms.targets import Factor, multiplied, pauli_word, result_words
from ...terms.text.circuits import records_made
from ...terms.text.syntax import Program, Statement, parse
from ..dice import Dice

_TWISTS = ("I", "I", "H", "S", "SQRT_X", "C_XYZ", "X")


def around(dice: Dice, middle: Program, qubits: Sequence[str]) -> Program:
    """On two qubits, which `middle` may disturb."""
    first, second = qubits
    twists = f"{dice.pick(_TWISTS)} {first}\n{dice.pick(_TWISTS)} {second}"
    start = f"H {first}\nCX {first} {second}\n{twists}"
    state = stim.Circuit(start).to_tableau()
    stabilisers = [
        [("IXYZ"[state.z_output(int(at))[int(q)]], int(q)) for q in qubits] for at in qubits
    ]
    errors = [f"{dice.pick('XYZ')}_ERROR({p}) {dice.pick(qubits)}" for p in (0.125, 0.25)]
    middle += parse("\n".join(dice.some(errors, 0.6)))
    products = Statement("MPP", (), tuple(map(pauli_word, stabilisers)))
    if dice.chance(0.3):
        since = 2 + sum(map(records_made, middle))
        pairs = [result_words((back, back + since)) for back in (2, 1)]
        declare = _detector if dice.chance(0.6) else _observable
        return (products, *middle, products, *map(declare, (0, 1), pairs))
    ends = (dice.pick(_READINGS)(dice, *numbered) for numbered in enumerate(stabilisers))
    return sum(ends, parse(start) + middle)


def _observable(index: int, words: tuple[str, ...]) -> Statement:
    return Statement("OBSERVABLE_INCLUDE", (float(index),), words)


def _detector(index: int, words: tuple[str, ...]) -> Statement:
    return Statement("DETECTOR", (), words)


def _as_targets(index: int, factors: Sequence[Factor]) -> Statement:
    return _observable(index, tuple(pauli_word([factor]) for factor in factors))


def _measured(dice: Dice, index: int, factors: Sequence[Factor]) -> Program:
    declare = _observable if dice.chance(0.8) else _detector
    return Statement("MPP", (), (pauli_word(factors),)), declare(index, result_words((1,)))


def _in_two_factors(dice: Dice, index: int, factors: Sequence[Factor]) -> Program:
    """Neither of which need be deterministic."""
    part = [(dice.pick("XYZ"), qubit) for _, qubit in factors]
    rest = multiplied([*part, *factors]).factors
    return _as_targets(index, part), _as_targets(index, rest)


_READINGS: Sequence[Callable[[Dice, int, Sequence[Factor]], Program]] = (
    _measured,
    _measured,
    lambda dice, index, factors: (_as_targets(index, factors),),
    _in_two_factors,
)
