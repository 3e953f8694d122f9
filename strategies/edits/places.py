"""Where in a program an edit is made. None of these parts an `E` from its `ELSE`."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from itertools import pairwise

from ...terms.text.loops import can_cut
from ...terms.text.syntax import Program
from ..dice import Dice

# The positions of the blocks that lead to a scope, the outermost first.
Path = tuple[int, ...]


def scopes(program: Program, path: Path = ()) -> Iterator[tuple[Path, Program]]:
    yield path, program
    for at, statement in enumerate(program):
        if statement.body:
            yield from scopes(statement.body, (*path, at))


def with_scope(program: Program, path: Path, scope: Program) -> Program:
    if not path:
        return scope
    block = program[path[0]]
    inner = block._replace(body=with_scope(block.body or (), path[1:], scope))
    return (*program[: path[0]], inner, *program[path[0] + 1 :])


def cuts(scope: Program) -> list[int]:
    """Where lines may be put in, and where a stretch to move or to wrap may start and end."""
    return [at for at in range(len(scope) + 1) if can_cut(scope, at)]


def parts(scope: Program, path: Path = ()) -> Iterator[tuple[Path, Program, int, int]]:
    """Each statement or chain of correlated errors, at any depth: its scope, start and end."""
    for start, end in pairwise(cuts(scope)):
        yield path, scope, start, end
        yield from parts(scope[start].body or (), (*path, start))


def at_some_part(
    change: Callable[[Dice, Program], Program | None], dice: Dice, program: Program
) -> Program | None:
    """With what `change` makes of one statement or chain, among those that it fits."""
    found = list(parts(program))
    for path, scope, start, end in dice.sample(found, len(found)):
        if (new := change(dice, scope[start:end])) is not None:
            return with_scope(program, path, scope[:start] + new + scope[end:])
    return None


def in_some_scope(dice: Dice, program: Program, change: Callable[[Program], Program]) -> Program:
    """Change the top level, or the body of a block."""
    blocks = [at for at, statement in enumerate(program) if statement.body]
    if not blocks or dice.chance(0.5):
        return change(program)
    body = program[at := dice.pick(blocks)].body or ()
    return with_scope(program, (at,), in_some_scope(dice, body, change) or body)
