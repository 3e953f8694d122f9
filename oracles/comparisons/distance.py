"""How many faults it takes to flip an observable unseen."""

from __future__ import annotations

from dataclasses import replace

from ...terms.model import Circuit, Side
from ..verdict import Result
from .pair import Pair


def compare(pair: Pair) -> Result:
    from ..distance.compare import compare_distances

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


def _with_faults(side: Side) -> Side:
    if not isinstance(side, Circuit):
        return side
    from ..distance.every_fault import has_noise, with_every_fault

    return side if has_noise(side) else with_every_fault(side)
