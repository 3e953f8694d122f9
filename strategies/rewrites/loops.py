"""Loops cut in other places. The unrolled text stays the same, so these hold for both formats."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

from ...terms.text import loops
from ...terms.text.syntax import Program, Statement, repeat_count, walk
from .rule import Rule, Splice

_MAX_UNROLLED_LINES = 400


def of_a_loop(name: str, least: int, refold: Callable[[Statement], Program | None]) -> Rule:
    """A rule for loops of at least so many iterations."""

    def apply(scope: Program, at: int) -> Splice | None:
        block = scope[at]
        new = refold(block) if block.body and repeat_count(block) >= least else None
        return None if new is None else (1, new)

    return Rule("loops", name, apply)


def _unrolled(block: Statement) -> Program | None:
    lines = repeat_count(block) * sum(1 for _ in walk(block.body or ()))
    return loops.peeled(block, repeat_count(block)) if lines <= _MAX_UNROLLED_LINES else None


def refoldings(keyword: str) -> tuple[Rule, ...]:
    def rolled(scope: Program, at: int) -> Splice | None:
        found = loops.rolled(scope, at, keyword)
        return found and (found[0], found[1:])

    def wrapped(scope: Program, at: int) -> Splice | None:
        return None if at else (len(scope), (loops.loop(1, scope, keyword),))

    doubled = partial(loops.grouped, period=2)
    return (
        of_a_loop("a loop unrolled", 1, _unrolled),
        of_a_loop("a loop's first iteration peeled off", 2, partial(loops.peeled, first=1)),
        of_a_loop("a loop's last iteration peeled off", 2, partial(loops.peeled, last=1)),
        of_a_loop("a loop cut in two", 4, lambda s: loops.cut_in_two(s, repeat_count(s) // 2)),
        of_a_loop("two iterations of a loop in each", 4, doubled),
        of_a_loop("a loop written as two nested loops", 4, partial(doubled, nested=True)),
        Rule("loops", "repeated lines rolled into a loop", rolled),
        Rule("loops", "it all in a loop that runs once", wrapped, in_blocks=False),
    )
