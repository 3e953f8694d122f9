"""Pushing many Paulis through a circuit at once, signs aside.

The Paulis are stored by qubit: the set of those with an X there, and the set of those with a Z.
A set is the bits of an int, or a frozenset where its members are few and far apart.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from typing import Generic, Self, TypeVar

from .gates import FEEDBACK_AXES, action_of, arity, basis_of, is_reset, makes_results, mixing
from .targets import Factors, factors_of, is_bit, is_result, number_in
from .text.syntax import Statement, repeat_count

Members = TypeVar("Members", int, frozenset[int])
Words = Sequence[str]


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


class ForwardFrames(Frames[int]):
    """Every noiseless run at once. Each random choice is a variable, which applies some Pauli.

    A *form* is a sum of variables. It says when a result, or the sign of a Pauli, differs from
    that of a reference run. Results whose forms cancel have a parity that is deterministic.
    """

    def __init__(self, first_variable: int = 0) -> None:
        super().__init__(int)
        self.variables = first_variable
        self.zs = defaultdict(self.fresh)  # a qubit starts as a reset leaves it
        # The form of each result so far.
        self.records: list[int] = []

    def fresh(self) -> int:
        self.variables += 1
        return 1 << self.variables - 1

    def start_unknown(self, qubit: int) -> tuple[int, int]:
        """Let the qubit be in any state. Returns the variables of its X part and its Z part."""
        self.xs[qubit], self.zs[qubit] = parts = self.fresh(), self.fresh()
        return parts

    def collapse(self, factors: Factors, *, reset: bool = False) -> int:
        """The form of the result. What anticommutes with the product becomes random."""
        result = self.anticommuting(factors)
        if reset:
            self.clear(factors[0][1])
        self.multiply(factors, self.fresh())
        return result

    def form_of(self, bit: str) -> int:
        """The form of a classical control. Sweep bits are the same in every run."""
        return self.records[number_in(bit)] if is_result(bit) else 0

    def run(self, program: Iterable[Statement]) -> Self:
        for statement in program:
            if statement.body is None:
                self.do(statement)
            else:
                for _ in range(repeat_count(statement)):
                    self.run(statement.body)
        return self

    def do(self, statement: Statement) -> None:
        """One instruction that is no block."""
        name, words = statement.name, statement.targets
        action = action_of(name)
        if action == "unitary":
            self._unitary(name, words)
        elif action == "collapse":
            self._collapse_each(name, words)
        elif action == "rotation":
            for word in words:
                self.rotate(factors_of(word))
        elif makes_results(name):
            self.records += [0] * len(words)

    def _unitary(self, name: str, words: Words) -> None:
        if name not in FEEDBACK_AXES or "]" not in "".join(words):
            self.conjugate(name, map(int, words))
            return
        for pair in zip(words[::2], words[1::2], strict=False):
            if not any(map(is_bit, pair)):
                self.conjugate(name, map(int, pair))
            elif feedback := feedback_of(name, pair):
                self.multiply(feedback[1], self.form_of(feedback[0]))

    def _collapse_each(self, name: str, words: Words) -> None:
        basis, reset, is_recorded = basis_of(name), is_reset(name), makes_results(name)
        if arity(name) == 2:
            words = [f"{a}*{b}" for a, b in zip(words[::2], words[1::2], strict=False)]
        for word in words:
            form = self.collapse(factors_of(word, basis), reset=reset)
            if is_recorded:
                self.records.append(form)
