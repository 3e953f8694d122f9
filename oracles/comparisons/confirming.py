"""Whether a matching is right: the verdict of the comparisons that depend on it."""

from __future__ import annotations

from dataclasses import replace

from ..verdict import Result
from .pair import Pair

_WHATEVER_THE_NUMBERING = frozenset({"distance", "annotations", "counts"})


def confirmed(pair: Pair) -> Result:
    from ..judge import after_matching

    same, also = (
        [name for name in names if name not in _WHATEVER_THE_NUMBERING]
        for names in (pair.options.same or ("model",), pair.options.also)
    )
    if not (same or also):
        return Result("equivalent", "matching", "nothing depends on the matching")
    # Sampling confirms nothing. The matching that is chosen is then judged as was asked.
    options = replace(pair.options, same=same or pair.options.same, also=also, method="auto")
    return after_matching(replace(pair, options=options, explain=False, fuzzing=True))
