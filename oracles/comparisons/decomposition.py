"""How each error is split by `^`."""

from __future__ import annotations

from dataclasses import replace

from ...terms.budget import OverBudget
from ...terms.errors import InputError
from ...terms.grammar import Term
from ...terms.instructions import MAX_OBSERVABLE, Error, Targets, effective, shifted, target_names
from ...terms.model import Model
from ...terms.structure import map_errors
from ...terms.text.syntax import without
from ..models.periodic.compare import budget_for, over_budget
from ..models.periodic.overlay import overlay
from ..models.periodic.runs import runs_of
from ..models.periodic.tally import same_probability
from ..pair import Pair
from ..sides import model_of
from ..verdict import Result, Tolerance

_SAME = Result.on("decomposition", "equivalent", "the decompositions agree")


def compare(pair: Pair) -> Result:
    if pair.is_one_circuit:
        return _SAME
    try:
        a, b = _decomposed(pair)
    except InputError as error:
        cause = str(error).partition("\n")[0]
        return Result.on("decomposition", "undecided", f"Stim cannot decompose: {cause}")
    result = _compare_splits(a.term, pair.renumbered(b).term, pair.options.tolerance)
    if not result and pair.circuits:
        reason = f"{result.reason}, but for a circuit that is Stim's own choice"
        return replace(result, verdict="undecided", why=reason)
    return result


def _decomposed(pair: Pair) -> list[Model]:
    try:
        return [model_of(side, decompose=True) for side in (pair.a, pair.b)]
    except InputError:
        if pair.circuits is None:
            raise
    # Stim has no model with a random observable, but can still split errors by their detectors.
    bare = (c.with_program(without(c.program, "OBSERVABLE_INCLUDE")) for c in pair.circuits)
    return [model_of(circuit, decompose=True) for circuit in bare]


def _compare_splits(a: Term, b: Term, tolerance: Tolerance) -> Result:
    """Give each way of splitting a set an observable of its own, and compare set by set.

    Not as distributions, in which a p of 1/2 or more would hide one split behind another.
    """
    patterns: dict[tuple[Targets, ...], int] = {}

    def labelled(error: Error) -> Error:
        parts = [part for part in map(effective, error.parts) if part]
        if len(parts) < 2:
            return Error(0, ())
        # The parts may cancel, so the lowest detector of any is what places the pattern.
        start = min([t for part in parts for t in part if t >= 0], default=None)
        pattern = tuple(sorted(shifted(part, -(start or 0)) for part in parts))
        label = patterns.setdefault(pattern, ~(MAX_OBSERVABLE + 1 + len(patterns)))
        return Error(error.p, (*{t for part in parts for t in part}, label))

    runs = [
        run
        for at, term in enumerate((a, b))
        for run in runs_of(map_errors(term, labelled), second=at == 1)
    ]
    budget = budget_for(len(runs))
    try:
        cells = overlay(runs, budget)
    except OverBudget:
        return Result.on("decomposition", "undecided", over_budget(budget).reason)
    for cell in cells:
        if not same_probability(cell.a, cell.b, tolerance):
            names = " ".join(target_names([t for t in cell.targets if ~t <= MAX_OBSERVABLE])[:24])
            reason = f"the decomposition (^) of {names} differs"
            return Result.on("decomposition", "different", reason)
    return _SAME
