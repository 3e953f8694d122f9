"""What is deterministic in a circuit: Paulis on its qubits, and parities of its results."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from functools import reduce
from operator import or_

from ...terms.frames import ForwardFrames
from ...terms.gates import ANNOTATIONS, gates, is_channel, makes_results
from ...terms.gf2 import Span, ones, zero_sums
from ...terms.targets import Factors, multiplied, pauli_word
from ...terms.text.circuits import applications
from ...terms.text.syntax import Statement

_LOOKBACK = 12
_MEASURING = frozenset(filter(makes_results, gates()))
_INERT = ANNOTATIONS.union(filter(is_channel, gates())) - _MEASURING


class StabiliserFrames(ForwardFrames):
    def __init__(self) -> None:
        super().__init__()
        # For each statement that measures, by identity: the record's length after each run of it.
        self._visits: dict[int, list[int]] = defaultdict(list)

    def do(self, statement: Statement) -> None:
        if statement.name not in _INERT:
            ForwardFrames.do(self, statement)
        if statement.name in _MEASURING and statement.targets:
            self._visits[id(statement)].append(len(self.records))

    def stabilisers(self, qubits: Sequence[int], *, given_records: bool = True) -> list[Factors]:
        """Generators of the Paulis on these qubits whose value is known, lightest first."""
        known = [*filter(None, self.records[-_LOOKBACK:])] if given_records else []
        singles = [(letter, qubit) for qubit in qubits for letter in "ZX"]
        vectors = known + [part[qubit] for qubit in qubits for part in (self.xs, self.zs)]
        chosen = filter(None, [combination >> len(known) for combination in zero_sums(vectors)])
        found = [multiplied([singles[at] for at in ones(mask)]).factors for mask in chosen]
        return sorted(found, key=len)

    def checks(self, statement: Statement) -> list[list[int]]:
        """Lookbacks, from just after the statement, that make a detector on every run of it."""
        visits = self._visits.get(id(statement))
        if not visits:
            return []
        made = len(applications(statement))
        # Each result's bits on every run, side by side, from the latest result backwards.
        stacked = self.records[max(visits[0] - made - _LOOKBACK, 0) : visits[0]][::-1]
        for end in visits[1:]:
            recent = reversed(self.records[end - len(stacked) : end])
            stacked = [
                old << self.variables | new for old, new in zip(stacked, recent, strict=True)
            ]
        found = []
        for own in range(made, 0, -1):
            if not stacked[own - 1]:
                found.append([own])
                continue
            # The nearest earlier results first, so that it uses the nearest.
            earlier = stacked[own : own + _LOOKBACK]
            if stacked[own - 1] & ~reduce(or_, earlier, 0):
                continue  # it has a random bit of its own, as most results do
            span = Span()
            for at, form in enumerate(earlier):
                if form and span.add(form, 1 << at) is None:
                    left, used = span.reduced(stacked[own - 1])
                    if not left:
                        found.append([own, *(own + 1 + at for at in ones(used))])
                        break
        return found


def measurement_of(pauli: Factors) -> Statement:
    if len(pauli) == 1:
        return Statement("M" + pauli[0][0].strip("Z"), (), (str(pauli[0][1]),))
    return Statement("MPP", (), (pauli_word(pauli),))
