"""`--match any`, against trying every permutation on the whole distribution."""

from __future__ import annotations

from ....oracles.brute_force.bit_flips import in_any_order
from ....oracles.criteria import CheckOptions
from ....oracles.judge import judge
from ....strategies.circuit_pairs.noisy_bits import to_renumber
from ..agreement import on_circuit_pairs

_OPTIONS = CheckOptions(same=["model"], match="any")
CHECK = on_circuit_pairs(
    to_renumber,
    {
        "permutations": in_any_order,
        "match-any": lambda a, b: judge(a, b, _OPTIONS, explain=False),
    },
    share=0.25,
)
