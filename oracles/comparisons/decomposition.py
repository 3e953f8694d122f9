"""How each error is split by `^`."""

from __future__ import annotations

from dataclasses import replace

from ...terms.instructions import MAX_OBSERVABLE, Error, Targets, effective, shifted, target_names
from ...terms.model import Model
from ...terms.structure import map_errors
from ..periodic.compare import compare_terms
from ..verdict import Result, Tolerance
from .pair import Pair


def compare(pair: Pair) -> Result:
    result = _compare_splits(*pair.models, pair.options.tolerance)
    if not result and pair.circuits:
        reason = f"{result.reason}, but for a circuit that is Stim's own choice"
        return replace(result, verdict="undecided", reason=reason)
    return result


def _compare_splits(a: Model, b: Model, tolerance: Tolerance) -> Result:
    """Give each way of splitting a set an observable of its own, and compare as usual."""
    patterns: dict[tuple[Targets, ...], int] = {}

    def labelled(error: Error) -> Error:
        whole = effective(error.targets)
        parts = [part for part in map(effective, error.parts) if part]
        if len(parts) < 2:
            return error
        # The parts may cancel, so the lowest detector of any is what places the pattern.
        start = min([t for part in parts for t in part if t >= 0], default=None)
        pattern = tuple(sorted(shifted(part, -(start or 0)) for part in parts))
        label = patterns.setdefault(pattern, ~(MAX_OBSERVABLE + 1 + len(patterns)))
        return Error(error.p, (*{*whole, *([] if start is None else [start])}, label))

    terms = map_errors(a.term, labelled), map_errors(b.term, labelled)
    result = compare_terms(*terms, tolerance, witness=False)
    if result.verdict != "different":
        return replace(result, aspect="decomposition")
    targets = [t for t in result.differences[0].indices if ~t <= MAX_OBSERVABLE]
    names = " ".join(target_names(targets))
    return Result.on("decomposition", "different", f"the decomposition (^) of {names} differs")
