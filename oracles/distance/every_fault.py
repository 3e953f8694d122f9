"""Noise for a circuit that has none: a fault at every gate, reset and measurement."""

from __future__ import annotations

from collections.abc import Iterator

from ...terms.gates import ANNOTATIONS, gates, is_channel
from ...terms.model import Circuit, Side
from ...terms.targets import factors_of, is_bit
from ...terms.text.circuits import applications
from ...terms.text.syntax import Statement, rewritten, walk
from ..circuits.walk.validity import require_runnable

# Only which faults can happen matters, and not how often.
_P = (0.001,)
_HARMLESS = ANNOTATIONS | {"I_ERROR", "II_ERROR"}


def has_noise(circuit: Circuit) -> bool:
    return any(any(s.args) and s.targets and s.name not in _HARMLESS for s in walk(circuit.program))


def with_faults(side: Side) -> Side:
    """The side itself if it has noise. Each new fault keeps the line that it is at."""
    if not isinstance(side, Circuit):
        return side
    require_runnable(side)
    return side if has_noise(side) else side.with_program(rewritten(side.program, _with_faults))


def _with_faults(statement: Statement) -> Iterator[Statement]:
    name, gate = statement.name, gates()[statement.name]
    if name in ANNOTATIONS or name == "MPAD" or is_channel(name):
        yield statement
        return

    def fault(channel: str, qubits: list[str]) -> Statement:
        return Statement(channel, _P, tuple(qubits), line=statement.line)

    for words in applications(statement):
        factors = (f for word in words if not is_bit(word) for f in factors_of(word))
        qubits = list(dict.fromkeys(str(qubit) for _, qubit in factors))
        if gate.produces_measurements and gate.is_single_qubit_gate:
            yield fault("DEPOLARIZE1", qubits)
        yield statement._replace(targets=words, args=_P if gate.produces_measurements else ())
        yield fault(
            "DEPOLARIZE2" if gate.is_unitary and len(qubits) == 2 else "DEPOLARIZE1", qubits
        )
