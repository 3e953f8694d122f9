"""Pauli frames in which each random choice is a variable, so that one run stands for all runs.

A *form* is a sum of variables, as the bits of an int. It says when a result, or the sign of a
Pauli, differs from that of a reference run. Parities whose forms cancel are the circuit's flows.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache

from ...terms.gates import gates

Factors = Sequence[tuple[str, int]]


@cache
def _mixing(name: str) -> tuple[tuple[int, tuple[int, ...]], ...]:
    """Each part (x, z, then the second qubit's) that a gate changes, and the parts summed in it."""
    tableau = gates()[name].tableau
    qubits = range(len(tableau))
    images = [image(q) for q in qubits for image in (tableau.x_output, tableau.z_output)]
    sums = [
        tuple(at for at, image in enumerate(images) if image[q] in letters)
        for q in qubits
        for letters in ((1, 2), (2, 3))
    ]
    return tuple((part, summed) for part, summed in enumerate(sums) if summed != (part,))


class FlowFrames:
    def __init__(self, qubits: int, first_variable: int) -> None:
        self.variables = first_variable
        # The X part of qubit q is at 2q, and its Z part at 2q + 1. The input may be any state.
        self.at_start = [self._fresh() for _ in range(2 * qubits)]
        self.parts = list(self.at_start)

    def _fresh(self) -> int:
        self.variables += 1
        return 1 << self.variables - 1

    def unitary(self, name: str, qubits: Sequence[int]) -> None:
        parts, mixing = self.parts, _mixing(name)
        step = 2 if gates()[name].is_two_qubit_gate else 1
        for at in range(0, len(qubits) if mixing else 0, step):
            first, last = 2 * qubits[at], 2 * qubits[at + step - 1]
            places = first, first + 1, last, last + 1
            before = parts[first], parts[first + 1], parts[last], parts[last + 1]
            for part, summed in mixing:
                form = 0
                for source in summed:
                    form ^= before[source]
                parts[places[part]] = form

    def sign_of(self, factors: Factors) -> int:
        form = 0
        for letter, qubit in factors:
            if letter != "X":
                form ^= self.parts[2 * qubit]
            if letter != "Z":
                form ^= self.parts[2 * qubit + 1]
        return form

    def apply(self, factors: Factors, when: int) -> None:
        for letter, qubit in factors:
            if letter != "Z":
                self.parts[2 * qubit] ^= when
            if letter != "X":
                self.parts[2 * qubit + 1] ^= when

    def rotate(self, factors: Factors) -> None:
        self.apply(factors, self.sign_of(factors))

    def collapse(self, factors: Factors, *, reset: bool) -> int:
        """The form of the result. What anticommutes with the product becomes random."""
        result = self.sign_of(factors)
        for _, qubit in factors if reset else ():
            self.parts[2 * qubit] = self.parts[2 * qubit + 1] = 0
        self.apply(factors, self._fresh())
        return result
