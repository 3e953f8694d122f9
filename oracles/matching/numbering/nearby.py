"""What lies near the few places where two sides differ, when the rest is too long to unroll.

Past this neighbourhood the sides are the same. So a renumbering may be looked for within it, and
what each detector sees around itself can only differ within it.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from itertools import groupby
from math import gcd

from ....terms.budget import Budget, OverBudget
from ....terms.instructions import detectors_of, observables_of, shifted
from ...models.periodic.overlay import overlay
from ...models.periodic.runs import Run, positions, unequal_cells
from ...models.periodic.tally import Tally
from ...models.places import Places, is_same_place, telling_detectors
from ...pair import Pair
from ...verdict import Tolerance
from ..grades import graded
from ..noise import FoldedNoise, correlations, parted, roughly
from .candidates import Index, Labels, as_written, candidates, labelled, place_labels
from .sign_marks import is_marked, sign_labels, sign_marks
from .sketch import Sketch

# Each detector looks this many errors far. A neighbourhood that stays small is followed to its end.
_SIGHT = 3
_FEW_DETECTORS = 300
_STEPS_PER_SET = 10


class _Lookup:
    """The sets that each detector is in, found without unrolling."""

    def __init__(self, cells: Iterable[Run]) -> None:
        # By a period of a cell's loops, which is 0 for none, and a detector's remainder.
        self._cells: dict[int, dict[int, list[tuple[Run, int]]]] = {}
        for cell in cells:
            period = gcd(*(stride for stride, _ in cell.loops))
            remainders = self._cells.setdefault(period, defaultdict(list))
            for offset in detectors_of(cell.shape):
                first = cell.start + offset
                remainders[first % period if period else first].append((cell, offset))

    def on(self, detector: int) -> Iterator[tuple[Run, int]]:
        for period, remainders in self._cells.items():
            for cell, offset in remainders.get(detector % period if period else detector, ()):
                if cell.covers(detector - offset):
                    yield cell, detector - offset


class Neighbourhood:
    """Raises OverBudget if the sides differ in many places."""

    def __init__(self, pair: Pair, noise: FoldedNoise, budget: Budget) -> None:
        self._pair, self._noise, self._budget = pair, noise, budget
        self._tolerance = pair.options.tolerance
        self._is_canonical = noise.is_canonical(self._tolerance)
        self._marks = {kind: overlay(runs, budget) for kind, runs in sign_marks(pair).items()}
        asks_places = "coordinates" in pair.options.also
        self._places = [Places(model) for model in pair.outlines] if asks_places else []
        strong = FoldedNoise([], noise.channels).unrolled(budget)
        self._centre = {t for side in strong for c in side.channels for t in c.targets}
        self._centre.update(self._differing())
        lookup, steps = _Lookup(noise.cells), 0
        self._sets = {c.shape: (c, 0) for c in noise.cells if not detectors_of(c.shape)}
        edge = {*detectors_of(self._centre), *self._beside_observables()}
        self._detectors = set(edge)
        while edge and (steps <= 2 * _SIGHT + 1 or len(self._detectors) < _FEW_DETECTORS):
            met = {shifted(c.shape, at): (c, at) for d in edge for c, at in lookup.on(d)}
            budget.spend(_STEPS_PER_SET * (len(edge) + len(met)))
            self._sets |= met
            edge = {d for targets in met for d in detectors_of(targets)}
            edge = edge.union(self._beside_observables()) - self._detectors
            self._detectors |= edge
            steps += 1
        # Not all of these detectors' errors are here, so they keep their numbers.
        self._edge = edge
        self._sides = parted(self._sets.values())
        for side, own in zip(self._sides, strong, strict=True):
            side.channels.extend(own.channels)
        self._labels = self._labels_within()

    def _differing(self) -> Iterator[int]:
        cells = unequal_cells(self._noise.cells, self._tolerance)
        for kind, marks in self._marks.items():
            cells += [c for c in marks if is_marked(kind, c.a) != is_marked(kind, c.b)]
        self._budget.spend(_STEPS_PER_SET * sum(cell.size for cell in cells))
        for cell in cells:
            for start in positions(cell.start, cell.loops):
                yield from shifted(cell.shape, start)
        if self._places:
            telling = telling_detectors(self._places[0], self._places[1])
            a, b = (places.of(telling.detectors) for places in self._places)
            if not telling.agree_between(a, b):
                raise OverBudget
            yield from (d for d in a | b if not is_same_place(a.get(d, ()), b.get(d, ())))

    def _beside_observables(self) -> Iterator[int]:
        """Where one error can hide another, an observable ties its errors as a detector does."""
        few = [cell for cell in self._tying_cells() if cell.size <= _FEW_DETECTORS]
        self._budget.spend(sum(cell.size for cell in few))
        for cell in few:
            for start in positions(cell.start, cell.loops):
                yield from detectors_of(shifted(cell.shape, start))

    def _tying_cells(self) -> list[Run]:
        if self._is_canonical:
            return []
        self._budget.spend(len(self._noise.cells) + len(self._sets))
        inside = self._centre.union(*(targets for targets in self._sets if len(targets) > 1))
        return [c for c in self._noise.cells if inside.intersection(observables_of(c.shape))]

    def _labels_within(self) -> Labels:
        marks = []
        for kind, cells in self._marks.items():
            lookup = _Lookup(cells)
            marks += [(d, kind, cell) for d in self._detectors for cell, _ in lookup.on(d)]
            marks += [(cell.shape[0], kind, cell) for cell in cells if cell.shape[0] < 0]
        labels: list[Sequence[Mapping[int, Hashable]]] = [
            [dict.fromkeys(self._detectors)] * 2,
            [
                sign_labels((t, kind) for t, kind, cell in marks if is_marked(kind, cell.a)),
                sign_labels((t, kind) for t, kind, cell in marks if is_marked(kind, cell.b)),
            ],
        ]
        if self._places:
            labels.append(place_labels(*(places.of(self._detectors) for places in self._places)))
        return Labels(labels)

    def renumberings(self) -> Iterator[Index]:
        """Those that are worth trying, of the ones that move nothing else."""
        fixed = [{detector: detector for detector in self._edge}] * 2
        return candidates(
            self._sides, Labels([*self._labels.kinds, fixed]), self._tolerance, self._budget
        )

    def stands_apart(self) -> bool:
        """Whether it is independent of the rest. Then if any renumbering works, one within does."""
        if self._edge or not _is_crisp(self._noise, self._tolerance):
            return False
        seen = Counter(id(cell) for cell, _ in self._sets.values())
        return all(seen[id(cell)] >= cell.size for cell in self._tying_cells())

    def looks_different(self) -> bool:
        """Whether one side has more detectors with some view. No renumbering changes that."""
        if not _is_crisp(self._noise, self._tolerance):
            return False
        if self._is_canonical:
            sketches = as_written(self._sides, self._tolerance)
        else:  # an observable's correlations depend on every round, and are left out
            found = (correlations(side, self._tolerance, self._budget) for side in self._sides)
            sketches = [Sketch({s: n for s, n in own.items() if s[0] >= 0}, {}) for own in found]
        a, b = _views(labelled(sketches, self._labels), self._budget)
        return a != b


def _views(sketches: tuple[Sketch, Sketch], budget: Budget) -> list[Counter[int]]:
    """How many targets of each side see each thing, within their sight."""
    names: dict[Hashable, int] = {}

    def name(seen: Hashable) -> int:
        return names.setdefault(seen, len(names))

    every = {t for side in sketches for targets in (*side.numbers, side.labels) for t in targets}
    found = []
    for sketch, sets in zip(sketches, graded(*(s.numbers for s in sketches)), strict=True):
        views = {t: name((min(t, 0), sketch.labels.get(t))) for t in every}
        for _ in range(_SIGHT):
            budget.spend(sum(map(len, sets)))
            around: dict[int, list[int]] = defaultdict(list)
            for targets, grade in sets.items():
                seen = name((grade, "set", *sorted(views[t] for t in targets)))
                for detector in detectors_of(targets):
                    around[detector].append(seen)
            views = {t: name((view, *sorted(around[t]))) for t, view in views.items()}
        alone = (name((p, "alone", s)) for s, p in sets.items() if not detectors_of(s))
        found.append(Counter([*views.values(), *alone]))
    return found


def _is_crisp(noise: FoldedNoise, tolerance: Tolerance) -> bool:
    """Whether no chain of near probabilities leads to one that is not near. Along such a chain,
    a renumbering could pass a difference on into the loop, a little at a time."""
    tallies: set[Tally] = {tally for cell in noise.cells for tally in (cell.a, cell.b)}
    (grades,) = graded({tally: roughly(tally, tolerance) for tally in tallies})
    rising = sorted(tallies, key=lambda tally: tally.q)
    chains = (list(chain) for _, chain in groupby(rising, grades.get))
    ends = ((roughly(c[0], tolerance), roughly(c[-1], tolerance)) for c in chains)
    return all(high.value - low.value <= (low.margin + high.margin) / 4 for low, high in ends)
