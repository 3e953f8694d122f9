"""`--also annotations`, against reading Stim's unrolling of each circuit."""

from __future__ import annotations

from ....oracles.brute_force.annotations import by_unrolling
from ....oracles.comparisons import circuit_annotations
from ....oracles.criteria import CheckOptions
from ....oracles.pair import Pair
from ....oracles.verdict import Result
from ....strategies.circuit_pairs.annotated import annotated_pair
from ....terms.model import Circuit
from ..agreement import on_circuit_pairs


def _folded(a: Circuit, b: Circuit) -> Result:
    return circuit_annotations.compare(Pair(a, b, CheckOptions()))


CHECK = on_circuit_pairs(
    annotated_pair, {"unrolling": by_unrolling, "annotations": _folded}, share=0.5
)
