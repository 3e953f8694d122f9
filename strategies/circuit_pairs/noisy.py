"""Pairs of small noisy circuits, most of them with a verdict that their mutations promise."""

from __future__ import annotations

from functools import cache

from ...terms.text.circuits import all_qubits, unrolled_cost
from ...terms.text.syntax import Program, parse, walk
from ..circuit import CIRCUIT
from ..dice import Dice
from ..shapes import Features
from .breaking import DECOYS, EDITS, INSERT_CHANNEL, INSERT_GATE, PROBES, SLIPS
from .near_misses import near_miss
from .pair import DrawnPair, Truth
from .respelling import RESPELLINGS
from .wild import wild_circuit

_MAX_COST = 250
_TRUTHS: tuple[Truth | None, ...] = ("equivalent", "equivalent", None, None, "different")


@cache
def _features() -> Features:
    """Without the values at which rounding blurs what a mutation does."""
    return CIRCUIT.allowed(
        (), ("tiny-probability", "near-half", "near-one", "large-qubit", "large-observable")
    )


def noisy_pair(dice: Dice) -> DrawnPair | None:
    if dice.chance(0.3):
        return near_miss(dice, wild_circuit(dice, without=("tiny probabilities",)), ".stim")
    drawn = CIRCUIT.draw(dice, _features())
    if drawn is None or unrolled_cost(a := drawn[0]) > _MAX_COST:
        return None
    for _ in range(dice.below(3)):
        a = INSERT_CHANNEL(dice, a) or a
    if dice.chance(0.15):  # which often leaves both sides with random detectors
        a = INSERT_GATE(dice, a) or a
    pair = DrawnPair(a, a, dice.pick(_TRUTHS))
    if pair.truth is None:
        pair = pair.edited(dice, EDITS + SLIPS)
    elif pair.truth == "different" or dice.chance(0.2):
        table = PROBES if pair.truth == "different" else DECOYS
        frame, *noises = table[name := dice.pick(list(table))](dice)
        a, b = (a + _apart_from(a, frame % noise) for noise in noises)
        pair = DrawnPair(a, b, pair.truth, (name,))
    for _ in range(dice.between(1, 3)):
        pair = pair.edited(dice, RESPELLINGS)
    return pair.either_way(dice) if pair.mutations else None


def _apart_from(program: Program, text: str) -> Program:
    free = 1 + max(all_qubits(program), default=0)
    used = [int(s.args[0]) for s in walk(program) if s.name == "OBSERVABLE_INCLUDE"]
    return parse(text.format(q=free, r=free + 1, k=1 + max(used, default=-1)))
