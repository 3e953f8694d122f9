"""Mutations that hold for both formats."""

from __future__ import annotations

from collections.abc import Callable

from ...terms.text.loops import loop, with_count
from ...terms.text.syntax import Program, Statement, rewritten, walk
from ..dice import Dice
from ..edits.places import in_some_scope
from .mutator import Mutation
from .words import Words

_MAX_COUNT = 130


def inserted(dice: Dice, program: Program, new: Program) -> Program:
    def insert(scope: Program) -> Program:
        at = dice.below(len(scope) + 1)
        return scope[:at] + new + scope[at:]

    return in_some_scope(dice, program, insert)


def replaced(program: Program, old: Statement, new: Program) -> Program:
    """`old` is one of the program's own statements, and may be a block."""
    lines: list[Statement] = []
    for statement in program:
        if statement is old:
            lines += new
        elif statement.body:
            lines.append(statement._replace(body=replaced(statement.body, old, new)))
        else:
            lines.append(statement)
    return tuple(lines)


def one_of(dice: Dice, program: Program, test: Callable[[Statement], object]) -> Statement | None:
    found = [statement for statement in walk(program) if test(statement)]
    return dice.pick(found) if found else None


def _stretch(dice: Dice, scope: Program) -> tuple[int, int]:
    start = dice.below(len(scope))
    return start, start + dice.pick((1, 1, 1, 2, 3, len(scope) // 2 + 1))


def delete(dice: Dice, program: Program, words: Words) -> Program:
    def without(scope: Program) -> Program:
        start, end = _stretch(dice, scope)
        return scope[:start] + scope[end:]

    return in_some_scope(dice, program, without)


def copy_or_move(dice: Dice, program: Program, words: Words) -> Program:
    def change(scope: Program) -> Program:
        start, end = _stretch(dice, scope)
        rest = scope if dice.chance(0.6) else scope[:start] + scope[end:]
        at = dice.pick((end, start + 1, max(start - 1, 0), dice.below(len(rest) + 1)))
        return (*rest[:at], *(s._replace() for s in scope[start:end]), *rest[at:])

    return in_some_scope(dice, program, change)


def looping(keyword: str) -> Mutation:
    def looped(dice: Dice, program: Program, words: Words) -> Program:
        count = dice.pick((2, 3, words.index(dice, _MAX_COUNT) or 4))
        if (block := one_of(dice, program, lambda s: s.body)) and dice.chance(0.6):
            return replaced(program, block, (with_count(block, count),))
        start, end = _stretch(dice, program)
        return (*program[:start], loop(count, program[start:end], keyword), *program[end:])

    return looped


def tag(dice: Dice, program: Program, words: Words) -> Program | None:
    """On one statement, or on all with its name. A gate that the source names comes first."""
    named = one_of(dice, program, lambda s: s.name in words.gates) if dice.chance(0.5) else None
    chosen, text = named or one_of(dice, program, bool), words.tag(dice)
    if chosen is None or text is None:
        return None
    if dice.chance(0.7) or chosen.body is not None:
        return replaced(program, chosen, (chosen._replace(tag=text),))
    return rewritten(program, lambda s: [s._replace(tag=text) if s.name == chosen.name else s])


def changing_probability(is_noisy: Callable[[Statement], bool]) -> Mutation:
    def probability(dice: Dice, program: Program, words: Words) -> Program | None:
        chosen, p = one_of(dice, program, is_noisy), words.probability(dice)
        if chosen is None or p is None:
            return None

        def changed(statement: Statement) -> list[Statement]:
            at = dice.below(len(statement.args))
            return [statement._replace(args=(*statement.args[:at], p, *statement.args[at + 1 :]))]

        if dice.chance(0.7):
            return replaced(program, chosen, tuple(changed(chosen)))
        return rewritten(program, lambda s: changed(s) if is_noisy(s) and s.args else [s])

    return probability


def changing_coordinate(is_placed: Callable[[Statement], bool]) -> Mutation:
    def coordinate(dice: Dice, program: Program, words: Words) -> Program | None:
        chosen = one_of(dice, program, is_placed)
        other = one_of(dice, program, lambda s: is_placed(s) and s.args)
        if chosen is None:
            return None
        # Beside another place too: a tie, or a distance that the source names.
        beside = other is not None and dice.chance(0.4)
        args = list((other.args if other and beside else chosen.args) or (0.0,) * words.axes(dice))
        at = dice.below(len(args))
        args[at] = words.coordinate(dice) + args[at] * beside
        return replaced(program, chosen, (chosen._replace(args=tuple(args)),))

    return coordinate
