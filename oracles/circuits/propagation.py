"""Going back through a circuit, to find what each of its events flips.

Stim's extraction does the same, but it keeps no signs or sweep bits, and it merges a channel's
cases with other errors. A loop is followed until it repeats itself, and no further.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import cache

from ...terms.errors import TooLarge
from ...terms.model import Circuit
from ...terms.text.circuits import (
    CORRELATED_ERRORS,
    FEEDBACK_AXES,
    LAYOUT,
    applications,
    basis_of,
    detectors_made,
    gates,
    is_channel,
    qubits_named,
    records_made,
)
from ...terms.text.syntax import Program, Statement, repeat_count, walk
from ..verdict import Budget, OverBudget
from .effects import Event, Role
from .noise.channels import NO_NOISE, Noise, chain, noise_of, single
from .sensitivity import LETTERS, NONE, Pauli, Sensitivity, TargetSet, pauli_of
from .validity import require_runnable

# In targets met: some seconds of work, and more for a longer text.
_BASE_STEPS = 20_000_000
_STEPS_PER_CHARACTER = 20
_STEPS_PER_APPLICATION = 12
_STEPS_PER_EVENT = 30


def events_of(circuit: Circuit, *, with_noise: bool = True) -> list[Event]:
    """Raises InputError for a circuit that cannot run, and TooLarge past the budget."""
    known = circuit.answers
    if ("events", True) not in known and ("events", with_noise) not in known:
        require_runnable(circuit)
        budget = Budget(_BASE_STEPS + _STEPS_PER_CHARACTER * len(circuit.text))
        try:
            known["events", with_noise] = _Walk(budget, with_noise).through(circuit.program)
        except OverBudget:
            known["events", with_noise] = None
    events: list[Event] | None = known.get(("events", with_noise), known.get(("events", True)))
    if events is None:
        raise TooLarge.about(
            circuit.name,
            f"its errors cannot be followed within the limit of {_BASE_STEPS:,} "
            "steps; a loop may never settle into a pattern, or its errors reach ever further",
        )
    return events


class _Walk:
    def __init__(self, budget: Budget, with_noise: bool) -> None:
        self._budget = budget
        self._with_noise = with_noise
        self._state = Sensitivity()
        self._events: list[Event] = []
        # The later members of the chain of correlated errors that the walk is in.
        self._chain: list[tuple[TargetSet, float]] = []
        # How many of each come before the point that the walk has reached.
        self._detectors = self._records = 0
        self._loops: dict[int, tuple[list[int], int, int]] = {}

    def through(self, program: Program) -> list[Event]:
        self._detectors, self._records = (
            sum(map(detectors_made, program)),
            sum(map(records_made, program)),
        )
        self._scope(program)
        for qubit in list(self._state.xs):
            self._collapse(Pauli(((qubit, LETTERS["Z"]),)))
        self._note_signs()
        return self._events

    def _scope(self, program: Program) -> None:
        for statement in reversed(program):
            self._budget.spend(_STEPS_PER_APPLICATION * (1 + len(statement.targets)))
            _handler(statement.name)(self, statement)

    def _note(
        self, role: Role, *flips: TargetSet, noise: Noise = NO_NOISE, source: int = 0
    ) -> None:
        if any(flips) and (role != "noise" or (self._with_noise and noise.cases)):
            self._budget.spend(
                _STEPS_PER_EVENT + sum(map(len, flips)) * (1 + min(len(noise.cases), 15) // 4)
            )
            self._events.append(Event(role, flips, noise, source))

    def _note_signs(self) -> None:
        self._note("sign", frozenset(self._state.flipped))
        self._note("unsigned", frozenset(self._state.unsigned))
        self._state.flipped, self._state.unsigned = set(), set()

    def _loop(self, block: Statement) -> None:
        body, left = block.body or (), repeat_count(block)
        if id(block) not in self._loops:
            named = {qubit for statement in walk(body) for qubit in qubits_named(statement)}
            self._loops[id(block)] = (
                [*named],
                sum(map(detectors_made, body)),
                sum(map(records_made, body)),
            )
            self._budget.spend(sum(1 for _ in walk(body)))
        qubits, detectors, records = self._loops[id(block)]
        state = self._state
        # Each state met so far, with the iterations then left and the events until then.
        seen: dict[object, tuple[int, int]] = {}
        while left:
            self._note_signs()
            held = [state.xs[q] | state.zs[q] for q in qubits] + list(state.records.values())
            self._budget.spend(_STEPS_PER_EVENT + 4 * sum(map(len, held)) + 2 * len(held))
            snapshot = state.snapshot(qubits, self._detectors, self._records)
            earlier, first = seen.setdefault(snapshot, (left, len(self._events)))
            if period := earlier - left:
                turns, left = divmod(left, period)
                self._repeat(first, period * detectors, turns)
                skipped = turns * period
                state.move(qubits, -skipped * detectors, -skipped * records)
                self._detectors -= skipped * detectors
                self._records -= skipped * records
                break
            self._scope(body)
            left -= 1
        for _ in range(left):
            self._scope(body)

    def _repeat(self, first: int, stride: int, more: int) -> None:
        """The events from `first` on also happen so many more times, each a stride earlier."""
        self._budget.spend(4 * (len(self._events) - first))
        self._events[first:] = [
            event._replace(
                offset=event.offset - more * stride, loops=((stride, more + 1), *event.loops)
            )
            if stride and more
            else event._replace(times=event.times * (more + 1))
            for event in self._events[first:]
        ]

    def _detector(self, statement: Statement) -> None:
        self._detectors -= 1
        self._include(statement, frozenset((self._detectors,)))

    def _observable(self, statement: Statement) -> None:
        target = frozenset((~int(statement.args[0]),))
        self._include(statement, target)
        if words := tuple([word for word in statement.targets if "[" not in word]):
            self._state.multiply(target, pauli_of(words))

    def _include(self, statement: Statement, targets: TargetSet) -> None:
        for word in statement.targets:
            self._read(word, targets)

    def _read(self, word: str, targets: TargetSet) -> None:
        # Stim takes rec[-0], and reads nothing by it.
        if word[0] == "r" and (back := int(word[4:-1])):
            self._state.include(self._records + back, targets)
            self._budget.spend(len(self._state.records[self._records + back]))

    def _result(self) -> TargetSet:
        self._records -= 1
        return self._state.records.pop(self._records, NONE)

    def _unitary(self, statement: Statement) -> None:
        name = statement.name
        for words in reversed(applications(statement)):
            if words[0].isdigit() and words[-1].isdigit():
                self._budget.spend(self._state.undo(name, [*map(int, words)]))
                continue
            for side, (word, control) in enumerate((words, words[::-1])):
                if word.isdigit():
                    flips = self._state.flipped_by(pauli_of((FEEDBACK_AXES[name][side] + word,)))
                    self._read(control, flips)
                    if control[0] == "s":
                        self._note("sweep", flips, source=int(control[6:-1]))

    def _phase_gate(self, statement: Statement) -> None:
        for word in reversed(statement.targets):
            pauli = pauli_of((word,))
            phase = pauli.phase + (3 if statement.name == "SPP" else 1)
            flips = self._state.flipped_by(pauli)
            self._budget.spend((2 + len(flips)) * len(pauli.letters))
            self._state.multiply(flips, Pauli(pauli.letters, phase % 4))

    def _collapse(self, pauli: Pauli) -> None:
        if random := self._state.flipped_by(pauli):
            self._note("random", random)
            searched = len(self._state.xs) + len(self._state.records)
            self._budget.spend(searched // 4 + len(random) * self._state.eliminate(random))

    def _measurement_or_reset(self, statement: Statement) -> None:
        name, state = statement.name, self._state
        gate, basis = gates()[name], basis_of(name)
        noise = single(statement.args[0] if statement.args else 0.0)
        for words in reversed(applications(statement)):
            if name == "MPAD":
                pauli = Pauli((), 2 * int(words[0]))
            elif name == "MPP":
                pauli = pauli_of(words)
            else:
                pauli = pauli_of(
                    tuple([f"!{basis}{w[1:]}" if w[0] == "!" else basis + w for w in words])
                )
            self._collapse(pauli)
            if gate.is_reset:
                state.xs[pauli.letters[0][0]] = state.zs[pauli.letters[0][0]] = NONE
            if gate.produces_measurements and (readers := self._result()):
                self._note("noise", readers, noise=noise, source=statement.line)
                state.multiply(readers, pauli)
                self._budget.spend(
                    sum(len(state.xs[q]) + len(state.zs[q]) for q, _ in pauli.letters)
                )

    def _channel(self, statement: Statement) -> None:
        heralded = gates()[statement.name].produces_measurements
        if not (self._with_noise or heralded):
            return
        noise, state = noise_of(statement.name, statement.args), self._state
        for words in reversed(applications(statement)):
            flips = [side[int(w.lstrip("!"))] for w in words for side in (state.zs, state.xs)]
            flips += [self._result()] if heralded else []
            self._note("noise", *flips, noise=noise, source=statement.line)

    def _correlated_error(self, statement: Statement) -> None:
        flips = self._state.flipped_by(pauli_of(statement.targets))
        self._budget.spend(len(flips) * len(statement.targets))
        self._chain.append((flips, statement.args[0]))
        if statement.name == "E":
            sets, chances = zip(*reversed(self._chain), strict=True)
            self._note("noise", *sets, noise=chain(chances), source=statement.line)
            self._chain = []


_Handler = Callable[[_Walk, Statement], None]
_BY_NAME: dict[str, _Handler] = {
    "REPEAT": _Walk._loop,
    "DETECTOR": _Walk._detector,
    "OBSERVABLE_INCLUDE": _Walk._observable,
    **dict.fromkeys(("SPP", "SPP_DAG"), _Walk._phase_gate),
    **dict.fromkeys(CORRELATED_ERRORS, _Walk._correlated_error),
    **dict.fromkeys(LAYOUT, lambda walk, statement: None),
}


@cache
def _handler(name: str) -> _Handler:
    if name in _BY_NAME:
        return _BY_NAME[name]
    if is_channel(name):
        return _Walk._channel
    return _Walk._unitary if gates()[name].is_unitary else _Walk._measurement_or_reset
