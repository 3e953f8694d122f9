"""Saying where two circuits part, in words that can be checked with Stim."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, replace

from ...terms.gf2 import bits_of
from ...terms.instructions import target_name
from ..verdict import Reason, Result
from .behaviour import Behaviour, Declared, Flow
from .paulis import letters_of
from .reasons import DeclaredDifferently, FlowOfOneSide

# Stim reads no longer lookback. It takes an index from the start too.
_MAX_LOOKBACK = (1 << 24) - 1


def different(reason: Reason | str, *witness: str) -> Result:
    return replace(Result.on("operation", "different", reason), witness=witness)


@dataclass(frozen=True)
class Wording:
    names: tuple[str, str]
    # How many results each whole circuit records.
    totals: tuple[int, int]

    def of(self, found: Flow | Declared, a: Behaviour, b: Behaviour, skipped: int = 0) -> Result:
        if isinstance(found, Flow):
            return self._flow(found, (a, b))
        return self._declared(found, (a, b), skipped)

    def _records(
        self, sides: tuple[Behaviour, ...], side: int, results: Iterable[int]
    ) -> list[str]:
        total, numbers = self.totals[side], sides[side].run.numbers
        return [
            f"rec[{number - total if total - number <= _MAX_LOOKBACK else number}]"
            for number in sorted(numbers[result] for result in results)
        ]

    def _flow(self, flow: Flow, sides: tuple[Behaviour, ...]) -> Result:
        holder, other = self.names[flow.side], self.names[1 - flow.side]
        wires = sides[flow.side].run.wires
        qubits, letters = list(wires.qubits), letters_of(flow.pauli)
        before = "*".join(f"{p}{qubits[at]}" for at, p in letters.items() if at < len(qubits))
        after = "*".join(
            f"{p}{qubits[at - len(qubits)]}" for at, p in letters.items() if at >= len(qubits)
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
        bits = list(wires.bits)
        if sweeps := [f"sweep[{bits[at - 1]}]" for at in bits_of(flow.given & ~1)]:
            reason = replace(reason, proviso="some sweep bits")
            lines.append(f"in {holder}, its sign is inverted by {' xor '.join(reversed(sweeps))}")
        elif flow.partners is not None and bits:
            reason = replace(reason, proviso="one sweep bit")
        return different(reason, *lines)

    def _declared(self, found: Declared, sides: tuple[Behaviour, ...], skipped: int) -> Result:
        target = found.target
        lines = [
            f"{' xor '.join(self._records(sides, side, members)) or 'no result'} in {name}"
            + self._line(sides[side], members, target)
            for side, (name, members) in enumerate(zip(self.names, found.members, strict=True))
            if members is not None
        ]
        if target is None:
            return different(f"a detector of {self.names[0]} is not in {self.names[1]}", *lines)
        name = target_name(target + skipped if target >= 0 else target)
        reason = DeclaredDifferently(name)
        lookbacks = {line.rpartition(" in ")[0] for line in lines}
        alike = ["They read alike, but the results are recorded in another order."]
        return different(
            reason, *(f"{name} is {line}" for line in lines), *alike * (len(lookbacks) < len(lines))
        )

    @staticmethod
    def _line(side: Behaviour, members: frozenset[int], target: int | None) -> str:
        run = side.run
        if (target is not None and target < 0) or members not in run.detectors:
            return ""
        is_own = target is not None and run.detectors[target:][:1] == [members]
        line = run.detector_lines[target or 0 if is_own else run.detectors.index(members)]
        return f", line {line}" if line else ""
