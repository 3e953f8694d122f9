"""Sides with no errors agree whatever they are, which is no reason to call them equivalent."""

from __future__ import annotations

from dataclasses import replace

from ..terms.instructions import effective
from ..terms.model import Circuit, Model, Side
from ..terms.structure import scopes
from ..terms.targets import uninverted
from ..terms.text.syntax import Statement, rewritten
from .operation import comparison as operation
from .pair import Pair
from .verdict import Result

_CANNOT_FAIL = "Neither side has an error that flips anything, so this check of errors cannot fail."
_ADVICE = "--same operation compares noiseless circuits, and --same model accepts any two of them"


def unless_empty(result: Result, pair: Pair) -> Result:
    """Given that the models agree."""
    # That much is plain without the work of finding a circuit's errors.
    if pair.is_one_circuit and pair.circuits and pair.circuits[0].native.num_detectors:
        return result
    if pair.fuzzing or can_flip(pair.a) or can_flip(pair.b):
        return result
    warned = replace(result, warnings=(_CANNOT_FAIL,))
    if "operation" in pair.options.same:
        return result
    if pair.circuits is None or pair.options.same or not any(c.program for c in pair.circuits):
        return warned
    is_noisy = any(c.native != c.native.without_noise() for c in pair.circuits)
    if "signs" in pair.options.ignore:
        pair = replace(
            pair, a=_without_paulis(pair.circuits[0]), b=_without_paulis(pair.circuits[1])
        )
    done = operation.compare(pair)
    if isinstance(done, Result) and not done:
        how = "do not do the same" if done.verdict == "different" else "may not do the same"
        reason = f"nothing was compared: neither circuit has errors, and they {how}; {_ADVICE}"
        return Result("undecided", "operation", reason, witness=done.witness)
    reason = "neither circuit has errors, and they do the same"
    return replace(warned if is_noisy else result, why=reason)


def _without_paulis(circuit: Circuit) -> Circuit:
    def unsigned(statement: Statement) -> list[Statement]:
        words = tuple(map(uninverted, statement.targets))
        return [] if statement.name in ("X", "Y", "Z") else [statement._replace(targets=words)]

    return circuit.with_program(rewritten(circuit.program, unsigned))


def can_flip(side: Side) -> bool:
    """Whether some error flips a detector or an observable."""
    if not isinstance(side, Model):
        from .circuits.extraction import has_errors

        return has_errors(side)
    if side.is_large and (table := side.known_table or side.table(len(side.text))) is not None:
        return bool(table.p.any(where=table.sizes > 0))
    live = (scope for scope in scopes(side.term) if scope.iterations)
    return any(e.p and effective(e.targets) for scope in live for e in scope.body.errors)
