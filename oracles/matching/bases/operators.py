"""What each result measures, however the measurement is spelt and wherever it stands.

That is its Pauli, carried back through the gates to the start and to the resets before it. Only an
earlier measurement that it does not commute with leaves a mark on it.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Hashable

from ....terms.budget import Budget
from ....terms.frames import ForwardFrames
from ....terms.gates import action_of, makes_results
from ....terms.gf2 import BITS_PER_STEP
from ....terms.targets import Factors, qubit_of
from ....terms.text.circuits import all_qubits, essentials, records_made, unrolled_cost
from ....terms.text.loops import in_order
from ....terms.text.syntax import Program
from .declarations import Declarations

# A longer loop is not followed. Its qubits leave it in states that are named after it.
_MAX_COST = 300_000


class _Origins(ForwardFrames):
    """Each variable is named after where it comes from, so that two circuits can share them."""

    def __init__(self, names: dict[Hashable, int]) -> None:
        super().__init__()
        self._names, self._uses = names, Counter[Hashable]()

    def named(self, *origin: Hashable) -> int:
        self._uses[origin] += 1
        return 1 << self._names.setdefault((origin, self._uses[origin]), len(self._names))

    def renew(self, qubit: int, cause: Hashable, letter: str = "Z") -> None:
        self.clear(qubit)
        self.multiply([(letter, qubit)], self.named(cause, qubit, "kept"))
        self.multiply([("Z" if letter == "X" else "X", qubit)], self.named(cause, qubit, "flipped"))

    def collapse(self, factors: Factors, *, reset: bool = False) -> int:
        operator = self.anticommuting(factors)
        if reset:
            self.renew(factors[0][1], "reset", factors[0][0])
        else:
            self.multiply(factors, self.named(operator))
        return operator

    def form_of(self, bit: str) -> int:
        return 0  # feedback changes only signs


def measured(
    program: Program, side: Declarations, names: dict[Hashable, int], budget: Budget
) -> list[Hashable]:
    """A value for each result. Given the same `names`, those of two circuits can be compared."""
    frames, found = _Origins(names), list[Hashable]()
    for qubit in all_qubits(program):
        frames.renew(qubit, "start")
    cut = {loop.at: len(loop.results) for loop in side.loops}
    for at, statement in enumerate(program):
        if at in cut or (statement.body and unrolled_cost((statement,)) > _MAX_COST):
            gates = tuple(s for s in statement.body or () if s.name != "DETECTOR")
            loop = frames.named(statement.targets, *essentials(gates, with_noise=False))
            found += [(loop, k) for k in range(cut.get(at, records_made(statement)))]
            for qubit in all_qubits((statement,)):
                frames.renew(qubit, loop)
            continue
        for instruction in in_order((statement,)):
            budget.spend(1 + len(instruction.targets) * (1 + len(names) // (16 * BITS_PER_STEP)))
            frames.do(instruction)
            if action_of(instruction.name) == "channel" and makes_results(instruction.name):
                found += [("herald", qubit_of(word)) for word in instruction.targets]
            else:
                found += frames.records
            frames.records.clear()
    return found
