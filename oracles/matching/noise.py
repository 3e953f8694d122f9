"""A side's noise as numbers on target sets, which are the same however the noise is spelt."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from itertools import combinations
from math import prod
from typing import TYPE_CHECKING, NamedTuple

from ...terms.budget import Budget, OverBudget, heeding
from ...terms.instructions import Targets, detectors_of, effective, observables_of, shifted
from ...terms.model import Circuit
from ..models.periodic.overlay import overlay
from ..models.periodic.runs import Run, positions, runs_of, size_of
from ..models.periodic.tally import NOTHING, Tally
from ..pair import Pair
from ..verdict import Tolerance
from .grades import Roughly, graded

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

# Errors by their probability, their number of detectors and their observables.
ErrorCensus = Counter[tuple[float, int, Targets]]


class UnrolledNoise(NamedTuple):
    errors: dict[Targets, Tally]
    # Disjoint channels too strong to be written as independent errors.
    channels: list[DisjointChannel]

    def is_canonical(self, tolerance: Tolerance) -> bool:
        """Whether all noise with this distribution has these very weights."""
        return not self.channels and are_canonical(self.errors.values(), tolerance)


class FoldedNoise(NamedTuple):
    """Of both sides. No two cells reach the same target set."""

    cells: list[Run]
    channels: tuple[list[DisjointChannel], ...] = ([], [])

    def is_canonical(self, tolerance: Tolerance) -> bool:
        tallies = (tally for cell in self.cells for tally in (cell.a, cell.b))
        return not any(self.channels) and are_canonical(tallies, tolerance)

    def census(self, tolerance: Tolerance) -> list[ErrorCensus]:
        """Each side's, which no renumbering changes if the noise is canonical."""
        found = [ErrorCensus(), ErrorCensus()]
        sides = (
            {at: roughly(tally, tolerance) for at, tally in enumerate(tallies)}
            for tallies in ([cell.a for cell in self.cells], [cell.b for cell in self.cells])
        )
        for counts, grades in zip(found, graded(*sides), strict=True):
            for at, p in grades.items():
                shape = self.cells[at].shape
                counts[p, len(detectors_of(shape)), observables_of(shape)] += self.cells[at].size
        return found

    def unrolled(self, budget: Budget) -> list[UnrolledNoise]:
        sizes = (c.size * (1 + len(c.shape)) * (1 + bool(c.a.q and c.b.q)) for c in self.cells)
        budget.spend(_STEPS_PER_TARGET * sum(sizes))
        placed = ((cell, at) for cell in self.cells for at in positions(cell.start, cell.loops))
        sides = parted(placed)
        for side, channels in zip(sides, self.channels, strict=True):
            for channel in channels:
                places = size_of(channel.loops)
                budget.spend(_STEPS_PER_TARGET * places * len(channel.cases) * len(channel.targets))
                side.channels.extend(map(channel.moved, positions(0, channel.loops)))
        return sides


def are_canonical(tallies: Iterable[Tally], tolerance: Tolerance) -> bool:
    limit = _NEAR_HALF + 4 * (tolerance.rtol + tolerance.atol)
    return all(1 - 2 * t.q > limit for t in tallies)


def parted(placed: Iterable[tuple[Run, int]]) -> list[UnrolledNoise]:
    """Each side's errors, given cells and the places to take from them."""
    a, b = sides = [UnrolledNoise({}, []), UnrolledNoise({}, [])]
    for cell, start in heeding(placed):
        targets = shifted(cell.shape, start)
        if cell.a is not NOTHING:
            a.errors[targets] = cell.a
        if cell.b is not NOTHING:
            b.errors[targets] = cell.b
    return sides


def readings(pair: Pair, budget: Budget) -> Iterator[FoldedNoise]:
    """The noise in each sense in which it may be the same; none if it is not compared."""
    if "model" not in pair.options.relations:
        yield FoldedNoise([])
        return
    senses = [False]
    if circuits := [side for side in (pair.a, pair.b) if isinstance(side, Circuit)]:
        from ..circuits.extraction import has_disjoint_channels, is_refused, settles, suits_stim

        if not all(settles(circuit, with_noise=True) for circuit in circuits):
            raise OverBudget
        if not all(map(suits_stim, circuits)) or is_refused(circuits):
            senses = [True]
        elif any(map(has_disjoint_channels, circuits)):
            may_approximate = len(circuits) == 1 or "disjointness" in pair.options.ignore
            senses = [False, True] if may_approximate else [True]
    for exact in senses:
        (runs_a, in_a), (runs_b, in_b) = (_noise_of(pair, at, exact=exact) for at in (0, 1))
        yield FoldedNoise(overlay(runs_a + runs_b, budget), (in_a, in_b))


def _noise_of(pair: Pair, at: int, *, exact: bool) -> tuple[list[Run], list[DisjointChannel]]:
    """Unless `exact`, that of Stim's model."""
    second, is_circuit = at == 1, isinstance((pair.a, pair.b)[at], Circuit)
    if not (exact and is_circuit):
        runs = list(runs_of(pair.model(at).term, second=second))
        if is_circuit:
            slack = Tally(slack=_EXTRACTION_SLACK)
            runs = [
                run._replace(b=run.b.plus(slack)) if second else run._replace(a=run.a.plus(slack))
                for run in runs
            ]
        return runs, []
    from ..circuits.noise.faults import as_independent, faults_of

    events = pair.events_of(at, with_noise=True)
    faults = faults_of(events, second=second, against_model=pair.circuits is None)
    signed, strong = as_independent(faults.channels, pair.options.tolerance, second=second)
    return [*faults.errors, *signed], strong


def _margin(tally: Tally, tolerance: Tolerance) -> float:
    relative = tolerance.fused_rtol * max(abs(float(tally.q)), tally.flips > 0)
    rounding = tally.loss + _FLOAT_SLACK if tally.flips else 0
    return 2 * (relative + tolerance.atol + abs(tally.slack) + rounding)


def roughly(tally: Tally, tolerance: Tolerance) -> Roughly:
    return Roughly(float(tally.q), _margin(tally, tolerance))


def weights(noise: UnrolledNoise, tolerance: Tolerance) -> tuple[dict[Targets, Roughly], Targets]:
    """Each set's chance, as at most 1/2; and the targets that are then flipped for certain."""
    numbers = {s: roughly(t, tolerance) for s, t in heeding(noise.errors.items())}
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
    for given, times, margin in sources_of(noise, tolerance):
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


def sources_of(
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
