"""How many faults it takes to flip an observable unseen."""

from __future__ import annotations

from dataclasses import replace

from ...terms.model import Circuit, Side
from ..pair import Pair
from ..verdict import Result


def compare(pair: Pair) -> Result:
    from ..circuits.validity import require_runnable
    from .deciding import compare_distances

    for side in (pair.a, pair.b):
        if isinstance(side, Circuit):
            require_runnable(side)
    if (flaw := _without_a_distance(pair)) is not None:
        return flaw
    a = _with_faults(pair.a)
    # A pass may drop noise that does nothing. Its output is not then to be given more.
    b = pair.b if pair.fuzzing and a is pair.a else _with_faults(pair.b)
    result = compare_distances(a, b, only_a_fall=pair.fuzzing, explain=pair.explain)
    given = [own.name for own, used in ((pair.a, a), (pair.b, b)) if own is not used]
    # Another comparison may give the verdict its reason, and the figure would then be lost.
    notes = [f"Also, {result.reason}."] if result and len(pair.options.same) > 1 else []
    if given:
        names = " or ".join(given)
        notes.append(f"With no noise in {names}, every gate, reset and measurement may fail.")
    return replace(result, notes=tuple(notes))


def _without_a_distance(pair: Pair) -> Result | None:
    if (circuits := pair.circuits) is None:
        return None
    from ..circuits.compare import events_in
    from ..circuits.extraction import is_refused
    from ..circuits.signs import compare_randomness

    if is_refused(circuits[:1]) != is_refused(circuits[1:]):
        random = compare_randomness(
            circuits, events_in(replace(pair, renumbering=None), with_noise=False)
        )
        return random if random.verdict == "different" else None
    before, after = (circuit.native.num_observables for circuit in circuits)
    if pair.fuzzing and before and not after:
        return Result.on("distance", "undecided", "the output has no observable left to protect")
    return None


def _with_faults(side: Side) -> Side:
    if not isinstance(side, Circuit):
        return side
    from .every_fault import has_noise, with_every_fault

    return side if has_noise(side) else with_every_fault(side)
