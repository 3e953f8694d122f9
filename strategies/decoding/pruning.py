"""A tree cut out of a real model. The whole has cycles, and so no shot that is beyond doubt."""

from __future__ import annotations

from collections import Counter

from ...terms.text.syntax import Program, Statement
from ..dem import DEM
from ..dem.moves import flattened, renumbered
from ..dem.words import components, is_error
from ..dice import Dice

_RARE = 1e-4


def piece(dice: Dice, real: Program) -> Program | None:
    stretch = DEM.piece(dice, real)
    return stretch and pruned(dice, stretch)


def pruned(dice: Dice, program: Program) -> Program | None:
    """Its errors stay as they are written, and its detectors keep their coordinates."""
    flat = flattened(program, placed=True) or ()
    errors = dice.shuffled(s for s in flat if is_error(s) and _detectors(s))
    if not errors:
        return None
    kept = [next((error for error in errors if _flips_an_observable(error)), errors[0])]
    if not _flips_an_observable(kept[0]):  # most of a large model is far from any
        kept[0] = kept[0]._replace(targets=(*kept[0].targets, "L0"))
    reached = _detectors(kept[0])
    for _ in range(dice.between(1, 6)):
        near = (e for e in errors if e not in kept and len(_detectors(e) & reached) == 1)
        kept += [error for error in [next(near, None)] if error]
        reached |= _detectors(kept[-1])
    degrees = Counter(word for error in kept for word in _detectors(error))
    edges = {frozenset(part) & reached for error in kept for part in components(error)}
    leaves = [word for word in sorted(reached) if degrees[word] < 2 and {word} not in edges]
    declared = (s for s in flat if s.name == "detector" and s.targets[0] in reached)
    return renumbered((*kept, *(Statement("error", (_RARE,), (w,)) for w in leaves), *declared))


def _detectors(error: Statement) -> set[str]:
    return {word for word in error.targets if word[0] == "D"}


def _flips_an_observable(error: Statement) -> bool:
    return any(word[0] == "L" for word in error.targets)
