"""Whether a matching is right: the verdict of the comparisons that depend on it."""

from __future__ import annotations

from dataclasses import replace

from ..verdict import Result
from . import coordinates, decomposition, model, operation, signs
from .pair import Pair


def confirmed(pair: Pair) -> Result:
    """The first verdict that is not "equivalent", if there is one."""
    options = pair.options
    same = options.same or ("model",)
    asked = (
        (operation.compare, "operation" in same),
        (model.compare, "model" in same),
        (signs.compare, "model" in same and "signs" not in options.ignore),
        (coordinates.compare, "coordinates" in options.also),
        (decomposition.compare, "decomposition" in options.also and pair.circuits is None),
    )
    # Sampling confirms nothing, and the matching that is chosen is judged by the method asked for.
    quiet = replace(pair, explain=False, options=replace(options, method="auto"))
    for compare, is_asked in asked:
        if is_asked and isinstance(result := compare(quiet), Result) and not result:
            return result
    return Result("equivalent", "matching", "the matching is right")
