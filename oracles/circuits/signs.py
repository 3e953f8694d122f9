"""What two circuits give with no noise: which parities are random, and the values of the others."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable

from ...terms.instructions import Targets, display_rank, target_name, target_names
from ...terms.model import Circuit
from ...terms.text.circuits import detectors_made, observables_with_paulis
from ..models.periodic.compare import compare_runs
from ..models.periodic.runs import Run
from ..models.periodic.tally import Tally
from ..renumbering import Renumbering
from ..verdict import DEFAULT_TOLERANCE, Result
from .contained import is_small
from .effects import Event
from .extraction import is_refused
from .reasons import RandomOnOneSide, parity_name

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
        if observables_with_paulis(circuit.program):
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
    in_a, in_b = (
        {t for event in side if event.role == "unsigned" for t in event.flips[0]} - skipped
        for side in events
    )
    for bit in sorted(flips, key=lambda bit: -1 if bit is None else bit):
        hidden = random + _coins(skipped | in_a | in_b if bit is None else ())
        result = _compare_flips(flips[bit], hidden)
        if result.verdict == "undecided":
            reason = f"the signs cannot be compared: {result.reason}; --ignore signs skips them"
            return Result.on("signs", "undecided", reason)
        if not result:
            return _different(circuits, result, bit, renumbering, by_parity=bool(hidden))
    if in_a != in_b or (in_a and not _compare_flips(flips[None], random + _coins(skipped))):
        reason = (
            f"the Pauli targets of {' '.join(target_names(in_a | in_b))} multiply to an imaginary "
            "operator, as X0 Z0 do, and not to the same on both sides; --ignore signs skips that"
        )
        return Result.on("signs", "undecided", reason)
    return Result.on("signs", "equivalent", "the signs agree")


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
    *,
    by_parity: bool,
) -> Result:
    targets = [difference.indices[0] for difference in result.differences]
    names = " ".join(target_names(targets[:_LISTED]))
    if result.total_differences > _LISTED:
        names += f" and {result.total_differences - _LISTED:,} more"
    if by_parity and result.parity:
        targets, names = list(result.parity.indices), parity_name(result.parity.indices)
    sure = renumbering.sure if renumbering else None
    # Pairing two detectors wrongly changes the signs of both or of neither.
    if (
        sure is not None
        and not result.total_differences % 2
        and all(t >= 0 and t not in sure for t in targets)
    ):
        reason = f"the signs of {names} differ, but coordinates do not say how to pair those"
        return Result.on("signs", "undecided", reason)
    counts = [(sum(map(detectors_made, c.program)), c.native.num_observables) for c in circuits]
    for at, (detectors, observables) in enumerate(counts) if renumbering is None else ():
        if gone := [t for t in targets if t >= detectors or ~t >= observables]:
            where = f"{circuits[1 - at].name}, and is gone from {circuits[at].name}"
            return Result.on(
                "counts", "different", f"{target_name(gone[0])} is declared in {where}"
            )
    when = "without noise" if bit is None else f"when sweep[{bit}] is set"
    reason = f"the signs differ: {when}, the circuits give opposite values for {names}"
    return Result.on("signs", "different", reason)
