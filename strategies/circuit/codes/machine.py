"""Resets, measurements and controlled Paulis in any basis, from the gates that one machine has.

Each qubit's axes are turned only when a gate needs it, and turned back only on request. Signs
are not followed, since a detector need only be deterministic.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Sequence
from functools import cache
from itertools import groupby, permutations, zip_longest

from ....terms.gates import basis_of
from ....terms.targets import pauli_word
from ....terms.text.syntax import Statement
from ...dice import Dice
from ...shapes import Features
from .. import gate_sets as sets
from ..mixes import usable
from ..moments import grouped

# The axis on each side. A root of a product also turns both qubits about that axis.
_CONTROLLED = {"CX": "ZX", "CY": "ZY", "CZ": "ZZ"} | {
    f"{a}C{b}": a + b for a in "XY" for b in "XYZ"
}
_ROOTS = {f"SQRT_{a}{a}{end}": a + a for a in "XYZ" for end in ("", "_DAG")}
_SIDES = _CONTROLLED | _ROOTS
_QUARTER_TURNS = {"X": "SQRT_X", "Y": "SQRT_Y", "Z": "S"}
_USUAL = (("CX",), ("CX",), ("CX",), ("CZ",), ("CZ",), ("CX", "CZ"), ("CX", "CY", "CZ"))
_TURNING = (("H", "S"), ("H", "H_YZ"), ("H", "SQRT_X"), ("SQRT_Y", "SQRT_X"), ("H", "C_XYZ"))
_PAIR_MEASUREMENTS = ("MXX", "MYY", "MZZ")
_UNTURNED = "XYZ"
# The ways that a qubit's X, Y and Z may lie, for one of them to lie along a given axis.
_LYING = {
    (letter, axis): tuple("".join(p) for p in permutations("XYZ") if p[at] == axis)
    for at, letter in enumerate("XYZ")
    for axis in "XYZ"
}


class Unbuildable(Exception):
    """The machine's gates cannot do what is asked."""


class Machine:
    def __init__(self, dice: Dice, allowed: Features) -> None:
        every = usable(tuple(_SIDES), allowed)
        usual = usable(dice.pick(_USUAL), allowed) if dice.chance(0.8) else ()
        self.entangling = usual or tuple(dice.sample(every, dice.pick((1, 1, 2))))
        turning: tuple[str, ...] = dice.pick(_TURNING)
        if dice.chance(0.15) or len(usable(turning, allowed)) < 2:
            turning = tuple(dice.sample(usable(sets.ONE_QUBIT, allowed), 5))
        self._turning = usable(turning, allowed)
        self._resets = sets.bases(dice, sets.RESETS, allowed)
        self._measure_resets = sets.bases(dice, sets.MEASURE_RESETS, allowed)
        self._measurements = sets.bases(dice, sets.MEASUREMENTS, allowed) or self._measure_resets
        self.can_measure_and_reset = bool(self._measure_resets)
        self._axes: dict[int, str] = defaultdict(lambda: _UNTURNED)
        # Some machines list their qubits in an order of their own, the same in every round.
        self._ranks: dict[int, float] | None = None
        if dice.chance(0.3):
            self._ranks = defaultdict(dice.fraction)
        self._pair_measurements = usable(_PAIR_MEASUREMENTS, allowed) if dice.chance(0.6) else ()
        self._moments: list[list[Statement]] = []

    def taken(self) -> list[list[Statement]]:
        """The moments so far, which it then forgets."""
        moments, self._moments = self._moments, []
        return moments

    def axes(self, qubits: Iterable[int]) -> dict[int, str]:
        """Where each qubit's X, Y and Z lie."""
        return {qubit: self._axes[qubit] for qubit in qubits}

    def straighten(self, qubits: Iterable[int]) -> None:
        """Turn back those that can be."""
        goal = (_UNTURNED,)
        self._turn({q: goal for q in qubits if sets.turns(self._turning, self._axes[q], goal)})

    def reset(self, letters: dict[int, str]) -> None:
        uses = []
        for qubit, letter in letters.items():
            name = self._nearest(self._resets, _UNTURNED, letter)
            self._axes[qubit] = _fresh_axes(letter, basis_of(name))
            uses.append((name, (qubit,)))
        self._add_moment(uses)

    def measure(
        self,
        letters: dict[int, str],
        *,
        reset: bool = False,
        restoring: dict[int, str] | None = None,
    ) -> list[int]:
        """Gives the qubits in the order of their results. Others first get their axes restored."""
        natives = self._measure_resets if reset else self._measurements
        names = {q: self._nearest(natives, self._axes[q], letter) for q, letter in letters.items()}
        goals = {q: _LYING[letters[q], basis_of(name)] for q, name in names.items()}
        self._turn(goals | {qubit: (axes,) for qubit, axes in (restoring or {}).items()})
        for qubit, name in names.items() if reset else ():
            self._axes[qubit] = _fresh_axes(letters[qubit], basis_of(name))
        self._add_moment((name, (qubit,)) for qubit, name in names.items())
        return [int(word) for statement in self._moments[-1] for word in statement.targets]

    def measure_products(self, products: list[list[tuple[str, int]]]) -> None:
        uses: list[tuple[str, Sequence[object]]] = []
        for pauli in products:
            lying = [(self._axis(qubit, letter), qubit) for letter, qubit in pauli]
            name = "M" + "".join(letter for letter, _ in lying)
            is_a_pair = name in self._pair_measurements
            uses.append(
                (name, [q for _, q in lying]) if is_a_pair else ("MPP", [pauli_word(lying)])
            )
        runs = groupby(uses, lambda use: use[0])  # so that the results keep their order
        self._moments.append([line for _, run in runs for line in grouped(run)])

    def control(self, pairs: list[tuple[tuple[str, int], tuple[str, int]]]) -> None:
        """On each pair of qubits, the one Pauli controlled by the other."""
        if not self.entangling:
            raise Unbuildable
        goals: dict[int, tuple[str, ...]] = {}
        uses = []
        for pair in pairs:
            lying = "".join([self._axis(qubit, letter) for letter, qubit in pair])
            name, order = _best_fit(self.entangling, lying)
            for (letter, qubit), axis in zip(pair[::order], _SIDES[name], strict=True):
                goals[qubit] = _LYING[letter, axis]
            uses.append((name, [qubit for _, qubit in pair[::order]]))
        self._turn(goals)
        self._add_moment(uses)
        for name, qubits in uses:
            for qubit in qubits if name in _ROOTS else ():
                self._axes[qubit] = sets.turned(self._axes[qubit], _QUARTER_TURNS[_ROOTS[name][0]])

    def _add_moment(self, uses: Iterable[tuple[str, Sequence[int]]]) -> None:
        if (ranks := self._ranks) is not None:
            uses = sorted(uses, key=lambda use: ranks[use[1][0]])
        self._moments.append(grouped(uses))

    def _axis(self, qubit: int, letter: str) -> str:
        return self._axes[qubit]["XYZ".index(letter)]

    def _nearest(self, names: tuple[str, ...], axes: str, letter: str) -> str:
        if not names:
            raise Unbuildable
        axis = axes["XYZ".index(letter)]
        return next((name for name in names if basis_of(name) == axis), names[0])

    def _turn(self, goals: dict[int, tuple[str, ...]]) -> None:
        steps = []
        for qubit, wanted in goals.items():
            if self._axes[qubit] in wanted:
                continue
            if (route := sets.turns(self._turning, self._axes[qubit], wanted)) is None:
                raise Unbuildable
            for name in route:
                self._axes[qubit] = sets.turned(self._axes[qubit], name)
            steps.append([(name, (qubit,)) for name in route])
        for uses in zip_longest(*steps):
            self._add_moment(filter(None, uses))


def _fresh_axes(letter: str, axis: str) -> str:
    return _UNTURNED.translate(str.maketrans(letter + axis, axis + letter))


@cache
def _best_fit(names: tuple[str, ...], lying: str) -> tuple[str, int]:
    """The gate, and the order of its qubits, that needs the fewest of them turned."""
    return min(
        ((name, order) for name in names for order in (1, -1)),
        key=lambda fit: sum(a != b for a, b in zip(_SIDES[fit[0]], lying[:: fit[1]], strict=True)),
    )
