"""Each quick way to a verdict, tried wherever it applies and not only where it would be picked."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from ....oracles.circuits.shared_loops import cut_out, muted, shared_places
from ....oracles.circuits.signs import agree_in_stim
from ....oracles.comparisons import circuit_signs
from ....oracles.comparisons.circuit_model import by_propagation
from ....oracles.distance.deciding import verdict_on
from ....oracles.distance.every_fault import with_faults
from ....oracles.distance.faults import faults_of, has_no_model
from ....oracles.distance.loop_ends import DistanceFromEnds
from ....oracles.judge import judge
from ....oracles.operation.deciding import OperationCheck
from ....oracles.operation.noiseless import noiseless
from ....oracles.pair import Pair
from ....oracles.verdict import Result
from ....terms.budget import Budget, OverBudget
from ....terms.model import Circuit
from .registry import law
from .relations import DISTANCE, MODEL, OPERATION, UNSIGNED, options_of
from .trial import Answer, Trial, ask

_STEPS = 200_000
_YES = Result("equivalent", "shortcut", "it sees no difference")

Circuits = tuple[Circuit, Circuit]
Path = Callable[[Pair, Circuits], Result | None]


def _propagated(pair: Pair, circuits: Circuits) -> Result:
    return by_propagation(pair)


def _with_signs(pair: Pair, circuits: Circuits) -> Result:
    errors = by_propagation(pair)
    return errors and circuit_signs.by_propagation(pair)


def _flows(folding: str, pair: Pair, circuits: Circuits) -> Result:
    check = OperationCheck(("a", "b"), budget=Budget(_STEPS))
    check.folding = "always" if folding == "always" else "never"
    return check.compare(*map(noiseless, circuits))


def _by_method(method: str, pair: Pair, circuits: Circuits) -> Result:
    return judge(*circuits, replace(pair.options, method=method), explain=False)


def _stims_signs(pair: Pair, circuits: Circuits) -> Result | None:
    return by_propagation(pair) if agree_in_stim(*circuits) else None


def _without_shared_loops(proved: str, pair: Pair, circuits: Circuits) -> Result | None:
    """Short loops are taken for long ones."""
    places = shared_places(circuits, lambda c: [at for at, s in enumerate(c.program) if s.body])
    simpler = places and (cut_out if proved == "equivalent" else muted)(circuits, places)
    if not simpler:
        return None
    result = _with_signs(replace(pair, a=simpler[0], b=simpler[1]), simpler)
    return result if result.verdict == proved else None


def _distances(pair: Pair, circuits: Circuits) -> Result:
    return judge(*circuits, pair.options, explain=False)


def _from_the_ends(pair: Pair, circuits: Circuits) -> Result | None:
    sides = [with_faults(circuit) for circuit in circuits]
    if any(isinstance(side, Circuit) and has_no_model(side) for side in sides):
        return None
    a, b = (DistanceFromEnds(faults_of(side), _STEPS).bounds for side in sides)
    return Result(verdict_on(a, b), "shortcut", f"the bounds are {a} and {b}")


# For each relation: its general path, and its shortcuts, which give None where they do not apply.
_PATHS: dict[str, tuple[Path, dict[str, Path]]] = {
    UNSIGNED: (
        _propagated,
        {f"--method {name}": partial(_by_method, name) for name in ("normal-form", "hybrid")},
    ),
    MODEL: (
        _with_signs,
        {
            "equal runs of gates": lambda pair, _: _YES if pair.is_respelt else None,
            "Stim's signs": _stims_signs,
            "shared loops cut out": partial(_without_shared_loops, "equivalent"),
            "shared loops muted": partial(_without_shared_loops, "different"),
        },
    ),
    OPERATION: (partial(_flows, "never"), {"loops left folded": partial(_flows, "always")}),
    DISTANCE: (_distances, {"the ends of loops": _from_the_ends}),
}


def _taken(path: Path, pair: Pair, circuits: Circuits) -> Answer:
    try:
        result = path(pair, circuits)
    except OverBudget:
        result = None
    return Answer("undecided", "") if result is None else Answer(result.verdict, result.why)


@law({}, relations=tuple(_PATHS), share=0.25)
def shortcuts(trial: Trial) -> None:
    """Every shortcut agrees with the general path, on inputs small enough for both."""
    for relation, picked in trial.asked(trial.sides):
        pair = Pair(*trial.sides, options_of(relation), explain=False)
        if picked.verdict == "refused" or pair.circuits is None or relation not in _PATHS:
            continue
        general_path, others = _PATHS[relation]
        general = _taken(general_path, pair, pair.circuits)
        answers = {name: _taken(path, pair, pair.circuits) for name, path in others.items()}
        for name, answer in {"the path that is picked": picked, **answers}.items():
            if answer.contradicts(general):
                trial.object(relation, f"the general path says {general}; {name}, {answer}")


@law({}, {}, share=0.08)
def explaining(trial: Trial) -> None:
    """The quick verdict that a campaign takes is the one that `check` gives and explains."""
    for relation, quick in trial.asked(trial.sides):
        if quick.contradicts(full := ask(trial.sides, relation, explain=True)):
            trial.object(relation, f"the quick answer is {quick}; the explained one, {full}")
