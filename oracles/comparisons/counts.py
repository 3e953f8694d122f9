"""The numbers of detectors and of observables."""

from __future__ import annotations

from ...terms.structure import target_counts
from ..pair import Pair
from ..verdict import Result


def compare(pair: Pair) -> Result:
    counts = [target_counts(model.term) for model in pair.own_models]
    for kind, in_a, in_b in zip(("detectors", "observables"), *counts, strict=True):
        if in_a != in_b:
            reason = f"the number of {kind} differs: {in_a} against {in_b}"
            return Result.on("counts", "different", reason)
    return Result.on("counts", "equivalent", "the counts agree")
