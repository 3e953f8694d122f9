"""Observables with Pauli targets, measured as an experiment would have to measure them.

Two random ones may have a parity that is not. It has a value only if both can be read in one run.
"""

from __future__ import annotations

from collections.abc import Collection

from ...terms.model import Circuit
from ...terms.targets import factors_of, is_bit, is_inverted, result_word
from ...terms.text.circuits import on_qubits, qubit_ranks
from ...terms.text.syntax import Statement, rewritten

_COPYING = {"X": "XCX", "Y": "YCX", "Z": "CX"}


def with_measured(circuit: Circuit, measured: Collection[int], unread: Collection[int]) -> Circuit:
    """The Pauli targets of the `measured` observables are copied to spare qubits, which are read
    at the end. The `unread` ones are left empty. Between them they must have every Pauli target."""
    names = qubit_ranks(circuit.program)
    spares = {index: str(at) for at, index in enumerate(measured, len(names))}

    def copying(statement: Statement) -> list[Statement]:
        if statement.name != "OBSERVABLE_INCLUDE":
            return [statement]
        if (index := int(statement.args[0])) in unread:
            return [statement._replace(targets=())]
        lines = [statement._replace(targets=tuple(filter(is_bit, statement.targets)))]
        for word in statement.targets:
            for letter, qubit in () if is_bit(word) else factors_of(word):
                lines.append(Statement(_COPYING[letter], (), (str(qubit), spares[index])))
            if is_inverted(word):
                lines.append(Statement("X", (), (spares[index],)))
        return lines

    program = rewritten(on_qubits(circuit.program, names), copying)
    for index, spare in spares.items():
        reading = Statement("OBSERVABLE_INCLUDE", (float(index),), (result_word(1),))
        program += (Statement("M", (), (spare,)), reading)
    return circuit.with_program(program)
