"""The distribution over detectors and observables."""

from __future__ import annotations

import time

from ...terms.errors import InputError
from ...terms.model import Model
from ..explaining.provenance import traced
from ..explaining.rounding import with_rounding
from ..limits import MAX_MEMORY, within
from ..models.methods import METHODS
from ..pair import Pair
from ..verdict import Result

_SECONDS_TO_EXPLAIN = 8.0


def compare(pair: Pair) -> Result:
    started = time.perf_counter()
    result = _verdict(pair)
    if result.verdict != "different":
        return result
    if pair.renumbering and (doubt := pair.renumbering.doubt):
        raise InputError(f"cannot match detectors by their coordinates: {doubt}")
    if not pair.explain:
        return result
    return within(
        max(time.perf_counter() - started, _SECONDS_TO_EXPLAIN),
        MAX_MEMORY / 4,
        lambda: with_rounding(traced(result, pair), pair, _verdict),
        lambda: result,
    )


def _verdict(pair: Pair) -> Result:
    if isinstance(pair.a, Model) and isinstance(pair.b, Model):
        return METHODS[pair.options.method](*pair.models, pair.options.tolerance, pair.explain)
    from . import circuit_model

    return circuit_model.compare(pair)
