"""Which faults a side has, with its loops left folded. How likely each is does not matter."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from math import prod
from typing import TYPE_CHECKING, NamedTuple

from ...terms.budget import OverBudget, heeding
from ...terms.errors import InputError, TooLarge
from ...terms.instructions import Probability, Targets, effective, shifted
from ...terms.model import Circuit, Model, Side
from ...terms.structure import scopes
from ..models.periodic.compare import budget_for
from ..models.periodic.overlay import overlay
from ..models.periodic.runs import Loops, loops_of, run_at
from ..models.periodic.tally import NOTHING, Tally

if TYPE_CHECKING:
    from ..circuits.effects import Event

# Stim unrolls a loop that a detector waits across. Our own propagation does not.
_MAX_COST_FOR_STIM = 5_000_000


class Fault(NamedTuple):
    """Its targets the first time, and the loops that shift them."""

    targets: Targets
    loops: Loops
    # Two errors of probability 1 on the same targets are no error at all.
    is_certain: bool
    line: int


def faults_of(side: Side) -> list[Fault]:
    """A random detector is refused: it fires with no fault, so nothing would count as unseen."""
    if isinstance(side, Model):
        return list(_in_model(side, with_lines=True))
    from ..circuits.extraction import extracted

    if (events := _events_if_long(side)) is None:
        return list(_in_model(extracted(side, gauge=False), with_lines=False))
    if has_no_model(side):
        raise InputError.about(side.name, "a detector or an observable is non-deterministic")
    return [
        fault
        for event in events
        for targets, p in event.cases()
        for fault in _fault(event.placed(targets), p, event.loops, event.times, event.source)
    ]


def has_no_model(circuit: Circuit) -> bool:
    """As when a detector or an observable is random."""
    from ..circuits.extraction import is_refused

    events = _events_if_long(circuit)
    return is_refused([circuit]) if events is None else any(e.role == "random" for e in events)


def _events_if_long(circuit: Circuit) -> list[Event] | None:
    from ...terms.text.circuits import unrolled_cost

    if unrolled_cost(circuit.program) > max(_MAX_COST_FOR_STIM, len(circuit.text)):
        from ..circuits.propagation import events_of

        with suppress(TooLarge):
            return events_of(circuit)
    return None


def _in_model(model: Model, *, with_lines: bool) -> Iterator[Fault]:
    for scope in scopes(model.term):
        loops, times = loops_of(scope)
        for error in scope.body.errors if scope.iterations else ():
            line = error.line if with_lines else 0
            yield from _fault(effective(error.targets), error.p, loops, times, line)


def _fault(targets: Targets, p: Probability, loops: Loops, times: int, line: int) -> list[Fault]:
    """None, if it cannot happen or always undoes itself. It comes `times` at each place."""
    if targets and targets[-1] < 0:  # no loop moves an observable
        times *= prod(count for _, count in loops)
        loops = ()
    return [Fault(targets, loops, p == 1, line)] if targets and p and (p != 1 or times % 2) else []


def _offsets(loops: Loops, ends: int | None) -> list[int]:
    """Of every iteration; or of so many at both `ends` of each loop."""
    found = [0]
    for stride, count in loops:
        kept = count if ends is None else min(count, ends)
        steps = [*range(kept), *range(max(count - kept, kept), count)]
        found = [at + k * stride for at in found for k in steps]
    return found


def target_sets(faults: Sequence[Fault], limit: int, ends: int | None = None) -> list[Targets]:
    """All that one fault can flip, or near the `ends` of loops. Over budget past `limit`."""
    sizes = {
        loops: prod(count if ends is None else min(count, 2 * ends) for _, count in loops)
        for loops in {fault.loops for fault in faults}
    }
    if sum(sizes[fault.loops] * (1 + len(fault.targets)) for fault in faults) > limit:
        raise OverBudget
    shifts = {loops: _offsets(loops, ends) for loops in sizes}
    possible: dict[Targets, None] = {}
    certain: set[Targets] = set()
    for targets, loops, is_certain, _ in heeding(faults):
        for offset in shifts[loops]:
            if is_certain:
                certain ^= {shifted(targets, offset)}
            else:
                possible[shifted(targets, offset)] = None
    return [*possible, *sorted(certain.difference(possible))]


def are_the_same(a: Iterable[Fault], b: Iterable[Fault]) -> bool:
    """With no unrolling. False may only mean that their loops are too unlike."""
    runs = [
        run_at(fault.targets, fault.loops, *(tally, NOTHING)[::order])
        for faults, order in ((a, 1), (b, -1))
        for fault in faults
        for tally in [Tally.of(1.0 if fault.is_certain else 0.25)]
    ]
    try:
        return all(bool(c.a.p) == bool(c.b.p) for c in overlay(runs, budget_for(len(runs))))
    except OverBudget:
        return False
