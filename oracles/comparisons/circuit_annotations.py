"""What a circuit says besides what it does: its ticks, its tags and its qubits' coordinates."""

from __future__ import annotations

from dataclasses import replace

from ...terms.model import Circuit
from ...terms.text.syntax import Program, repeat_count, without
from ..models.places import place_difference
from ..pair import Pair
from ..verdict import Result


def compare(pair: Pair) -> Result:
    from ..tags import tag_difference

    assert pair.circuits is not None
    a, b = pair.circuits
    if pair.options.match == "basis":  # a sum of detectors has no tag
        a, b = map(_without_detectors, pair.circuits)
    reason = (
        _tick_difference(a, b)
        or tag_difference(a, b, detectors_in_order=not pair.options.match)
        or _coordinate_difference(a, b)
    )
    if reason:
        return Result.on("annotations", "different", reason)
    return Result.on("annotations", "equivalent", "the ticks, tags and qubit coordinates agree")


def _without_detectors(circuit: Circuit) -> Circuit:
    program = without(circuit.program, "DETECTOR")
    return replace(circuit, program=program)


def _ticks(program: Program) -> int:
    return sum(
        s.name == "TICK" if s.body is None else repeat_count(s) * _ticks(s.body) for s in program
    )


def _tick_difference(a: Circuit, b: Circuit) -> str | None:
    in_a, in_b = _ticks(a.program), _ticks(b.program)
    return None if in_a == in_b else f"the number of TICKs differs: {in_a:,} against {in_b:,}"


def _coordinate_difference(a: Circuit, b: Circuit) -> str | None:
    in_a, in_b = (_final_places(side.program, [], {}) for side in (a, b))
    found = place_difference(in_a, in_b)
    return found and f"the coordinates of qubit {found[0]} differ: {found[1]}"


def _final_places(
    program: Program, origin: list[float], places: dict[int, tuple[float, ...]]
) -> dict[int, tuple[float, ...]]:
    """Each qubit's last coordinates. Only a loop's last iteration can set them."""
    for statement in program:
        if statement.body is not None:
            _shift(origin, _total_shift(statement.body), repeat_count(statement) - 1)
            _final_places(statement.body, origin, places)
        elif statement.name == "SHIFT_COORDS":
            _shift(origin, list(statement.args), 1)
        elif statement.name == "QUBIT_COORDS":
            place = list(statement.args)
            _shift(place, origin[: len(place)], 1)
            places.update(dict.fromkeys(map(int, statement.targets), tuple(place)))
    return places


def _total_shift(program: Program) -> list[float]:
    total: list[float] = []
    for statement in program:
        if statement.body is not None:
            _shift(total, _total_shift(statement.body), repeat_count(statement))
        elif statement.name == "SHIFT_COORDS":
            _shift(total, list(statement.args), 1)
    return total


def _shift(place: list[float], by: list[float], times: int) -> None:
    place += [0.0] * (len(by) - len(place))
    for axis, step in enumerate(by):
        place[axis] += times * step
