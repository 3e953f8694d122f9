"""`--same distance`, against summing the faults in every way."""

from __future__ import annotations

from collections.abc import Iterator
from functools import reduce
from operator import xor

from ....oracles.brute_force.bit_flips import by_distance
from ....oracles.distance.deciding import compare_distances
from ....oracles.verdict import Result
from ....strategies.circuit_pairs.noisy_bits import with_fewer_faults
from ....terms.model import Circuit
from ..agreement import Answers, on_circuit_pairs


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


CHECK = on_circuit_pairs(
    with_fewer_faults,
    {"fault-sums": by_distance, "distance": _by_search},
    _wrong_figures,
    share=0.25,
)
