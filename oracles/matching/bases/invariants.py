"""What a change of basis must keep of a circuit, as coloured vectors of its targets."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator
from typing import NamedTuple

from ....terms.budget import Budget
from ....terms.gf2 import BITS_PER_STEP, Span, vector_of
from ....terms.instructions import shifted
from ....terms.text.circuits import observables_with_paulis
from ....terms.text.syntax import Program, walk
from ...circuits.walk.events import Event
from ...models.periodic.runs import positions
from ...models.periodic.tally import NOTHING, Tally
from ...pair import Pair
from ...verdict import Tolerance
from ..grades import Roughly, graded
from ..noise import UnrolledNoise, are_canonical, readings, roughly, sources_of

# Past this many outcomes, a distribution is not listed.
_MAX_OUTCOMES = 512


class Coordinates:
    """A bit for each observable that is declared, and then one for each detector."""

    def __init__(self, program: Program) -> None:
        declared = {~int(s.args[0]) for s in walk(program) if s.name == "OBSERVABLE_INCLUDE"}
        self.has_paulis = bool(observables_with_paulis(program))
        self._named = sorted(declared)
        self._bits = {target: bit for bit, target in enumerate(self._named)}
        self.observables = [1 << bit for bit in range(len(declared))]

    def vector(self, targets: Iterable[int], budget: Budget) -> int:
        bits = [self._bits[t] if t < 0 else t + len(self._named) for t in targets]
        budget.spend(len(bits) * (1 + max(bits, default=0) // (8 * BITS_PER_STEP)))
        return vector_of(bits)

    def target(self, bit: int) -> int:
        return self._named[bit] if bit < len(self._named) else bit - len(self._named)


class Features(NamedTuple):
    # What is flipped at random without noise. The vectors are reduced by it.
    random: Span
    vectors: list[tuple[Hashable, int]]


NO_FEATURES = Features(Span(), []), Features(Span(), [])


def features_of(pair: Pair, coordinates: Coordinates, budget: Budget) -> Iterator[list[Features]]:
    """Both sides', in each sense in which their noise may be the same."""
    both = list(readings(pair, budget))
    options, events = pair.options, pair.events(with_noise=False)
    flips = [list(_flips(side, coordinates, budget)) for side in events]
    random = [Span(budget, (v for role, v in side if role == "random")) for side in flips]
    # An observable with Pauli targets may have no one sign, and would be mixed into the others.
    unsure = {"unsigned", "random"} if coordinates.has_paulis else set()
    has_signs = "signs" not in options.ignore and "model" in options.relations
    has_signs &= all(event.role not in unsure for side in events for event in side)
    signs = [
        _signs(side, span) if has_signs else [] for side, span in zip(flips, random, strict=True)
    ]
    for folded in both:
        noise = list(zip(folded.unrolled(budget), random, strict=True))
        errors = [_errors(side, span, coordinates, budget) for side, span in noise]
        tallies = (tally for side in errors for tally in side.values())
        if not any(folded.channels) and are_canonical(tallies, options.tolerance):
            numbers = [{v: roughly(t, options.tolerance) for v, t in e.items()} for e in errors]
            flipped = [[("flipped", _net_flip(side))] for side in errors]
        else:
            listed = [_outcomes(*side, coordinates, options.tolerance, budget) for side in noise]
            numbers, flipped = listed if all(listed) else [{}, {}], [[], []]
        yield [
            Features(random[at], [*signs[at], *flipped[at], *((p, v) for v, p in grades.items())])
            for at, grades in enumerate(graded(*numbers))
        ]


def _flips(
    events: list[Event], coordinates: Coordinates, budget: Budget
) -> Iterator[tuple[Hashable, int]]:
    for event in events:
        if event.role != "noise":
            role = (event.role, event.source) if event.role == "sweep" else event.role
            run = event.run(event.flips[0], Tally(flips=1), second=False)
            if event.role == "random" or run.a.flips % 2:
                for at in positions(run.start, run.loops):
                    yield role, coordinates.vector(shifted(run.shape, at), budget)


def _signs(flips: list[tuple[Hashable, int]], random: Span) -> list[tuple[Hashable, int]]:
    total: dict[Hashable, int] = defaultdict(int)
    for role, vector in flips:
        total[role] ^= random.reduced(vector)[0]
    return [(role, vector) for role, vector in total.items() if vector]


def _errors(
    noise: UnrolledNoise, random: Span, coordinates: Coordinates, budget: Budget
) -> dict[int, Tally]:
    fused: dict[int, Tally] = {}
    for targets, tally in noise.errors.items():
        if vector := random.reduced(coordinates.vector(targets, budget))[0]:
            fused[vector] = fused.get(vector, NOTHING).plus(tally)
    return fused


def _net_flip(errors: dict[int, Tally]) -> int:
    total = 0
    for vector, tally in errors.items():
        total ^= vector if tally.flips % 2 else 0
    return total


def _outcomes(
    noise: UnrolledNoise,
    random: Span,
    coordinates: Coordinates,
    tolerance: Tolerance,
    budget: Budget,
) -> dict[int, Roughly]:
    """The distribution itself, for noise that has no one set of weights. Empty if too large."""
    chances, margin = {0: 1.0}, 1e-12
    for given, times, own_margin in sources_of(noise, tolerance):
        cases = [(random.reduced(coordinates.vector(s, budget))[0], p) for s, p in given]
        cases.append((0, 1 - sum(p for _, p in cases)))
        margin += own_margin
        for _ in range(times):
            budget.spend(len(chances) * len(cases) // 4 + 1)
            after: dict[int, float] = defaultdict(float)
            for outcome, chance in chances.items():
                for vector, p in cases:
                    after[outcome ^ vector] += chance * p
            if len(chances := after) > _MAX_OUTCOMES:
                return {}
    return {outcome: Roughly(chance, margin) for outcome, chance in chances.items()}
