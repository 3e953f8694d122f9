"""What two circuits give with no noise: which parities are random, and the values of the others."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace

from ...terms.instructions import Targets, display_rank, target_name, target_names
from ...terms.model import Circuit
from ...terms.text.circuits import detectors_made, observables_with_paulis
from ..models.periodic.compare import compare_runs
from ..models.periodic.runs import Run
from ..models.periodic.tally import Tally
from ..renumbering import Renumbering
from ..verdict import DEFAULT_TOLERANCE, Result
from .contained import is_small
from .extraction import is_refused
from .reasons import RandomOnOneSide, parity_name
from .walk.events import Event

_HALF, _FLIP = Tally.of(0.5), Tally.of(1.0)
_LISTED = 10
_FEW_QUBITS = 200

Events = tuple[list[Event], list[Event]]


def compare_randomness(circuits: tuple[Circuit, Circuit], events: Events) -> Result:
    random = [[event for event in side if event.role == "random"] for side in events]
    if not any(random):
        return Result("equivalent", "determinism", "no detector is random")
    for at in (0, 1):
        if not random[1 - at]:
            sets = (event.placed(event.flips[0]) for event in random[at])
            named = min((t for targets in sets for t in targets), key=display_rank)
            return _random_in(circuits, at, (named,))
    result = compare_runs(_runs(random, _HALF), DEFAULT_TOLERANCE)
    if result.verdict != "different":
        return Result(result.verdict, "determinism", result.reason)
    if (parity := result.parity) is None:
        names = " ".join(result.differences[0].targets[:_LISTED])
        return Result("different", "determinism", f"other parities of {names} are random in each")
    return _random_in(circuits, int(parity.a <= parity.b), parity.indices)


def _random_in(circuits: tuple[Circuit, Circuit], side: int, targets: Targets) -> Result:
    names = circuits[0].name, circuits[1].name
    return Result("different", "determinism", RandomOnOneSide(targets, side, names))


def _runs(events: Iterable[Iterable[Event]], tally: Tally) -> list[Run]:
    return [
        event.run(event.flips[0], tally, second=at == 1)
        for at, side in enumerate(events)
        for event in side
    ]


def agree_in_stim(a: Circuit, b: Circuit) -> bool:
    """A quick yes, for small circuits with nothing that Stim's signs leave out."""
    a, b = a.compact, b.compact
    for circuit in (a, b):
        if circuit.native.num_qubits > _FEW_QUBITS or "sweep" in circuit.text:
            return False
        if circuit.native.num_observables and observables_with_paulis(circuit.program):
            return False
    if not (is_small(a) and is_small(b)) or is_refused((a, b)):
        return False
    first, second = (c.native.reference_detector_and_observable_signs() for c in (a, b))
    return [part.tobytes() for part in first] == [part.tobytes() for part in second]


def random_ones(events: Events, observables: set[int]) -> list[int]:
    """Those of these observables that are random on either side."""
    sets = [event.flips[0] for side in events for event in side if event.role == "random"]
    return sorted(index for index in observables if any(~index in targets for targets in sets))


def compare_signs(
    circuits: tuple[Circuit, Circuit],
    events: Events,
    renumbering: Renumbering | None,
    apart: list[int],
    *,
    sweeps: bool = True,
) -> Result:
    """Signs are a model of certain flips, and so is what each sweep bit does.

    The signs of the parities that have an observable of `apart` are left to the caller.
    """
    # Each target of an event is a run of its own, so that the same flips have the same shape.
    flips: dict[int | None, Events] = defaultdict(lambda: ([], []))
    for at, side in enumerate(events):
        for event in side:
            if event.role == "sign" or (sweeps and event.role == "sweep"):
                singles = [event._replace(flips=(frozenset((t,)),)) for t in event.flips[0]]
                flips[event.source if event.role == "sweep" else None][at].extend(singles)
    random = [event for side in events for event in side if event.role == "random"]
    skipped = {~index for index in apart}
    unsigned = {t for side in events for e in side if e.role == "unsigned" for t in e.flips[0]}
    for bit in sorted(flips, key=lambda bit: -1 if bit is None else bit):
        hidden = random + _coins(skipped | unsigned if bit is None else ())
        result = _compare_flips(flips[bit], hidden)
        if result.verdict == "undecided":
            reason = f"the signs cannot be compared: {result.reason}; --ignore signs skips them"
            return Result.on("signs", "undecided", reason)
        if not result:
            return _different(circuits, result, bit, renumbering, hidden)
    agreed = Result.on("signs", "equivalent", "the signs agree")
    if names := " ".join(target_names(unsigned - skipped)):
        note = f"No sign of {names} was compared: its Pauli targets have an imaginary product."
        return replace(agreed, notes=(note,))
    return agreed


def _coins(targets: Iterable[int]) -> list[Event]:
    return [Event("random", (frozenset((target,)),)) for target in targets]


def _compare_flips(flips: Events, hidden: list[Event]) -> Result:
    runs = _runs(flips, _FLIP)
    # Most often they agree as they stand, which is quicker to see.
    if (result := compare_runs(runs, DEFAULT_TOLERANCE, witness=False)) or not hidden:
        return result
    return compare_runs(runs + _runs((hidden, hidden), _HALF), DEFAULT_TOLERANCE)


def _different(
    circuits: tuple[Circuit, Circuit],
    result: Result,
    bit: int | None,
    renumbering: Renumbering | None,
    hidden: list[Event],
) -> Result:
    targets = [difference.indices[0] for difference in result.differences]
    names = " ".join(target_names(targets[:_LISTED]))
    if result.total_differences > _LISTED:
        names += f" and {result.total_differences - _LISTED:,} more"
    if hidden and result.parity:
        targets, names = list(result.parity.indices), parity_name(result.parity.indices)
    counts = [(sum(map(detectors_made, c.program)), c.native.num_observables) for c in circuits]
    sure = renumbering.sure if renumbering else None
    # It takes two detectors to pair them wrongly.
    if sure is not None and max(counts)[0] > len(sure) + 1 and not _is_proof(result, sure, hidden):
        reason = f"the signs of {names} differ, but coordinates do not say how to pair those"
        return Result.on("signs", "undecided", reason)
    for at, (detectors, observables) in enumerate(counts) if renumbering is None else ():
        if gone := [t for t in targets if t >= detectors or ~t >= observables]:
            where = f"{circuits[1 - at].name}, and is gone from {circuits[at].name}"
            return Result.on(
                "counts", "different", f"{target_name(gone[0])} is declared in {where}"
            )
    when = "without noise" if bit is None else f"when sweep[{bit}] is set"
    reason = f"the signs differ: {when}, the circuits give opposite values for {names}"
    return Result.on("signs", "different", reason)


def _is_proof(result: Result, sure: frozenset[int], hidden: list[Event]) -> bool:
    """Whether the signs differ however the detectors that are not `sure` are paired."""
    if result.parity and all(t < 0 or t in sure for t in result.parity.indices):
        return True
    if any(event.loops for event in hidden):
        return False
    random = {t for event in hidden for t in event.placed(event.flips[0])}
    fixed = [d for d in result.differences if d.indices[0] not in random]
    if any(d.indices[0] < 0 or d.indices[0] in sure for d in fixed):
        return True
    # Another pairing moves the inverted detectors about, and leaves as many.
    is_whole = len(result.differences) == result.total_differences
    return is_whole and sum(d.a - d.b for d in fixed) != 0
