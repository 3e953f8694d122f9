"""Loops of statements, in either format: peeled, cut, unrolled and rolled.

Each result runs the same statements in the same order, and is valid if what it came from was.
"""

from __future__ import annotations

from collections.abc import Iterator

from .syntax import Program, Statement, render, repeat_count

_MAX_PERIOD = 40


def can_cut(scope: Program, at: int) -> bool:
    """Whether a line or brace may come before `scope[at]`: not between an `E` and an `ELSE`."""
    return at >= len(scope) or scope[at].name != "ELSE_CORRELATED_ERROR"


def has_whole_chains(scope: Program) -> bool:
    """Whether each `ELSE_CORRELATED_ERROR` comes straight after its like or an `E`."""
    before = ""
    for at, statement in enumerate(scope):
        if not can_cut(scope, at) and before not in ("E", statement.name):
            return False
        if statement.body and not has_whole_chains(statement.body):
            return False
        before = statement.name
    return True


def loop(count: int, body: Program, keyword: str = "REPEAT") -> Statement:
    return Statement(keyword, (), (str(count),), "", body)


def with_count(block: Statement, count: int) -> Statement:
    return block._replace(targets=(str(count),))


def times(block: Statement, count: int) -> Program:
    """So many iterations: as a loop, unless they are fewer than two."""
    return (block.body or ()) * count if count < 2 else (with_count(block, count),)


def peeled(block: Statement, first: int = 0, last: int = 0) -> Program:
    """With so many iterations written out at each end. Any that are left stay a loop."""
    body, count = block.body or (), repeat_count(block)
    if first + last >= count:
        return body * count
    return (*body * first, with_count(block, count - first - last), *body * last)


def cut_in_two(block: Statement, first: int) -> Program:
    return times(block, first) + times(block, repeat_count(block) - first)


def grouped(block: Statement, period: int, *, nested: bool = False) -> Program:
    """With `period` iterations in each, written out or as an inner loop."""
    body, (count, rest) = block.body or (), divmod(repeat_count(block), period)
    longer = block._replace(body=times(block, period) if nested else body * period)
    return times(longer, count) + body * rest


def rotated(block: Statement, at: int) -> Program | None:
    """With the loop starting at line `at` of its body, and so with one iteration fewer."""
    body, count = block.body or (), repeat_count(block)
    if count < 2 or not can_cut(body, at):
        return None
    head, tail = body[:at], body[at:]
    return (*head, with_count(block, count - 1)._replace(body=tail + head), *tail)


def rolled(scope: Program, at: int, keyword: str = "REPEAT") -> tuple[int, Statement] | None:
    """The shortest stretch that repeats from `at` on: how many lines it takes in, and the loop."""
    periods = range(1, min(_MAX_PERIOD, (len(scope) - at) // 2) + 1)
    for period in periods if can_cut(scope, at) else ():
        if scope[at + period][:4] == scope[at][:4]:  # whatever their line numbers
            text, count = render(body := scope[at : at + period]), 1
            while render(scope[at + count * period : at + (count + 1) * period]) == text:
                count += 1
            if not can_cut(scope, at + count * period):
                count -= 1
            if count > 1:
                return count * period, loop(count, body, keyword)
    return None


def unrolled_length(program: Program) -> int:
    """An iteration of an empty loop counts as a line, since it takes a step to go through."""
    return sum(
        1 if s.body is None else repeat_count(s) * max(unrolled_length(s.body), 1) for s in program
    )


def in_order(program: Program) -> Iterator[Statement]:
    """Each instruction, each time that it runs. The caller bounds `unrolled_length`."""
    for statement in program:
        if statement.body is None:
            yield statement
        else:
            for _ in range(repeat_count(statement)):
                yield from in_order(statement.body)


def unrolled(program: Program, limit: int) -> Program | None:
    """With no loops, or None if that takes more than `limit` lines."""
    return tuple(in_order(program)) if unrolled_length(program) <= limit else None
