"""Dense runs of a few gates on up to three qubits, which is what peephole rules look for."""

from __future__ import annotations

from functools import lru_cache
from itertools import pairwise

from ....terms.text.syntax import Program, Statement
from ...dice import Dice
from ...shapes import Features
from .. import gate_sets as sets
from ..features import ENTANGLING
from ..mixes import may_use, usable
from ..readout import with_readouts
from ..stabilisers import StabiliserFrames, measurement_of

_OTHERS = (
    *("R", "R", "M", "M", "MR", "RX", "MX", "MRX", "RY", "MY", "TICK"),
    *("X_ERROR", "Z_ERROR", "DEPOLARIZE1", "DEPOLARIZE2"),
)
_PAIRED = frozenset({*ENTANGLING, "DEPOLARIZE2"})
_LENGTHS = (6, 12, 16, 24, 32, 40)


def run_of_gates(dice: Dice, allowed: Features) -> Program | None:
    return (
        tuple(_run(dice, allowed, dice.pick((1, 2, 2, 2, 3)), 2 * dice.pick(_LENGTHS), ())) or None
    )


def observed_run(dice: Dice, allowed: Features) -> Program | None:
    """A run between a preparation and the measurement of all that it leaves known."""
    size = dice.pick((1, 1, 2, 2, 2, 2, 3))
    others = dice.sample(usable(_OTHERS, allowed), dice.pick((0, 0, 0, 1, 2)))
    lines = []
    for qubit in map(str, range(size)):
        if may_use(name := dice.pick(sets.RESETS), allowed):
            lines.append(Statement(name, (), (qubit,)))
    if dice.chance(0.5) and may_use(name := dice.pick(("X_ERROR", "Y_ERROR", "Z_ERROR")), allowed):
        lines.append(Statement(name, (0.125,), (str(dice.below(size)),)))
    lines += _run(dice, allowed, size, dice.pick(_LENGTHS), tuple(others))
    frames = StabiliserFrames().run(lines)
    paulis = frames.stabilisers(range(size))
    # Results that are random, or correlated only with each other, are what a simulator gets wrong.
    if dice.chance(0.1):
        paulis = [[(dice.pick("XYZ"), qubit)] for qubit in range(size)]
    ending = [s for s in map(measurement_of, paulis) if may_use(s.name, allowed)]
    if len(ending) < len(paulis):  # the measurements at hand can read only the state it began in
        undone = [sets.inverse(s) for s in reversed(lines) if s.name in sets.UNITARY]
        names = usable(sets.MEASUREMENTS + sets.MEASURE_RESETS, allowed)[:1]
        ending = undone + [Statement(name, (), tuple(map(str, range(size)))) for name in names]
    return with_readouts(dice, (*lines, *ending), frames.run(ending), (), allowed)


def _run(
    dice: Dice, allowed: Features, size: int, length: int, others: tuple[str, ...]
) -> list[Statement]:
    names = sets.chosen(
        dice, sets.USUAL_ONE_QUBIT, sets.ONE_QUBIT, allowed, dice.pick((1, 2, 2, 3)) + (size == 1)
    )
    if size > 1:
        count = dice.pick((1, 1, 1, 2))
        names += sets.chosen(dice, sets.USUAL_TWO_QUBIT, ENTANGLING, allowed, count)
    names += [name for name in others if size > 1 or name not in _PAIRED]
    if not names:
        return []
    # A rule is a short word in few letters, where a letter is a gate on particular qubits.
    letters = [dice.pick(_placings(name, size)) for name in names * dice.pick((1, 2, 2, 4))]
    if size > 1 and dice.chance(0.15) and names[0] in sets.ONE_QUBIT:
        letters.append(Statement(names[0], (), ("0", "1")))
    lines: list[Statement] = []
    stutters = dice.chance(0.35)
    while len(lines) < length:
        word = [dice.pick(letters) for _ in range(dice.pick((2, 3, 3, 4)))]
        if not stutters:
            word = [new for old, new in pairwise([*lines[-1:], *word]) if new != old] or word[:1]
        if dice.chance(0.35):  # many rules say what conjugating a gate makes of it
            back = word[-2::-1]
            if dice.chance(0.5):
                back = [_undone(statement, allowed) for statement in back]
            word += back
        lines += word
    # StabiliserFrames tells the runs of a measurement apart by its identity, so each is a copy.
    return [line._replace() if line.name[0] == "M" else line for line in lines]


def _undone(statement: Statement, allowed: Features) -> Statement:
    if statement.name not in sets.UNITARY or sets.inverse_name(statement.name) not in allowed:
        return statement
    return Statement(sets.inverse_name(statement.name), (), statement.targets)


@lru_cache(maxsize=512)
def _placings(name: str, size: int) -> list[Statement]:
    qubits, args = list(map(str, range(size))), (0.01,) * ("ERROR" in name or "DEPOL" in name)
    if name in _PAIRED:
        return [Statement(name, args, (a, b)) for a in qubits for b in qubits if a != b]
    return [Statement(name, args, () if name == "TICK" else (qubit,)) for qubit in qubits]
