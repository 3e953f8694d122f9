"""Which outputs each source of randomness in a circuit flips.

The circuit is walked backwards, keeping for each qubit the outputs that an X or a Z there would
flip. A random result needs no case of its own: after a measurement or a reset, the Pauli that it
fixes may as well be applied with probability 1/2.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from functools import cache
from itertools import product

from ...terms.text.circuits import (
    CORRELATED_ERRORS,
    FEEDBACK_AXES,
    LAYOUT,
    READOUTS,
    applications,
    basis_of,
    gates,
    records_made,
)
from ...terms.text.syntax import Program, Statement, repeat_count

# Cases that exclude one another: each one's probability, and the outputs that it flips as a mask.
Channel = list[tuple[float, int]]
_Pauli = list[tuple[str, int]]

_IDLE = LAYOUT | {"I_ERROR", "II_ERROR"}
_ONE_QUBIT_CASES = ("X", "Y", "Z")
_TWO_QUBIT_CASES = tuple(map("".join, product("IXYZ", repeat=2)))[1:]


class Effects:
    """Outputs are the results; or, given the number of detectors, those and the observables."""

    def __init__(self, program: Program, detectors: int | None, *, read_paulis: bool = True):
        self.noise: list[Channel] = []
        # What is flipped with probability 1/2 even without noise.
        self.coins: list[int] = []
        self._detectors = self._detectors_left = detectors
        self._read_paulis = read_paulis
        self._x: dict[int, int] = defaultdict(int)
        self._z: dict[int, int] = defaultdict(int)
        # For each result that is still to be met, the outputs that flip with it.
        made = sum(map(records_made, program))
        self._records = [1 << k if detectors is None else 0 for k in range(made)]
        self._chain: Channel = []
        for statement in _backwards(program):
            self._undo(statement)
        self._end_chain()
        self.coins += self._z.values()

    def _undo(self, statement: Statement) -> None:
        name, gate = statement.name, gates()[statement.name]
        if name in _IDLE:
            return
        for words in reversed(applications(statement)):
            if name in READOUTS:
                self._readout(statement)
            elif name in CORRELATED_ERRORS:
                self._chain.append((statement.args[0], self._effect(_pauli(words))))
                if name == "E":
                    self._end_chain()
            elif gate.is_unitary:
                self._unitary(name, words)
            elif name[0] in "MR":
                self._collapse(statement, words)
            else:
                self._channel(statement, words)

    def _effect(self, pauli: _Pauli) -> int:
        flipped = 0
        for letter, qubit in pauli:
            flipped ^= self._x[qubit] if letter in "XY" else 0
            flipped ^= self._z[qubit] if letter in "YZ" else 0
        return flipped

    def _watch(self, pauli: _Pauli, outputs: int) -> None:
        """An earlier error that anticommutes with this Pauli flips these outputs as well."""
        for letter, qubit in pauli:
            self._x[qubit] ^= outputs if letter in "YZ" else 0
            self._z[qubit] ^= outputs if letter in "XY" else 0

    def _readout(self, statement: Statement) -> None:
        if self._detectors is None or self._detectors_left is None:
            return
        if statement.name == "DETECTOR":
            self._detectors_left -= 1
            output = 1 << self._detectors_left
        else:
            output = 1 << self._detectors + int(statement.args[0])
        for word in statement.targets:
            if word.startswith("rec"):
                self._records[int(word[4:-1])] ^= output
            elif self._read_paulis:
                self._watch(_pauli((word,)), output)

    def _unitary(self, name: str, words: tuple[str, ...]) -> None:
        if name.startswith("SPP"):
            self._watch(pauli := _pauli(words), self._effect(pauli))
        elif any("[" in word for word in words):
            qubits = [
                (FEEDBACK_AXES[name][at], int(w)) for at, w in enumerate(words) if "[" not in w
            ]
            for word in words:
                if word.startswith("rec"):  # a sweep bit is 0 unless it is given
                    self._records[int(word[4:-1])] ^= self._effect(qubits)
        else:
            targets = list(map(int, words))
            after = [self._effect(list(zip(i, targets, strict=True))) for i in _images(name)]
            for at, qubit in enumerate(targets):
                self._x[qubit], self._z[qubit] = after[2 * at : 2 * at + 2]

    def _collapse(self, statement: Statement, words: tuple[str, ...]) -> None:
        name, gate = statement.name, gates()[statement.name]
        if name in ("MPP", "MPAD"):
            pauli = _pauli(words) if name == "MPP" else []
        else:
            pauli = [(basis_of(name), int(w.lstrip("!"))) for w in words]
        self.coins.append(self._effect(pauli))
        if gate.is_reset:
            self._x[pauli[0][1]] = self._z[pauli[0][1]] = 0
        if gate.produces_measurements:
            self._watch(pauli, outputs := self._records.pop())
            self.noise.append([(p, outputs) for p in statement.args])

    def _channel(self, statement: Statement, words: tuple[str, ...]) -> None:
        name, chances = statement.name, statement.args
        is_heralded = name.startswith("HERALDED")
        if is_heralded:
            cases: tuple[str, ...] = ("I", *_ONE_QUBIT_CASES)
        elif name.endswith("_ERROR"):
            cases = (name[0],)
        else:
            cases = _ONE_QUBIT_CASES if len(words) == 1 else _TWO_QUBIT_CASES
        if len(chances) == 1:
            chances = (chances[0] / len(cases),) * len(cases)
        qubits = [int(word.lstrip("!")) for word in words]
        herald = self._records.pop() if is_heralded else 0
        effects = (herald ^ self._effect(list(zip(case, qubits, strict=True))) for case in cases)
        self.noise.append(list(zip(chances, effects, strict=True)))

    def _end_chain(self) -> None:
        cases, left = [], 1.0
        while self._chain:
            p, effect = self._chain.pop()
            cases.append((left * p, effect))
            left *= 1 - p
        self.noise.append(cases)


def _backwards(program: Program) -> Iterator[Statement]:
    for statement in reversed(program):
        if statement.body is None:
            yield statement
        else:
            for _ in range(repeat_count(statement)):
                yield from _backwards(statement.body)


def _pauli(words: tuple[str, ...]) -> _Pauli:
    factors = (factor.lstrip("!") for word in words for factor in word.split("*"))
    return [(factor[0], int(factor[1:])) for factor in factors if factor]


@cache
def _images(name: str) -> list[str]:
    """What the gate turns X and then Z into, for each of its qubits."""
    tableau = gates()[name].tableau
    assert tableau is not None
    images = (f(at) for at in range(len(tableau)) for f in (tableau.x_output, tableau.z_output))
    return [str(image)[1:] for image in images]
