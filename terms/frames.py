"""Pushing many Paulis through a circuit at once, signs aside.

The Paulis are stored by qubit: the set of those with an X there, and the set of those with a Z.
A set is the bits of an int, or a frozenset where its members are few and far apart.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from typing import Generic, Protocol, Self, TypeVar

from .gates import (
    CORRELATED_ERRORS,
    FEEDBACK_AXES,
    READOUTS,
    action_of,
    arity,
    basis_of,
    is_reset,
    makes_results,
    mixing,
)
from .targets import Factors, Pauli, factors_of, is_bit, is_result, number_in, pauli_of, qubit_of
from .text.circuits import applications
from .text.syntax import Statement, repeat_count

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


class BackwardFrames(Frames[Members], ABC):
    """The Pauli that each output measures, at a point that moves from the end to the start.

    It grows at the measurements that the output reads, and ends at resets. An error flips the
    outputs whose Paulis it anticommutes with. A subclass says what the outputs are, and takes note.
    """

    def __init__(self, empty: Callable[[], Members], results: int) -> None:
        super().__init__(empty)
        # How many results come before this point; and who reads each, by its place in the record.
        self.results = results
        self.readers: dict[int, Members] = {}
        # The later members of the chain of correlated errors that the point is in.
        self._chain: list[tuple[Members, float]] = []

    @abstractmethod
    def output_of(self, readout: Statement) -> Members:
        """Called once for each run of a `DETECTOR` or an `OBSERVABLE_INCLUDE`, the last first."""

    @abstractmethod
    def on_random(self, outputs: Members) -> None:
        """A reset or a measurement flips these outputs together, with probability 1/2."""

    @abstractmethod
    def on_noise(self, statement: Statement, flips: Sequence[Members]) -> None:
        """What each part of a channel flips (see `gates.cases_of`), or what a wrong result does."""

    @abstractmethod
    def on_chain(self, first: Statement, flips: Sequence[Members], args: Sequence[float]) -> None:
        """What an `E` and each of its `ELSE_CORRELATED_ERROR`s flips."""

    def on_sweep(self, bit: int, outputs: Members) -> None:
        """Setting this sweep bit flips these outputs."""

    def absorb(self, pauli: Pauli, outputs: Members) -> None:
        """These outputs measure this Pauli as well. Override it to follow signs."""
        self.multiply(pauli.factors, outputs)

    def undo_gate(self, name: str, qubits: Sequence[int]) -> None:
        """One application of a unitary gate. Override it to follow signs."""
        self.conjugate(name, qubits, inverse=True)

    def undo(self, statement: Statement) -> None:
        """One instruction that is no block."""
        name, action = statement.name, action_of(statement.name)
        if action == "unitary":
            for words in reversed(applications(statement)):
                if words[0].isdigit() and words[-1].isdigit():
                    self.undo_gate(name, [*map(int, words)])
                elif feedback := feedback_of(name, words):
                    self._control(*feedback)
        elif name in READOUTS:
            self._readout(statement)
        elif name in CORRELATED_ERRORS:
            self._correlated_error(statement)
        elif action == "channel":
            self._channel(statement)
        elif action == "rotation":
            for word in reversed(statement.targets):
                factors, phase = pauli_of((word,))
                turned = Pauli(factors, (phase + (3 if name == "SPP" else 1)) % 4)
                self.absorb(turned, self.anticommuting(factors))
        elif action != "annotation":
            self._collapse(statement)

    def reach_start(self) -> None:
        """Every qubit starts as a reset leaves it."""
        for qubit in list(self.xs):
            if self.xs[qubit]:
                self.on_random(self.xs[qubit])

    def read(self, place: int, outputs: Members) -> None:
        self.readers[place] = self.readers.get(place, self.none) ^ outputs

    def _last_result(self) -> Members:
        self.results -= 1
        return self.readers.pop(self.results, self.none)

    def _readout(self, statement: Statement) -> None:
        output = self.output_of(statement)
        for word in reversed(statement.targets):
            if is_bit(word):
                self.read(self.results + number_in(word), output)
            else:
                self.absorb(pauli_of((word,)), output)

    def _control(self, bit: str, applied: Factors) -> None:
        if is_result(bit):
            self.read(self.results + number_in(bit), self.anticommuting(applied))
        else:
            self.on_sweep(number_in(bit), self.anticommuting(applied))

    def _collapse(self, statement: Statement) -> None:
        name, basis = statement.name, basis_of(statement.name)
        for words in reversed(applications(statement)):
            pauli = Pauli((), 2 * int(words[0])) if name == "MPAD" else pauli_of(words, basis)
            if random := self.anticommuting(pauli.factors):
                self.on_random(random)
            if is_reset(name):
                self.clear(pauli.factors[0][1])
            if makes_results(name) and (readers := self._last_result()):
                if statement.args:
                    self.on_noise(statement, (readers,))
                self.absorb(pauli, readers)

    def _channel(self, statement: Statement) -> None:
        is_heralded = makes_results(statement.name)
        for words in reversed(applications(statement)):
            flips = [side[q] for q in map(qubit_of, words) for side in (self.zs, self.xs)]
            self.on_noise(statement, [*flips, self._last_result()] if is_heralded else flips)

    def _correlated_error(self, statement: Statement) -> None:
        flips = self.anticommuting(pauli_of(statement.targets).factors)
        self._chain.append((flips, statement.args[0]))
        if statement.name == "E":
            self.on_chain(statement, *zip(*reversed(self._chain), strict=True))
            self._chain = []
