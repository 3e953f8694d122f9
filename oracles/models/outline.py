"""What a side declares. A circuit says so itself, even where Stim has no model of it."""

from __future__ import annotations

from collections.abc import Iterator

from ...terms.model import Circuit, Model, Side, once_per_circuit, reading
from ...terms.text.reader import term_of
from ...terms.text.syntax import Program, Statement


def outline_of(side: Side) -> Model:
    """A model with the side's detectors, observables and coordinates. It may lack the errors."""
    return side if isinstance(side, Model) else _of_circuit(side)


@once_per_circuit
def _of_circuit(circuit: Circuit) -> Model:
    with reading(circuit.name):
        return Model(term_of(tuple(_declarations(circuit.program))), circuit.name)


def _declarations(program: Program) -> Iterator[Statement]:
    for name, args, targets, _, body, line in program:
        if body is not None:
            yield Statement("repeat", (), targets, body=tuple(_declarations(body)), line=line)
        elif name == "DETECTOR":
            yield Statement("detector", args, ("D0",))
            yield Statement("shift_detectors", (), ("1",))
        elif name == "SHIFT_COORDS":
            yield Statement("shift_detectors", args, ("0",), line=line)
        elif name == "OBSERVABLE_INCLUDE":
            yield Statement("logical_observable", (), (f"L{int(args[0])}",), line=line)
