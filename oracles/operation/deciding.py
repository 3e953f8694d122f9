"""Deciding whether two noiseless programs are the same operation."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Literal

from ...terms.text.circuits import detectors_made, records_made, unrolled_cost
from ...terms.text.syntax import Program, walk
from ..verdict import Budget, OverBudget, Result
from .behaviour import (
    Behaviour,
    Declared,
    Flow,
    Pairing,
    declared_differently,
    disagreement,
    likely_pairings,
    paired_in_order,
    unshared_flow,
)
from .lockstep import Lockstep, is_long
from .noiseless import spelling
from .paired_runs import Parted
from .piecewise import agree_piecewise
from .reordering import find_pairing
from .run import MAX_QUBITS, NoiselessRun, Wires
from .witness import Wording, different

# A step is about one gate on a few hundred qubits, so this is some ten seconds.
MAX_STEPS = 6_000_000
# Up to here unrolling is as quick as looking for a period, and always gives a witness.
_CHEAP_TO_UNROLL = 20_000
_MAX_UNROLLED = 1_000_000

SAME = Result.on("operation", "equivalent", "without their noise, the circuits do the same")
_REORDERED = replace(SAME, why=f"{SAME.reason}, with results recorded in another order")


@dataclass
class OperationCheck:
    names: tuple[str, str]
    # Gives each detector of the second side the first's index for it.
    renumber: Callable[[int], int] | None = None
    any_numbering: bool = False
    # The cross-check holds "always", which is undecided rather than unroll, against "never".
    folding: Literal["always", "never", "when long"] = "when long"
    budget: Budget = field(default_factory=lambda: Budget(MAX_STEPS))
    # Under `any_numbering`, what the last agreement took: the first side's index for each detector.
    numbering: dict[int, int] = field(default_factory=dict)

    def compare(self, a: Program, b: Program) -> Result:
        if self.renumber is None and spelling(a) == spelling(b):
            return SAME
        totals = sum(map(records_made, a)), sum(map(records_made, b))
        wording, miscount = Wording(self.names, totals), _miscount(a, b)
        cost = max(unrolled_cost(a), unrolled_cost(b))
        if miscount is not None and (cost > _CHEAP_TO_UNROLL or totals[0] == totals[1]):
            return miscount
        may_fold = self.renumber is None and miscount is None and any(map(is_long, walk(a + b)))
        is_worth_it = self.folding == "when long" and cost > _CHEAP_TO_UNROLL
        if may_fold and (is_worth_it or self.folding == "always"):
            if (result := self._folded(a, b, wording)) is not None:
                return result
            if self.folding == "always" or cost > _MAX_UNROLLED:
                reason = "the loops are too long to unroll, and fall into no step with each other"
                return Result.on("operation", "undecided", reason)
        with suppress(OverBudget):
            if 2 * cost <= self.budget.left:
                return self._unrolled(a, b, wording, miscount)
        limit = f"{self.budget.steps:,} steps and {MAX_QUBITS:,} qubits"
        reason = f"comparing the operations takes more than the limit of {limit}"
        return Result.on("operation", "undecided", reason) if miscount is None else miscount

    def _unrolled(
        self, a: Program, b: Program, wording: Wording, miscount: Result | None
    ) -> Result:
        wires, budget = Wires.of(a + b), self.budget
        here, there = (Behaviour.of(NoiselessRun(wires, budget).do(program)) for program in (a, b))
        if flow := unshared_flow(here, there, budget):
            result = wording.of(flow, here, there)
            notes = (miscount.reason.capitalize() + ".",) if miscount is not None else ()
            return replace(result, notes=notes)
        if miscount is not None:
            return miscount
        if self.any_numbering:
            here, there = _unnumbered(here), _unnumbered(there)
        elif move := self.renumber:
            there = replace(there, declared={move(t): m for t, m in there.declared.items()})
        if (pairing := self._pairing(here, there)) is None:
            return self._explained(here, there, wording)
        if self.any_numbering:
            moved = (frozenset(pairing[r] for r in members) for members in here.unnumbered)
            self.numbering = paired_in_order(
                dict(enumerate(there.unnumbered)), dict(enumerate(moved))
            )
        return _agreement(pairing)

    def _pairing(self, a: Behaviour, b: Behaviour) -> Pairing | None:
        if len(a.results) != len(b.results):
            return None
        guesses = likely_pairings(a, b)
        for pairing in sorted(guesses, key=_is_reordered):
            if disagreement(a, b, pairing, self.budget) is None:
                return pairing
        found = find_pairing(a, b, guesses[0], self.budget)
        assert found is None or disagreement(a, b, found, self.budget) is None
        return found

    def _explained(self, a: Behaviour, b: Behaviour, wording: Wording, skipped: int = 0) -> Result:
        """For sides that agree in no order. Blame the declarations if the flows can agree."""
        if len(a.results) == len(b.results):
            pairing = likely_pairings(a, b)[0]
            if isinstance(found := disagreement(a, b, pairing, self.budget), Flow):
                by_detectors = paired_in_order(a.memberships(), b.memberships())
                if isinstance(other := disagreement(a, b, by_detectors, self.budget), Declared):
                    found = other
        else:
            found = declared_differently(a, b, {})
        assert found is not None
        return wording.of(found, a, b, skipped)

    def _folded(self, a: Program, b: Program, wording: Wording) -> Result | None:
        with suppress(OverBudget):
            if agree_piecewise(a, b, Budget(self.budget.steps // 2)):
                return SAME
        for by_site in (True, False):
            with suppress(OverBudget):
                lockstep = Lockstep(a, b, Budget(self.budget.steps // 3), by_site=by_site)
                if (result := self._in_lockstep(lockstep, a, b, wording)) is not None:
                    return result
        return None

    def _in_lockstep(
        self, lockstep: Lockstep, a: Program, b: Program, wording: Wording
    ) -> Result | None:
        finished = False
        with suppress(Parted):
            lockstep.run(a, b)
            finished = True
            here, there = map(Behaviour.of, lockstep.runs)
            if flow := unshared_flow(here, there, self.budget):
                flow = flow._replace(results=None, given=0) if lockstep.has_skipped else flow
                return wording.of(flow, here, there)
            lockstep.paired.catch_up()
            pairing = lockstep.paired.pairing
            is_whole = len(pairing) == len(here.results) == len(there.results)
            if is_whole and disagreement(here, there, pairing, self.budget) is None:
                return _agreement(pairing)
        if self.any_numbering:
            return None
        here, there = lockstep.settled(finished=finished)
        if self._pairing(here, there) is None:
            return self._explained(here, there, wording, lockstep.skipped_detectors)
        return None


def _miscount(a: Program, b: Program) -> Result | None:
    for noun, count in (
        ("results", lambda program: sum(map(records_made, program))),
        ("detectors", lambda program: sum(map(detectors_made, program))),
        ("observables", _observables_declared),
    ):
        if (in_a := count(a)) != (in_b := count(b)):
            return different(f"the number of {noun} differs: {in_a:,} against {in_b:,}")
    return None


def _observables_declared(program: Program) -> int:
    indices = (int(s.args[0]) for s in walk(program) if s.name == "OBSERVABLE_INCLUDE")
    return 1 + max(indices, default=-1)


def _unnumbered(side: Behaviour) -> Behaviour:
    observables = {target: members for target, members in side.declared.items() if target < 0}
    return replace(side, declared=observables, unnumbered=side.run.detectors)


def _is_reordered(pairing: Pairing) -> bool:
    return any(here != there for here, there in pairing.items())


def _agreement(pairing: Pairing) -> Result:
    return _REORDERED if _is_reordered(pairing) else SAME
