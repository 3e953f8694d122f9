"""What stands outside a long loop that both circuits share is decided, whatever the loop does."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

from ...terms.errors import TooLarge
from ..circuits.extraction import settles
from ..circuits.shared_loops import Circuits, cut_out, muted, shared_places
from ..pair import Pair
from ..verdict import Result

Compare = Callable[[Pair], Result]


def despite_long_loops(pair: Pair, compare: Compare, *, with_noise: bool) -> Result:
    """The verdict of `compare`, which is given simpler circuits if these are beyond it."""
    circuits = pair.circuits
    if not (circuits and pair.is_in_order and (places := shared_places(circuits))):
        return compare(pair)
    result = compare(pair) if all(settles(c, with_noise=with_noise) for c in circuits) else None
    if result is not None and result.verdict != "undecided":
        return result

    def asked(simpler: Circuits | None, *, explain: bool) -> Result | None:
        with suppress(TooLarge):
            if simpler and all(settles(c, with_noise=with_noise) for c in simpler):
                return compare(replace(pair, a=simpler[0], b=simpler[1], explain=explain))
        return None

    if same := asked(cut_out(circuits, places), explain=False):
        return replace(same, why="they share their long loops, and agree in all that is outside")
    # With fewer detectors, many errors are fused into one, and each may be off by atol.
    if not (with_noise and pair.options.tolerance.atol):
        other = asked(muted(circuits, places), explain=pair.explain)
        if other is not None and other.verdict == "different":
            return _as_parity(other) if other.aspect == "errors" and other.differences else other
    return compare(pair) if result is None else result


def _as_parity(result: Result) -> Result:
    """Its errors are those of a marginal, but a parity has its true probabilities."""
    reason = "the distributions differ, even with most detectors of their long loops left out"
    return Result("different", result.method, reason, parity=result.parity)
