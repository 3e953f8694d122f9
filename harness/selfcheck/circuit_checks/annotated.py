"""`--also annotations`, against reading Stim's unrolling of each circuit."""

from __future__ import annotations

from collections import Counter

from ....oracles.comparisons import circuit_annotations
from ....oracles.criteria import CheckOptions
from ....oracles.pair import Pair
from ....oracles.verdict import Result
from ....strategies.dice import Dice
from ....terms.model import Circuit
from ....terms.text.syntax import Program, Statement, repeat_count
from ..circuit_check import Case, CircuitCheck

_TAGS = ("", "", "a", "b")


def _statement(dice: Dice, depth: int) -> Statement:
    qubits, tag = tuple(dice.sample("012", dice.between(1, 2))), dice.pick(_TAGS)
    place = tuple(dice.many(lambda d: d.pick((0.0, 0.5, 1.0, 2.0)), 1, 3))
    if depth and dice.chance(0.3):
        body = tuple(dice.many(lambda d: _statement(d, depth - 1), 1, 4))
        return Statement("REPEAT", (), (str(dice.between(1, 3)),), body=body)
    return dice.pick(
        (
            Statement("TICK", tag=tag),
            Statement("H", (), qubits, tag),
            Statement("QUBIT_COORDS", place, qubits, tag),
            Statement("SHIFT_COORDS", place),
        )
    )


def _rewritten(dice: Dice, program: Program, slips: float) -> Program:
    lines: list[Statement] = []
    for statement in program:
        if statement.body is not None:
            peeled = dice.below(repeat_count(statement) + 1)
            lines += _rewritten(dice, statement.body * peeled, slips)
            if left := repeat_count(statement) - peeled:
                body = _rewritten(dice, statement.body, slips)
                lines.append(statement._replace(targets=(str(left),), body=body))
        elif not dice.chance(slips):
            split = [statement._replace(targets=(word,)) for word in statement.targets]
            lines += split if split and dice.chance(0.5) else [statement]
        elif statement.name != "SHIFT_COORDS" and dice.chance(0.7):
            lines.append(statement._replace(tag=dice.pick(_TAGS)))
        elif statement.name == "H" or statement.tag:
            lines.append(statement)
    return tuple(lines)


def _draw(dice: Dice) -> Case:
    a = tuple(dice.many(lambda d: _statement(d, 2), 1, 5))
    return Case(a, _rewritten(dice, a, dice.pick((0, 0.1, 0.3))), None, ("annotations-rewritten",))


def _by_unrolling(a: Circuit, b: Circuit) -> Result:
    flats = [side.native.flattened() for side in (a, b)]
    ticks = [[line.tag for line in flat if line.name == "TICK"] for flat in flats]
    # Not `get_final_qubit_coordinates`, which joins a qubit's coordinates if it is given two.
    placing = [[x for x in flat if x.name == "QUBIT_COORDS"] for flat in flats]
    last = [{t.value: x.gate_args_copy() for x in own for t in x.targets_copy()} for own in placing]
    places = [{qubit: place for qubit, place in own.items() if place} for own in last]
    uses = [[(x.name, t.value, x.tag) for x in flat for t in x.targets_copy()] for flat in flats]
    if ticks[0] != ticks[1] or places[0] != places[1]:
        return Result("different", "unrolling", "the ticks or the coordinates differ")
    if Counter(uses[0]) == Counter(uses[1]):
        return Result("equivalent", "unrolling", "every use has the same tag")
    if Counter(use[:2] for use in uses[0]) == Counter(use[:2] for use in uses[1]):
        return Result("different", "unrolling", "the same uses have other tags")
    return Result("undecided", "unrolling", "the instructions differ")


def _folded(a: Circuit, b: Circuit) -> Result:
    return circuit_annotations.compare(Pair(a, b, CheckOptions()))


CHECK = CircuitCheck(_draw, {"unrolling": _by_unrolling, "annotations": _folded}, share=0.1)
