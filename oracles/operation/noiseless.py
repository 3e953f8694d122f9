"""A circuit less its noise, and less all else that has no bearing on what it does."""

from __future__ import annotations

from ...terms.gates import LAYOUT, READOUTS, action_of, is_channel, makes_results
from ...terms.model import Circuit
from ...terms.targets import has_bits
from ...terms.text.circuits import all_qubits, as_stim, compacted, on_qubits, unrolled_cost
from ...terms.text.syntax import Program, Statement, parse, repeat_count, walk
from ..circuits.walk.validity import require_runnable

_IDLE = LAYOUT | {"I", "II"}
# A power has about as many gates as the square of its qubits.
_MAX_QUBITS_OF_A_POWER = 64
_MIN_EXPONENT, _MAX_COST_OF_A_BASE = 1000, 100_000


def noiseless(circuit: Circuit) -> Program:
    """Gates, measurements and declarations. As in Stim, a herald stays, as a result that is 0."""
    require_runnable(circuit)
    return _stripped(circuit.program)


def _stripped(program: Program) -> Program:
    kept: list[Statement] = []
    for name, args, targets, _, body, line in program:
        if body is not None:
            if body := _stripped(body):
                kept.append(Statement(name, (), targets, "", body, line))
        elif name in READOUTS:
            kept.append(Statement(name, () if name == "DETECTOR" else args, targets, line=line))
        elif name in _IDLE or not targets:
            continue
        elif not is_channel(name):
            kept.append(Statement(name, (), targets, line=line))
        elif makes_results(name):
            kept.append(Statement("MPAD", (), ("0",) * len(targets), line=line))
    return tuple(kept)


def spelling(program: Program) -> list[object]:
    """Equal for two programs that differ only in where their lines break."""
    words: list[object] = []
    last = ""
    for name, args, targets, _, body, _ in program:
        if name != last or name in READOUTS or body is not None:
            words.append((name, args, body and spelling(body)))
        words += targets
        last = name
    return words


def with_powers(program: Program) -> Program:
    """Each long loop of unitary gates as the gates of its power: its period may be long too."""
    kept: list[Statement] = []
    for statement in program:
        if statement.body is None:
            kept.append(statement)
        else:
            kept += _power(statement._replace(body=with_powers(statement.body)))
    return _stripped(tuple(kept))


def _power(loop: Statement) -> Program:
    body = loop.body or ()
    if (
        repeat_count(loop) < _MIN_EXPONENT
        or any(action_of(s.name) not in ("unitary", "rotation", "block") for s in walk(body))
        or any(has_bits(s.targets) for s in walk(body))
        or len(qubits := all_qubits(body)) > _MAX_QUBITS_OF_A_POWER
        or unrolled_cost(body) > _MAX_COST_OF_A_BASE
    ):
        return (loop,)
    base = as_stim(compacted(body))
    gates = parse(str((base.to_tableau() ** repeat_count(loop)).to_circuit()))
    return on_qubits(gates, dict(enumerate(qubits)))
