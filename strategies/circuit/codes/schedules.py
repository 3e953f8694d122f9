"""When each check meets each of its qubits."""

from __future__ import annotations

from collections import defaultdict
from itertools import count

from ...dice import Dice
from .families import Code

# For each layer, its meetings: the check's index, the qubit, and the check's letter there.
Schedule = list[list[tuple[int, int, str]]]


def schedule(dice: Dice, code: Code) -> Schedule:
    """The family's own, or one in a random order, which may well have harmful hook errors."""
    layers: dict[int, list[tuple[int, int, str]]] = defaultdict(list)
    if code.times is not None and dice.chance(0.7):
        for at, (check, times) in enumerate(zip(code.checks, code.times, strict=True)):
            for (letter, qubit), time in zip(check, times, strict=True):
                layers[time].append((at, qubit, letter))
        return [layers[time] for time in sorted(layers, reverse=dice.chance(0.2))]
    letters_at: dict[int, dict[int, str]] = defaultdict(dict)
    shuffle = dice.chance(0.6)
    for at in sorted(dice.shuffled(range(len(code.checks))), key=lambda k: code.checks[k][0][0]):
        taken: set[int] = set()
        for letter, qubit in dice.shuffled(code.checks[at]) if shuffle else code.checks[at]:
            # It waits for every earlier check that it does not commute with on this qubit.
            used = letters_at[qubit]
            start = max((time + 1 for time in used if used[time] != letter), default=0)
            time = next(t for t in count(start) if t not in used and t not in taken)
            taken.add(time)
            used[time] = letter
            layers[time].append((at, qubit, letter))
    return [layers[time] for time in sorted(layers)]


def disjoint_groups(code: Code) -> list[list[int]]:
    """The checks, in groups that can be measured directly in one moment."""
    groups: list[tuple[set[int], list[int]]] = []
    for at, check in enumerate(code.checks):
        qubits = {qubit for _, qubit in check}
        if not (free := [group for group in groups if qubits.isdisjoint(group[0])]):
            groups += (free := [(set(), [])])
        free[0][0].update(qubits)
        free[0][1].append(at)
    return [members for _, members in groups]
