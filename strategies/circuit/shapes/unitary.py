"""Gates alone, with nothing to prepare or read the qubits."""

from __future__ import annotations

from ....terms.targets import has_bits
from ....terms.text.loops import loop
from ....terms.text.syntax import Program, Statement, rewritten, walk
from ...dice import Dice
from ...shapes import Features, Shape, Source
from .. import gate_sets as sets
from ..mixes import switches
from ..operations import Operations
from .runs import run_of_gates

_USUAL = sets.USUAL_ONE_QUBIT + sets.USUAL_TWO_QUBIT * 2


def _build(dice: Dice, allowed: Features) -> Program | None:
    on = switches(dice, allowed) - {"feedback", "sweep"}
    wide = "large-qubit" in on and dice.chance(0.1)
    qubits = list(range(dice.pick((9, 17, 33, 65) if wide else (2, 2, 3, 3, 4, 6))))
    if not (names := sets.chosen(dice, _USUAL, sets.UNITARY, allowed, dice.between(1, 6))):
        return None
    operations = Operations(on, qubits)
    length = dice.pick((1, 2, 3, 4, 6, 8, 12, 20)) + wide * len(qubits)
    lines = [s for _ in range(length) for s in operations.of(dice, dice.pick(names), 0)]
    while "repeat" in on and dice.chance(0.4):
        start = dice.below(len(lines))
        end = dice.between(start + 1, len(lines))
        lines[start:end] = [loop(dice.between(2, 4), tuple(lines[start:end]))]
        on -= set() if "nested-repeat" in on and dice.chance(0.5) else {"repeat"}
    return tuple(lines)


def _is_gate(statement: Statement) -> bool:
    return statement.name in sets.UNITARY and not has_bits(statement.targets)


def _holds(program: Program) -> bool:
    return all(statement.body is not None or _is_gate(statement) for statement in walk(program))


def _gates_alone(program: Program) -> Program:
    return rewritten(program, lambda statement: [statement] * _is_gate(statement))


UNITARY = Shape(
    (Source("gates", _build, 12), Source("runs of gates", run_of_gates, 18)),
    _holds,
    _gates_alone,
    frozenset({"unitary"}),
)
