"""Keeping each `rec[-k]` on its result when measurements are added, dropped or reordered."""

from __future__ import annotations

from collections.abc import Callable

from ...terms.gates import ANNOTATIONS
from ...terms.targets import is_result, lookback, result_word
from ...terms.text.circuits import all_lookbacks, applications, records_made
from ...terms.text.loops import times
from ...terms.text.syntax import Program, Statement, repeat_count

# From how far back a result was to how far back it is now, where 1 is the last. None if it is gone.
Moved = Callable[[int], int | None]


def looking_back(statement: Statement, moved: Moved) -> Program:
    """One instruction, less whatever used a result that is gone."""

    def renamed(word: str) -> str:
        if not is_result(word):
            return word
        back = moved(lookback(word))
        return result_word(back) if back else ""

    groups = [[renamed(word) for word in group] for group in applications(statement)]
    is_a_sum = statement.name in ANNOTATIONS
    words = tuple(word for group in groups if is_a_sum or all(group) for word in group if word)
    return (statement._replace(targets=words),) if words or not statement.targets else ()


def mended(rest: Program, moved: Moved, since: int = 0, *, in_loops: bool = True) -> Program:
    """What follows an edit, and `since` more results. `moved` counts back from the edit's end.

    The iterations of a loop that look back so far are peeled off, if they then differ.
    """

    def from_here(back: int) -> int | None:
        if back <= since:
            return back
        there = moved(back - since)
        return there and there + since

    lines: list[Statement] = []
    for statement in rest:
        if statement.body is None:
            lines += looking_back(statement, from_here)
        else:
            lines += _mended_loop(statement, moved, since) if in_loops else (statement,)
        since += records_made(statement)
    return tuple(lines)


def _mended_loop(block: Statement, moved: Moved, since: int) -> Program:
    body, count = block.body or (), repeat_count(block)
    if not (each := sum(map(records_made, body))):
        return (block._replace(body=mended(body, moved, since)),)
    reach = max(all_lookbacks(body), default=0)
    turns = [mended(body, moved, at) for at in range(since, min(reach, since + count * each), each)]
    while turns and turns[-1] == body:
        turns.pop()
    if not turns:
        return (block,)
    return (*(line for turn in turns for line in turn), *times(block, count - len(turns)))


def spliced(
    scope: Program, start: int, end: int, new: Program = (), kept: int = 0, *, in_loops: bool = True
) -> Program:
    """With `new` for a stretch. Results are lost or gained just before the stretch's last `kept`.

    Only the rest of this scope is mended, so it must not be the body of a loop that others see.
    """
    lost = sum(map(records_made, scope[start:end])) - sum(map(records_made, new))
    rest = scope[end:]
    if lost:
        rest = mended(rest, lambda k: k - lost if k > lost else None, kept, in_loops=in_loops)
    return scope[:start] + new + rest
