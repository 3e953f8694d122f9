"""The renumberings that are worth trying, among which is every one that works."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable, Iterator, Mapping, Sequence
from contextlib import suppress
from typing import NamedTuple

from ....terms.budget import Budget
from ....terms.errors import TooLarge
from ....terms.model import Circuit, Side
from ....terms.structure import scopes
from ...models.periodic.overlay import overlay
from ...models.periodic.runs import positions
from ...models.places import Places, by_place
from ...pair import Pair
from ...verdict import Tolerance
from ..noise import UnrolledNoise, correlations, weights
from .sign_marks import is_marked, sign_labels, sign_marks
from .sketch import Renumberings, Sketch

Index = dict[int, int]


class Labels(NamedTuple):
    # For each kind of label: both sides' labels, by their targets.
    kinds: list[Sequence[Mapping[int, Hashable]]]
    # With these and its errors, all that matters of each detector of the second side, if known.
    rest: Mapping[int, Hashable] | None = None


def candidates(
    noise: list[UnrolledNoise], labels: Labels, tolerance: Tolerance, budget: Budget
) -> Iterator[Index]:
    """The likeliest are first."""
    renumberings = Renumberings(*labelled(as_written(noise, tolerance), labels), budget)
    if (first := renumberings.one()) is not None:
        yield first
    if not all(side.is_canonical(tolerance) for side in noise):
        loose = [Sketch(correlations(side, tolerance, budget), {}) for side in noise]
        renumberings = Renumberings(*labelled(loose, labels), budget)
        if (first := renumberings.one()) is not None:
            yield first
    if first is not None:
        yield from renumberings.every(_twins(noise[1], labels))


def _twins(noise: UnrolledNoise, labels: Labels) -> dict[int, Hashable]:
    """Detectors with the same value here can change places, and nothing will tell."""
    if labels.rest is None:
        return {}
    cases = (targets for channel in noise.channels for targets, _ in channel.cases)
    sets: dict[int, list[int]] = defaultdict(list)
    for at, targets in enumerate([*noise.errors, *cases]):
        for target in targets:
            sets[target].append(at)
    return {t: (labels.rest.get(t), *sets.get(t, ())) for t in sets.keys() | labels.rest.keys()}


def as_written(noise: list[UnrolledNoise], tolerance: Tolerance) -> list[Sketch]:
    found = (weights(side, tolerance) for side in noise)
    return [Sketch(numbers, dict.fromkeys(flipped, "flipped")) for numbers, flipped in found]


def labelled(sketches: list[Sketch], labels: Labels) -> tuple[Sketch, Sketch]:
    a, b = (
        Sketch(sketch.numbers, _merged([sketch.labels, *(kind[at] for kind in labels.kinds)]))
        for at, sketch in enumerate(sketches)
    )
    return a, b


def _merged(kinds: list[Mapping[int, Hashable]]) -> dict[int, Hashable]:
    targets = {target for kind in kinds for target in kind}
    found = {target: tuple([kind.get(target) for kind in kinds]) for target in targets}
    return {t: label if any(x is not None for x in label) else None for t, label in found.items()}


def labels_of(pair: Pair, budget: Budget) -> Labels:
    """What the options ask a renumbering to keep of each target, besides the errors on it."""
    marked: tuple[list[tuple[int, int]], ...] = [], []
    marks = {}
    with suppress(TooLarge):
        marks = sign_marks(pair)
    for kind, runs in marks.items():
        for cell in overlay(runs, budget):
            budget.spend(2 * cell.size)
            targets = [cell.shape[0] + at for at in positions(cell.start, cell.loops)]
            for own, tally in zip(marked, (cell.a, cell.b), strict=True):
                own.extend((target, kind) for target in targets if is_marked(kind, tally))
    kinds: list[Sequence[Mapping[int, Hashable]]] = [[sign_labels(own) for own in marked]]
    if "coordinates" in pair.options.also:
        kinds.append(place_labels(*(Places(model).listed for model in pair.outlines)))
    # These tell apart even detectors that nothing flips.
    if "operation" in pair.options.same or "decomposition" in pair.options.also:
        return Labels([*kinds, [dict.fromkeys(_named(side, budget)) for side in (pair.a, pair.b)]])
    rest: dict[int, tuple[int, ...]] = defaultdict(tuple)
    for target, kind in marked[1]:
        rest[target] += (kind,)
    return Labels(kinds, rest)


def place_labels(*sides: Mapping[int, tuple[float, ...]]) -> list[dict[int, Hashable]]:
    return [{d: at for at, group in side.items() for d in group} for side in by_place(*sides)]


def _named(side: Side, budget: Budget) -> set[int]:
    if isinstance(side, Circuit):
        budget.spend(10 * side.native.num_detectors)
        return set(range(side.native.num_detectors))
    named: set[int] = set()
    for scope in scopes(side.term):
        if own := {t for error in scope.body.errors for t in error.targets if t >= 0}:
            budget.spend(scope.iterations * len(own))
            named.update(t + at for at in scope.offsets() for t in own)
    return named
