"""Whether a detector or an observable is random, and which reset or measurement makes it so."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass

from ...terms.budget import Budget, OverBudget
from ...terms.errors import InputError, TooLarge
from ...terms.frames import BackwardFrames
from ...terms.gates import action_of, makes_results
from ...terms.instructions import display_rank, target_name
from ...terms.model import Circuit
from ...terms.text.circuits import applications, detectors_made, records_made
from ...terms.text.syntax import Program, Statement, render, repeat_count
from ..circuits.extraction import require_meaning
from ..circuits.walk.propagation import events_of
from ..circuits.walk.validity import require_runnable
from ..verdict import Reason, Result
from .quoting import quoted_line

METHOD = "determinism"
_STEPS_TO_LOCATE = 500_000


@dataclass(frozen=True)
class IsRandom(Reason):
    # The first random detector; or, if none is, the first random observable, as `~index`.
    target: int

    def __str__(self) -> str:
        return f"{target_name(self.target)} is random even without noise"


def judge_randomness(circuit: Circuit) -> Result:
    """It is "equivalent" if nothing is random. InputError if the circuit cannot run."""
    require_runnable(circuit)
    fixed = Result("equivalent", METHOD, "no detector or observable is random")
    with suppress(InputError):  # Stim is quicker, but refuses some noise too, and says less
        require_meaning(circuit)
        return fixed
    try:
        events = [e for e in events_of(circuit, with_noise=False) if e.role == "random"]
    except TooLarge as error:
        return Result("undecided", METHOD, str(error))
    random = {target for event in events for target in event.placed(event.flips[0])}
    if not random:
        return fixed
    target = min(random, key=display_rank)
    try:
        search = _Search(circuit.program, target)
    except OverBudget:
        return Result("different", METHOD, IsRandom(target))
    return Result("different", METHOD, IsRandom(target), witness=search.witness(circuit))


class _Search(BackwardFrames[int]):
    """Follows one readout back, to the first thing that it does not commute with."""

    def __init__(self, program: Program, target: int) -> None:
        super().__init__(int, sum(map(records_made, program)))
        self._target, self._budget = target, Budget(_STEPS_TO_LOCATE)
        self._detectors = sum(map(detectors_made, program))
        self._lines: dict[int, None] = {}
        self._is_hit = False
        self._culprit = self._through(program)

    def witness(self, circuit: Circuit) -> tuple[str, ...]:
        name = target_name(self._target)
        declared = [quoted_line(circuit, line) for line in sorted(self._lines)]
        if self._culprit is None:
            qubit = min(qubit for qubit, has_x in self.xs.items() if has_x)
            cause = [f"It anticommutes with the state 0 in which qubit {qubit} starts, unreset."]
        else:
            noun = "measurement" if makes_results(self._culprit.name) else "reset"
            cause = [
                f"It anticommutes with the {noun} {render((self._culprit,))}, at",
                quoted_line(circuit, self._culprit.line),
            ]
        return (f"{name} is declared at", *declared, *cause)

    def _through(self, program: Program) -> Statement | None:
        """The one application of a reset or a measurement that is at fault."""
        for statement in reversed(program):
            self._budget.spend(1 + len(statement.targets))
            if statement.body is not None:
                for _ in range(self._passes_that_matter(statement.body, repeat_count(statement))):
                    self._budget.spend()
                    if culprit := self._through(statement.body):
                        return culprit
            elif action_of(statement.name) != "collapse":
                self.undo(statement)
            else:
                for words in reversed(applications(statement)):
                    self.undo(alone := Statement(statement.name, (), words, line=statement.line))
                    if self._is_hit:
                        return alone
        return None

    def _passes_that_matter(self, body: Program, count: int) -> int:
        """Those that come after a detector have no bearing on it, and are skipped."""
        if self._lines or self._target < 0:
            return count
        each = sum(map(detectors_made, body))
        skipped = min((self._detectors - 1 - self._target) // each, count) if each else count
        self._detectors -= skipped * each
        self.results -= skipped * sum(map(records_made, body))
        return count - skipped

    def output_of(self, readout: Statement) -> int:
        self._detectors -= readout.name == "DETECTOR"
        target = self._detectors if readout.name == "DETECTOR" else ~int(readout.args[0])
        if target == self._target:
            self._lines[readout.line] = None
        return int(target == self._target)

    def on_random(self, outputs: int) -> None:
        self._is_hit = True

    def on_noise(self, statement: Statement, flips: Sequence[int]) -> None:
        pass

    def on_chain(self, first: Statement, flips: Sequence[int], args: Sequence[float]) -> None:
        pass
