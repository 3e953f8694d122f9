"""A side's noise as numbers on target sets, which are the same however the noise is spelt."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import combinations
from math import prod
from typing import TYPE_CHECKING, NamedTuple

from ...terms.instructions import Targets, effective, shifted
from ...terms.model import Circuit, Side
from ..models.periodic.runs import Run, positions, runs_of
from ..models.periodic.tally import NOTHING, Tally
from ..sides import model_of
from ..verdict import FUSING_RTOL, Budget, Tolerance
from .sketch import Roughly

if TYPE_CHECKING:
    from ..circuits.noise.faults import DisjointChannel

# More than Stim's rounding of any probability in a model that it extracts.
_EXTRACTION_SLACK = 1e-13
# More than a p near 1, or a product of biases, loses in floats.
_FLOAT_SLACK = 1e-14
# Closer than this to 1/2, an error may hide others within the tolerance.
_NEAR_HALF = 1e-4
# A target takes this many steps to unroll and put into a graph.
_STEPS_PER_TARGET = 3


class UnrolledNoise(NamedTuple):
    errors: dict[Targets, Tally]
    # Disjoint channels too strong to be written as independent errors.
    channels: list[DisjointChannel]

    def is_canonical(self, tolerance: Tolerance) -> bool:
        """Whether all noise with this distribution has these very weights."""
        limit = _NEAR_HALF + 4 * (tolerance.rtol + tolerance.atol)
        return not self.channels and all(1 - 2 * t.q > limit for t in self.errors.values())


def noise_of(side: Side, tolerance: Tolerance, budget: Budget, *, exact: bool) -> UnrolledNoise:
    """Unless `exact`, that of Stim's model."""
    if not (exact and isinstance(side, Circuit)):
        errors = _unrolled(runs_of(model_of(side).term, second=False), budget)
        if isinstance(side, Circuit):
            errors = {s: tally._replace(slack=_EXTRACTION_SLACK) for s, tally in errors.items()}
        return UnrolledNoise(errors, [])
    from ..circuits.noise.faults import as_independent, faults_of
    from ..circuits.propagation import events_of

    faults = faults_of(events_of(side), second=False, against_model=True)
    signed, strong = as_independent(faults.channels, tolerance, second=False)
    for channel in strong:
        places = prod(count for _, count in channel.loops)
        budget.spend(_STEPS_PER_TARGET * places * len(channel.cases) * len(channel.targets))
    placed = [channel.moved(at) for channel in strong for at in positions(0, channel.loops)]
    return UnrolledNoise(_unrolled([*faults.errors, *signed], budget), placed)


def _unrolled(runs: Iterable[Run], budget: Budget) -> dict[Targets, Tally]:
    runs = list(runs)
    budget.spend(_STEPS_PER_TARGET * sum(run.size * (1 + len(run.shape)) for run in runs))
    errors: dict[Targets, Tally] = {}
    for run in runs:
        for at in positions(run.start, run.loops):
            targets = shifted(run.shape, at)
            errors[targets] = errors.get(targets, NOTHING).plus(run.a)
    return errors


def _margin(tally: Tally, tolerance: Tolerance) -> float:
    relative = max(tolerance.rtol, FUSING_RTOL) * max(abs(float(tally.q)), tally.flips > 0)
    rounding = tally.loss + _FLOAT_SLACK if tally.flips else 0
    return 2 * (relative + tolerance.atol + abs(tally.slack) + rounding)


def weights(noise: UnrolledNoise, tolerance: Tolerance) -> tuple[dict[Targets, Roughly], Targets]:
    """Each set's chance, as at most 1/2; and the targets that are then flipped for certain."""
    numbers = {s: Roughly(float(t.q), _margin(t, tolerance)) for s, t in noise.errors.items()}
    for cases, _, times, _ in noise.channels:  # as a guess only, since they are not canonical
        for targets, p in cases:
            value, margin = numbers.get(targets, (0.0, 0.0))
            added = p * min(times, 1 << 60)
            numbers[targets] = Roughly(value + added, margin + added * (2 * tolerance.rtol + 1e-12))
    flipped = (t for targets, tally in noise.errors.items() if tally.flips % 2 for t in targets)
    return numbers, effective(flipped)


def correlations(
    noise: UnrolledNoise, tolerance: Tolerance, budget: Budget
) -> dict[Targets, Roughly]:
    """How often each target fires, and the covariance of each two. They belong to the distribution
    itself, so they hold whatever an error of 1/2 hides, but they do not say all there is."""
    sources: list[tuple[list[tuple[frozenset[int], float]], int]] = []
    touching: dict[int, set[int]] = defaultdict(set)
    margins: dict[int, float] = defaultdict(float)
    for given, times, margin in _sources(noise, tolerance):
        for target in {target for targets, _ in given for target in targets}:
            touching[target].add(len(sources))
            margins[target] += margin + _FLOAT_SLACK
        sources.append(([(frozenset(targets), p) for targets, p in given], times))

    def bias(*targets: int) -> float:
        around = [sources[at] for at in set[int]().union(*(touching[t] for t in targets))]
        budget.spend(sum(2 + len(cases) for cases, _ in around))
        odd = (
            (sum(p for s, p in cases if len(s.intersection(targets)) % 2), n) for cases, n in around
        )
        return prod(_power(1 - 2 * p, times) for p, times in odd)

    alone = {target: bias(target) for target in touching}
    numbers: dict[Targets, Roughly] = {
        (target,): Roughly((1 - alone[target]) / 2, 2 * margins[target]) for target in alone
    }
    for cases, _ in sources:
        named = sorted(frozenset[int]().union(*(targets for targets, _ in cases)))
        budget.spend(len(named) ** 2)
        for u, v in (pair for pair in combinations(named, 2) if pair not in numbers):
            numbers[u, v] = Roughly(bias(u, v) - alone[u] * alone[v], 8 * (margins[u] + margins[v]))
    return numbers


def _sources(
    noise: UnrolledNoise, tolerance: Tolerance
) -> Iterator[tuple[Iterable[tuple[Targets, float]], int, float]]:
    for targets, tally in noise.errors.items():
        yield [(targets, float(tally.p))], 1, _margin(tally, tolerance)
    for cases, _, times, slack in noise.channels:
        margin = sum(_margin(Tally(p, slack=slack), tolerance) for _, p in cases)
        yield cases, times, margin * min(times, 1 << 60)


def _power(bias: float, times: int) -> float:
    size: float = min(abs(bias), 1.0) ** min(times, 1 << 60) if times > 1 else abs(bias)
    return -size if bias < 0 and times % 2 else size
