"""The distribution of a circuit, against that of another circuit or of a model.

Stim's model decides where it is exact, since that is quickest. Disjoint channels, random detectors,
loops that Stim cannot fold, and what its rounding could hide or cause go to our own propagation.
"""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace

from ...terms.budget import OverBudget
from ...terms.errors import InputError, TooLarge
from ...terms.model import Circuit
from ...terms.text.circuits import unrolled_cost
from ..circuits.extraction import (
    has_disjoint_channels,
    is_approximated,
    is_refused,
    suits_stim,
)
from ..circuits.noise import distribution
from ..circuits.noise.faults import Faults, faults_of
from ..circuits.signs import compare_randomness
from ..circuits.walk.channels import DEPOLARISING_ROUNDING
from ..circuits.walk.validity import require_runnable
from ..models.methods import METHODS
from ..models.periodic.runs import runs_of
from ..pair import Pair
from ..verdict import Result
from .outside_loops import despite_long_loops

_ONLY_DISJOINTNESS = (
    "Stim's approximate models of the two are the same; --ignore disjointness accepts that."
)
_CONFIRMING_SHOTS = 1 << 20
_QUICK_SHOTS = 1 << 15


def compare(pair: Pair) -> Result:
    for side in (pair.a, pair.b):
        if isinstance(side, Circuit):
            require_runnable(side)
    if pair.options.method == "sampling":
        return _by_sampling(pair)
    if pair.is_respelt:
        return Result(
            "equivalent", "identity", "the circuits have the same noise, and gates that do the same"
        )
    return despite_long_loops(pair, _decided, with_noise=True)


def _decided(pair: Pair) -> Result:
    circuits = [side for side in (pair.a, pair.b) if isinstance(side, Circuit)]
    if not any(map(has_disjoint_channels, circuits)):
        is_for_stim = all(map(suits_stim, circuits)) and not is_refused(circuits)
        result = _by_stims_models(pair) if is_for_stim else None
        return by_propagation(pair) if result is None or _may_be_rounding(pair, result) else result
    return _with_disjoint_channels(pair) if pair.circuits else _against_a_model(pair, circuits[0])


def _by_stims_models(pair: Pair) -> Result:
    options = pair.options
    is_plain = pair.circuits and pair.is_in_order and options.method in ("auto", "periodic")
    if is_plain and pair.model(0).text == pair.model(1).text:
        return Result("equivalent", "periodic", "Stim gives the very same model for both")
    return METHODS[options.method](*pair.models, options.tolerance, pair.explain)


def _stims_models_agree(pair: Pair) -> bool:
    with suppress(InputError):
        return bool(_by_stims_models(replace(pair, explain=False)))
    return False


def _may_be_rounding(pair: Pair, result: Result) -> bool:
    if result.verdict != "different":
        return False
    steps = sum(unrolled_cost(s.program) for s in (pair.a, pair.b) if isinstance(s, Circuit))
    bound = 15 * DEPOLARISING_ROUNDING * min(steps, 1 << 60)
    return all(abs(d.a - d.b) <= bound for d in result.differences)


def _with_disjoint_channels(pair: Pair) -> Result:
    is_ignored = "disjointness" in pair.options.ignore
    if is_ignored and not is_refused((pair.a, pair.b)) and _stims_models_agree(pair):
        return Result("equivalent", "periodic", "Stim's approximate models are the same")
    result = by_propagation(pair)
    if result.verdict == "undecided":
        sampled = _sampled(pair)
        result = sampled if sampled.verdict == "different" else result
    if not result and result.method != "determinism" and (pair.explain or is_ignored):
        if not _stims_models_agree(pair):
            return result
        if is_ignored:
            return Result("equivalent", "periodic", "Stim's approximate models are the same")
        return replace(result, notes=(*result.notes, _ONLY_DISJOINTNESS))
    return result


def _against_a_model(pair: Pair, circuit: Circuit) -> Result:
    """A model cannot hold disjoint cases, so Stim's documented approximation will do as well."""
    is_stims = _stims_models_agree(pair)
    approximation = Result(
        "equivalent", "periodic", "the model is Stim's approximation of the disjoint channels"
    )
    if is_stims and not pair.explain:
        return approximation
    try:
        result = by_propagation(pair)
    except TooLarge:
        if not is_stims:
            raise
        return approximation
    if result:
        return replace(result, why="the model is exact")
    if is_stims:
        return approximation
    if result.verdict == "different" and is_approximated(circuit):
        note = "The model is neither exact nor Stim's approximation of the disjoint channels."
        return replace(result, notes=(*result.notes, note))
    return result


def by_propagation(pair: Pair) -> Result:
    try:
        events = pair.events(with_noise=True)
    except OverBudget:
        return Result("undecided", distribution.METHOD, "the circuits are too long to renumber")
    if pair.circuits and not (random := compare_randomness(pair.circuits, events)):
        return random
    a, b = (
        faults_of(events[at], second=at == 1, against_model=pair.circuits is None)
        if isinstance(side, Circuit)
        else Faults([*runs_of(pair.model(at).term, second=at == 1)])
        for at, side in enumerate((pair.a, pair.b))
    )
    return distribution.compare(a, b, pair.options.tolerance, witness=pair.explain)


def _sampled(pair: Pair) -> Result:
    from ..models import sampling

    if not pair.is_in_order:
        return Result("undecided", sampling.METHOD, "renumbered circuits are not sampled")
    shots = _CONFIRMING_SHOTS if pair.explain else _QUICK_SHOTS
    return sampling.compare(pair.a, pair.b, shots=shots)


def _by_sampling(pair: Pair) -> Result:
    """The circuits themselves are sampled. The static check only adds what it alone can list."""
    if (result := _sampled(pair)).verdict != "different":
        return result
    listed = compare(replace(pair, options=replace(pair.options, method="auto")))
    if listed:
        return Result("undecided", result.method, f"the samples differ, but {listed.reason}")
    if listed.verdict == "undecided":
        return result
    parity = listed.parity or result.parity
    return replace(listed, method=result.method, why=result.why, parity=parity)
