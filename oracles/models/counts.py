"""The numbers of detectors and of observables."""

from __future__ import annotations

from ...terms.model import Side
from ...terms.structure import target_counts
from ..verdict import Result


def compare_counts(a: Side, b: Side) -> Result:
    from .outline import outline_of

    counts = target_counts(outline_of(a).term), target_counts(outline_of(b).term)
    for kind, in_a, in_b in zip(("detectors", "observables"), *counts, strict=True):
        if in_a != in_b:
            reason = f"the number of {kind} differs: {in_a} against {in_b}"
            return Result.on("counts", "different", reason)
    return Result.on("counts", "equivalent", "the counts agree")
