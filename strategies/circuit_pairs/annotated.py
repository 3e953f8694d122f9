"""Pairs of circuits of little but ticks, tags and coordinates."""

from __future__ import annotations

from ...terms.text.loops import loop
from ...terms.text.syntax import Program, Statement
from ..dice import Dice
from ..edits.edit import Preserves
from .breaking import MOVE_TAGS
from .near_misses import REWRITES
from .pair import DrawnPair
from .respelling import REFOLD, of_a_part

_TAGS = ("", "", "a", "b")


def _statement(dice: Dice, depth: int) -> Statement:
    qubits, tag = tuple(dice.sample("012", dice.between(1, 2))), dice.pick(_TAGS)
    place = tuple(dice.many(lambda d: d.pick((0.0, 0.5, 1.0, 2.0)), 1, 3))
    if depth and dice.chance(0.3):
        body = tuple(dice.many(lambda d: _statement(d, depth - 1), 1, 4))
        return loop(dice.between(1, 3), body)
    return dice.pick(
        (
            *[Statement("TICK", tag=tag)] * 2,
            Statement("H", (), qubits, tag),
            Statement("QUBIT_COORDS", place, qubits, tag),
            Statement("SHIFT_COORDS", place),
        )
    )


def _retagged(dice: Dice, part: Program) -> Program | None:
    is_kept = part[0].name in ("REPEAT", "SHIFT_COORDS")
    return None if is_kept else (part[0]._replace(tag=dice.pick(_TAGS)),)


def _dropped(dice: Dice, part: Program) -> Program | None:
    return None if part[0].name == "H" or part[0].tag or part[0].body else ()


_KEEPING = (REFOLD, *REWRITES[".stim"])
_SLIPS = (
    of_a_part("change a tag", Preserves.NOTHING, _retagged),
    of_a_part("drop an annotation", Preserves.NOTHING, _dropped),
    MOVE_TAGS,
)


def annotated_pair(dice: Dice) -> DrawnPair:
    a = tuple(dice.many(lambda d: _statement(d, 2), 1, 5))
    if dice.chance(0.3):  # one line many times, so that only the order of its tags can differ
        line = _statement(dice, 0)
        a = tuple(line._replace(tag=dice.pick(("", "a"))) for _ in range(dice.between(3, 8)))
    pair = DrawnPair(a, a)
    for _ in range(dice.between(1, 4)):
        pair = pair.edited(dice, _KEEPING if dice.chance(0.6) else _SLIPS)
    return pair
