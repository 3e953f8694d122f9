"""The signs of two circuits, by the quickest way that is sure of them."""

from __future__ import annotations

from dataclasses import replace
from itertools import combinations, islice

from ...terms.budget import OverBudget
from ...terms.errors import TooLarge
from ...terms.text.circuits import essentials, observables_with_paulis
from ..circuits.measuring import with_measured
from ..circuits.signs import Events, agree_in_stim, compare_randomness, compare_signs, random_ones
from ..pair import Pair
from ..verdict import Result
from .outside_loops import despite_long_loops

_AGREE = Result.on("signs", "equivalent", "the signs agree")
# Sets of random observables with Pauli targets that are measured together.
_MAX_EXPERIMENTS = 255


def compare(pair: Pair) -> Result:
    assert pair.circuits
    if pair.is_in_order:
        if pair.is_respelt or agree_in_stim(*pair.circuits):
            return _AGREE
        a, b = (essentials(circuit.program, with_noise=False) for circuit in pair.circuits)
        if a == b:
            return Result.on("signs", "equivalent", "the noiseless circuits are the same")
    return despite_long_loops(pair, by_propagation, with_noise=False)


def by_propagation(pair: Pair) -> Result:
    assert pair.circuits
    with_paulis = observables_with_paulis(pair.circuits[0].program + pair.circuits[1].program)
    try:
        events = pair.events(with_noise=False)
        apart = random_ones(events, with_paulis)
        result = compare_signs(pair.circuits, events, pair.renumbering, apart)
        if result.verdict == "different" or not apart:
            return result
        measured = _by_measuring(pair, events, apart, with_paulis)
        return result if measured else measured
    except (OverBudget, TooLarge):
        reason = "the circuits are too large to compare their signs; --ignore signs skips that"
        return Result.on("signs", "undecided", reason)


def _by_measuring(pair: Pair, events: Events, random: list[int], with_paulis: set[int]) -> Result:
    """The parities that have one of these observables. Measuring one may disturb another."""
    assert pair.circuits
    choices = (some for size in range(len(random), 0, -1) for some in combinations(random, size))
    verdict = _AGREE
    for some in islice(choices, _MAX_EXPERIMENTS):
        a, b = (with_measured(c, some, with_paulis.difference(some)) for c in pair.circuits)
        found = replace(pair, a=a, b=b).events(with_noise=False)
        result = compare_signs(pair.circuits, found, pair.renumbering, [], sweeps=False)
        if result.verdict == "different":
            return result
        verdict = verdict and result
        # If all can be measured at once with no harm done, that covers every parity.
        if len(some) == len(random) and all(
            compare_randomness((a, b), both) for both in zip(events, found, strict=True)
        ):
            return verdict
    if next(choices, None):
        raise OverBudget
    return verdict
