"""What each noise instruction can do, as independent errors where that is exact."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

from ....terms.gates import LEAST_FLOAT, cases_of, chain_chances

# Each is a mask over a few basic faults, as `cases_of` gives them, and a probability.
Cases = tuple[tuple[int, float], ...]

# Stim's formula for depolarising noise is good to about this, absolute, and passes copy it.
DEPOLARISING_ROUNDING = 3e-16
# Stim solves for a PAULI_CHANNEL_1's independent errors by iteration, to about 1e-14.
_SOLVER_ROUNDING = 1e-13


class Noise(NamedTuple):
    cases: Cases
    # Whether the cases exclude one another. If not, they are independent.
    disjoint: bool = False
    # How far each case may be off in a model that Stim has extracted.
    rounding: float = 0.0


NO_NOISE = Noise(())


@lru_cache(maxsize=4096)
def noise_of(name: str, args: tuple[float, ...]) -> Noise:
    cases = cases_of(name, args)
    possible = tuple([(mask, p) for mask, p in cases if p])
    if name.startswith("DEPOLARIZE"):
        # Up to full mixing, this is the same as one independent error for each Pauli.
        size = len(cases) + 1
        if (mixing := args[0] * size / len(cases)) <= 1:
            q = 0.5 if mixing == 1 else -math.expm1(math.log1p(-mixing) * 2 / size) / 2
            q = max(q, LEAST_FLOAT)
            return Noise(tuple([(mask, q) for mask, _ in possible]), False, DEPOLARISING_ROUNDING)
    return Noise(possible, len(cases) > 1, _SOLVER_ROUNDING if name == "PAULI_CHANNEL_1" else 0.0)


def chain(conditional: Sequence[float]) -> Noise:
    """An `E` and its `ELSE_CORRELATED_ERROR`s, each of which is a basic fault of its own."""
    cases = [(1 << at, p) for at, p in enumerate(chain_chances(conditional)) if p]
    return Noise(tuple(cases), len(conditional) > 1)
