"""Whether a hint is worth looking for."""

from __future__ import annotations

import math

from ....terms.limits import MAX_LISTED_DIFFERENCES
from ....terms.model import Model, Side
from ...pair import Pair
from ...verdict import Result


def has_a_quick_model(side: Side) -> bool:
    if isinstance(side, Model):
        return True
    from ...circuits.extraction import settles, suits_stim

    return settles(side, with_noise=True) and suits_stim(side)


def may_be_numbering(pair: Pair, result: Result) -> bool:
    """Renumbering only moves probabilities about, which is far quicker to rule out than to try."""
    if not all(map(has_a_quick_model, (pair.a, pair.b))):
        return False
    if result.census and result.census.came != result.census.went:
        return False
    before, after = sum(d.a for d in result.differences), sum(d.b for d in result.differences)
    is_complete = result.total_differences <= MAX_LISTED_DIFFERENCES
    return not is_complete or math.isclose(before, after, rel_tol=1e-6 + pair.options.rtol)
