"""What a circuit says besides what it does: its ticks, its tags and its qubits' coordinates."""

from __future__ import annotations

from dataclasses import replace
from fractions import Fraction
from operator import add

from ...terms.budget import OverBudget
from ...terms.model import Circuit
from ...terms.text.syntax import Program, repeat_count, without
from ..models.places import as_place, place_difference
from ..pair import Pair
from ..verdict import Result

# Each qubit's last coordinates: as they are written, and the shift that then applies.
_Places = dict[int, tuple[tuple[Fraction, ...], tuple[Fraction, ...]]]


def compare(pair: Pair) -> Result:
    from ..tags import tag_difference

    # A matching may have declared one side's observables anew.
    a, b = pair.written or (pair.a, pair.b)
    assert isinstance(a, Circuit) and isinstance(b, Circuit)
    if pair.options.match == "basis":  # a sum of detectors has no tag
        a, b = map(_without_detectors, (a, b))
    try:
        reason = (
            _tick_difference(a, b)
            or _coordinate_difference(a, b)
            or tag_difference(a, b, detectors_in_order=not pair.options.match)
        )
    except OverBudget:
        return Result.on(
            "annotations", "undecided", "the loops are too unlike to follow their tags"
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
    shifted = [
        {qubit: as_place(tuple(map(add, *both))) for qubit, both in places.items()}
        for places in (in_a, in_b)
    ]
    if found := place_difference(*shifted):
        return f"the coordinates of qubit {found[0]} differ: {found[1]}"
    # A long loop's shifts would drown a difference in what is written.
    alike = [qubit for qubit in in_a.keys() & in_b.keys() if in_a[qubit][1] == in_b[qubit][1]]
    written = [{qubit: as_place(places[qubit][0]) for qubit in alike} for places in (in_a, in_b)]
    found = place_difference(*written)
    return found and f"the coordinates of qubit {found[0]} differ, before shifts: {found[1]}"


def _final_places(program: Program, origin: list[Fraction], places: _Places) -> _Places:
    """Only a loop's last iteration can set them. Sums are exact, so their order does not matter."""
    for statement in program:
        if statement.body is not None:
            _shift(origin, statement.body, repeat_count(statement) - 1)
            _final_places(statement.body, origin, places)
        elif statement.name == "QUBIT_COORDS":
            written = tuple(map(Fraction, statement.args))
            shift = (*origin, *[Fraction()] * len(written))[: len(written)]
            places.update(dict.fromkeys(map(int, statement.targets), (written, shift)))
        else:
            _shift(origin, (statement,), 1)
    return places


def _shift(origin: list[Fraction], program: Program, times: int) -> None:
    for statement in program:
        if statement.body is not None:
            _shift(origin, statement.body, times * repeat_count(statement))
        elif statement.name == "SHIFT_COORDS":
            origin += [Fraction()] * (len(statement.args) - len(origin))
            for axis, step in enumerate(statement.args):
                origin[axis] += times * Fraction(step)
