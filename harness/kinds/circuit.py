"""A pass from a circuit to a circuit. It is held against its input's model and signs.

It names no symptom: one wrong gate can invert a sign, move an error or make a detector random,
by its context.
"""

from __future__ import annotations

from ...terms.errors import InputError
from ...terms.model import Circuit, Side
from ...terms.text.syntax import Program
from .input_formats import CIRCUITS
from .kind import TargetKind
from .outputs import circuit_text_of


class CircuitPass(TargetKind):
    description = "circuit to circuit"
    given = CIRCUITS
    returns_circuits = True

    def text_of(self, result: object) -> str:
        return circuit_text_of(result)

    def read_output(self, text: str, name: str) -> Side:
        return Circuit.read(text, name)

    def rewrite_in(self, output: str) -> Program:
        try:
            return CIRCUITS.statements(output)
        except InputError:
            return ()
