"""Trying ways to give two circuits the same detectors, and what to say if none works."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import replace

from ....terms.budget import Budget, OverBudget
from ....terms.instructions import target_name
from ...operation.behaviour import Pairing
from ...pair import Pair
from ...renumbering import Renumbering, Stretch
from ...verdict import Result
from .declarations import Declarations, Parities
from .redeclaring import redeclared
from .spans import Unspanned, carried_over, rank, unspanned

_CHOICE = (
    "A pass that finds detectors anew cannot tell one from its sum with an observable. If that is "
    "all that differs, fuzz it --without OBSERVABLE_INCLUDE."
)
# The first side's basis is used, unless its model would be so much the larger.
_MUCH_DENSER = 1.5
_MAX_TRIALS = 50


class Attempts:
    def __init__(self, pair: Pair, a: Declarations, b: Declarations, budget: Budget) -> None:
        assert pair.circuits is not None
        self.pair, self.circuits, self.sides, self.budget = pair, pair.circuits, (a, b), budget
        self._tried: dict[Hashable, Pair] = {}
        self._missing: Unspanned | None = None

    def pairing(self, pairing: Pairing) -> Pair | None:
        """The sides in one basis, if they span the same under this pairing of their results."""
        a, b = self.sides
        if missing := unspanned(a, b, pairing, self.budget):
            self._missing = self._missing or missing
            return None
        sizes = [sum(map(len, side.parities.detectors)) for side in self.sides]
        ways = [(1, pairing), (0, {there: here for here, there in pairing.items()})]
        for at, way in ways[:: -1 if sizes[0] > _MUCH_DENSER * sizes[1] else 1]:
            if matched := self._redeclared(at, carried_over(self.sides[1 - at].parities, way)):
                return matched
        raise OverBudget

    def declaring(self, wanted: Parities) -> Pair:
        """The sides, with these declarations in the second."""
        if (matched := self._redeclared(1, wanted)) is None:
            raise OverBudget
        return matched

    def _redeclared(self, at: int, wanted: Parities) -> Pair | None:
        key = at, _spelling(wanted)
        if key not in self._tried:
            own, other = self.sides[at], self.sides[1 - at]
            is_in_place = [c.detectors for c in own.loops] == [c.detectors for c in other.loops]
            if is_in_place and _spelling(wanted) == _spelling(own.parities):
                self._tried[key] = self.pair
            elif len(self._tried) >= _MAX_TRIALS:
                raise OverBudget
            elif found := redeclared(self.circuits[at], own, other, wanted):
                circuit, moves = found
                moves = moves if at else [Stretch(new, old, length) for old, new, length in moves]
                order = Renumbering.around(moves) if moves else None
                a, b = (self.pair.a, circuit) if at else (circuit, self.pair.b)
                name = self.circuits[1 - at].name
                line = (
                    f"The detectors span the same parities. Both sides are given those of {name}."
                )
                self._tried[key] = replace(
                    self.pair, a=a, b=b, renumbering=order, written=self.circuits, witness=(line,)
                )
        return self._tried.get(key)

    @property
    def ranks(self) -> tuple[int, int]:
        a, b = (rank(side, self.budget) for side in self.sides)
        return a, b

    def failure(self) -> Result | Pair:
        """Once nothing is left to try: a doubt, or else the difference in the likeliest pairing."""
        if tried := list(self._tried.values()):
            return next((t for t in tried if t.trial.verdict == "undecided"), tried[0])
        assert self._missing is not None
        result = self._unspanned(self._missing, ranks := self.ranks)
        if self.pair.fuzzing and ranks[0] == ranks[1] and self.sides[0].parities.observables:
            return replace(result, notes=(_CHOICE,))
        return result

    def _unspanned(self, missing: Unspanned, ranks: tuple[int, int]) -> Result:
        a, b = (circuit.name for circuit in self.circuits)
        own, other = (b, a) if missing.side else (a, b)
        side = self.sides[missing.side]
        parity = " xor ".join(side.words(missing.members)) or "no result"
        if missing.target < 0:
            target, members = target_name(missing.target), self.sides[1].parities.observables
            theirs = " xor ".join(self.sides[1].words(members.get(~missing.target, ())))
            lines = f"{target} is {parity} in {a}", f"{target} is {theirs or 'no result'} in {b}"
            reason = f"{target} differs by more than a sum of detectors"
            return Result("different", "basis", reason, witness=lines)
        target = target_name(side.detector_number(missing.target))
        reason = f"the spans differ: {target} of {own} is no sum of detectors of {other}"
        where = f"{own}:{line}" if (line := side.lines[missing.target]) else own
        spanned = f"independent detectors: {ranks[0]:,} in {a}, {ranks[1]:,} in {b}"
        witness = f"{where}  {target} is {parity}", *([] if side.loops else [spanned])
        return Result("different", "basis", reason, witness=witness)


def _spelling(parities: Parities) -> Hashable:
    observables = (
        (k, frozenset(members)) for k, members in parities.observables.items() if members
    )
    return tuple(parities.detectors), frozenset(observables)
