"""Which measurements of a circuit are deterministic, by following a symbolic Pauli frame.

Every reset and measurement leaves the state unchanged by some Pauli, which gets a fresh bit. A
result is the XOR of such bits, and results whose bits cancel make a detector.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from functools import cache

from ...terms.text.circuits import ANNOTATIONS, applications, gates, is_channel
from ...terms.text.syntax import Statement, repeat_count

Pauli = list[tuple[str, int]]
_LOOKBACK = 12
_FEEDBACK_PAULIS = {"CX": "ZX", "CY": "ZY", "CZ": "ZZ", "XCZ": "XZ", "YCZ": "YZ"}


class Frames:
    def __init__(self) -> None:
        self.records: list[int] = []
        self._bits = 0
        self._x: dict[int, int] = defaultdict(int)
        self._z: dict[int, int] = defaultdict(self._fresh_bit)
        # For each statement that measures, by identity: the record's length after each run of it.
        self._visits: dict[int, list[int]] = defaultdict(list)

    def _fresh_bit(self) -> int:
        self._bits += 1
        return 1 << (self._bits - 1)

    def run(self, program: Iterable[Statement]) -> Frames:
        for statement in program:
            if statement.body is not None:
                for _ in range(repeat_count(statement)):
                    self.run(statement.body)
            elif statement.name not in ANNOTATIONS:
                before = len(self.records)
                for words in applications(statement):
                    self._apply(statement.name, words)
                if len(self.records) > before:
                    self._visits[id(statement)].append(len(self.records))
        return self

    def _apply(self, name: str, words: tuple[str, ...]) -> None:
        gate = gates()[name]
        if name == "MPAD" or is_channel(name):
            self.records += [0] * gate.produces_measurements
        elif gate.takes_pauli_targets:
            pauli = [(f.lstrip("!")[0], int(f.lstrip("!")[1:])) for f in words[0].split("*")]
            if gate.produces_measurements:
                self._measure(pauli)
            else:
                self._multiply(pauli, self._anticommuting(pauli))
        elif any("[" in word for word in words):
            self._feed_back(name, words)
        elif gate.is_unitary:
            self._conjugate(name, [int(word) for word in words])
        else:
            basis = name[-1] if name[-1] in "XY" else "Z"
            pauli = [(basis, int(word.lstrip("!"))) for word in words]
            if gate.produces_measurements:
                self._measure(pauli)
            if gate.is_reset:
                self._x[pauli[0][1]] = self._z[pauli[0][1]] = 0
                self._multiply(pauli, self._fresh_bit())

    def _anticommuting(self, pauli: Pauli) -> int:
        bits = 0
        for letter, qubit in pauli:
            bits ^= (letter != "X") * self._x[qubit] ^ (letter != "Z") * self._z[qubit]
        return bits

    def _multiply(self, pauli: Pauli, bits: int) -> None:
        for letter, qubit in pauli:
            self._x[qubit] ^= (letter != "Z") * bits
            self._z[qubit] ^= (letter != "X") * bits

    def _measure(self, pauli: Pauli) -> None:
        self.records.append(self._anticommuting(pauli))
        self._multiply(pauli, self._fresh_bit())

    def _feed_back(self, name: str, words: tuple[str, ...]) -> None:
        for side, (word, control) in enumerate((words, words[::-1])):
            if word.isdigit() and control.startswith("rec"):
                bits = self.records[int(control[4:-1])]
                self._multiply([(_FEEDBACK_PAULIS[name][side], int(word))], bits)

    def _conjugate(self, name: str, qubits: list[int]) -> None:
        before = [frame[qubit] for qubit in qubits for frame in (self._x, self._z)]
        for qubit in qubits:
            self._x[qubit] = self._z[qubit] = 0
        for bits, image in zip(before, _images(name), strict=True):
            self._multiply([(letter, qubits[at]) for letter, at in image], bits)

    def stabilisers(self, qubits: Sequence[int], *, given_records: bool = True) -> list[Pauli]:
        """Generators of the Paulis on these qubits whose value is known, lightest first."""
        known = self.records[-_LOOKBACK:] if given_records else []
        singles = [(letter, qubit) for qubit in qubits for letter in "ZX"]
        vectors = known + [self._anticommuting([single]) for single in singles]
        found = [
            product([s for at, s in enumerate(singles) if combination >> (len(known) + at) & 1])
            for combination in dependencies(vectors)
        ]
        return sorted(filter(None, found), key=len)

    def checks(self, statement: Statement) -> list[list[int]]:
        """Lookbacks, from just after the statement, that make a detector on every run of it."""
        visits = self._visits.get(id(statement), [])
        made = len(applications(statement)) if visits else 0
        found = []
        for own in range(made, 0, -1):
            # The nearest earlier results first, and this one last, so that it uses the nearest.
            order = [*range(own + 1, min(own + _LOOKBACK, visits[0]) + 1), own]
            stacked = [
                sum(self.records[end - back] << (k * self._bits) for k, end in enumerate(visits))
                for back in order
            ]
            for combination in dependencies(stacked):
                if combination >> (len(order) - 1):
                    found.append(sorted(b for at, b in enumerate(order) if combination >> at & 1))
        return found


def dependencies(vectors: Sequence[int]) -> Iterator[int]:
    """For each vector that is the XOR of earlier ones: the mask of it and them."""
    basis: dict[int, tuple[int, int]] = {}
    for at, vector in enumerate(vectors):
        combination = 1 << at
        while vector.bit_length() in basis:
            other, used = basis[vector.bit_length()]
            vector, combination = vector ^ other, combination ^ used
        if vector:
            basis[vector.bit_length()] = vector, combination
        else:
            yield combination


def product(pauli: Pauli) -> Pauli:
    """One letter for each qubit, phases dropped."""
    codes: dict[int, int] = defaultdict(int)
    for letter, qubit in pauli:
        codes[qubit] ^= " XZY".index(letter)
    return [(" XZY"[code], qubit) for qubit, code in sorted(codes.items()) if code]


@cache
def _images(name: str) -> list[Pauli]:
    """What the gate makes of X and of Z on each of its qubits."""
    tableau = gates()[name].tableau
    assert tableau is not None
    outputs = [out(k) for k in range(len(tableau)) for out in (tableau.x_output, tableau.z_output)]
    return [[("_XYZ"[out[k]], k) for k in range(len(out)) if out[k]] for out in outputs]


def measurement_of(pauli: Pauli) -> Statement:
    if len(pauli) == 1:
        return Statement("M" + pauli[0][0].strip("Z"), (), (str(pauli[0][1]),))
    return Statement("MPP", (), ("*".join(f"{letter}{qubit}" for letter, qubit in pauli),))


def record_words(lookbacks: Iterable[int]) -> tuple[str, ...]:
    return tuple(f"rec[-{back}]" for back in lookbacks)
