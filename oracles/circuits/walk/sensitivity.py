"""The signed Pauli operator that each detector and observable measures, at one point in time."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache

from ....terms.frames import BackwardFrames
from ....terms.gates import images, mixing
from ....terms.gf2 import ones
from ....terms.targets import CYCLIC, LETTERS, Pauli

TargetSet = frozenset[int]
NONE: TargetSet = frozenset()


class Sensitivity(BackwardFrames[TargetSet]):
    """An observable's Pauli targets multiply in the order in which they run, wherever lines end."""

    def __init__(self, results: int, with_paulis: TargetSet) -> None:
        super().__init__(frozenset, results)
        # The observables that have Pauli targets. Only their operators can fail to commute.
        self.with_paulis = with_paulis
        # The targets whose sign has changed, since someone last took these.
        self.flipped: set[int] = set()
        # Those whose operator has a factor of i for now.
        self.imaginary = NONE
        # Every qubit that an elimination has changed, wherever the random result was.
        self.mixed: set[int] = set()
        # About how many targets have been met, since someone last took this.
        self.work = 0

    def absorb(self, pauli: Pauli, outputs: TargetSet) -> None:
        # Each target's power of i, as two binary digits.
        odd = outputs if pauli.phase & 1 else NONE
        twos = outputs if pauli.phase & 2 else NONE
        for letter, qubit in pauli.factors:
            x, z = self.xs[qubit] & outputs, self.zs[qubit] & outputs
            self.work += 1 + len(self.xs[qubit]) + len(self.zs[qubit]) + len(outputs)
            for old, having in (("X", x - z), ("Z", z - x), ("Y", x & z)) if x or z else ():
                if old != letter and having:
                    twos ^= (odd & having) ^ (NONE if old + letter in CYCLIC else having)
                    odd ^= having
        self.multiply(pauli.factors, outputs)
        if odd:
            twos ^= odd & self.imaginary
            self.imaginary ^= odd
        self.flipped ^= twos

    def undo_gate(self, name: str, qubits: Sequence[int]) -> None:
        xs, zs = self.xs, self.zs
        first, last = qubits[0], qubits[-1]
        before = xs[first], zs[first], xs[last], zs[last]
        if not any(before):
            return
        sums, products = _undoing(name)
        for part, one, others in sums:
            total = before[one]
            for other in others:
                total ^= before[other]
            (zs if part & 1 else xs)[qubits[part >> 1]] = total
            self.work += len(total)
        for one, others in products:
            common = before[one]
            for other in others:
                common &= before[other]
            self.flipped ^= common

    def read(self, place: int, outputs: TargetSet) -> None:
        super().read(place, outputs)
        self.work += len(self.readers[place])

    def eliminate(self, random: TargetSet) -> None:
        """These targets are random together, so follow their parities with one of them instead.

        Signs stay right for the parities that have no random observable with Pauli targets.
        """
        pivot = max(random - self.with_paulis or random)
        x_on, z_on = (
            {q for q, held in side.items() if pivot in held} for side in (self.xs, self.zs)
        )
        factors = [(LETTERS[(q in x_on) + 2 * (q in z_on)], q) for q in sorted(x_on | z_on)]
        self.absorb(Pauli(tuple(factors)), random)
        self.mixed |= x_on | z_on
        places = [place for place, readers in self.readers.items() if pivot in readers]
        for place in places:
            self.readers[place] ^= random
        self.work += (len(self.xs) + len(self.readers)) // 4 + len(random) * len(places)


@cache
def _undoing(gate: str) -> tuple[list[tuple[int, int, list[int]]], list[tuple[int, list[int]]]]:
    """Each part that changes, as a sum of the old parts; and the sign, as a sum of products."""
    sums = [(part, ones(old)) for part, old in enumerate(mixing(gate, inverse=True))]
    negates = [negated for _, negated in images(gate, inverse=True)]
    products = [
        ones(parts)
        for parts in range(len(negates))
        if sum(negates[some] for some in range(parts + 1) if some & parts == some) % 2
    ]
    changed = [(part, old[0], old[1:]) for part, old in sums if old != [part]]
    return changed, [(one, others) for one, *others in products]
