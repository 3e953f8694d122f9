"""Pushing many Paulis through a circuit at once, signs aside.

The Paulis are stored by qubit: the set of those with an X there, and the set of those with a Z.
A set is the bits of an int, or a frozenset where its members are few and far apart.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from typing import Generic, Protocol, Self, TypeVar

from ..gates import (
    FEEDBACK_AXES,
    mixing,
)
from ..targets import Factors, is_bit

Words = Sequence[str]


class _Summable(Protocol):
    def __xor__(self, other: Self, /) -> Self: ...


Members = TypeVar("Members", bound=_Summable)


class Frames(Generic[Members]):
    """The steps that are the same in both directions."""

    def __init__(self, empty: Callable[[], Members]) -> None:
        self.none: Members = empty()
        self.xs: dict[int, Members] = defaultdict(empty)
        self.zs: dict[int, Members] = defaultdict(empty)

    def anticommuting(self, factors: Factors) -> Members:
        found = self.none
        for letter, qubit in factors:
            if letter != "X":
                found ^= self.xs[qubit]
            if letter != "Z":
                found ^= self.zs[qubit]
        return found

    def multiply(self, factors: Factors, members: Members) -> None:
        for letter, qubit in factors:
            if letter != "Z":
                self.xs[qubit] ^= members
            if letter != "X":
                self.zs[qubit] ^= members

    def rotate(self, factors: Factors) -> None:
        """`SPP` or `SPP_DAG` of one product."""
        self.multiply(factors, self.anticommuting(factors))

    def clear(self, qubit: int) -> None:
        self.xs[qubit] = self.zs[qubit] = self.none

    def conjugate(self, name: str, qubits: Iterable[int], *, inverse: bool = False) -> None:
        """A unitary gate, or its inverse, on each qubit or pair in turn."""
        xs, zs, none, sums = self.xs, self.zs, self.none, mixing(name, inverse=inverse)
        if len(sums) == 2:
            to_x, to_z = sums
            for q in qubits:
                x, z = xs[q], zs[q]
                parts = none, x, z, x ^ z
                xs[q], zs[q] = parts[to_x], parts[to_z]
            return
        xa, za, xb, zb = sums
        pairs = iter(qubits)
        for a, b in zip(pairs, pairs, strict=False):
            x, z = xs[a], zs[a]
            first = none, x, z, x ^ z
            x, z = xs[b], zs[b]
            second = none, x, z, x ^ z
            xs[a], zs[a] = first[xa & 3] ^ second[xa >> 2], first[za & 3] ^ second[za >> 2]
            xs[b], zs[b] = first[xb & 3] ^ second[xb >> 2], first[zb & 3] ^ second[zb >> 2]


def feedback_of(name: str, pair: Words) -> tuple[str, Factors] | None:
    """Of a pair with a classical bit: the bit, and the Pauli it applies. None if both are bits."""
    side = int(is_bit(pair[0]))
    if is_bit(pair[side]):
        return None
    return pair[1 - side], ((FEEDBACK_AXES[name][side], int(pair[side])),)
