"""A circuit's detectors and observables, as parities of its results."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field

from ...terms.model import Circuit
from ...terms.text.circuits import READOUTS, applications, is_bit, number_in, records_made
from ...terms.text.syntax import Program, Statement, repeat_count
from ..operation.noiseless import product_of
from ..verdict import Budget


@dataclass
class Declarations:
    # The qubits that each result is of.
    sites: list[tuple[int, ...]] = field(default_factory=list)
    detectors: list[frozenset[int]] = field(default_factory=list)
    lines: list[int] = field(default_factory=list)
    observables: dict[int, set[int]] = field(default_factory=lambda: defaultdict(set))

    @classmethod
    def of(cls, circuit: Circuit, budget: Budget) -> Declarations:
        found = cls()
        found._read(readouts_of(circuit.program), budget)
        return found

    def _read(self, program: Program, budget: Budget) -> None:
        for statement in program:
            budget.spend(2 + len(statement.targets))
            if statement.body is not None:
                budget.spend(repeat_count(statement))
                for _ in range(repeat_count(statement)):
                    self._read(statement.body, budget)
            elif statement.name not in READOUTS:
                self.sites += _sites(statement)
            elif statement.name == "DETECTOR":
                self.detectors.append(self._members(statement))
                self.lines.append(statement.line)
            else:
                self.observables[int(statement.args[0])] ^= self._members(statement)

    def _members(self, statement: Statement) -> frozenset[int]:
        members: set[int] = set()
        for word in filter(is_bit, statement.targets):
            if back := number_in(word):  # Stim takes rec[-0], and reads nothing by it
                members ^= {len(self.sites) + back}
        return frozenset(members)

    def words(self, members: Iterable[int]) -> tuple[str, ...]:
        """Results as seen from the end of the circuit."""
        return tuple([f"rec[{result - len(self.sites)}]" for result in sorted(members)])


def _sites(statement: Statement) -> Iterator[tuple[int, ...]]:
    for words in applications(statement):
        qubits = {qubit for word in words for _, qubit in product_of(word).factors}
        yield () if statement.name == "MPAD" else tuple(sorted(qubits))


def readouts_of(program: Program) -> Program:
    """Only what makes or names results."""
    kept = []
    for statement in program:
        if statement.body is not None:
            if body := readouts_of(statement.body):
                kept.append(statement._replace(body=body))
        elif statement.name in READOUTS or records_made(statement):
            kept.append(statement)
    return tuple(kept)


def outline_of(program: Program) -> list[object]:
    """Equal for programs that measure the same qubits and declare the same, in like loops."""
    outline: list[object] = []
    for statement in readouts_of(program):
        name, args, targets, _, body, _ = statement
        if body is not None:
            outline.append((targets, outline_of(body)))
        elif name in READOUTS:
            outline.append((name, () if name == "DETECTOR" else args, sorted(targets)))
        else:
            outline += _sites(statement)
    return outline
