"""The signed Pauli operator that each detector and observable measures, at one point in time."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache

from ...terms.frames import BackwardFrames
from ...terms.gates import images
from ...terms.gf2 import ones
from ...terms.targets import CYCLIC, LETTERS, Pauli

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

    def absorb(self, pauli: Pauli, outputs: TargetSet) -> None:
        # Each target's power of i, as two binary digits.
        odd = outputs if pauli.phase & 1 else NONE
        twos = outputs if pauli.phase & 2 else NONE
        for letter, qubit in pauli.factors:
            x, z = self.xs[qubit] & outputs, self.zs[qubit] & outputs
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
        before = [side[qubit] for qubit in qubits for side in (self.xs, self.zs)]
        if not any(before):
            return
        for first, others in _sign_changes(name):
            common = before[first]
            for part in others:
                common = common & before[part]
            if common:
                self.flipped ^= common
        self.conjugate(name, qubits, inverse=True)

    def eliminate(self, random: TargetSet) -> int:
        """These targets are random together, so follow their parities with one of them instead.

        Signs stay right for the parities that have no random observable with Pauli targets.
        Returns how many qubits and results that changes.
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
        return len(factors) + len(places)


@cache
def _sign_changes(gate: str) -> list[tuple[int, list[int]]]:
    """Whether undoing the gate negates a Pauli, as a sum of products of the Pauli's parts."""
    negates = [negated for _, negated in images(gate, inverse=True)]
    products = [
        ones(parts)
        for parts in range(len(negates))
        if sum(negates[some] for some in range(parts + 1) if some & parts == some) % 2
    ]
    return [(first, others) for first, *others in products]
