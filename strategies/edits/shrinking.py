"""Ways to make a program simpler that hold for both formats. Each yields candidates to try."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from functools import lru_cache

from ...terms.text.loops import can_cut, with_count
from ...terms.text.syntax import Program, Statement, repeat_count, rewritten, walk
from ..formats import Move
from .places import scopes, with_scope

# In order of preference. Shrinking tries these alone, so one bug tends to get one input.
ROUND_PROBABILITIES = (
    *(0.25, 0.125, 0.1, 0.01, 0.001, 0.4, 0.0, 0.5, 0.75, 1.0, 0.499, 0.999, 0.123456789),
    *(1e-5, 1e-7, 1e-10, 1e-13, 1e-16, 1e-20, 1e-50, 1e-300),
)
_MAX_CUTS = 4


def in_every_scope(move: Move) -> Move:
    """Apply a move on one list of statements to the top level and to each body in turn."""

    def everywhere(program: Program) -> Iterator[Program]:
        for path, scope in scopes(program):
            yield from (with_scope(program, path, simpler) for simpler in move(scope))

    return everywhere


def each_statement(change: Callable[[Statement], Iterable[Statement]]) -> Move:
    def move(program: Program) -> Iterator[Program]:
        for at, statement in enumerate(program):
            for simpler in change(statement):
                yield (*program[:at], simpler, *program[at + 1 :])

    return in_every_scope(move)


def spans(length: int) -> Iterator[tuple[int, int]]:
    """Halves, then quarters, and so on down to single places."""
    size = length
    while size:
        yield from ((start, min(start + size, length)) for start in range(0, length, size))
        size = 0 if size == 1 else (size + 1) // 2


def smaller_numbers(n: int) -> list[int]:
    steps = (n - (n >> k) for k in range(1, min(n.bit_length(), 20) + 1))
    return sorted({m for m in (0, 1, 2, 3, 1 << max(n.bit_length() - 1, 0), *steps) if m < n})


@in_every_scope
def open_blocks(program: Program) -> Iterator[Program]:
    for at, statement in enumerate(program):
        if (body := statement.body) is not None:
            for times in sorted({1, min(repeat_count(statement), 2)}):
                yield program[:at] + body * times + program[at + 1 :]
            # The end of one iteration and the start of the next.
            for cut in range(1, min(len(body), _MAX_CUTS)):
                if can_cut(body, cut):
                    yield program[:at] + body[cut:] + body[:cut] + program[at + 1 :]


def lower_counts(program: Program) -> Iterator[Program]:
    def lowered(block: Statement) -> Iterator[Statement]:
        for count in smaller_numbers(repeat_count(block)) if block.body is not None else ():
            yield with_count(block, count)

    yield from each_statement(lowered)(program)


def drop_tags(program: Program) -> Iterator[Program]:
    def plainer(statement: Statement) -> Iterator[Statement]:
        for tag in ("", "a", "b", *statement.tag[:8]) if statement.tag else ():
            if tag != "\\":
                yield statement._replace(tag=tag)

    yield rewritten(program, lambda statement: [statement._replace(tag="")])
    yield from each_statement(plainer)(program)


def round_probabilities(is_noisy: Callable[[Statement], bool]) -> Move:
    def replaced(program: Program, old: float | None, new: float) -> Program:
        def change(statement: Statement) -> list[Statement]:
            args = tuple(new if old == p or (old is None and p) else p for p in statement.args)
            return [statement._replace(args=args) if is_noisy(statement) else statement]

        return rewritten(program, change)

    def one_at_a_time(statement: Statement) -> Iterator[Statement]:
        for at, p in enumerate(statement.args) if is_noisy(statement) else ():
            for new in _rounder(p, several=len(statement.args) > 1):
                yield statement._replace(
                    args=(*statement.args[:at], new, *statement.args[at + 1 :])
                )

    def move(program: Program) -> Iterator[Program]:
        for new in (0.25, 0.01, 0.001):
            yield replaced(program, None, new)
        for old in sorted({p for s in walk(program) if is_noisy(s) for p in s.args}):
            yield from (replaced(program, old, new) for new in _rounder(old, several=False))
        yield from each_statement(one_at_a_time)(program)

    return move


def _rounder(p: float, *, several: bool) -> list[float]:
    if several and p == 0:
        return []
    shorter = [float(f"{p:.{digits}g}") for digits in (1, 2, 4, 7, 10, 13)]
    better = [q for q in (*ROUND_PROBABILITIES, *shorter) if roundness(q) < roundness(p)]
    return [0.0, *better] if several else better


@lru_cache(maxsize=4096)
def roundness(value: float) -> int:
    if value in ROUND_PROBABILITIES:
        return ROUND_PROBABILITIES.index(value)
    return len(ROUND_PROBABILITIES) + len(repr(value))


def line_count(program: Program) -> int:
    return sum(1 if statement.body is None else 2 for statement in walk(program))
