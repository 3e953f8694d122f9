"""The mistakes that Stim's parser lets through, and that leave a circuit with no meaning."""

from __future__ import annotations

from ....terms.errors import LineError, quoted
from ....terms.gates import CLASSICAL_SIDES, CORRELATED_ERRORS, READOUTS
from ....terms.model import Circuit, once_per_circuit, reading
from ....terms.targets import has_bits, is_bit, is_result, lookback, pauli_of
from ....terms.text.circuits import records_made
from ....terms.text.syntax import Program, Statement

_PRODUCTS = frozenset({"MPP", "SPP", "SPP_DAG"})
_CAN_BE_WRONG = _PRODUCTS | CORRELATED_ERRORS | READOUTS | set(CLASSICAL_SIDES)


@once_per_circuit
def require_runnable(circuit: Circuit) -> None:
    """The one test of validity, for every comparison."""
    with reading(circuit.name):
        _check(circuit.program, 0)


def _check(program: Program, records: int) -> None:
    previous = ""
    for statement in program:
        if statement.body is not None:
            _check(statement.body, records)
        elif statement.name in _CAN_BE_WRONG and (cause := _fault(statement, previous, records)):
            raise LineError(statement.line, cause)
        records += records_made(statement)
        previous = statement.name


def _fault(statement: Statement, previous: str, records: int) -> str | None:
    name, words = statement.name, statement.targets
    if name == "ELSE_CORRELATED_ERROR" and previous not in CORRELATED_ERRORS:
        return f"{name} must come straight after E or another {name}, or there is no error model"
    if name in _PRODUCTS:
        bad = next((word for word in words if not pauli_of((word,)).is_hermitian), None)
        return bad and f"{quoted(bad)} is anti-Hermitian, as X0*Z0 is"
    if not has_bits(words):
        return None
    if name in CLASSICAL_SIDES and any(
        is_bit(word) and at % 2 not in CLASSICAL_SIDES[name] for at, word in enumerate(words)
    ):
        return f"{name} can be controlled by a classical bit, but cannot act on one"
    bad = next((w for w in words if is_result(w) and not 0 < lookback(w) <= records), None)
    if bad and not lookback(bad):
        return f"{bad} names no result: the latest is rec[-1]"
    return bad and f"{bad} is before the first measurement result"
