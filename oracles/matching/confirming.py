"""Whether a matching is right: the verdict of the comparisons that depend on it."""

from __future__ import annotations

import math
from dataclasses import replace

from ..pair import Pair
from ..verdict import MAX_LISTED_DIFFERENCES, Result

_WHATEVER_THE_NUMBERING = frozenset({"distance", "annotations", "counts"})


def confirmed(pair: Pair) -> Result:
    assert pair.after_matching is not None
    same, also = (
        [name for name in names if name not in _WHATEVER_THE_NUMBERING]
        for names in (pair.options.relations, pair.options.also)
    )
    if not (same or also):
        return Result("equivalent", "matching", "nothing depends on the matching")
    # Sampling confirms nothing. The matching that is chosen is then judged as was asked.
    options = replace(pair.options, same=same or pair.options.same, also=also, method="auto")
    return pair.after_matching(replace(pair, options=options, explain=False, fuzzing=True))


def may_be_numbering(pair: Pair, result: Result) -> bool:
    """Renumbering only moves probabilities about, which is far quicker to rule out than to try."""
    if result.census and result.census.came != result.census.went:
        return False
    before, after = sum(d.a for d in result.differences), sum(d.b for d in result.differences)
    is_complete = result.total_differences <= MAX_LISTED_DIFFERENCES
    return not is_complete or math.isclose(before, after, rel_tol=1e-6 + pair.options.rtol)
