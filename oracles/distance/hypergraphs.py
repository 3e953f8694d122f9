"""The distance of faults that are not all edges. That is NP-hard, so bounds may be all there is."""

from __future__ import annotations

import math
from collections import Counter, defaultdict
from contextlib import suppress

from ...terms.budget import Budget, OverBudget
from ...terms.gf2 import BITS_PER_STEP, Span, bits_of, vector_of
from ...terms.instructions import Targets
from .bounds import NEVER, Bounds, Faults

# A syndrome that is kept takes about as much memory as this many steps take time.
_STEPS_TO_KEEP = 6
_EXTENSIONS_PER_STEP = 3


class SyndromeSearch:
    """Grows sets of faults from each one that flips an observable.

    Some other fault must undo the first detector that is lit, so only those are tried. A state has
    the observables in its low bits and the detectors above, the least connected highest.
    """

    def __init__(self, faults: Faults, known: Bounds, budget: Budget) -> None:
        self.bounds = known
        degrees = Counter(detector for fault in faults for detector in fault)
        self._low = max(faults.values()).bit_length()
        self._weight = 1 + (len(degrees) + self._low) // BITS_PER_STEP
        budget.spend(4 * len(faults) * self._weight)
        bit_of = {d: at for at, (d, _) in enumerate(degrees.most_common(), self._low)}
        self._faults = {
            vector_of(bit_of[d] for d in fault) | observables: fault
            for fault, observables in faults.items()
        }
        self._undoing: dict[int, list[int]] = defaultdict(list)
        for state, fault in self._faults.items():
            for detector in fault:
                self._undoing[bit_of[detector] + 1].append(state)
        self._by_syndrome = {state >> self._low: state for state in self._faults}
        self.widest = max(map(len, faults))

    def find_any(self, budget: Budget) -> None:
        """By elimination, which also shows when there is none."""
        span, basis = Span(budget), []
        for state in self._faults:
            tag = span.add(
                state >> self._low, 1 << len(span) + self._low | state % (1 << self._low)
            )
            if tag is None:
                basis.append(state)
            elif tag % (1 << self._low) and (tag >> self._low).bit_count() < self.bounds.upper:
                used = [basis[at] for at in bits_of(tag >> self._low) if at < len(basis)]
                self._found([state, *used])
        if not self.bounds.example:
            self.bounds = NEVER

    def _found(self, states: list[int]) -> None:
        odd = [self._faults[state] for state, uses in Counter(states).items() if uses % 2]
        self.bounds = self.bounds._replace(example=tuple(sorted(odd)))

    def search(self, budget: Budget, ceiling: float, max_lit: float = math.inf) -> None:
        """Tighten the bounds, up to `ceiling`. A limit on lit detectors proves no lower bound."""
        low, by_syndrome = self._low, self._by_syndrome
        # Each state, with the one that it was reached from.
        before = {state: 0 for state in self._faults if state % (1 << low)}
        level = list(before)
        size: float = 3
        with suppress(OverBudget):
            while size < min(self.bounds.upper, ceiling) and not self.bounds.is_exact:
                # Sets of `size` faults are a state of this level and two more faults.
                to_spare = min(self.bounds.upper, ceiling) - size
                lit = min(max_lit, to_spare * self.widest) if to_spare > 1 else 0
                following: list[int] = []
                for state in level:
                    extensions, kept = self._undoing[state.bit_length()], len(following)
                    for fault in extensions:
                        syndrome = (extended := state ^ fault) >> low
                        if (last := by_syndrome.get(syndrome, extended)) != extended:
                            self._found([last, fault, *_steps(state, before)])
                            if max_lit == math.inf:
                                self.bounds = self.bounds._replace(lower=self.bounds.upper)
                            return
                        if 0 < syndrome.bit_count() <= lit and extended not in before:
                            before[extended] = state
                            following.append(extended)
                    cost = len(extensions) // _EXTENSIONS_PER_STEP + 1
                    budget.spend(self._weight * (cost + _STEPS_TO_KEEP * (len(following) - kept)))
                level, size = following, size + 1 if following else min(self.bounds.upper, ceiling)
                if max_lit == math.inf:
                    self.bounds = self.bounds._replace(lower=max(self.bounds.lower, size))


def _steps(state: int, before: dict[int, int]) -> list[int]:
    faults = []
    while state:
        faults.append(state ^ before[state])
        state = before[state]
    return faults


def by_integer_programming(faults: Faults, known: Bounds, seconds: float) -> Bounds:
    """For few faults and a large distance, where there are too many syndromes to search."""
    import numpy as np
    from scipy.optimize import Bounds as Range
    from scipy.optimize import LinearConstraint, milp

    columns: list[Targets] = [(*f, *(~k for k in bits_of(flips))) for f, flips in faults.items()]
    targets = sorted({target for column in columns for target in column})
    flips = np.array([[target in column for column in columns] for target in targets], dtype=float)
    count, rows, observables = len(columns), len(targets), sum(t < 0 for t in targets)
    # Each target's flips are twice a whole number, plus one for the observables that end flipped.
    parities = np.hstack([flips, -2 * np.eye(rows), -np.eye(rows, observables)])
    is_flipped = np.r_[np.zeros(count + rows), np.ones(observables)]
    solved = milp(
        np.r_[np.ones(count), np.zeros(rows + observables)],
        integrality=1,
        bounds=Range(0, np.r_[np.ones(count), flips.sum(axis=1) // 2, np.ones(observables)]),
        constraints=[LinearConstraint(parities, 0, 0), LinearConstraint(is_flipped, 1)],
        options={"time_limit": seconds, "mip_rel_gap": 0},
    )
    if solved.x is None:
        return known
    used = solved.x[:count].round()
    odd = flips @ used % 2
    if odd[observables:].any() or not odd.any() or used.sum() > known.upper:
        return known
    example = tuple(sorted(fault for fault, on in zip(faults, used, strict=True) if on))
    return Bounds(len(example) if solved.status == 0 else known.lower, example)
