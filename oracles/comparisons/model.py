"""The distribution over detectors and observables."""

from __future__ import annotations

from ...terms.errors import InputError
from ...terms.model import Circuit
from ..methods import METHODS
from ..provenance import traced
from ..verdict import Result
from .pair import Pair

_CONFIRMING_SHOTS = 1 << 20
_QUICK_SHOTS = 1 << 15


def compare(pair: Pair) -> Result:
    options, renumbering = pair.options, pair.renumbering
    result = METHODS[options.method](*pair.models, options.tolerance, pair.explain)
    if isinstance(pair.a, Circuit) or isinstance(pair.b, Circuit):
        from ..circuits.compare import Extracted

        extracted = Extracted((pair.a, pair.b), pair.models, options.tolerance, renumbering)
        result = extracted.revised(result, _CONFIRMING_SHOTS if pair.explain else _QUICK_SHOTS)
        if options.method == "sampling" and result:
            result = Result("undecided", "sampling", "extraction error explains what sampling saw")
    if renumbering and renumbering.doubt and result.verdict == "different":
        raise InputError(f"cannot match detectors by their coordinates: {renumbering.doubt}")
    if pair.explain and result.differences:
        result = traced(result, (pair.a, pair.models[1] if renumbering else pair.b), pair.models)
    return result
