"""Which results stand for which, when the likely pairings fail.

If both circuits measure the same operators, a result stands for one of the same operator. If not,
gates have changed too, and less and less can be asked of a pairing.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Callable, Hashable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cached_property

from ....terms.budget import Budget, OverBudget
from ....terms.errors import TooLarge
from ....terms.gates import is_channel, makes_results
from ....terms.model import Circuit
from ....terms.targets import is_result
from ....terms.text.circuits import Site, qubits_named
from ....terms.text.syntax import Statement, rewritten, walk, without
from ...circuits.extraction import has_errors
from ...operation import comparison as operation
from ...pair import Pair
from ...verdict import Result
from ..noise import readings
from .attempts import Attempts
from .declarations import Declarations
from .invariants import NO_FEATURES, Coordinates, Features, features_of
from .operators import measured
from .rebasing import Rebasing
from .spans import paired_by, places_in_loops

# For each side: the kind of each result, or None for one that needs no partner.
_Kinds = list[list[Hashable]]
_UNCLEAR = Result(
    "undecided",
    "basis",
    "the circuits measure other things, and it is not clear which stand for which",
)


class Search:
    def __init__(self, attempts: Attempts, budget: Budget) -> None:
        self._attempts, self._budget = attempts, budget
        self._pair, self._sides = attempts.pair, attempts.sides
        self._with_operation = "operation" in self._pair.options.same
        # Why the lack of a pairing would prove nothing.
        self._doubt: Result | None = None

    def outcome(self) -> Result | Pair:
        if matched := self._as_numbered() or self._matched():
            return matched
        return self._attempts.failure() if self._doubt is None else self._doubt

    def _as_numbered(self) -> Pair | None:
        """If the declarations agree as they stand, the results may be paired to suit them."""
        a, b = self._attempts.circuits
        if a.native.num_detectors != b.native.num_detectors or not self._pair.trial:
            return None
        same = operation.compare(replace(self._pair, explain=False))
        if same.verdict == "undecided":
            self._doubt = same
        return self._pair if same or (not self._is_certain and self._share_errors()) else None

    def _share_errors(self) -> bool:
        """As numbered. The trial has shown that only if the model is asked for."""
        pair = self._pair
        if "model" not in pair.options.relations:
            pair = replace(pair, options=replace(pair.options, same=("model",), also=()))
        return has_errors(self._attempts.circuits[0]) and bool(pair.trial)

    def _matched(self) -> Pair | None:
        a, b = self._sides
        ranks = self._attempts.ranks
        # Where a repeated measurement is dropped, the detector between the two goes with it.
        if ranks[0] != ranks[1] and (self._is_certain or not self._measure_all(set)):
            return None
        by_operator = paired_by(a, b, *(dict(enumerate(own)) for own in self._operators))
        found = self._attempts.pairing(by_operator) if self._is_certain else None
        if found and found.trial:
            return found
        # In a symmetric circuit, exchanging qubits leaves the same operators to be measured.
        # With its targets sorted too, that shows only in noise and detectors that move together.
        circuits = self._attempts.circuits
        may_be_renamed = not self._with_operation and (
            _meet_qubits_unalike(*circuits) or (not found and _exchange_histories(*circuits))
        )
        are_distinct = all(len(set(own)) == len(own) for own in self._operators)
        if (
            self._is_certain and are_distinct and not may_be_renamed
        ) or self._differ_in_any_basis():
            return None
        by_site, any_result = self._kinds(lambda site: site), self._kinds(lambda site: True)
        if self._is_certain:
            found = None if are_distinct else self._among(self._operators)
            with suppress(OverBudget):
                self._doubt_if(not found and may_be_renamed and self._among(any_result))
            return found
        if Counter(a.sites) == Counter(b.sites) and not self._with_operation:
            found = self._among(by_site)
            self._doubt_if(not found and self._among(any_result))
            return found
        is_renaming = Counter(map(len, a.sites)) == Counter(map(len, b.sites))
        if is_renaming or "model" not in self._pair.options.relations or self._with_operation:
            found = self._among(any_result)
            self._doubt_if(not (found or self._with_operation) and self._unpaired())
            return found
        return self._unpaired()

    def _doubt_if(self, is_explained: object) -> None:
        """A pairing that is too far-fetched to accept still keeps a pass from blame."""
        if is_explained:
            self._doubt = _UNCLEAR

    @cached_property
    def _operators(self) -> _Kinds:
        names: dict[Hashable, int] = {}
        sides = zip(self._attempts.circuits, self._sides, strict=True)
        return [measured(c.program, side, names, self._attempts.budget) for c, side in sides]

    @cached_property
    def _is_certain(self) -> bool:
        return self._measure_all(Counter)

    def _measure_all(self, collected: type[set[Hashable] | Counter[Hashable]]) -> bool:
        """Whether each side measures every operator whose result the other uses."""
        return all(
            Counter(collected(own[result] for result in side.parities.used)) <= Counter(other)
            for side, own, other in zip(
                self._sides, self._operators, self._operators[::-1], strict=True
            )
        )

    def _kinds(self, kind_of: Callable[[Site], Hashable]) -> _Kinds:
        return [list(map(kind_of, side.sites)) for side in self._sides]

    def _differ_in_any_basis(self) -> bool:
        if self._with_operation:
            a, b = map(_undeclared, self._attempts.circuits)
            same = operation.compare(replace(self._pair, a=a, b=b, explain=False))
            if same.verdict == "different":
                return True
        tolerance = self._pair.options.tolerance
        with suppress(OverBudget, TooLarge):
            for noise in readings(self._pair, Budget(self._budget.steps)):
                counts = [Counter[float](), Counter[float]()]
                for own, census in zip(counts, noise.census(tolerance), strict=True):
                    for (p, _, _), number in census.items():
                        own[p] += number
                if counts[0] == counts[1] or not noise.is_canonical(tolerance):
                    return False
            return True
        return False

    def _among(self, kinds: _Kinds) -> Pair | None:
        return next((matched for matched in self._candidates(kinds) if matched.trial), None)

    def _unpaired(self) -> Pair | None:
        """Results may have been split or merged, and then only the distributions can be paired."""
        if (matched := next(self._candidates(self._kinds(lambda site: None)), None)) is None:
            return None
        self._doubt_if(not matched.trial)
        return matched if matched.trial else None

    def _candidates(self, kinds: _Kinds) -> Iterator[Pair]:
        a, b = self._attempts.circuits
        coordinates = Coordinates(a.program + b.program)
        rebasing = Rebasing([side.parities for side in self._sides], coordinates, self._budget)
        sides = zip(kinds, self._sides, strict=True)
        pinned = [dict(enumerate(own)) | places_in_loops(side) for own, side in sides]
        for features in self._features(coordinates):
            yield from map(self._attempts.declaring, rebasing.candidates(pinned, features))

    def _features(self, coordinates: Coordinates) -> Sequence[Sequence[Features]]:
        """Those of what stands outside the long loops, if no detector ties that to a loop."""
        pair = self._pair
        if any(loop.detectors for loop in self._sides[0].loops):
            if any(map(_reaches_across, self._sides)):
                return [NO_FEATURES]
            a, b = map(_outside, self._attempts.circuits, self._sides)
            pair = replace(pair, a=a, b=b)
        with suppress(OverBudget, TooLarge):
            return list(features_of(pair, coordinates, Budget(self._budget.steps // 2)))
        return [NO_FEATURES]


def _meet_qubits_unalike(a: Circuit, b: Circuit) -> bool:
    in_a, in_b = _qubits_as_met(a), _qubits_as_met(b)
    shared = set(in_a) & set(in_b)
    return [q for q in in_a if q in shared] != [q for q in in_b if q in shared]


def _exchange_histories(a: Circuit, b: Circuit) -> bool:
    of_a, of_b = _histories(a), _histories(b)
    return of_a != of_b and Counter(of_a.values()) == Counter(of_b.values())


def _histories(circuit: Circuit) -> dict[int, Hashable]:
    """For each qubit, how often each gate or channel is written on it."""
    seen: dict[int, Counter[Hashable]] = defaultdict(Counter)
    for s in walk(circuit.program):
        for qubit in qubits_named(s) if s.body is None else ():
            seen[qubit][s.name, s.args] += 1
    return {qubit: frozenset(counts.items()) for qubit, counts in seen.items()}


def _qubits_as_met(circuit: Circuit) -> list[int]:
    """In the order in which gates, resets and coordinates first name them."""
    lines = (s for s in walk(circuit.program) if s.body is None)
    gates = (s for s in lines if not (is_channel(s.name) or makes_results(s.name)))
    return list(dict.fromkeys(qubit for s in gates for qubit in qubits_named(s)))


def _undeclared(circuit: Circuit) -> Circuit:
    def without_results(s: Statement) -> list[Statement]:
        words = tuple([word for word in s.targets if not is_result(word)])
        return [s._replace(targets=words) if s.name == "OBSERVABLE_INCLUDE" else s]

    return circuit.with_program(rewritten(without(circuit.program, "DETECTOR"), without_results))


def _reaches_across(side: Declarations) -> bool:
    """Whether a detector outside the loops names a result inside them, or the other way round."""
    results, detectors = places_in_loops(side), {d for c in side.loops for d in c.detectors}
    return any(
        (result in results) != (index in detectors)
        for index, members in enumerate(side.parities.detectors)
        for result in members
    )


def _outside(circuit: Circuit, side: Declarations) -> Circuit:
    """With empty detectors in place of those of the loops, as many as were read."""
    program = list(circuit.program)
    for loop in reversed(side.loops):
        empty = [Statement("DETECTOR")] * len(loop.detectors)
        program[loop.at : loop.at + 1] = [*without((program[loop.at],), "DETECTOR"), *empty]
    return circuit.with_program(tuple(program))
