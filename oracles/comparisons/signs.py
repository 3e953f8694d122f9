"""The values of two circuits' detectors and observables when nothing goes wrong."""

from __future__ import annotations

from ..verdict import Result
from .pair import Pair


def compare(pair: Pair) -> Result | Pair:
    if pair.circuits is None:
        return pair
    from ..circuits.compare import compare_signs

    return compare_signs(*pair.circuits, pair.renumbering)
