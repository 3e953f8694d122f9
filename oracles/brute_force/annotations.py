"""Two circuits' ticks, tags and qubit coordinates, read from Stim's unrolling of each."""

from __future__ import annotations

from collections import Counter

from ...terms.model import Circuit
from ..verdict import Result


def by_unrolling(a: Circuit, b: Circuit) -> Result:
    flats = [side.native.flattened() for side in (a, b)]
    ticks = [[line.tag for line in flat if line.name == "TICK"] for flat in flats]
    # Not `get_final_qubit_coordinates`, which joins a qubit's coordinates if it is given two.
    placing = [[x for x in flat if x.name == "QUBIT_COORDS"] for flat in flats]
    last = [{t.value: x.gate_args_copy() for x in own for t in x.targets_copy()} for own in placing]
    places = [{qubit: place for qubit, place in own.items() if place} for own in last]
    uses = [[(x.name, t.value, x.tag) for x in flat for t in x.targets_copy()] for flat in flats]
    if ticks[0] != ticks[1] or places[0] != places[1]:
        return Result("different", "unrolling", "the ticks or the coordinates differ")
    if Counter(uses[0]) == Counter(uses[1]):
        return Result("equivalent", "unrolling", "every use has the same tag")
    if Counter(use[:2] for use in uses[0]) == Counter(use[:2] for use in uses[1]):
        return Result("different", "unrolling", "the same uses have other tags")
    return Result("undecided", "unrolling", "the instructions differ")
