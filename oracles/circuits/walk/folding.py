"""Skipping the iterations of a loop, once the way back through it repeats itself.

From one period to the next, the loop's own detectors move and so do the results near to it. The
observables, the detectors that come after the loop, and the results far before it stay put.
"""

from __future__ import annotations

from collections.abc import Hashable
from functools import reduce
from operator import or_
from typing import NamedTuple

from ....terms.text.circuits import all_qubits, detectors_made, reach_of, records_made
from ....terms.text.syntax import Program
from .events import Event
from .sensitivity import NONE, Sensitivity, TargetSet


class Body(NamedTuple):
    """What one iteration touches, makes, and reads from before its start."""

    qubits: frozenset[int]
    detectors: int
    results: int
    reach: int

    @classmethod
    def of(cls, body: Program) -> Body:
        made = sum(map(detectors_made, body)), sum(map(records_made, body))
        return cls(frozenset(all_qubits(body)), *made, reach_of(body))

    @property
    def memory(self) -> int:
        """A Pauli that is not gone after so many iterations never will be."""
        return 2 * len(self.qubits) + self.reach + 1


class Fold:
    """One run of one loop. `end` is the first detector after it."""

    def __init__(self, state: Sensitivity, body: Body, end: int) -> None:
        self._state, self._body, self._end = state, body, end

    def snapshot(self, detectors: int) -> tuple[Hashable, int]:
        """All that an iteration can read or change, counted from where it is; and the size."""
        state, end, near = self._state, self._end, self._near()
        held: dict[Hashable, TargetSet] = {
            (part, qubit): targets
            for qubit in self._body.qubits | state.mixed
            for part, side in (("X", state.xs), ("Z", state.zs))
            if (targets := side.get(qubit))
        }
        for place, readers in state.readers.items():
            if readers:
                held[("near", place - near) if place >= near else ("far", place)] = readers
        # Even if it moves and odd if not, since a moved detector may have another's number.
        relative = frozenset(
            (key, frozenset([2 * (t - detectors) if 0 <= t < end else 2 * t + 1 for t in targets]))
            for key, targets in held.items()
        )
        size = len(self._body.qubits) + len(state.mixed) + sum(map(len, held.values()))
        return (relative, len(state.mixed), state.imaginary), size

    def room(self, left: int) -> int:
        """How many of the iterations that are left can go by before one meets a far result."""
        far = self._far()
        if not (far and self._body.results):
            return left
        return min(left, (self._near() - 1 - max(far)) // self._body.results)

    def is_outlasted(self, *, repeats: bool) -> bool:
        """Whether a detector or a result waits for the whole loop, as Stim's folding forbids.

        Ask once the state `repeats`, or else once the body's `memory` is used up.
        """
        state, latest = self._state, self._end - (0 if repeats else self._body.detectors)
        held = (*state.xs.values(), *state.zs.values(), *state.readers.values())
        is_waiting = any(max(targets) >= latest for targets in held if targets)
        return is_waiting or bool(self._far() and self._body.results)

    def repeated(self, events: list[Event], period: int, more: int) -> list[Event] | None:
        """The events of one period, and of so many more before it.

        None if one of them flips a detector that moves together with one that does not.
        """
        stride, found = period * self._body.detectors, []
        for event in (part for whole in events for part in self._parts(whole)):
            moves = {t + event.offset < self._end for flips in event.flips for t in flips if t >= 0}
            if len(moves) == 2:
                return None
            if True in moves:
                loops = (stride, more + 1), *event.loops
                found.append(event._replace(offset=event.offset - more * stride, loops=loops))
            else:
                found.append(event._replace(times=event.times * (more + 1)))
        return found

    def skip(self, iterations: int) -> None:
        state, end, near = self._state, self._end, self._near()
        detectors, results = iterations * self._body.detectors, iterations * self._body.results

        def moved(targets: TargetSet) -> TargetSet:
            return frozenset([t - detectors if 0 <= t < end else t for t in targets])

        for qubit in self._body.qubits | state.mixed:
            state.xs[qubit], state.zs[qubit] = moved(state.xs[qubit]), moved(state.zs[qubit])
        state.readers = {
            place - results if place >= near else place: moved(readers)
            for place, readers in state.readers.items()
            if readers
        }
        state.results -= results

    def _near(self) -> int:
        """The earliest result that the iterations met so far can have read."""
        return self._state.results - self._body.reach

    def _far(self) -> list[int]:
        near = self._near()
        return [place for place, readers in self._state.readers.items() if readers and place < near]

    def _parts(self, event: Event) -> list[Event]:
        """The event, with what moves kept apart from what does not, where that can be done."""
        later = [
            frozenset([t for t in flips if t >= 0 and t + event.offset >= self._end])
            for flips in event.flips
        ]
        if event.role == "random" or not any(later):
            return [event]
        if event.role == "noise":
            used = reduce(or_, (mask for mask, _ in event.noise.cases))
            flips = [flips if used >> at & 1 else NONE for at, flips in enumerate(event.flips)]
            return [event._replace(flips=tuple(flips))] if any(flips) else []
        return [event._replace(flips=(f,)) for f in (later[0], event.flips[0] - later[0]) if f]
