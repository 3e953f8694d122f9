"""The renumberings that are worth trying, and whether they are all that could work."""

from __future__ import annotations

from collections import Counter
from collections.abc import Hashable, Iterator, Mapping
from contextlib import suppress
from functools import cached_property
from operator import ne

from ...terms.errors import TooLarge
from ...terms.instructions import Targets, detectors_of, observables_of, target_names
from ...terms.model import Circuit, Side
from ...terms.structure import scopes
from ..criteria import Criteria
from ..models.places import detectors_by_place
from ..sides import model_of
from ..verdict import Budget
from .noise import UnrolledNoise, correlations, noise_of, weights
from .sketch import Renumberings, Sketch, graded

Index = dict[int, int]


class Candidates:
    def __init__(self, a: Side, b: Side, options: Criteria, budget: Budget) -> None:
        self._sides, self._options, self._budget = (a, b), options, budget
        self._circuits = [side for side in (a, b) if isinstance(side, Circuit)]
        self._with_model = "model" in options.relations
        self._last = [UnrolledNoise({}, [])] * 2

    def __iter__(self) -> Iterator[Index]:
        """Every renumbering that works is among them. The likeliest are first."""
        exhaustive = []
        for both in self._readings():
            sketches = self._as_written(both)
            is_canonical = all(noise.is_canonical(self._options.tolerance) for noise in both)
            if is_canonical and ne(*_census(sketches)):
                continue
            as_written = self._renumberings(sketches)
            if (first := as_written.one()) is not None:
                yield first
            if is_canonical:
                exhaustive += [as_written] * (first is not None)
                continue
            tolerance = self._options.tolerance
            loose = self._renumberings(
                [Sketch(correlations(n, tolerance, self._budget), {}) for n in both]
            )
            if (first := loose.one()) is not None:
                yield first
                exhaustive.append(loose)
        for renumberings in exhaustive:
            yield from renumberings.every()

    def _readings(self) -> Iterator[list[UnrolledNoise]]:
        """Both sides' noise, in each sense in which it may be the same."""
        if not self._with_model:
            yield self._last
            return
        senses = [False]
        if self._circuits:
            from ..circuits.extraction import has_disjoint_channels, is_refused

            if is_refused(self._circuits):
                senses = [True]
            elif any(map(has_disjoint_channels, self._circuits)):
                may_approximate = len(self._circuits) == 1 or "disjointness" in self._options.ignore
                senses = [False, True] if may_approximate else [True]
        for exact in senses:
            self._last = [
                noise_of(s, self._options.tolerance, self._budget, exact=exact) for s in self._sides
            ]
            yield self._last

    def _as_written(self, both: list[UnrolledNoise]) -> list[Sketch]:
        found = (weights(noise, self._options.tolerance) for noise in both)
        return [Sketch(numbers, dict.fromkeys(flipped, "flipped")) for numbers, flipped in found]

    def _renumberings(self, sketches: list[Sketch]) -> Renumberings:
        a, b = (
            Sketch(sketch.numbers, _merged([sketch.labels, *(kind[at] for kind in self._labels)]))
            for at, sketch in enumerate(sketches)
        )
        return Renumberings(a, b, self._budget)

    @cached_property
    def _labels(self) -> list[list[Mapping[int, Hashable]]]:
        """For each kind of label that the options ask for, both sides'."""
        options, budget = self._options, self._budget
        kinds: list[list[Mapping[int, Hashable]]] = []
        if len(self._circuits) == 2 and self._with_model and "signs" not in options.ignore:
            from .labels import sign_labels

            with suppress(TooLarge):
                kinds.append([sign_labels(circuit, budget) for circuit in self._circuits])
        if "coordinates" in options.also:
            placed = detectors_by_place(*map(model_of, self._sides), limit=budget.left // 10)
            kinds.append([{d: at for at, group in side.items() for d in group} for side in placed])
        # These tell apart even detectors that nothing flips.
        if "operation" in options.same or "decomposition" in options.also:
            kinds.append([dict.fromkeys(_named(side, budget)) for side in self._sides])
        return kinds

    def by_errors_alone(self) -> Index | None:
        """Once all have failed: a renumbering under which only signs or the like can differ."""
        a, b = self._as_written(self._last)
        return Renumberings(a, b, self._budget).one()

    def miscounted(self) -> str | None:
        """Once all have failed: a kind of error of which one side has more."""
        if not all(noise.is_canonical(self._options.tolerance) for noise in self._last):
            return None
        sketches = self._as_written(self._last)
        a, b = _census(sketches)
        unequal = [kind for kind in a | b if a[kind] != b[kind] and kind[0] > 0]
        if not unequal or any(sketch.labels for sketch in sketches):
            return None
        p, size, observables = kind = max(unequal)
        flipped = " and ".join([f"{size} detector{'s' * (size != 1)}", *target_names(observables)])
        names = [side.name for side in self._sides]
        return (
            f"errors of probability {p:.12g} that flip {flipped}: "
            f"{a[kind]:,} in {names[0]}, and {b[kind]:,} in {names[1]}"
        )


def _census(sketches: list[Sketch]) -> list[Counter[tuple[float, int, Targets]]]:
    """Each side's errors by their probability, their number of detectors and their observables."""
    return [
        Counter((p, len(detectors_of(s)), observables_of(s)) for s, p in sets.items())
        for sets in graded(*sketches)
    ]


def _merged(kinds: list[Mapping[int, Hashable]]) -> dict[int, Hashable]:
    targets = {target for kind in kinds for target in kind}
    found = {target: tuple([kind.get(target) for kind in kinds]) for target in targets}
    return {t: label if any(x is not None for x in label) else None for t, label in found.items()}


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
