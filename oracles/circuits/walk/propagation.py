"""Going back through a circuit, to find what each of its events flips.

Stim's extraction does the same, but it keeps no signs or sweep bits, and it merges a channel's
cases with other errors. A loop is followed until it repeats itself, and no further.
"""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from typing import NamedTuple

from ....terms.budget import Budget, OverBudget
from ....terms.errors import TooLarge
from ....terms.gates import is_channel, makes_results
from ....terms.limits import MAX_WALK_STEPS, MAX_WALK_STEPS_PER_CHARACTER
from ....terms.model import Circuit, once_per_circuit
from ....terms.text.circuits import detectors_made, observables_with_paulis, records_made
from ....terms.text.syntax import Program, Statement, repeat_count
from .channels import NO_NOISE, Noise, chain, noise_of
from .events import Event, Role
from .folding import Body, Fold
from .sensitivity import Sensitivity, TargetSet
from .validity import require_runnable

# Enough for a few iterations of any loop, and for many of a short one.
_QUICK_STEPS = 300_000
_QUICK_STEPS_PER_CHARACTER = 200
_STEPS_PER_APPLICATION = 12
_STEPS_PER_EVENT = 30


class Walked(NamedTuple):
    # None past the budget.
    events: list[Event] | None
    # How many detectors are in loops that Stim cannot fold, since something outlasts an iteration.
    unfoldable: int


def events_of(circuit: Circuit, *, with_noise: bool = True) -> list[Event]:
    """Raises InputError for a circuit that cannot run, and TooLarge past the budget."""
    if (events := walked(circuit, with_noise=with_noise).events) is None:
        raise TooLarge.about(
            circuit.name,
            f"its errors cannot be followed within the limit of {MAX_WALK_STEPS:,} steps; "
            "a loop may never settle into a pattern, or its errors reach ever further",
        )
    return events


def walked(circuit: Circuit, *, with_noise: bool, quickly: bool = False) -> Walked:
    """Events of noise may be there though they were not asked for."""
    if found := finished_walk(circuit, with_noise=with_noise):
        return found
    if (with_noise, quickly) not in (tries := _tries(circuit)):
        require_runnable(circuit)
        steps = MAX_WALK_STEPS + MAX_WALK_STEPS_PER_CHARACTER * len(circuit.text)
        if quickly:
            steps = min(steps, _QUICK_STEPS + _QUICK_STEPS_PER_CHARACTER * len(circuit.text))
        tries[with_noise, quickly] = _Walk(circuit.program, Budget(steps), with_noise).through()
    return tries[with_noise, quickly]


def finished_walk(circuit: Circuit, *, with_noise: bool) -> Walked | None:
    """One that has been made already."""
    fitting = (walk for (noisy, _), walk in _tries(circuit).items() if noisy >= with_noise)
    return next((walk for walk in fitting if walk.events is not None), None)


@once_per_circuit
def _tries(circuit: Circuit) -> dict[tuple[bool, bool], Walked]:
    return {}


class _Walk(Sensitivity):
    def __init__(self, program: Program, budget: Budget, with_noise: bool) -> None:
        with_paulis = frozenset([~index for index in observables_with_paulis(program)])
        super().__init__(sum(map(records_made, program)), with_paulis)
        self._program, self._budget, self._with_noise = program, budget, with_noise
        self._events: list[Event] = []
        # How many come before the point that the walk has reached.
        self._detectors = sum(map(detectors_made, program))
        self._bodies: dict[int, Body] = {}
        self._unfoldable = 0

    def through(self) -> Walked:
        try:
            self._scope(self._program)
            self.reach_start()
            self._note_signs()
            self._note("unsigned", self.imaginary)
        except OverBudget:
            return Walked(None, self._unfoldable)
        return Walked(self._events, self._unfoldable)

    def _scope(self, program: Program) -> None:
        for statement in reversed(program):
            self._budget.spend(self.work + _STEPS_PER_APPLICATION * (1 + len(statement.targets)))
            self.work = 0
            if statement.body is not None:
                self._loop(statement)
            elif self._with_noise or not is_channel(name := statement.name) or makes_results(name):
                self.undo(statement)

    def _loop(self, block: Statement) -> None:
        program, left = block.body or (), repeat_count(block)
        if id(block) not in self._bodies:
            self._bodies[id(block)] = Body.of(program)
        body = self._bodies[id(block)]
        fold = Fold(self, body, self._detectors)
        # Each state met so far, with the iterations then left and the events until then.
        seen: dict[Hashable, tuple[int, int]] = {}
        is_judged = False
        while left:
            self._note_signs()
            snapshot, size = fold.snapshot(self._detectors)
            self._budget.spend(_STEPS_PER_EVENT + 4 * size)
            earlier, first = seen.get(snapshot, (left, 0))
            seen[snapshot] = left, len(self._events)
            is_telling = earlier > left or repeat_count(block) - left > body.memory
            if is_telling and not is_judged and left * body.detectors > len(self.xs):
                is_judged = True
                if fold.is_outlasted(repeats=earlier > left):
                    self._unfoldable += fold.room(left) * body.detectors
            if earlier > left and (skipped := self._skip(fold, first, earlier - left, left)):
                self._detectors -= skipped * body.detectors
                left -= skipped
                seen.clear()
            else:
                self._scope(program)
                left -= 1

    def _skip(self, fold: Fold, first: int, period: int, left: int) -> int:
        """Repeat the events from `first` on as often as may be. Returns the iterations saved."""
        self._budget.spend(4 * (len(self._events) - first))
        more = fold.room(left) // period
        if not more or (events := fold.repeated(self._events[first:], period, more)) is None:
            return 0
        self._events[first:] = events
        fold.skip(more * period)
        return more * period

    def _note(
        self, role: Role, *flips: TargetSet, noise: Noise = NO_NOISE, source: int = 0
    ) -> None:
        if any(flips) and (role != "noise" or (self._with_noise and noise.cases)):
            self._budget.spend(
                _STEPS_PER_EVENT + sum(map(len, flips)) * (1 + min(len(noise.cases), 15) // 4)
            )
            self._events.append(Event(role, flips, noise, source))

    def _note_signs(self) -> None:
        self._note("sign", frozenset(self.flipped))
        self.flipped = set()

    def output_of(self, readout: Statement) -> TargetSet:
        if readout.name != "DETECTOR":
            return frozenset((~int(readout.args[0]),))
        self._detectors -= 1
        return frozenset((self._detectors,))

    def on_random(self, outputs: TargetSet) -> None:
        self._note("random", outputs)
        self.eliminate(outputs)
        self._budget.spend(self.work)
        self.work = 0

    def on_noise(self, statement: Statement, flips: Sequence[TargetSet]) -> None:
        noise = noise_of(statement.name, statement.args)
        self._note("noise", *flips, noise=noise, source=statement.line)

    def on_chain(self, first: Statement, flips: Sequence[TargetSet], args: Sequence[float]) -> None:
        self._note("noise", *flips, noise=chain(args), source=first.line)

    def on_sweep(self, bit: int, outputs: TargetSet) -> None:
        self._note("sweep", outputs, source=bit)
