"""A circuit's detectors and observables, as parities of its results."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import NamedTuple

from ....terms.budget import Budget, OverBudget
from ....terms.gates import READOUTS
from ....terms.targets import MAX_LOOKBACK, lookbacks, result_words
from ....terms.text.circuits import Site, detectors_made, records_made, sites_of
from ....terms.text.loops import in_order, unrolled_length
from ....terms.text.syntax import Program, Statement

# A lookback of more than this is taken to pass over a long loop.
NEAR = 10_000


class Parities(NamedTuple):
    """The results in each detector and observable."""

    detectors: list[frozenset[int]]
    observables: dict[int, set[int]]

    @property
    def used(self) -> list[int]:
        return sorted(frozenset[int]().union(*self.detectors, *self.observables.values()))


class CutLoop(NamedTuple):
    """A long loop that is read with fewer iterations."""

    # Where it stands in the program, and what it makes in the iterations that are read.
    at: int
    results: range
    detectors: range
    skipped_results: int
    skipped_detectors: int
    # Only so many of its last results may be named from outside.
    tail: int


@dataclass
class Declarations:
    """Results and detectors are numbered without those of the iterations that are cut out."""

    # The qubits that each result is of.
    sites: list[Site] = field(default_factory=list)
    parities: Parities = field(default_factory=lambda: Parities([], defaultdict(set)))
    lines: list[int] = field(default_factory=list)
    loops: list[CutLoop] = field(default_factory=list)

    @classmethod
    def of(
        cls,
        program: Program,
        budget: Budget,
        cut: dict[int, Statement] | None = None,
        tail: int = 0,
    ) -> Declarations:
        """`cut` has shorter loops to be read in place of those that stand there."""
        found, cut = cls(), cut or {}
        for at, statement in enumerate(program):
            results, detectors = len(found.sites), len(found.lines)
            read = readouts_of((cut.get(at, statement),))
            budget.spend(2 * unrolled_length(read))
            for instruction in in_order(read):
                found._read(instruction, budget)
            if at in cut:
                made = range(results, len(found.sites)), range(detectors, len(found.lines))
                skipped = (
                    records_made(statement) - len(made[0]),
                    detectors_made(statement) - len(made[1]),
                )
                found.loops.append(CutLoop(at, *made, *skipped, tail))
        return found

    def _read(self, statement: Statement, budget: Budget) -> None:
        budget.spend(len(statement.targets))
        if statement.name not in READOUTS:
            self.sites += sites_of(statement)
            return
        members: set[int] = set()
        for back in lookbacks(statement.targets):
            members ^= {len(self.sites) - back if back <= NEAR else self._far_back(back)}
        if statement.name == "DETECTOR":
            self.parities.detectors.append(frozenset(members))
            self.lines.append(statement.line)
        else:
            self.parities.observables[int(statement.args[0])] ^= members

    def _far_back(self, back: int) -> int:
        result = len(self.sites) - back
        for loop in reversed(self.loops):
            if result < loop.results.stop - loop.tail and loop.skipped_results:
                result += loop.skipped_results
                if result >= loop.results.start:
                    raise OverBudget
        return result

    def words(self, members: Iterable[int], end: int | None = None) -> tuple[str, ...]:
        """Results as seen from the end of the circuit, or from where so many have been made."""
        end = len(self.sites) if end is None else end
        return result_words(self._lookback(result, end) for result in sorted(members))

    def can_name(self, members: Iterable[int], end: int) -> bool:
        return all(0 < self._lookback(result, end) <= MAX_LOOKBACK for result in members)

    def _lookback(self, result: int, end: int) -> int:
        passed = (
            loop for loop in self.loops if result < loop.results.stop - loop.tail <= end - loop.tail
        )
        return end - result + sum(loop.skipped_results for loop in passed)

    def detector_number(self, index: int) -> int:
        """The index that the circuit has for a detector."""
        return index + sum(c.skipped_detectors for c in self.loops if c.detectors.stop <= index)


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
            outline += sites_of(statement)
    return outline
