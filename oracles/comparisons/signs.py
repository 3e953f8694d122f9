"""The values of two circuits' detectors and observables when nothing goes wrong."""

from __future__ import annotations

from ...terms.errors import TooLarge
from ..pair import Pair
from ..verdict import OverBudget, Result


def compare(pair: Pair) -> Result | Pair:
    if (circuits := pair.circuits) is None:
        return pair
    from ...terms.text.circuits import essentials
    from ..circuits.compare import events_in
    from ..circuits.signs import agree_in_stim, compare_signs

    if pair.is_in_order and (pair.is_respelt or agree_in_stim(*circuits)):
        return Result.on("signs", "equivalent", "the signs agree")
    a, b = (essentials(circuit.program, with_noise=False) for circuit in circuits)
    if pair.is_in_order and a == b:
        return Result.on("signs", "equivalent", "the noiseless circuits are the same")
    try:
        return compare_signs(circuits, events_in(pair, with_noise=False), pair.renumbering)
    except (OverBudget, TooLarge):
        reason = "the circuits are too large to compare their signs; --ignore signs skips that"
        return Result.on("signs", "undecided", reason)
