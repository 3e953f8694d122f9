"""A code's memory experiment, with detectors that are independent and miss no parity."""

from __future__ import annotations

from ....terms.gf2 import Span, ones, orthogonal, vector_of, zero_sums
from ....terms.targets import multiplied, result_words
from ....terms.text.loops import loop
from ....terms.text.syntax import Program, Statement
from ...dice import Dice
from ...shapes import Features
from ..mixes import may_use, switches
from ..moments import Moments, Place, indices, moved
from .families import Code
from .machine import Machine, Unbuildable
from .schedules import disjoint_groups, schedule

_MOST_FLAT_ROUNDS = 5


def memory(dice: Dice, allowed: Features, code: Code, rounds: int) -> Program | None:
    try:
        return _Memory(dice, allowed, code).circuit(dice, rounds) if code.checks else None
    except Unbuildable:
        return None


class _Memory:
    def __init__(self, dice: Dice, allowed: Features, code: Code) -> None:
        self._allowed, self._code = allowed, code
        self._machine = machine = Machine(dice, allowed)
        direct = not machine.entangling or dice.chance(0.18)
        self._direct = direct and may_use("MPP", allowed) and "products" in allowed
        size = len(code.places)
        places = moved(dice, code.places + (code.ancillas or _beside(code)))
        self._check_places = places[size:]
        self._places = places[:size] if self._direct else places
        # Qubits are numbered data first, or by their places.
        order = list(range(len(self._places)))
        if dice.chance(0.5):
            order.sort(key=lambda at: places[at][::-1])
        numbers = dict(zip(order, indices(dice, len(order), allowed), strict=True))
        self._qubits = [numbers[at] for at in range(len(order))]
        self._data, ancillas = self._qubits[:size], self._qubits[size:]
        # An ancilla collects a Z check in its own Z, as is usual, and any other in its X.
        self._ancillas = {
            qubit: "Z" if all(letter == "Z" for letter, _ in check) else "X"
            for qubit, check in zip(ancillas, code.checks, strict=False)
        }
        self._schedule = schedule(dice, code)
        self._reuses = machine.can_measure_and_reset and dice.chance(0.35)
        self._moments = Moments(dice, allowed, switches(dice, allowed), self._qubits)
        self._placed = "coordinates" in allowed
        self._shifts = self._placed and may_use("SHIFT_COORDS", allowed) and dice.chance(0.6)
        self._ticks_first = dice.chance(0.3)

    def circuit(self, dice: Dice, rounds: int) -> Program:
        code, machine = self._code, self._machine
        known, logicals = _known_parities(code)
        rounds = rounds if known else max(rounds, 2)
        basis = dict(zip(self._data, code.basis, strict=True))
        machine.reset(basis | self._ancillas)
        if dice.chance(0.8):
            machine.straighten(self._data)
        order = self._measure_checks()
        lines = self._moments.declarations(self._qubits, self._places)
        lines += self._written(dice, machine.taken())[len(self._moments.tick()) :]
        lines += [self._detector(c[-1], 0, _lookbacks(order, c)) for c in known]
        later = self._later_rounds(dice, order, rounds)
        results = machine.measure(basis)
        ending = self._written(dice, machine.taken()) + self._shift()
        if later and later[-1].body and not self._ticks_first and self._moments.tick():
            tick, *body = later[-1].body
            later[-1:] = [tick, later[-1]._replace(body=(*body, tick))]
            del ending[0]
        lines += later + ending

        def reading(qubits: list[int]) -> list[int]:
            return _lookbacks(results, [self._data[qubit] for qubit in qubits])

        for checks in known:
            earlier = [len(results) + back for back in _lookbacks(order, checks)]
            lines.append(
                self._detector(checks[-1], rounds, reading(_support(code, checks)) + earlier)
            )
        several = "several-observables" in self._allowed and len(logicals) < 8 and dice.chance(0.7)
        # A logical qubit that has no observable has a detector, so that no parity is missed.
        for at, qubits in enumerate([] if several else logicals[1:]):
            lines.append(self._detector(0, rounds + (1 + at) / 16, reading(qubits)))
        for at, qubits in enumerate(logicals if several else logicals[:1]):
            lines.append(
                Statement("OBSERVABLE_INCLUDE", (float(at),), result_words(reading(qubits)))
            )
        return tuple(lines)

    def _measure_checks(self) -> list[int]:
        """One round, which leaves the data's axes as they lay. Gives the checks in result order."""
        machine, data, checks = self._machine, self._data, self._code.checks
        if self._direct:
            groups = disjoint_groups(self._code)
            for group in groups:
                machine.measure_products([[(p, data[q]) for p, q in checks[at]] for at in group])
            return [at for group in groups for at in group]
        ancillas, before = list(self._ancillas), machine.axes(data)
        controls = ["X" if letter == "Z" else "Z" for letter in self._ancillas.values()]
        for layer in self._schedule:
            machine.control([((controls[at], ancillas[at]), (p, data[q])) for at, q, p in layer])
        measured = machine.measure(self._ancillas, reset=self._reuses, restoring=before)
        return [ancillas.index(qubit) for qubit in measured]

    def _later_rounds(self, dice: Dice, order: list[int], rounds: int) -> list[Statement]:
        if rounds == 1:
            return []
        machine, size = self._machine, len(order)
        before = machine.axes(self._qubits if self._reuses else self._data)
        if self._ancillas and not self._reuses:
            machine.reset(self._ancillas)
        if self._measure_checks() != order or machine.axes(before) != before:
            raise Unbuildable  # the next round would not be like this one
        moments = machine.taken()

        def round_(time: int) -> list[Statement]:
            detectors = [
                self._detector(check, time, [size - at, 2 * size - at])
                for at, check in enumerate(order)
            ]
            return self._written(dice, moments) + self._shift() + detectors

        folds = "repeat" in self._allowed and (self._shifts or not self._placed)
        if folds and (rounds > _MOST_FLAT_ROUNDS or (rounds > 2 and dice.chance(0.7))):
            return [loop(rounds - 1, tuple(round_(1)))]
        return [line for time in range(1, min(rounds, _MOST_FLAT_ROUNDS)) for line in round_(time)]

    def _written(self, dice: Dice, moments: list[list[Statement]]) -> list[Statement]:
        """Each moment after a tick."""
        tick, noisy = self._moments.tick(), self._moments.noisy
        return [line for moment in moments for line in tick + noisy(dice, moment)]

    def _shift(self) -> list[Statement]:
        return [Statement("SHIFT_COORDS", (0.0, 0.0, 1.0))] * self._shifts

    def _detector(self, check: int, time: float, lookbacks: list[int]) -> Statement:
        x, y = self._check_places[check]
        place = (x + 0.0, y + 0.0, (time % 1 if self._shifts else time) + 0.0)
        return Statement("DETECTOR", place if self._placed else (), result_words(sorted(lookbacks)))


def _lookbacks(order: list[int], wanted: list[int]) -> list[int]:
    return [len(order) - order.index(each) for each in wanted]


def _beside(code: Code) -> list[Place]:
    """A place for each check, near its first qubit and taken by nothing else."""
    taken, places = set(code.places), []
    for check in code.checks:
        x, y = code.places[check[0][1]]
        place = x + 0.5, y + 0.5
        while place in taken:
            place = place[0] + 0.25, place[1]
        taken.add(place)
        places.append(place)
    return places


def _known_parities(code: Code) -> tuple[list[list[int]], list[list[int]]]:
    """The products of checks that the basis fixes, and the qubits of each logical that it fixes."""
    clashes = [
        vector_of(qubit for letter, qubit in check if letter != code.basis[qubit])
        for check in code.checks
    ]
    known = [ones(mask) for mask in zero_sums(clashes)]
    span = Span(None, (vector_of(_support(code, checks)) for checks in known))
    fixed = orthogonal(clashes, len(code.basis))
    return known, [ones(mask) for mask in fixed if span.add(mask) is None]


def _support(code: Code, checks: list[int]) -> list[int]:
    """The qubits of the product of these checks."""
    return [q for _, q in multiplied(f for at in checks for f in code.checks[at]).factors]
