"""Which cases of a channel are faults, and whether Stim has just those in its model."""

from __future__ import annotations

from collections import defaultdict
from fractions import Fraction
from functools import lru_cache
from math import fsum, prod

from ...terms.gates import ANNOTATIONS, DISJOINT_CHANNELS, cases_of
from ...terms.gf2 import Span, all_sums, vector_of
from ...terms.model import Circuit
from ...terms.text.syntax import walk
from ..circuits.walk.events import Event
from ..circuits.walk.sensitivity import TargetSet

# Stim's solver for disjoint cases may lose what is less likely.
_FAINT = 1e-6
_MAX_CASES = 15
# A case is chance alone if no more than this share of it is left to explain.
_ROUNDING = 1e-9


def has_plain_noise(circuit: Circuit) -> bool:
    """If not, Stim may round a fault away, refuse a channel, or keep a coincidence."""
    for name, args in {s[:2] for s in walk(circuit.program) if s.name not in ANNOTATIONS}:
        if name == "ELSE_CORRELATED_ERROR" or max(args, default=0) >= 0.5:
            return False
        chances = [p for _, p in cases_of(name, args) if p] if name in DISJOINT_CHANNELS else []
        # No two errors together are likelier than the square of them all.
        if chances and min(chances) <= max(sum(chances) ** 2, _FAINT):
            return False
    return True


def faults_in(event: Event) -> list[tuple[TargetSet, float]]:
    """What each fault flips, and how likely it is."""
    if not event.noise.disjoint:
        return event.cases()
    chances = defaultdict(list)
    for targets, p in event.cases():
        chances[targets].append(p)
    bits = {target: at for at, target in enumerate(sorted(frozenset().union(*chances)))}
    cases = {vector_of(bits[d] for d in t): (t, fsum(own)) for t, own in chances.items()}
    needless = _coincidences(tuple([(flips, p) for flips, (_, p) in cases.items()]))
    return [case for flips, case in cases.items() if flips not in needless]


@lru_cache(maxsize=1024)
def _coincidences(cases: tuple[tuple[int, float], ...]) -> list[int]:
    """If the cases are exactly some independent errors: those that are two or more at once."""
    span = Span(None, (flips for flips, _ in cases))
    if not 2 < len(cases) == 2 ** len(span) - 1 <= _MAX_CASES:
        return []
    group, written = all_sums(span.basis), dict(cases)
    chances, places = [Fraction(written.get(flips, 0)) for flips in group], range(len(group))
    # Each parity's bias is the product of 1 - 2q over the independent errors that flip it.
    signs = [[(-1) ** (k & t).bit_count() for t in places] for k in places]
    biases = [1 + sum((signs[k][t] - 1) * chances[k] for k in places) for t in places]
    if min(biases) <= 0:
        return []
    powers = [prod(biases[t] ** -signs[k][t] for t in places) for k in places]
    shares = {group[k]: (1 - powers[k]) / (len(group) * chances[k]) for k in places[1:]}
    if min(shares.values()) < -_ROUNDING:
        return []
    return [flips for flips, share in shares.items() if share <= _ROUNDING]
