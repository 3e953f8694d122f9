"""The values of two circuits' detectors and observables when nothing goes wrong."""

from __future__ import annotations

from ..pair import Pair
from ..verdict import Result


def compare(pair: Pair) -> Result | Pair:
    if pair.circuits is None:
        return pair
    from . import circuit_signs

    return circuit_signs.compare(pair)
