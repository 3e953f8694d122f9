"""A proof that circuits with long loops are the same, with their results paired by a fixed rule.

The two runs then have a finite state between them. Once a state comes round again, so does all
that follows it, and whole periods can be left out.
"""

from __future__ import annotations

from collections import defaultdict, deque
from collections.abc import Hashable
from contextlib import suppress

from ....terms.budget import Budget
from ....terms.gf2 import Span, dependencies
from ....terms.text.circuits import all_lookbacks
from ....terms.text.syntax import Program
from ..behaviour import Behaviour, Pairing, disagreement
from ..run import NoiselessRun, Wires
from .lockstep import Lockstep

# Results that are paired wrongly pile up, and then no state ever comes round.
_MAX_STRIDES_OF_GROWTH = 8
# A wrong gate shows in the detectors within a round or two.
_STRIDES_AFTER_PARTING = 2
# A state holds every result in reach.
MAX_REACH = 20_000


class _Parted(Exception):
    """The runs disagree under this rule for pairing results."""


class PairedRuns(Lockstep):
    def __init__(self, a: Program, b: Program, budget: Budget, *, by_site: bool) -> None:
        """Results are paired by their qubits, or else in order."""
        wires = Wires.of(a + b)
        self.runs = NoiselessRun(wires, budget), NoiselessRun(wires, budget)
        self._programs, self._budget, self._by_site = (a, b), budget, by_site
        self._reach = max(all_lookbacks(a + b), default=0)
        self.has_skipped = False
        self._partners: tuple[Pairing, Pairing] = {}, {}
        self._waiting: list[dict[Hashable, deque[int]]] = [defaultdict(deque) for _ in self.runs]
        self._seen = [0, 0]
        self._compared_detectors = 0
        # Tags give a paired form the same name on both sides.
        self._paired = Span(budget), Span(budget)
        for form in wires.given:
            self._require_alike(form, form)

    def agreement(self) -> Pairing | None:
        """None proves nothing, and leaves the runs where they had got to."""
        with suppress(_Parted):
            self.run(*self._programs)
            self._catch_up()
            (a, b), pairing = map(Behaviour.of, self.runs), self._partners[0]
            is_whole = len(pairing) == len(a.results) == len(b.results)
            if is_whole and a.stabilisers.keys() == b.stabilisers.keys():
                return pairing if disagreement(a, b, pairing, self._budget) is None else None
        return None

    def iterate(self, a: Program, b: Program, total: int) -> None:
        seen: dict[Hashable, int] = {}
        backlog = growth = 0
        for done in range(total):
            try:
                period = done - seen.setdefault(self._state(), done)
            except _Parted:
                self.run(a, b, min(_STRIDES_AFTER_PARTING, total - done))
                raise
            if period:
                self.has_skipped = True
                self.run(a, b, (total - done) % period)
                return
            if self._backlog() > backlog:
                backlog, growth = self._backlog(), growth + 1
            if growth > _MAX_STRIDES_OF_GROWTH or self._reach > MAX_REACH:
                raise _Parted
            self.run(a, b)

    def _backlog(self) -> int:
        a, b = self.runs
        unpaired = len(a.sites) + len(b.sites) - 2 * len(self._partners[0])
        return unpaired + max(len(a.detectors), len(b.detectors)) - self._compared_detectors

    def _catch_up(self) -> None:
        """Pair the new results, and compare what can be compared by now."""
        forms, (pairing, inverse) = [run.results() for run in self.runs], self._partners
        for side, run in enumerate(self.runs):
            for result in range(self._seen[side], len(run.sites)):
                kind = run.sites[result] if self._by_site else None
                if not (others := self._waiting[1 - side][kind]):
                    self._waiting[side][kind].append(result)
                    continue
                here, there = (others.popleft(), result) if side else (result, others.popleft())
                pairing[here], inverse[there] = there, here
                self._require_alike(forms[0][here], forms[1][there])
            self._seen[side] = len(run.sites)
        a, b = (run.detectors[self._compared_detectors :] for run in self.runs)
        for in_a, in_b in zip(a, b, strict=False):
            if not (in_a <= pairing.keys() and in_b <= inverse.keys()):
                break
            if {pairing[result] for result in in_a} != in_b:
                raise _Parted
            self._compared_detectors += 1

    def _require_alike(self, here: int, there: int) -> None:
        a, b = self._paired
        name = 1 << len(a)
        if a.add(here, name) != b.add(there, name):
            raise _Parted

    def _state(self) -> Hashable:
        """Equal at two times only if whatever is run next has the same outcome at both."""
        self._catch_up()
        described: list[Hashable] = []
        joint, shift = self.runs[0].wires.given, len(self._paired[0])
        ranks = [{result: at for at, result in enumerate(self._live(side))} for side in (0, 1)]
        for side, run in enumerate(self.runs):
            stabilisers, results = run.stabilisers(), run.results()
            forms = [*stabilisers.values(), *(results[result] for result in ranks[side])]
            split = [self._paired[side].reduced(form) for form in forms]
            joint += [rest << shift | known for rest, known in split]
            shift += max((rest.bit_length() for rest, _ in split), default=0)
            unpaired = tuple(dependencies((rest for rest, _ in split), self._budget))
            described += [tuple(stabilisers), unpaired, self._records(side, ranks)]
        return *described, tuple(dependencies(joint, self._budget))

    def _live(self, side: int) -> list[int]:
        """The results that may yet be named or compared, here or through their partners."""
        own, other = self._wanted(side), self._wanted(1 - side)
        partners = self._partners[1 - side]
        return sorted(own.union(partners[result] for result in other if result in partners))

    def _wanted(self, side: int) -> set[int]:
        run = self.runs[side]
        in_reach = range(max(len(run.sites) - self._reach, 0), len(run.sites))
        pending = run.detectors[self._compared_detectors :]
        return set(in_reach).union(*self._waiting[side].values(), *pending)

    def _records(self, side: int, ranks: list[dict[int, int]]) -> Hashable:
        """The live results and the detectors not yet compared. How old each is does not matter."""
        run, partners = self.runs[side], self._partners[side]
        self._budget.spend(10 + len(ranks[side]) * (2 + len(run.observables)))
        results = [
            (
                ranks[1 - side][partners[result]] if result in partners else run.sites[result],
                frozenset(k for k, members in run.observables.items() if result in members),
            )
            for result in ranks[side]
        ]
        pending = run.detectors[self._compared_detectors :]
        detectors = [frozenset(ranks[side][result] for result in members) for members in pending]
        return tuple(results), tuple(detectors)
