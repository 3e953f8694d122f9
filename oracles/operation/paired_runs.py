"""Pairing two runs' results as they come, and summing up what the past means for the future."""

from __future__ import annotations

from collections import defaultdict, deque
from collections.abc import Hashable

from ...terms.gf2 import Span, dependencies
from ..verdict import Budget
from .behaviour import Pairing
from .run import NoiselessRun


class Parted(Exception):
    """The runs disagree under this rule for pairing results."""


class PairedRuns:
    def __init__(
        self, runs: tuple[NoiselessRun, NoiselessRun], reach: int, budget: Budget, *, by_site: bool
    ) -> None:
        """`reach` is the longest lookback. Results are paired by their qubits, or else in order."""
        self._runs, self._reach, self._budget, self._by_site = runs, reach, budget, by_site
        self.pairing: Pairing = {}
        self._partners: tuple[Pairing, Pairing] = self.pairing, {}
        self._waiting: list[dict[Hashable, deque[int]]] = [defaultdict(deque) for _ in runs]
        self._seen = [0, 0]
        self._compared_detectors = 0
        # Tags give a paired form the same name on both sides.
        self._paired = Span(budget), Span(budget)
        for form in runs[0].wires.given:
            self._require_alike(form, form)

    @property
    def backlog(self) -> int:
        a, b = self._runs
        unpaired = len(a.sites) + len(b.sites) - 2 * len(self.pairing)
        return unpaired + max(len(a.detectors), len(b.detectors)) - self._compared_detectors

    def catch_up(self) -> None:
        """Pair the new results, and compare what can be compared by now. May raise Parted."""
        forms = [run.results() for run in self._runs]
        for side, run in enumerate(self._runs):
            for result in range(self._seen[side], len(run.sites)):
                kind = run.sites[result] if self._by_site else None
                if not (others := self._waiting[1 - side][kind]):
                    self._waiting[side][kind].append(result)
                    continue
                here, there = (others.popleft(), result) if side else (result, others.popleft())
                self._partners[0][here], self._partners[1][there] = there, here
                self._require_alike(forms[0][here], forms[1][there])
            self._seen[side] = len(run.sites)
        a, b = (run.detectors[self._compared_detectors :] for run in self._runs)
        for in_a, in_b in zip(a, b, strict=False):
            if not (in_a <= self.pairing.keys() and in_b <= self._partners[1].keys()):
                break
            if {self.pairing[result] for result in in_a} != in_b:
                raise Parted
            self._compared_detectors += 1

    def _require_alike(self, here: int, there: int) -> None:
        a, b = self._paired
        name = 1 << len(a)
        if a.add(here, name) != b.add(there, name):
            raise Parted

    def state(self) -> Hashable:
        """Equal at two times only if whatever is run next has the same outcome at both."""
        self.catch_up()
        described: list[Hashable] = []
        joint = list(self._runs[0].wires.given)
        shift = len(self._paired[0])
        for side, run in enumerate(self._runs):
            stabilisers, results, live = run.stabilisers(), run.results(), self._live(side)
            forms = [*stabilisers.values(), *(results[result] for result in live)]
            split = [self._paired[side].reduced(form) for form in forms]
            joint += [rest << shift | known for rest, known in split]
            shift += max((rest.bit_length() for rest, _ in split), default=0)
            unpaired = tuple(dependencies((rest for rest, _ in split), self._budget))
            described += [tuple(stabilisers), unpaired, self._records(side, live)]
        a, b = (run.observables for run in self._runs)
        excess = [(k, len(a.get(k, ())) - len(b.get(k, ()))) for k in sorted(a.keys() | b.keys())]
        return *described, *excess, tuple(dependencies(joint, self._budget))

    def _live(self, side: int) -> list[int]:
        """The results that may yet be named or compared, here or through their partners."""
        own, other = self._wanted(side), self._wanted(1 - side)
        partners = self._partners[1 - side]
        return sorted(own.union(partners[result] for result in other if result in partners))

    def _wanted(self, side: int) -> set[int]:
        run = self._runs[side]
        in_reach = range(max(len(run.sites) - self._reach, 0), len(run.sites))
        pending = run.detectors[self._compared_detectors :]
        return set(in_reach).union(*self._waiting[side].values(), *pending)

    def _records(self, side: int, live: list[int]) -> Hashable:
        """The live results and the detectors not yet compared, all counted back from now."""
        run, partners = self._runs[side], self._partners[side]
        now, other_now = len(run.sites), len(self._runs[1 - side].sites)
        self._budget.spend(10 + len(live) * (2 + len(run.observables)))
        results = [
            (
                result - now,
                partners[result] - other_now if result in partners else run.sites[result],
                frozenset(k for k, members in run.observables.items() if result in members),
            )
            for result in live
        ]
        pending = run.detectors[self._compared_detectors :]
        detectors = [frozenset(result - now for result in members) for members in pending]
        return tuple(results), tuple(detectors)
