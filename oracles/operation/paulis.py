"""Stabilisers as ints: an X bit and a Z bit for each qubit of the input, and then the output."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable

import stim

from ...terms.gf2 import bits_of


def letters_of(pauli: int) -> dict[int, str]:
    """A stabiliser's factors."""
    codes: dict[int, int] = defaultdict(int)
    for bit in bits_of(pauli):
        codes[bit // 2] |= 1 << bit % 2
    return {place: "_XZY"[codes[place]] for place in sorted(codes)}


def product_of_flows(paulis: Iterable[int], qubits: int) -> tuple[int, bool]:
    """The product, and whether it gains a sign, as that of XX and ZZ does."""
    total, ends = 0, [stim.PauliString(qubits), stim.PauliString(qubits)]
    for pauli in paulis:
        total ^= pauli
        letters = letters_of(pauli)
        for end in (0, 1):
            ends[end] *= stim.PauliString(
                [letters.get(end * qubits + q, "_") for q in range(qubits)]
            )
    return total, ends[0].sign != ends[1].sign
