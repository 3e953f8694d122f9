"""Telling whether a circuit is layered, and making it so."""

from __future__ import annotations

from dataclasses import dataclass, field
from itertools import count

from ...terms.text.circuits import all_qubits, qubits_named
from ...terms.text.syntax import Program, Statement, repeat_count, walk, without
from .features import family
from .moments import TICK


@dataclass
class _Moment:
    busy: set[int] = field(default_factory=set)
    family: str | None = None


def is_layered(program: Program) -> bool:
    places = _places(program)
    return (
        bool(places)
        and sum(s.name == "QUBIT_COORDS" for s in walk(program)) == len(places)
        and sorted(places) == all_qubits(program)
        and not _used_before_reset(program)
        and not _repeats_a_qubit(program)
        and _ticked(program, _Moment()) == program
    )


def layered(program: Program) -> Program | None:
    """With the places, the resets and the ticks that it lacks."""
    places = _places(program)
    body = without(program, "QUBIT_COORDS")
    if _repeats_a_qubit(body) or not (qubits := all_qubits(body)):
        return None
    if fresh := tuple(map(str, _used_before_reset(body))):
        first = body[0]
        if first.body is None and family(first.name) == "reset":
            body = (first._replace(targets=first.targets + fresh), *body[1:])
        else:
            body = (Statement("R", (), fresh), *body)
    free = ((float(x), 0.0) for x in count() if (x, 0) not in places.values())
    head = [Statement("QUBIT_COORDS", places.get(q) or next(free), (str(q),)) for q in qubits]
    return (*head, *_ticked(body, _Moment()))


def _places(program: Program) -> dict[int, tuple[float, ...]]:
    """The qubits that have a place in 2D to themselves."""
    owners = {
        statement.args: int(statement.targets[0])
        for statement in reversed(program)
        if statement.name == "QUBIT_COORDS"
        and (len(statement.args), len(statement.targets)) == (2, 1)
    }
    return {qubit: place for place, qubit in owners.items()}


def _used_before_reset(program: Program) -> list[int]:
    first_use: dict[int, str] = {}
    for statement in walk(program):
        for qubit in qubits_named(statement) if statement.name != "QUBIT_COORDS" else ():
            first_use.setdefault(qubit, family(statement.name))
    return sorted(qubit for qubit, kind in first_use.items() if kind != "reset")


def _is_operation(statement: Statement) -> bool:
    return statement.body is None and family(statement.name) not in ("annotation", "noise")


def _repeats_a_qubit(program: Program) -> bool:
    each = (qubits_named(statement) for statement in walk(program) if _is_operation(statement))
    return any(len(set(qubits)) < len(qubits) for qubits in each)


def _ticked(scope: Program, moment: _Moment) -> Program:
    lines: list[Statement] = []
    for statement in scope:
        if statement.body is not None:
            body = _ticked(statement.body, moment)
            if repeat_count(statement) > 1 and _ticked(body, moment) != body:
                body, moment.busy, moment.family = (*body, TICK), set(), None
            statement = statement._replace(body=body)
        elif statement.name == "TICK":
            moment.busy, moment.family = set(), None
        elif _is_operation(statement):
            qubits, kind = qubits_named(statement), family(statement.name)
            if moment.family not in (None, kind) or not moment.busy.isdisjoint(qubits):
                lines.append(TICK)
                moment.busy = set()
            moment.busy.update(qubits)
            moment.family = kind
        lines.append(statement)
    return tuple(lines)
