"""An input with some of its parts left out or made plain, by one switch for each part.

This is how Hypothesis shrinks an input that was built from a seed. Each switch always means the
same part, so it may try them in any order, and it ends where no one more can be turned off.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from itertools import count
from typing import NamedTuple

from ..terms.text.loops import with_count
from ..terms.text.syntax import Program, Statement, repeat_count, walk

# Hypothesis makes only so many shrinks, so a large input's targets share their switches.
_MOST_TARGET_SWITCHES = 160


class Thinning(NamedTuple):
    """What differs between formats."""

    # A statement's targets, in the groups that go or stay together.
    groups: Callable[[Statement], list[tuple[str, ...]]]
    plain_arguments: Callable[[Statement], tuple[float, ...]]
    # The input with those groups of each instruction that are marked, in order, to be kept.
    kept: Callable[[Program, Iterator[bool]], Program | None]
    # With the lowest indices that keep its targets apart.
    compacted: Callable[[Program], Program]


def switch_count(how: Thinning, program: Program) -> int:
    asked = count(1)
    _marked(how, program, lambda: next(asked) > 0, [], _share(program))
    return next(asked)


def thinned(how: Thinning, program: Program, switches: bytes) -> Program | None:
    """A switch is off if it is zero, which one that is drawn at random seldom is."""
    if all(switches):
        return program
    rest = iter(switches)
    marks: list[bool] = []
    plainer = _marked(how, program, lambda: next(rest) > 0, marks, _share(program))
    result = how.kept(plainer, iter(marks))
    return result if result is None or next(rest) else how.compacted(result)


def _share(program: Program) -> int:
    return max(_MOST_TARGET_SWITCHES // max(sum(1 for _ in walk(program)), 1), 12)


def _marked(
    how: Thinning, scope: Program, is_on: Callable[[], bool], marks: list[bool], share: int
) -> Program:
    lines: list[Statement] = []
    for statement in scope:
        if statement.tag and not is_on():
            statement = statement._replace(tag="")
        if (inner := statement.body) is not None:
            is_loop = is_on()
            if repeat_count(statement) > 2 and not is_on():
                statement = with_count(statement, 2)
            body = _marked(how, inner, is_on, marks, share)
            lines += [statement._replace(body=body)] if is_loop else body
            continue
        if (plain := how.plain_arguments(statement)) != statement.args and not is_on():
            statement = statement._replace(args=plain)
        stays, size = is_on(), len(how.groups(statement))
        parts = [is_on() for _ in range(min(size, share))] if size > 1 else [True]
        marks += [stays and parts[at * len(parts) // size] for at in range(size)] or [stays]
        lines.append(statement)
    return tuple(lines)
