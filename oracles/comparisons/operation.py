"""What two circuits do without their noise, and what they declare."""

from __future__ import annotations

from ...terms.errors import InputError
from ..verdict import Result
from .pair import Pair


def compare(pair: Pair) -> Result:
    from ..operation.compare import OperationCheck
    from ..operation.noiseless import noiseless
    from ..operation.pauli_targets import compare_with_pauli_targets

    assert pair.circuits is not None
    a, b = map(noiseless, pair.circuits)
    renumbering = pair.renumbering
    check = OperationCheck(
        (pair.a.name, pair.b.name),
        renumber=renumbering.moved if renumbering else None,
        any_numbering=pair.options.match == "any" and renumbering is None,
    )
    result = compare_with_pauli_targets(check.compare, a, b)
    if renumbering and renumbering.doubt and result.verdict == "different":
        raise InputError(f"cannot match detectors by their coordinates: {renumbering.doubt}")
    return result
