"""Bounds on one model's distance: first those that come cheaply, and then by search."""

from __future__ import annotations

from collections.abc import Collection
from contextlib import suppress

from ...terms.budget import Budget, OverBudget
from ...terms.gf2 import bits_of, vector_of
from ...terms.instructions import Targets, detectors_of, observables_of
from ...terms.limits import MAX_DISTANCE_SOLVER_FAULTS, MAX_DISTANCE_STEPS
from .bounds import Bounds, Faults, least
from .graphs import bound_from_a_subgraph, shortest_cycle
from .hypergraphs import SyndromeSearch, by_integer_programming
from .splitting import split

SOLVER_SECONDS = 10
# Past one fault and two, which are looked for at once.
_LEAST_LEFT = 3
_MAX_OBSERVABLES = 10_000


class Distance:
    def __init__(self, errors: Collection[Targets]) -> None:
        self._observables = sorted(
            {t for flips in errors if flips[0] < 0 for t in observables_of(flips)}
        )
        if len(self._observables) > _MAX_OBSERVABLES:
            raise OverBudget
        bit_of = {observable: at for at, observable in enumerate(self._observables)}
        self._faults: Faults = {}
        self._parts: list[tuple[Faults, Bounds]] = []
        self._short: tuple[Targets, ...] = ()
        for targets in errors:
            detectors, flips = targets, 0
            if targets[0] < 0:
                detectors = detectors_of(targets)
                flips = vector_of(bit_of[t] for t in observables_of(targets))
            if not detectors:
                self._short = (targets,)
                return
            if self._faults.setdefault(detectors, flips) != flips:
                self._short = self._short or (self._targets(detectors), targets)
        if not self._short and self._observables:
            self._parts = _by_graphs(self._faults)

    def _targets(self, fault: Targets) -> Targets:
        return (*sorted(self._observables[at] for at in bits_of(self._faults[fault])), *fault)

    @property
    def bounds(self) -> Bounds:
        """Its example has whole target sets, observables and all."""
        if self._short:
            return Bounds(len(self._short), self._short)
        lower, example = least(bounds for _, bounds in self._parts)
        return Bounds(lower, tuple(map(self._targets, example)))

    def search(self, effort: float, *, exhaustive: bool) -> None:
        """Look for fewer faults; or for the fewest, which is slower. `effort` is at most 1."""
        budget = Budget(int(effort * MAX_DISTANCE_STEPS / (1 if exhaustive else 4)))
        for at, (faults, bounds) in enumerate(self._parts):
            if bounds.lower >= (ceiling := self.bounds.upper) or bounds.is_exact:
                continue
            with suppress(OverBudget):
                search = SyndromeSearch(faults, bounds, budget)
                share = Budget(budget.left // self._open_from(at))
                if exhaustive:
                    search.search(share, ceiling)
                else:
                    search.find_any(share)
                    self._parts[at] = faults, search.bounds
                    search.search(share, ceiling, max_lit=search.widest)
                self._parts[at] = faults, bounds = faults, search.bounds
                budget.spend(share.steps - share.left)
            is_open = bounds.lower < self.bounds.upper
            if exhaustive and is_open and len(faults) <= MAX_DISTANCE_SOLVER_FAULTS:
                seconds = effort * SOLVER_SECONDS / len(self._parts)
                self._parts[at] = faults, by_integer_programming(faults, bounds, seconds)

    def _open_from(self, start: int) -> int:
        return sum(not bounds.is_exact for _, bounds in self._parts[start:])


def _by_graphs(faults: Faults) -> list[tuple[Faults, Bounds]]:
    budget, parts = Budget(MAX_DISTANCE_STEPS), [faults]
    with suppress(OverBudget):
        if max(map(len, faults)) > 2:
            parts = split(faults, Budget(MAX_DISTANCE_STEPS))
    found = []
    for part in parts:
        bounds = Bounds(_LEAST_LEFT)
        with suppress(OverBudget):
            cycle = shortest_cycle(part, budget)
            bounds = cycle if max(map(len, part)) <= 2 else cycle._replace(lower=_LEAST_LEFT)
            if bounds.example and not bounds.is_exact:
                lower = min(bound_from_a_subgraph(part, budget), bounds.upper)
                bounds = bounds._replace(lower=max(lower, _LEAST_LEFT))
        found.append((part, bounds))
    return found
