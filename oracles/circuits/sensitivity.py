"""The signed Pauli operator that each detector and observable measures, at one point in time.

Going back through a circuit, an operator grows at the measurements that its target includes, and
ends at resets. It is stored by qubit: the targets whose operator has an X there, and a Z.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Sequence
from functools import cache, lru_cache
from typing import NamedTuple

import stim

from ...terms.text.circuits import gates

TargetSet = frozenset[int]
NONE: TargetSet = frozenset()
# X is 1, Z is 2 and Y is 3.
LETTERS = {"X": 1, "Z": 2, "Y": 3}
# The pairs of letters whose product is i times the third, and not -i times.
_CYCLIC = {(1, 3), (3, 2), (2, 1)}


class Pauli(NamedTuple):
    """i to the power of `phase`, times a letter on each of some qubits."""

    letters: tuple[tuple[int, int], ...]
    phase: int = 0


@lru_cache(maxsize=1 << 14)
def pauli_of(words: tuple[str, ...]) -> Pauli:
    """The product of words such as `!X0*Z1` and `Y2`, in order."""
    letters: dict[int, int] = {}
    phase = 0
    for factor in filter(None, "*".join(words).split("*")):
        bare = factor.lstrip("!")
        qubit, new = int(bare[1:]), LETTERS[bare[0]]
        old = letters.get(qubit, 0)
        phase += 2 * (bare != factor)
        if old not in (0, new):
            phase += 1 if (old, new) in _CYCLIC else 3
        letters[qubit] = old ^ new
    return Pauli(tuple([item for item in letters.items() if item[1]]), phase % 4)


class Sensitivity:
    def __init__(self) -> None:
        self.xs: dict[int, TargetSet] = defaultdict(frozenset)
        self.zs: dict[int, TargetSet] = defaultdict(frozenset)
        # For each result still to be reached, by its place in the record: who includes it.
        self.records: dict[int, TargetSet] = {}
        # The targets whose sign has changed, since someone last took these.
        self.flipped: set[int] = set()
        # Those whose Pauli targets do not commute, so that they have no sign.
        self.unsigned: set[int] = set()

    def flipped_by(self, pauli: Pauli) -> TargetSet:
        found = NONE
        for qubit, letter in pauli.letters:
            if letter & 1:
                found ^= self.zs[qubit]
            if letter & 2:
                found ^= self.xs[qubit]
        return found

    def include(self, record: int, targets: TargetSet) -> None:
        self.records[record] = self.records.get(record, NONE) ^ targets

    def multiply(self, targets: TargetSet, pauli: Pauli) -> None:
        """Multiply these targets' operators by the Pauli, on the right."""
        # Each target's power of i, as two binary digits.
        ones = targets if pauli.phase & 1 else NONE
        twos = targets if pauli.phase & 2 else NONE
        for qubit, letter in pauli.letters:
            x, z = self.xs[qubit] & targets, self.zs[qubit] & targets
            if x or z:
                for old, having in ((1, x - z), (2, z - x), (3, x & z)):
                    if old != letter and having:
                        twos ^= (ones & having) ^ (NONE if (old, letter) in _CYCLIC else having)
                        ones ^= having
            if letter & 1:
                self.xs[qubit] ^= targets
            if letter & 2:
                self.zs[qubit] ^= targets
        self.flipped ^= twos
        self.unsigned |= ones

    def undo(self, gate: str, qubits: Sequence[int]) -> int:
        """Go back through a unitary gate. Returns how many targets it met."""
        xs, zs = self.xs, self.zs
        before = [side[qubit] for qubit in qubits for side in (xs, zs)]
        if not any(before):
            return 0
        sums, products = _inverse_of(gate)
        for at, parts in sums:
            total = before[parts[0]]
            for part in parts[1:]:
                total = total ^ before[part]
            (zs if at & 1 else xs)[qubits[at >> 1]] = total
        for parts in products:
            common = before[parts[0]]
            for part in parts[1:]:
                common = common & before[part]
            if common:
                self.flipped ^= common
        return sum(map(len, before))

    def eliminate(self, random: TargetSet) -> int:
        """These targets are random together, so follow their parities with one of them instead.

        Returns how many qubits and results that changes.
        """
        pivot = max(random)
        x_on, z_on = (
            {q for q, held in side.items() if pivot in held} for side in (self.xs, self.zs)
        )
        operator = Pauli(tuple([(q, (q in x_on) + 2 * (q in z_on)) for q in x_on | z_on]))
        self.multiply(random, operator)
        records = [record for record, held in self.records.items() if pivot in held]
        for record in records:
            self.records[record] ^= random
        return len(operator.letters) + len(records)

    def snapshot(self, qubits: Iterable[int], detectors: int, records: int) -> object:
        """What these qubits and the record hold, counted from the given detector and result."""
        return (
            tuple([_relative(side[q], -detectors) for q in qubits for side in (self.xs, self.zs)]),
            frozenset(
                (at - records, _relative(s, -detectors)) for at, s in self.records.items() if s
            ),
        )

    def move(self, qubits: Iterable[int], detectors: int, records: int) -> None:
        for qubit in qubits:
            for side in (self.xs, self.zs):
                side[qubit] = frozenset([t + detectors if t >= 0 else t for t in side[qubit]])
        self.records = {
            at + records: frozenset([t + detectors if t >= 0 else t for t in held])
            for at, held in self.records.items()
        }


def _relative(targets: TargetSet, by: int) -> TargetSet:
    """Even for detectors and odd for observables, since a moved detector may be negative."""
    return frozenset([2 * (t + by) if t >= 0 else 2 * t + 1 for t in targets]) if targets else NONE


@cache
def _inverse_of(gate: str) -> tuple[list[tuple[int, list[int]]], list[list[int]]]:
    """Each changed bit of an operator as a sum of its old bits; its sign as a sum of products."""
    inverse = gates()[gate].tableau.inverse()
    width = 2 * len(inverse)
    images = [
        inverse(stim.PauliString("".join("_XZY"[bits >> at & 3] for at in range(0, width, 2))))
        for bits in range(1 << width)
    ]

    def has(image: stim.PauliString, at: int) -> bool:
        return image[at >> 1] in ((2, 3) if at & 1 else (1, 2))

    sums = [(at, [k for k in range(width) if has(images[1 << k], at)]) for at in range(width)]
    products = [
        [k for k in range(width) if bits >> k & 1]
        for bits in range(1 << width)
        if sum(images[part].sign == -1 for part in range(bits + 1) if part & bits == part) % 2
    ]
    return [(at, parts) for at, parts in sums if parts != [at]], products
