"""Saying where two circuits part, in words that can be checked with Stim."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, replace

from ...terms.budget import Budget
from ...terms.gf2 import ones
from ...terms.instructions import target_name
from ...terms.targets import MAX_LOOKBACK, pauli_word, sweep_word
from ..verdict import Reason, Result
from .behaviour import Behaviour, Declared, Flow, disagreement, likely_pairings, paired_in_order
from .reasons import DeclaredDifferently, FlowOfOneSide


def different(reason: Reason | str, *witness: str) -> Result:
    return replace(Result.on("operation", "different", reason), witness=witness)


@dataclass(frozen=True)
class Wording:
    names: tuple[str, str]
    # How many results each whole circuit records.
    totals: tuple[int, int]

    def of(self, found: Flow | Declared, a: Behaviour, b: Behaviour) -> Result:
        if isinstance(found, Flow):
            return self._flow(found, (a, b))
        return self._declared(found, (a, b))

    def explained(self, a: Behaviour, b: Behaviour, budget: Budget) -> Result:
        """For sides that agree in no order. Blame the declarations if the flows can agree."""
        if len(a.results) != len(b.results):
            for target in sorted(a.declared.keys() & b.declared.keys()):
                if len(here := a.declared[target]) != len(there := b.declared[target]):
                    return self.of(Declared(target, (here, there)), a, b)
            a, b = _recorded_in_both(a, b), _recorded_in_both(b, a)
        if isinstance(found := disagreement(a, b, likely_pairings(a, b)[0], budget), Flow):
            other = disagreement(a, b, paired_in_order(a.memberships(), b.memberships()), budget)
            found = other if isinstance(other, Declared) else found
        if found is None:
            return different("the operation differs: the results of a long loop do, in any order")
        return self.of(found, a, b)

    def _records(
        self, sides: tuple[Behaviour, ...], side: int, results: Iterable[int]
    ) -> list[str]:
        total, numbers = self.totals[side], sides[side].run.numbers
        return [
            f"rec[{number - total if total - number <= MAX_LOOKBACK else number}]"
            for number in sorted(numbers[result] for result in results)
        ]

    def _flow(self, flow: Flow, sides: tuple[Behaviour, ...]) -> Result:
        holder, other = self.names[flow.side], self.names[1 - flow.side]
        wires = sides[flow.side].run.wires
        qubits = list(wires.qubits)
        before, after = (
            pauli_word((letter, qubits[at]) for letter, at in end) for end in wires.ends(flow.pauli)
        )

        def text(records: list[str]) -> str:
            terms = [after] * bool(after) + records
            return f"{before or 1} -> {'-' * (flow.given & 1)}{' xor '.join(terms) or 1}"

        if flow.results is None:
            return different(FlowOfOneSide(holder, other, text([]), text([]), "results"), text([]))
        own = self._records(sides, flow.side, flow.results)
        lines = [text(own)]
        theirs = (
            own if flow.partners is None else self._records(sides, 1 - flow.side, flow.partners)
        )
        if theirs != own:
            lines.append(f"{other} records in another order, in which that reads {text(theirs)}")
        reason = FlowOfOneSide(holder, other, text(own), text(theirs))
        bits = list(wires.sweeps)
        if sweeps := [sweep_word(bits[at - 1]) for at in ones(flow.given & ~1)]:
            reason = replace(reason, proviso="some sweep bits")
            lines.append(f"in {holder}, its sign is inverted by {' xor '.join(sweeps)}")
        elif flow.partners is not None and bits:
            reason = replace(reason, proviso="one sweep bit")
        return different(reason, *lines)

    def _declared(self, found: Declared, sides: tuple[Behaviour, ...]) -> Result:
        target = found.target
        sums, lines = set(), []
        for side, (name, members) in enumerate(zip(self.names, found.members, strict=True)):
            if members is not None:
                sums.add(words := " xor ".join(self._records(sides, side, members)) or "no result")
                lines.append(f"{words} in {name}{self._line(sides[side], members, target)}")
        if target is None:
            return different(f"a detector of {self.names[0]} is not in {self.names[1]}", *lines)
        name = target_name(target)
        reason = DeclaredDifferently(name)
        lines = [f"{name} is {line}" for line in lines]
        if len(sums) < len(lines):
            lines.append("They read alike, but the results are recorded in another order.")
        if target < 0 and any(side.run.skipped_results for side in sides):
            lines.append("Most iterations of the long loops are left out of these.")
        return different(reason, *lines)

    @staticmethod
    def _line(side: Behaviour, members: frozenset[int], target: int | None) -> str:
        run = side.run
        detectors = zip(run.detector_lines.items(), run.detectors, strict=True)
        lines = {index: line for (index, line), own in detectors if own == members}
        line = lines.get(target or 0, min(lines.values(), default=0))
        return f", line {line}" if line and (target or 0) >= 0 else ""


def _recorded_in_both(side: Behaviour, other: Behaviour) -> Behaviour:
    """Where iterations were left out: the results whose place in the record the other has too."""
    numbers = {other.run.numbers[result] for result in other.results}
    results = {r: form for r, form in side.results.items() if side.run.numbers[r] in numbers}
    return replace(side, results=results, declared={})
