"""The mistakes that Stim's parser lets through, and that leave a circuit with no meaning."""

from __future__ import annotations

from ...terms.errors import LineError, quoted
from ...terms.model import Circuit, reading
from ...terms.text.circuits import (
    CLASSICAL_SIDES,
    CORRELATED_ERRORS,
    is_bit,
    is_result,
    number_in,
    records_made,
)
from ...terms.text.syntax import Program, Statement
from .sensitivity import pauli_of


def require_runnable(circuit: Circuit) -> None:
    if "runnable" not in circuit.answers:
        with reading(circuit.name):
            _check(circuit.program, 0)
        circuit.answers["runnable"] = True


def _check(program: Program, records: int) -> None:
    previous = ""
    for statement in program:
        if statement.body is not None:
            _check(statement.body, records)
        elif cause := _fault(statement, previous, records):
            raise LineError(statement.line, cause)
        records += records_made(statement)
        previous = statement.name


def _fault(statement: Statement, previous: str, records: int) -> str | None:
    name, words = statement.name, statement.targets
    if name == "ELSE_CORRELATED_ERROR" and previous not in CORRELATED_ERRORS:
        return f"{name} must come straight after E or another {name}, or there is no error model"
    if name in ("MPP", "SPP", "SPP_DAG"):
        bad = next((word for word in words if pauli_of((word,)).phase % 2), None)
        return bad and f"{quoted(bad)} is anti-Hermitian, as X0*Z0 is"
    if "[" not in "".join(words):
        return None
    if name in CLASSICAL_SIDES and any(
        is_bit(word) and at % 2 not in CLASSICAL_SIDES[name] for at, word in enumerate(words)
    ):
        return f"{name} can be controlled by a classical bit, but cannot act on one"
    bad = next((word for word in words if is_result(word) and -number_in(word) > records), None)
    return bad and f"{bad} is before the first measurement result"
