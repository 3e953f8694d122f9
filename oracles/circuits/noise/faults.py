"""One side's noise in two parts: independent errors, and channels whose cases exclude others."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from ....terms.budget import Budget
from ....terms.instructions import Targets, shifted
from ....terms.limits import MAX_INDEPENDENT_CASES
from ...models.periodic.overlay import overlay
from ...models.periodic.runs import Loops, Run, one_sided
from ...models.periodic.tally import NOTHING, Tally
from ...verdict import Tolerance
from ..walk.channels import DEPOLARISING_ROUNDING
from ..walk.events import Event
from ..walk.sensitivity import NONE, TargetSet
from .weights import signed_weights

_HALF = Tally.of(0.5)
# Between circuits, no more of a case than this is put down to rounding, so that none can be lost.
_MOST_ROUNDED = 0.01


class DisjointChannel(NamedTuple):
    """At most one of the cases happens, `times` over, at each place that the loops reach."""

    cases: tuple[tuple[Targets, float], ...]
    loops: Loops = ()
    times: int = 1
    # How far each case may be off, beyond the tolerance.
    slack: float = 0.0

    @property
    def targets(self) -> Targets:
        return tuple(sorted({target for targets, _ in self.cases for target in targets}))

    def moved(self, by: int, loops: Loops = ()) -> DisjointChannel:
        cases = tuple([(shifted(targets, by), p) for targets, p in self.cases])
        return DisjointChannel(cases, loops, self.times, self.slack)


@dataclass
class Faults:
    errors: list[Run] = field(default_factory=list)
    channels: list[DisjointChannel] = field(default_factory=list)


def faults_of(events: Iterable[Event], *, second: bool, against_model: bool = False) -> Faults:
    """Against a model, allow for all of Stim's rounding, since the model may be Stim's own."""
    faults = Faults()
    # Most sets are reached many times, and are fused here before they cost more.
    fused: dict[tuple[int, Loops, int], dict[TargetSet, Tally]] = defaultdict(dict)
    for event in events:
        if event.role == "random":
            faults.errors.append(event.run(event.flips[0], _HALF, second=second))
        if event.role != "noise":
            continue
        noise, cases = event.noise, event.cases()
        if (slack := noise.rounding) and not against_model:
            faintest = min([p for _, p in noise.cases])
            slack = min(DEPOLARISING_ROUNDING, _MOST_ROUNDED * faintest)
        if noise.disjoint and len(cases := _merged(cases)) > 1:
            placed = sorted((event.placed(targets), p) for targets, p in cases)
            faults.channels.append(DisjointChannel(tuple(placed), event.loops, event.times, slack))
            continue
        known, last, tally = fused[event.offset, event.loops, event.times], None, NOTHING
        for targets, p in cases:
            if p != last:
                last, tally = p, Tally.of(p)._replace(slack=slack)
            known[targets] = known.get(targets, NOTHING).plus(tally)
    for (offset, loops, times), known in fused.items():
        place = Event("noise", (), offset=offset, loops=loops, times=times)
        faults.errors += [place.run(s, tally, second=second) for s, tally in known.items()]
    return faults


def _merged(cases: list[tuple[TargetSet, float]]) -> list[tuple[TargetSet, float]]:
    alike = defaultdict(list)
    for targets, p in cases:
        alike[targets].append(p)
    return [(targets, min(math.fsum(chances), 1.0)) for targets, chances in alike.items()]


def as_independent(
    channels: Iterable[DisjointChannel], tolerance: Tolerance, *, second: bool
) -> tuple[list[Run], list[DisjointChannel]]:
    """Signed errors that are exactly these channels; and those channels that have none."""
    fused: dict[Loops, dict[TargetSet, Tally]] = defaultdict(dict)
    tallies: dict[object, list[tuple[int, Tally]] | None] = {}
    left = []
    for channel in channels:
        masks = _products(channel)
        cases = tuple([(masks[frozenset(s)], p) for s, p in channel.cases]) if masks else ()
        key = cases, channel.times, channel.slack
        if key not in tallies:
            tallies[key] = _signed_tallies(cases, len(masks), channel, tolerance) if masks else None
        if (signed := tallies[key]) is None:
            left.append(channel)
            continue
        known, products = fused[channel.loops], list(masks)
        for mask, tally in signed:
            known[products[mask]] = known.get(products[mask], NOTHING).plus(tally)
    return [
        one_sided(tuple(sorted(s)), loops, tally, second=second)
        for loops, known in fused.items()
        for s, tally in known.items()
    ], left


def _products(channel: DisjointChannel) -> dict[TargetSet, int]:
    """Every product of the cases, numbered so that numbers multiply by XOR. Empty if too many."""
    products = {NONE: 0}
    for targets, _ in channel.cases:
        if (new := frozenset(targets)) not in products:
            if (size := len(products)) >> MAX_INDEPENDENT_CASES:
                return {}
            products |= {old ^ new: size + mask for old, mask in products.items()}
    return products


def _signed_tallies(
    cases: tuple[tuple[int, float], ...], size: int, channel: DisjointChannel, tolerance: Tolerance
) -> list[tuple[int, Tally]] | None:
    if not (weights := signed_weights(cases, size.bit_length() - 1)):
        return None
    rtol = tolerance.fused_rtol
    return [
        # Signed sums cancel, so the tolerance goes by what went in and not only by what is left.
        (
            mask,
            Tally(
                -math.expm1(-weight) / 2,
                terms=2,
                slack=channel.slack + rtol * (scale - weight) * math.exp(-weight) / 2,
            ).times(channel.times),
        )
        for mask, weight, scale in weights
    ]


class Unmatched(NamedTuple):
    a: list[DisjointChannel]
    b: list[DisjointChannel]
    # Those that both sides have.
    common: list[DisjointChannel]


def set_aside(
    a: list[DisjointChannel], b: list[DisjointChannel], tolerance: Tolerance, budget: Budget
) -> Unmatched:
    """Pair off the channels that have the same cases, with the same effects, on both sides."""
    kinds: list[DisjointChannel] = []
    by_effects: dict[object, list[int]] = defaultdict(list)

    def kind_of(channel: DisjointChannel) -> int:
        alike = by_effects[tuple([targets for targets, _ in channel.cases])]
        for kind in reversed(alike):
            budget.spend()
            pairs = zip(kinds[kind].cases, channel.cases, strict=True)
            if all(tolerance.close(p, q, fused=True) for (_, p), (_, q) in pairs):
                return kind
        alike.append(len(kinds))
        kinds.append(channel)
        return alike[-1]

    def runs(channels: list[DisjointChannel], *, second: bool) -> Iterator[Run]:
        for channel in channels:
            uses = Tally(terms=channel.times)
            run = one_sided(channel.targets, channel.loops, uses, second=second)
            yield run._replace(shape=(kind_of(channel.moved(-run.start)),))

    found = Unmatched([], [], [])
    for cell in overlay([*runs(a, second=False), *runs(b, second=True)], budget):
        common = min(cell.a.terms, cell.b.terms)
        for group, times in zip(
            found, (cell.a.terms - common, cell.b.terms - common, common), strict=True
        ):
            if times:
                group.append(
                    kinds[cell.shape[0]].moved(cell.start, cell.loops)._replace(times=times)
                )
    return found
