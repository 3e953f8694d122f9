"""The distribution over detectors and observables."""

from __future__ import annotations

import time

from ...terms.budget import within
from ...terms.errors import InputError
from ...terms.limits import MAX_EXPLANATION_SECONDS, MAX_MEMORY_BYTES
from ...terms.model import Model
from ..explaining.provenance import traced
from ..explaining.rounding import with_rounding
from ..models.methods import METHODS
from ..pair import Pair
from ..verdict import Result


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
        max(time.perf_counter() - started, MAX_EXPLANATION_SECONDS),
        MAX_MEMORY_BYTES / 4,
        lambda: with_rounding(traced(result, pair), pair, _verdict),
        lambda: result,
    )


def _verdict(pair: Pair) -> Result:
    if isinstance(pair.a, Model) and isinstance(pair.b, Model):
        return METHODS[pair.options.method](*pair.models, pair.options.tolerance, pair.explain)
    from . import circuit_model

    return circuit_model.compare(pair)
