"""`--match basis`, against listing every sum of detectors."""

from __future__ import annotations

from ....oracles.brute_force.bit_flips import in_any_basis
from ....oracles.criteria import CheckOptions
from ....oracles.judge import judge
from ....strategies.circuit_pairs.noisy_bits import to_rebase
from ..agreement import on_circuit_pairs

_OPTIONS = CheckOptions(same=["model"], match="basis")
CHECK = on_circuit_pairs(
    to_rebase,
    {"every-sum": in_any_basis, "match-basis": lambda a, b: judge(a, b, _OPTIONS, explain=False)},
    share=0.25,
)
