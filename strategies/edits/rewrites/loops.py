"""Loops cut in other places. The unrolled text stays the same, so these hold for both formats."""

from __future__ import annotations

from functools import partial

from ....terms.text.syntax import Program, Statement, render, repeat_count, walk
from .rule import Edit, Rule

_MAX_UNROLLED_LINES = 400
_MAX_PERIOD = 40


def _times(block: Statement, count: int) -> Program:
    assert block.body is not None
    return block.body * count if count < 2 else (block._replace(targets=(str(count),)),)


def _count(statement: Statement) -> int:
    return repeat_count(statement) if statement.body else 0


def _unrolled(scope: Program, at: int) -> Edit | None:
    body, count = scope[at].body, _count(scope[at])
    if not body or not count or count * sum(1 for _ in walk(body)) > _MAX_UNROLLED_LINES:
        return None
    return 1, body * count


def _peeled(first: bool, scope: Program, at: int) -> Edit | None:
    block = scope[at]
    if not block.body or (count := _count(block)) < 2:
        return None
    rest = (block._replace(targets=(str(count - 1),)),)
    return 1, block.body + rest if first else rest + block.body


def _halved(scope: Program, at: int) -> Edit | None:
    if (count := _count(block := scope[at])) < 4:
        return None
    return 1, _times(block, count // 2) + _times(block, count - count // 2)


def _doubled(nested: bool, scope: Program, at: int) -> Edit | None:
    block = scope[at]
    if not block.body or (count := _count(block)) < 4:
        return None
    body = _times(block, 2) if nested else block.body * 2
    return 1, _times(block._replace(body=body), count // 2) + block.body * (count % 2)


def _rolled(keyword: str, scope: Program, at: int) -> Edit | None:
    for period in range(1, min(_MAX_PERIOD, (len(scope) - at) // 2) + 1):
        if scope[at + period][:4] == scope[at][:4]:  # whatever their line numbers
            text, count = render(body := scope[at : at + period]), 1
            while render(scope[at + count * period : at + (count + 1) * period]) == text:
                count += 1
            if count > 1:
                return count * period, (Statement(keyword, (), (str(count),), "", body),)
    return None


def _wrapped(keyword: str, scope: Program, at: int) -> Edit | None:
    return None if at else (len(scope), (Statement(keyword, (), ("1",), "", scope),))


def refoldings(keyword: str) -> tuple[Rule, ...]:
    return (
        Rule("loops", "a loop unrolled", _unrolled),
        Rule("loops", "a loop's first iteration peeled off", partial(_peeled, True)),
        Rule("loops", "a loop's last iteration peeled off", partial(_peeled, False)),
        Rule("loops", "a loop cut in two", _halved),
        Rule("loops", "two iterations of a loop in each", partial(_doubled, False)),
        Rule("loops", "a loop written as two nested loops", partial(_doubled, True)),
        Rule("loops", "repeated lines rolled into a loop", partial(_rolled, keyword)),
        Rule("loops", "it all in a loop that runs once", partial(_wrapped, keyword), False),
    )
