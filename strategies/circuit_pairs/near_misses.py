"""Inputs for the laws: circuits and models of any sort, and pairs that are nearly the same."""

from __future__ import annotations

from functools import cache

from ...terms.text.loops import unrolled_length
from ...terms.text.syntax import Program
from ..circuit import CIRCUIT
from ..dem import DEM
from ..dice import Dice
from ..edits.edit import Edit, ProgramEdit
from ..formats import Format
from ..rewrites import RULES
from ..rewrites.rule import Rule
from ..shapes import Features
from .breaking import EDITS, INSERT_GATE, INSERT_PAULI, SLIPS
from .pair import DrawnPair
from .reordering import REORDERINGS
from .respelling import REFOLD, RESPELL_GATE, RESPELLINGS
from .wild import wild_circuit

_MAX_LINES = 120
_DEAR = {"large-qubit", "large-observable", "large-index", "long-loop", "many-errors"}


@cache
def _cheap(suffix: str) -> tuple[Format, Features]:
    form = CIRCUIT if suffix == ".stim" else DEM
    return form, frozenset(form.features.keys() - _DEAR)


def any_input(dice: Dice, suffix: str) -> Program:
    """Mostly wild, if a circuit; otherwise as `fuzz` would build it."""
    form, features = _cheap(suffix)
    while True:
        is_wild = suffix == ".stim" and dice.chance(0.9)
        program = wild_circuit(dice) if is_wild else form.build(dice, features)
        if program and unrolled_length(program) <= _MAX_LINES:
            return program


def _everywhere(rule: Rule) -> ProgramEdit:
    return Edit(rule.name, rule.preserves, lambda dice, program: rule.everywhere(program))


REWRITES = {suffix: tuple(map(_everywhere, rules)) for suffix, rules in RULES.items()}
_FAMILIES = {
    ".stim": (EDITS, (INSERT_PAULI,), SLIPS, *[REORDERINGS] * 2, RESPELLINGS, REWRITES[".stim"]),
    ".dem": (SLIPS, REWRITES[".dem"]),
}


def near_miss(dice: Dice, a: Program, suffix: str) -> DrawnPair:
    """The input, and what an edit or two make of it."""
    pair = DrawnPair(a, a)
    for _ in range(dice.pick((1, 1, 1, 2, 2, 3))):
        pair = pair.edited(dice, dice.pick(_FAMILIES[suffix]))
    return pair.either_way(dice)


def noiseless_pair(dice: Dice) -> DrawnPair:
    """About half do the same, in so different a way that it takes a search or a period to see."""
    wanted = dice.some(("wide results", "resets", "feedback", "longer loops"), 0.5)
    a = wild_circuit(dice, wanted, without=("noise", "Pauli channels", "chains", "stabilisers"))
    pair = DrawnPair(a, a)
    for edit in dice.some((*REORDERINGS, REFOLD, INSERT_GATE, INSERT_PAULI, RESPELL_GATE), 0.35):
        pair = pair.edited(dice, (edit,))
    return pair if pair.mutations else pair.edited(dice, EDITS)
