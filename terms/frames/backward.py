"""From the end of a circuit to its start: which outputs each event flips."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence

from ..gates import (
    CORRELATED_ERRORS,
    READOUTS,
    action_of,
    basis_of,
    is_reset,
    makes_results,
)
from ..targets import Factors, Pauli, is_bit, is_result, number_in, pauli_of, qubit_of
from ..text.circuits import applications
from ..text.syntax import Statement
from .base import Frames, Members, feedback_of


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
