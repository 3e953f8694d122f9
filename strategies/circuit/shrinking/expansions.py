"""The same circuit in plainer words. If it still fails, the shorthand was not the cause."""

from __future__ import annotations

from ....terms.targets import is_bit, lookbacks, result_words, uninverted
from ....terms.text import loops
from ....terms.text.syntax import Program, Statement, rewritten

_MAX_UNROLLED = 200
_FLIPPED_BY = {"M": "X", "MY": "X", "MX": "Z"}


def unrolled(program: Program) -> Program | None:
    return loops.unrolled(program, _MAX_UNROLLED)


def measured_observables(program: Program) -> Program:
    """A last observable's Pauli targets, as a measurement."""
    if not program or (last := program[-1]).name != "OBSERVABLE_INCLUDE":
        return program
    if not (paulis := [word for word in last.targets if not is_bit(word)]):
        return program
    earlier = result_words(back + 1 for back in lookbacks(last.targets))
    measurement = Statement("MPP", (), ("*".join(paulis),))
    return (*program[:-1], measurement, last._replace(targets=("rec[-1]", *earlier)))


def plain_measurements(program: Program) -> Program:
    """A measurement's noise and inversions, as flips just before it."""

    def plain(statement: Statement) -> list[Statement]:
        if (pauli := _FLIPPED_BY.get(statement.name)) is None:
            return [statement]
        qubits = tuple(map(uninverted, statement.targets))
        inverted = tuple(word[1:] for word in statement.targets if word[0] == "!")
        lines = [Statement(f"{pauli}_ERROR", statement.args, qubits)] if statement.args else []
        lines += [Statement(pauli, (), inverted)] if inverted else []
        return [*lines, statement._replace(args=(), targets=qubits)]

    return rewritten(program, plain)
