"""`--same distance`, against summing the faults in every way."""

from __future__ import annotations

from collections.abc import Iterator
from functools import reduce
from operator import xor

from ....oracles.distance.compare import compare_distances
from ....oracles.verdict import Result
from ....strategies.dice import Dice
from ....terms.errors import InputError
from ....terms.model import Circuit
from ..circuit_check import Answers, Case, CircuitCheck
from ..relations.classical import Flips, mask_of, values_of

_OBSERVABLES = 2


def _draw(dice: Dice) -> Case:
    """Two graphs or hypergraphs, and faults that are nearly always a sum of one from each."""
    halves = [range(_OBSERVABLES, 7), range(7, dice.between(9, 12))]
    sizes = dice.pick(((1, 2, 2, 2), (2,), (1, 2, 2, 3), (3, 4)))

    def flipping(detectors: range) -> dict[int, int]:
        sets = [
            mask_of(dice.sample(detectors, dice.pick(sizes))) for _ in range(len(detectors) + 1)
        ]
        return {mask: dice.pick((0, 0, 0, 0, 1, 1, 2)) for mask in sets}

    x, z = ([mask | flips for mask, flips in flipping(half).items()] for half in halves)
    both = [dice.pick(x) ^ dice.pick(z) ^ dice.chance(0.1) for _ in range(dice.below(5))]
    faults, qubits = x + z + both, list(range(halves[1].stop))
    programs = [
        Flips(
            [[(mask, 0.125)] for mask in kept],
            {},
            qubits,
            [1 << qubit for qubit in qubits[_OBSERVABLES:]],
            {index: 1 << index for index in range(_OBSERVABLES)},
        ).program()
        for kept in (faults, dice.sample(faults, len(faults) - dice.between(1, 3)))
    ]
    return Case(programs[0], programs[1], None, ("faults-removed",))


def _fewest(circuit: Circuit) -> int | None:
    flips = Flips.of(circuit)
    if any(len(cases) > 1 or not 0 < cases[0][1] < 1 for cases in flips.channels):
        raise InputError("not independent faults")
    parities = [*flips.observables.values(), *flips.detectors]
    faults = {values_of(parities, cases[0][0]) for cases in flips.channels}
    reached, latest, count = {0}, {0}, 0
    while latest:
        latest, count = {total ^ fault for total in latest for fault in faults} - reached, count + 1
        if any(not total >> len(flips.observables) for total in latest):
            return count
        reached |= latest
    return None


def _by_every_sum(a: Circuit, b: Circuit) -> Result:
    found: dict[str, object] = {"a": _fewest(a), "b": _fewest(b)}
    is_same = found["a"] == found["b"]
    return Result(
        "equivalent" if is_same else "different", "fault-sums", str(found), distance=found
    )


def _by_search(a: Circuit, b: Circuit) -> Result:
    return compare_distances(a, b, only_a_fall=False, explain=True)


def _wrong_figures(a: Circuit, b: Circuit, answers: Answers) -> Iterator[tuple[str, str]]:
    right, found = answers["fault-sums"].distance or {}, answers["distance"].distance or {}
    if any(found.get(side, right[side]) != right[side] for side in right):
        yield "distance", f"distance gives {found}, and the distances are {right}"
    elif isinstance(faults := found.get("faults"), list):
        left = reduce(xor, (set(fault["targets"]) for fault in faults))
        if not left or any(name[0] == "D" for name in left) or len(faults) not in right.values():
            yield "distance", f"distance gives {len(faults)} faults, which flip {sorted(left)}"


CHECK = CircuitCheck(
    _draw, {"fault-sums": _by_every_sum, "distance": _by_search}, _wrong_figures, share=0.25
)
