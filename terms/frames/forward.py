"""From the start of a circuit to its end: which results and Paulis are random."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable
from typing import Self

from ..gates import (
    FEEDBACK_AXES,
    action_of,
    arity,
    basis_of,
    is_reset,
    makes_results,
)
from ..targets import Factors, factors_of, has_bits, is_bit, is_result, number_in
from ..text.syntax import Statement, repeat_count
from .base import Frames, Words, feedback_of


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
        if name not in FEEDBACK_AXES or not has_bits(words):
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
