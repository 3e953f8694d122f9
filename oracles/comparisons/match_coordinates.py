"""Pairing detectors by their coordinates."""

from __future__ import annotations

import math
from contextlib import suppress
from dataclasses import replace

from ..periodic.compare import compare_terms
from ..renumbering import MAX_UNROLLED, Renumbering, detectors_by_place
from ..verdict import OverBudget, Result
from .pair import Pair

_ONLY_NUMBERING = (
    "The models are the same but for the numbering of their detectors; "
    "--match coordinates accepts that."
)
# The hint about numbering is a courtesy, and must not make a check slow.
_MAX_DECLARATIONS_FOR_HINT = 100_000


def compare(pair: Pair) -> Result | Pair:
    try:
        return replace(pair, renumbering=Renumbering(*pair.own_models))
    except OverBudget:
        reason = f"matching by coordinates unrolls at most {MAX_UNROLLED:,} lines"
        return Result("undecided", pair.options.method, reason)


def hint(pair: Pair, result: Result) -> str | None:
    """A sentence, if this matching would have accepted a pair that was found different."""
    if not result.differences:
        return None
    (a, b), tolerance = pair.own_models, pair.options.tolerance
    # Renumbering only moves probabilities about, which is far quicker to rule out than to try.
    before, after = sum(d.a for d in result.differences), sum(d.b for d in result.differences)
    complete = len(result.differences) == result.total_differences
    if complete and not math.isclose(before, after, rel_tol=1e-6 + tolerance.rtol):
        return None
    with suppress(OverBudget):
        in_a, in_b = (detectors_by_place(m, _MAX_DECLARATIONS_FOR_HINT) for m in (a, b))
        if in_a != in_b and in_a.keys() & in_b.keys():
            paired = Renumbering(a, b).applied(b.term)
            if compare_terms(a.term, paired, tolerance, witness=False):
                return _ONLY_NUMBERING
    return None
