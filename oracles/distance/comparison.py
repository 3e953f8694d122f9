"""How many faults it takes to flip an observable unseen."""

from __future__ import annotations

from dataclasses import replace

from ..pair import Pair
from ..verdict import Result


def compare(pair: Pair) -> Result:
    from .deciding import compare_distances
    from .every_fault import with_faults

    a = with_faults(pair.a)
    # A pass may drop noise that does nothing. Its output is not then to be given more.
    b = pair.b if pair.fuzzing and a is pair.a else with_faults(pair.b)
    if (flaw := _without_a_distance(replace(pair, a=a, b=b, renumbering=None))) is not None:
        return flaw
    result = compare_distances(a, b, only_a_fall=pair.fuzzing, explain=pair.explain)
    # Another comparison may give the verdict its reason, and the figure would then be lost.
    notes = [f"Also, {result.reason}."] if result and len(pair.options.same) > 1 else []
    if names := " or ".join(
        own.name for own, used in ((pair.a, a), (pair.b, b)) if own is not used
    ):
        notes.append(f"With no noise in {names}, every gate, reset and measurement may fail.")
    return replace(result, notes=tuple(notes))


def _without_a_distance(pair: Pair) -> Result | None:
    if (circuits := pair.circuits) is None:
        return None
    from ..circuits.signs import compare_randomness
    from .faults import has_no_model

    if has_no_model(circuits[0]) != has_no_model(circuits[1]):
        random = compare_randomness(circuits, pair.events(with_noise=False))
        return random if random.verdict == "different" else None
    before, after = (circuit.native.num_observables for circuit in circuits)
    if pair.fuzzing and before and not after:
        return Result.on("distance", "undecided", "the output has no observable left to protect")
    return None
