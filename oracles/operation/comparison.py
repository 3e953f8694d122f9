"""What two circuits do without their noise, and what they declare."""

from __future__ import annotations

from typing import TYPE_CHECKING

from ...terms.budget import Budget
from ...terms.errors import InputError
from ..pair import Pair
from ..verdict import Result

if TYPE_CHECKING:
    from .deciding import OperationCheck

_QUICK_STEPS = 200_000
# A campaign judges thousands of pairs, and loses little by leaving a hard one undecided.
_STEPS_IN_A_CAMPAIGN = 1_000_000


def compare(pair: Pair) -> Result:
    from .deciding import OperationCheck

    renumbering = pair.renumbering
    renumber = renumbering.moved if renumbering and not pair.is_in_order else None
    result = _by(OperationCheck((pair.a.name, pair.b.name), renumber), pair)
    if renumbering and renumbering.doubt and result.verdict == "different":
        raise InputError(f"cannot match detectors by their coordinates: {renumbering.doubt}")
    return result


def with_any_numbering(pair: Pair, *, quick: bool = False) -> tuple[Result, dict[int, int]]:
    """The verdict if detectors may be in any order, and the index in `a` of each one of `b`."""
    from .deciding import OperationCheck

    check = OperationCheck((pair.a.name, pair.b.name), any_numbering=True)
    if quick:
        check.budget, check.folding = Budget(_QUICK_STEPS), "never"
    return _by(check, pair), check.numbering


def _by(check: OperationCheck, pair: Pair) -> Result:
    from .noiseless import noiseless

    assert pair.circuits is not None
    if pair.fuzzing and not pair.explain and pair.options.match is None:
        check.budget = Budget(_STEPS_IN_A_CAMPAIGN)
    return check.compare(*map(noiseless, pair.circuits))
