"""Giving a circuit another's detectors and observables.

They are declared at the end, or else just before a shared loop, so that loops and lines stay as
they were.
"""

from __future__ import annotations

from collections.abc import Iterator

from ....terms.model import Circuit
from ....terms.text.syntax import Statement, without
from ...renumbering import Stretch
from .declarations import Declarations, Parities


def redeclared(
    circuit: Circuit, own: Declarations, other: Declarations, wanted: Parities
) -> tuple[Circuit, list[Stretch]] | None:
    """`wanted` has the other's declarations in this one's results. None if a loop is in the way.

    A loop can force the detectors into another order: the stretches lead to the other's numbers.
    """
    ends = [*(loop.results.start for loop in own.loops), len(own.sites)]
    if (parts := _detectors_by_part(own, other, wanted, ends)) is None:
        return None
    program: list[Statement] = []
    stretches, start, declared = [], 0, 0
    for part, stop in enumerate([*(loop.at for loop in own.loops), len(circuit.program)]):
        program += without(circuit.program[start:stop], "DETECTOR")
        for index in parts[part]:
            program.append(
                Statement("DETECTOR", (), own.words(wanted.detectors[index], ends[part]))
            )
        program += _observables(own, wanted, ends[part - 1] if part else 0, ends[part])
        program += circuit.program[stop : stop + 1]
        start = stop + 1
        rows = [(index, 1) for index in parts[part]] if own.loops else []
        for loop in other.loops[part : part + 1]:
            rows.append((loop.detectors.start, len(loop.detectors) + loop.skipped_detectors))
        for index, length in (row for row in rows if row[1]):
            stretches.append(Stretch(declared, other.detector_number(index), length))
            declared += length
    return circuit.with_program(tuple(program)), stretches


def _detectors_by_part(
    own: Declarations, other: Declarations, wanted: Parities, ends: list[int]
) -> list[list[int]] | None:
    """Which of the wanted detectors to declare before each loop, and at the end."""
    if not own.loops:
        return [list(range(len(wanted.detectors)))]
    for mine, theirs in zip(own.loops, other.loops, strict=True):
        kept = [own.parities.detectors[index] for index in mine.detectors]
        if kept != [wanted.detectors[index] for index in theirs.detectors]:
            return None
    parts: list[list[int]] = [[] for _ in ends]
    for index, members in enumerate(wanted.detectors):
        if not any(index in loop.detectors for loop in other.loops):
            usual = sum(loop.detectors.stop <= index for loop in other.loops)
            fitting = [part for part, end in enumerate(ends) if own.can_name(members, end)]
            if not fitting:
                return None
            parts[usual if usual in fitting else fitting[0]].append(index)
    return parts


def _observables(own: Declarations, wanted: Parities, start: int, end: int) -> Iterator[Statement]:
    """What must be added to each, of the results from one place to another."""
    has, needs = own.parities.observables, wanted.observables
    for index in sorted(has.keys() | needs.keys()):
        change = has.get(index, set()) ^ needs.get(index, set())
        if due := [result for result in change if start <= result < end]:
            yield Statement("OBSERVABLE_INCLUDE", (float(index),), own.words(due, end))
