"""Mutations of models."""

from __future__ import annotations

from ...terms.text.syntax import Program, Statement, repeat_count, rewritten, walk
from ..dem.features import MAX_INDEX
from ..dem.words import is_error, tidy
from ..dice import Dice
from ..values import Values
from . import shared
from .mutator import Mutation
from .words import Words

_MOST_TARGETS = 70
# A pass may go through every index below the largest, so most mutants stay under this.
_CHEAP_INDEX = 5000
_PLACED = ("detector", "shift_detectors")
_ORDINARY = Values(())


def model_size(program: Program) -> int:
    return sum(
        1 + len(s.targets) // 4 if s.body is None else repeat_count(s) * (model_size(s.body) or 1)
        for s in program
    )


def targets_in(program: Program) -> list[str]:
    return list({w: None for s in walk(program) for w in s.targets if w[0] in "DL"})


def renamed(program: Program, old: str, new: str) -> Program:
    return rewritten(
        program, lambda s: [s._replace(targets=tuple([new if w == old else w for w in s.targets]))]
    )


def _some_target(dice: Dice, program: Program, words: Words) -> str:
    known = targets_in(program)
    if known and dice.chance(0.5):
        return dice.pick(known)
    named = words.index(dice, MAX_INDEX if dice.chance(0.2) else _CHEAP_INDEX)
    return dice.pick("DDL") + str(named if named and dice.chance(0.5) else dice.below(6))


def _index(dice: Dice, program: Program, words: Words) -> Program | None:
    known, index = targets_in(program), words.index(dice, dice.pick((_CHEAP_INDEX, MAX_INDEX)))
    if not known or index is None:
        return None
    old = dice.pick(known)
    # As far from another target as the source says, or at the very number.
    start = int(dice.pick(known)[1:]) * dice.chance(0.3)
    return renamed(program, old, f"{old[0]}{start + index}")


def _varied(dice: Dice, error: Statement, program: Program, words: Words) -> Statement:
    targets, at = list(error.targets), dice.below(len(error.targets) + 1)
    change = dice.below(6)
    if change < 4:
        new = [_some_target(dice, program, words)]
        targets[at : at + (change < 2)] = ([], new, new, ["^", *new])[change]
    elif change == 4:
        return error._replace(args=(words.probability(dice) or _ORDINARY.probability(dice),))
    else:
        targets.reverse()
    return error._replace(targets=tidy(targets))


def _vary_an_error(dice: Dice, program: Program, words: Words) -> Program | None:
    error = shared.one_of(dice, program, is_error)
    return error and shared.replaced(program, error, (_varied(dice, error, program, words),))


def _add_a_twin(dice: Dice, program: Program, words: Words) -> Program | None:
    """An error that is nearly one of those there, for a pass to merge or to keep apart."""
    if (error := shared.one_of(dice, program, is_error)) is None:
        return None
    twin = _varied(dice, error, program, words)._replace(tag=error.tag * dice.chance(0.5))
    if dice.chance(0.5):
        return shared.replaced(program, error, (error, twin))
    return shared.inserted(dice, program, (twin,))


def _weight(dice: Dice, program: Program, words: Words) -> Program | None:
    """As many detectors, observables or components on one error as the source names."""
    error, count = shared.one_of(dice, program, is_error), words.index(dice, _MOST_TARGETS)
    if error is None or not count:
        return None
    letter, separator = dice.pick((("D", " "), ("D", " "), ("L", " "), ("D", " ^ ")))
    others = [word for word in error.targets if word[0] not in (letter, "^")]
    new = separator.join(f"{letter}{k}" for k in range(count)).split()
    targets = (*new, *others) if letter == "D" else (*others, *new)
    return shared.replaced(program, error, (error._replace(targets=targets),))


def _place_detectors(dice: Dice, program: Program, words: Words) -> Program:
    axes = words.axes(dice)
    detectors = [word for word in targets_in(program) if word[0] == "D"][:_MOST_TARGETS]
    placed = tuple(Statement("detector", words.coordinates(dice, axes), (d,)) for d in detectors)
    rest = tuple(statement for statement in program if statement.name != "detector")
    return placed + rest if dice.chance(0.5) else rest + placed


def _shift(dice: Dice, program: Program, words: Words) -> Program:
    by = dice.pick((0, 1, 2, words.index(dice, _CHEAP_INDEX) or 1))
    args = words.coordinates(dice, words.axes(dice)) if dice.chance(0.5) else ()
    return shared.inserted(dice, program, (Statement("shift_detectors", args, (str(by),)),))


MODEL_MUTATIONS: tuple[Mutation, ...] = (
    shared.delete,
    shared.copy_or_move,
    shared.looping("repeat"),
    shared.tag,
    shared.tag,
    shared.changing_probability(is_error),
    shared.changing_coordinate(lambda s: s.name in _PLACED),
    _index,
    _vary_an_error,
    _add_a_twin,
    _add_a_twin,
    _weight,
    _place_detectors,
    _shift,
)
