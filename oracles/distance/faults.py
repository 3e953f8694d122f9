"""Which faults a side has, with its loops left folded. How likely each is does not matter."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Iterator, Sequence
from math import prod
from typing import NamedTuple

from ...terms.budget import OverBudget, heeding
from ...terms.errors import InputError
from ...terms.instructions import Probability, Targets, effective, shifted
from ...terms.model import Circuit, Model, Side, once_per_circuit
from ...terms.structure import scopes
from ..models.periodic.compare import budget_for
from ..models.periodic.overlay import overlay
from ..models.periodic.runs import Loops, loops_of, one_sided, size_of
from ..models.periodic.tally import Tally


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
        return _in_model(side, with_lines=True)
    from ..circuits.extraction import extracted
    from ..circuits.walk.propagation import events_of
    from .channels import faults_in

    if _is_for_stim(side):
        return _in_model(extracted(side, gauge=False), with_lines=False)
    if has_no_model(side):
        raise InputError.about(side.name, "a detector or an observable is non-deterministic")
    found: list[Fault] = []
    for event in events_of(side):
        cases = [(event.placed(targets), p, event.source) for targets, p in faults_in(event)]
        found += _repeated(cases, event.loops, event.times)
    return found


def has_no_model(circuit: Circuit) -> bool:
    """As when a detector or an observable is random."""
    from ..circuits.extraction import is_refused
    from ..circuits.walk.propagation import events_of

    if _is_for_stim(circuit):
        return is_refused([circuit])
    return any(event.role == "random" for event in events_of(circuit))


@once_per_circuit
def _is_for_stim(circuit: Circuit) -> bool:
    """Its model is quicker to get than our own propagation."""
    from ..circuits.extraction import suits_stim
    from .channels import has_plain_noise

    return has_plain_noise(circuit) and suits_stim(circuit)


def _in_model(model: Model, *, with_lines: bool) -> list[Fault]:
    found: list[Fault] = []
    for scope in scopes(model.term):
        errors = (error for error in scope.body.errors if error.p and scope.iterations)
        cases = ((effective(e.targets), e.p, e.line if with_lines else 0) for e in errors)
        found += _repeated(cases, *loops_of(scope))
    return found


def _repeated(
    cases: Iterable[tuple[Targets, Probability, int]], loops: Loops, times: int
) -> Iterator[Fault]:
    """Each comes `times` at each place. No loop moves one that flips only observables."""
    unmoved = (), times * size_of(loops)
    for targets, p, line in cases:
        own, count = (loops, times) if targets and targets[-1] >= 0 else unmoved
        if targets and (p != 1 or count % 2):
            yield Fault(targets, own, p == 1, line)


def _offsets(loops: Loops, ends: int | None) -> list[int]:
    """Of every iteration; or of so many at both `ends` of each loop."""
    found = [0]
    for stride, count in loops:
        kept = count if ends is None else min(count, ends)
        steps = [*range(kept), *range(max(count - kept, kept), count)]
        found = [at + k * stride for at in found for k in steps]
    return found


def target_sets(
    faults: Sequence[Fault], limit: int, ends: int | None = None
) -> Collection[Targets]:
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
    possible.update(dict.fromkeys(sorted(certain)))
    return possible.keys()


def are_the_same(a: Iterable[Fault], b: Iterable[Fault]) -> bool:
    """With no unrolling. False may only mean that their loops are too unlike."""
    runs = [
        one_sided(f.targets, f.loops, Tally.of(1.0 if f.is_certain else 0.25), second=at == 1)
        for at, faults in enumerate((a, b))
        for f in faults
    ]
    try:
        return all(bool(c.a.p) == bool(c.b.p) for c in overlay(runs, budget_for(len(runs))))
    except OverBudget:
        return False
