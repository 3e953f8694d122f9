"""Deciding whether two noiseless programs are the same operation."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Literal

from ...terms.budget import Budget, OverBudget
from ...terms.limits import MAX_OPERATION_QUBITS, MAX_OPERATION_STEPS, MAX_OPERATION_UNROLLED
from ...terms.text.circuits import detectors_made, records_made, unrolled_cost
from ...terms.text.syntax import Program, walk
from ..verdict import Result
from .behaviour import (
    Behaviour,
    Pairing,
    disagreement,
    likely_pairings,
    paired_in_order,
    unshared_flow,
)
from .loops.excerpts import Excerpts, declared_so_far
from .loops.lockstep import has_long_loop
from .loops.paired_runs import PairedRuns
from .loops.piecewise import agree_piecewise, without_a_bystander
from .noiseless import spelling, with_powers
from .pauli_targets import compare_with_pauli_targets
from .reasons import SameOperation
from .reordering import find_pairing
from .run import NoiselessRun, Wires
from .wording import Wording, different

# Up to here unrolling is as quick as looking for a period, and always gives a witness.
_CHEAP_TO_UNROLL = 20_000
_LOOP_LEFT_OUT = (
    "Results and detectors are counted without a long loop that both have on other qubits."
)


@dataclass
class OperationCheck:
    names: tuple[str, str]
    # Gives each detector of the second side the first's index for it.
    renumber: Callable[[int], int] | None = None
    any_numbering: bool = False
    # The cross-check holds "always", which is undecided rather than unroll, against "never".
    folding: Literal["always", "never", "when long"] = "when long"
    budget: Budget = field(default_factory=lambda: Budget(MAX_OPERATION_STEPS))
    # Under `any_numbering`, what the last agreement took: the first side's index for each detector.
    numbering: dict[int, int] = field(default_factory=dict)

    def compare(self, a: Program, b: Program) -> Result:
        return compare_with_pauli_targets(self._compare, a, b)

    def _compare(self, a: Program, b: Program) -> Result:
        self.numbering = {}
        if self.renumber is None and spelling(a) == spelling(b):
            return _agreement()
        if self.folding != "never" and has_long_loop(a + b):
            a, b = with_powers(a), with_powers(b)
        totals = sum(map(records_made, a)), sum(map(records_made, b))
        wording, miscount = Wording(self.names, totals), _miscount(a, b)
        cost = max(unrolled_cost(a), unrolled_cost(b))
        if miscount is not None and (cost > _CHEAP_TO_UNROLL or totals[0] == totals[1]):
            return miscount
        is_worth_it = self.folding == "when long" and cost > _CHEAP_TO_UNROLL
        if miscount is None and (is_worth_it or self.folding == "always") and has_long_loop(a + b):
            if (result := self._folded(a, b, wording)) is not None:
                return result
            is_numbered = not (self.any_numbering or self.renumber)
            if rest := without_a_bystander(a, b, is_numbered=is_numbered):
                result = self._compare(*rest)
                return (
                    replace(result, notes=(_LOOP_LEFT_OUT,))
                    if result.verdict == "different"
                    else result
                )
            if self.folding == "always" or cost > MAX_OPERATION_UNROLLED:
                reason = "the loops are too long to unroll, and fall into no step with each other"
                return Result.on("operation", "undecided", reason)
        with suppress(OverBudget):
            if 2 * cost <= self.budget.left:
                return self._unrolled(a, b, wording, miscount)
        limit = f"{self.budget.steps:,} steps and {MAX_OPERATION_QUBITS:,} qubits"
        reason = f"comparing the operations takes more than the limit of {limit}"
        return Result.on("operation", "undecided", reason) if miscount is None else miscount

    def _unrolled(
        self, a: Program, b: Program, wording: Wording, miscount: Result | None
    ) -> Result:
        wires, budget = Wires.of(a + b), self.budget
        here, there = (Behaviour.of(NoiselessRun(wires, budget).run(program)) for program in (a, b))
        if flow := unshared_flow(here, there, budget):
            notes = (miscount.reason.capitalize() + ".",) if miscount is not None else ()
            return replace(wording.of(flow, here, there), notes=notes)
        if miscount is not None:
            return miscount
        if self.any_numbering:
            here, there = (
                replace(_without_detectors(side), unnumbered=side.run.detectors)
                for side in (here, there)
            )
        elif move := self.renumber:
            there = replace(there, declared={move(t): m for t, m in there.declared.items()})
        if (pairing := self._pairing(here, there)) is None:
            return wording.explained(here, there, budget)
        if self.any_numbering:
            moved = (frozenset(pairing[r] for r in members) for members in here.unnumbered)
            self.numbering = paired_in_order(
                dict(enumerate(there.unnumbered)), dict(enumerate(moved))
            )
        return _agreement([pairing], "unrolled")

    def _pairing(self, a: Behaviour, b: Behaviour) -> Pairing | None:
        guesses = likely_pairings(a, b)
        for pairing in sorted(guesses, key=_is_reordered):
            if disagreement(a, b, pairing, self.budget) is None:
                return pairing
        found = find_pairing(a, b, guesses[0], self.budget)
        assert found is None or disagreement(a, b, found, self.budget) is None
        return found

    def _folded(self, a: Program, b: Program, wording: Wording) -> Result | None:
        """Each of these can show only sameness, or only a difference."""
        steps, is_numbered = self.budget.steps, not (self.any_numbering or self.renumber)
        with suppress(OverBudget):
            if (
                not self.renumber
                and (found := agree_piecewise(a, b, Budget(steps // 3))) is not None
            ):
                return _agreement(found, object())
        for by_site in () if self.renumber else (True, False):
            with suppress(OverBudget):
                paired = PairedRuns(a, b, budget := Budget(steps // 4), by_site=by_site)
                if (pairing := paired.agreement()) is not None:
                    return _agreement([pairing], object())
                if is_numbered and not paired.has_skipped:
                    here, there = declared_so_far(paired.runs)
                    if find_pairing(here, there, {}, budget) is None:
                        return wording.explained(here, there, budget)
        with suppress(OverBudget):
            excerpts = Excerpts(a, b, budget := Budget(steps // 3))
            here, there = excerpts.exact()
            if flow := unshared_flow(here, there, budget):
                return wording.of(flow, here, there)
            if not is_numbered:
                here, there = _without_detectors(here), _without_detectors(there)
            counted = excerpts.counted([here, there])
            if find_pairing(counted[0], counted[1], {}, budget) is None:
                return wording.explained(here, there, budget)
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


def _without_detectors(side: Behaviour) -> Behaviour:
    return replace(side, declared={t: members for t, members in side.declared.items() if t < 0})


def _is_reordered(pairing: Pairing) -> bool:
    return any(here != there for here, there in pairing.items())


def _agreement(pairings: Sequence[Pairing] = (), found_by: Hashable = None) -> Result:
    """Pairings of folded runs leave results out, so each gets a `found_by` that equals no other."""
    order = found_by, *(frozenset(pairing.items()) for pairing in pairings)
    is_reordered = any(map(_is_reordered, pairings))
    return Result.on("operation", "equivalent", SameOperation(order if is_reordered else None))
