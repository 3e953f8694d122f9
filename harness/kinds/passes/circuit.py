"""A pass from a circuit to a circuit. It is held against its input's model and signs.

It names no symptom: one wrong gate can invert a sign, move an error or make a detector random,
by its context.
"""

from __future__ import annotations

from ....terms.errors import InputError
from ....terms.text.syntax import Program
from ...outcomes import Failure
from ..input_formats import CIRCUITS
from ..kind import Changes
from ..outputs import circuit_text_of
from .base import Pass


class CircuitPass(Pass):
    description = "circuit to circuit"
    takes, returns = CIRCUITS, "circuit"
    may_work_in_place = True

    def text_of(self, result: object) -> str:
        return circuit_text_of(result)

    def blame(
        self, program: Program, features: frozenset[str], failure: Failure
    ) -> tuple[frozenset[str], frozenset[str]]:
        return self.takes.format.blame(program, features, _statements(failure.output))

    def changes(self, program: Program, failure: Failure) -> Changes:
        from .changes import effect_of, gates_changed  # it needs Stim, which a start-up does not

        aspect, output = super().changes(program, failure).effect, _statements(failure.output)
        if not output and failure.output != "":
            return Changes(aspect)
        # With a second implementation, it is their difference that is at fault.
        reference = _statements(failure.expected) if failure.expected and output else program
        effect = ", ".join(filter(None, [aspect, effect_of(reference, output)]))
        return Changes(effect, frozenset(gates_changed(program, output) if output else ()))


def _statements(output: str | None) -> Program:
    try:
        return CIRCUITS.statements(output) if output else ()
    except InputError:
        return ()
