"""Which lines of a circuit can have an effect on its results."""

from __future__ import annotations

from collections.abc import Iterator

from ...terms.gates import ANNOTATIONS
from ...terms.text.circuits import qubits_named, records_made
from ...terms.text.syntax import Program, Statement, walk


def showing(program: Program) -> Iterator[tuple[Statement, bool]]:
    """From the last. Each comes with whether one of its qubits bears on a later result."""
    read: set[int] = set()
    for statement in reversed([s for s in walk(program) if s.body is None]):
        qubits = [] if statement.name in ANNOTATIONS else qubits_named(statement)
        is_read = not read.isdisjoint(qubits)
        if is_read or records_made(statement) or not qubits:
            read.update(qubits)
            yield statement, is_read
