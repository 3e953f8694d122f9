"""A quick yes for what most transpilers do: only runs of unitary gates are written differently."""

from __future__ import annotations

from collections.abc import Hashable

import stim

from ...terms.gates import CORRELATED_ERRORS, LAYOUT, READOUTS, action_of
from ...terms.model import Circuit
from ...terms.targets import has_bits
from ...terms.text.syntax import Program, Statement, render

# A tableau grows with the square of the largest qubit, and each gate with its width.
_MAX_QUBITS = 128
# Stim joins any other two like lines, and so must we.
_WHOLE = READOUTS | CORRELATED_ERRORS | {"REPEAT"}


def only_respelt(a: Circuit, b: Circuit) -> bool:
    """Whether all else is the same, and each run of gates between has the same tableau."""
    width = max(a.native.num_qubits, b.native.num_qubits)
    return 0 < width <= _MAX_QUBITS and _agree(a.program, b.program, width)


def _agree(a: Program, b: Program, width: int) -> bool:
    (runs_a, rest_a), (runs_b, rest_b) = _parted(a), _parted(b)
    if [*map(_key, rest_a)] != [*map(_key, rest_b)]:
        return False
    return all(
        [*map(_key, x)] == [*map(_key, y)] or _tableau(x, width) == _tableau(y, width)
        for x, y in zip(runs_a, runs_b, strict=True)
    ) and all(
        _agree(x.body, y.body or (), width)
        for x, y in zip(rest_a, rest_b, strict=True)
        if x.body is not None
    )


def _parted(program: Program) -> tuple[list[list[Statement]], list[Statement]]:
    """The runs of gates, empty ones included, and the one statement between each two."""
    runs: list[list[Statement]] = [[]]
    rest: list[Statement] = []
    for statement in program:
        if action_of(statement.name) == "unitary" and not has_bits(statement.targets):
            runs[-1].append(statement)
        elif statement.name in LAYOUT:
            continue
        elif (
            rest and not runs[-1] and rest[-1][:2] == statement[:2] and statement.name not in _WHOLE
        ):
            rest[-1] = statement._replace(targets=rest[-1].targets + statement.targets)
        else:
            rest.append(statement)
            runs.append([])
    return runs, rest


def _key(statement: Statement) -> Hashable:
    return statement[:3]


def _tableau(run: list[Statement], width: int) -> stim.Tableau:
    return stim.Circuit(f"I {width - 1}\n{render(tuple(run))}\n").to_tableau()
