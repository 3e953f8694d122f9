"""The distribution over detectors and observables."""

from __future__ import annotations

from ...terms.errors import InputError
from ...terms.model import Model
from ..explaining.provenance import traced
from ..explaining.rounding import with_rounding
from ..methods import METHODS
from ..verdict import Result
from .pair import Pair


def compare(pair: Pair) -> Result:
    result = _verdict(pair)
    if result.verdict != "different":
        return result
    if pair.renumbering and (doubt := pair.renumbering.doubt):
        raise InputError(f"cannot match detectors by their coordinates: {doubt}")
    return with_rounding(traced(result, pair), pair, _verdict) if pair.explain else result


def _verdict(pair: Pair) -> Result:
    if isinstance(pair.a, Model) and isinstance(pair.b, Model):
        return METHODS[pair.options.method](*pair.models, pair.options.tolerance, pair.explain)
    from ..circuits import compare as circuits

    return circuits.compare(pair)
