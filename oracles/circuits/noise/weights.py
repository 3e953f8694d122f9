"""A channel of disjoint cases as independent errors, some of which have a negative weight.

An error of probability p has the weight -ln(1 - 2p). A channel has one Fourier coefficient for each
parity, and where all are positive, the transform of their logarithms gives each product of cases
a weight. docs/theory.md has the theorem.
"""

from __future__ import annotations

import math
from decimal import Decimal, localcontext
from functools import lru_cache
from typing import NamedTuple, TypeVar

from ..walk.channels import Cases

Number = TypeVar("Number", float, Decimal)

# Nearer to zero, a logarithm would magnify the tolerance more than fifty times.
LEAST_COEFFICIENT = 0.02
# Floats will do where no product is much fainter than the whole channel.
_FAINTEST_IN_FLOATS = 2e-3
_MAX_DIGITS = 360


class Weight(NamedTuple):
    mask: int
    weight: float
    # How far the weight can move for each relative change in the cases, and so never less than it.
    scale: float


@lru_cache(maxsize=4096)
def signed_weights(cases: Cases, rank: int) -> list[Weight]:
    """There are none if some coefficient is too small."""
    size = 1 << rank
    odd = [math.fsum(p for m, p in cases if (m & parity).bit_count() % 2) for parity in range(size)]
    if 1 - 2 * max(odd) < LEAST_COEFFICIENT:
        return []
    chances = [p for _, p in cases]
    if len(cases) == size - 1 and min(chances) > _FAINTEST_IN_FLOATS * sum(chances):
        logs = [math.log1p(-2 * q) for q in odd]
        return _weights(cases, _transform(logs), _transform([1 / (1 - 2 * q) for q in odd]))
    with localcontext(prec=min(30 - rank * math.floor(math.log10(min(chances))), _MAX_DIGITS)):
        exact = [(mask, Decimal(p)) for mask, p in cases]
        coefficients = [
            1 - 2 * sum((p for m, p in exact if (m & parity).bit_count() % 2), Decimal(0))
            for parity in range(size)
        ]
        logarithm = {value: value.ln() for value in set(coefficients)}
        return _weights(
            cases,
            [*map(float, _transform([logarithm[value] for value in coefficients]))],
            [*map(float, _transform([1 / value for value in coefficients]))],
        )


def _weights(cases: Cases, logs: list[float], inverse: list[float]) -> list[Weight]:
    """From the transforms of the coefficients' logarithms, and of their reciprocals."""
    found = []
    for mask in range(1, len(logs)):
        weight = 2 * logs[mask]
        scale = 2 * sum(p * abs(inverse[mask ^ other] - inverse[mask]) for other, p in cases)
        found.append(Weight(mask, weight, max(scale, abs(weight))))
    return [weight for weight in found if weight.scale]


def _transform(values: list[Number]) -> list[Number]:
    """The inverse Walsh-Hadamard transform."""
    for _ in range(len(values).bit_length() - 1):
        pairs = list(zip(values[0::2], values[1::2], strict=True))
        values = [(x + y) / 2 for x, y in pairs] + [(x - y) / 2 for x, y in pairs]
    return values
