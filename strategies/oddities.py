"""What makes an input odd, so that neither Stim nor a compiler is likely to have written it."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from ..terms.text.syntax import Program, Statement, repeat_count, walk

EMPTY = "no instruction at all"
_LEAST_PROBABILITY = 1e-15
_DEEPEST = 5
_PLAIN_TAG = re.compile(r"\w[\w .:=,/+()<>-]{0,99}", re.ASCII)
_MOST_REPAIRS = 3


class Oddity(NamedTuple):
    # Fit to print after "The input has".
    name: str
    is_in: Callable[[Statement], object]
    # What may stand for such a statement, the most like it first. Each is nearer to ordinary.
    repairs: Callable[[Statement], Sequence[Program]]


def dropped(statement: Statement) -> list[Program]:
    return [()]


def oddities(table: Sequence[Oddity], program: Program) -> frozenset[str]:
    found = {name for s in walk(program) for name, is_in, _ in table if is_in(s)}
    return frozenset(found if program else [EMPTY])


def repaired(table: Sequence[Oddity], program: Program) -> Iterator[Program]:
    """With the first repair of every oddity, then with the second of each that has one, and on."""

    def ordinary(scope: Program, choice: int) -> Iterator[Statement]:
        for statement in scope:
            if statement.body:
                statement = statement._replace(body=tuple(ordinary(statement.body, choice)))
            if oddity := next((oddity for oddity in table if oddity.is_in(statement)), None):
                repairs = oddity.repairs(statement)
                yield from ordinary(repairs[min(choice, len(repairs) - 1)], choice)
            else:
                yield statement

    return (tuple(ordinary(program, choice)) for choice in range(_MOST_REPAIRS))


def of_probabilities(is_noisy: Callable[[Statement], bool]) -> tuple[Oddity, ...]:
    """A channel of several cases is judged by their sum, so some of them may be 0."""

    def oddity(name: str, is_odd: Callable[[float], bool], *totals: float) -> Oddity:
        return Oddity(
            name,
            lambda s: s.args and is_noisy(s) and is_odd(sum(s.args)),
            lambda s: [(_with_total(s, total),) for total in totals],
        )

    return (
        oddity("a probability of 0", lambda p: p == 0, 0.001, 0.125),
        oddity("a probability above 1/2", lambda p: p > 0.5, 0.4, 0.125),
        oddity("a vanishing probability", lambda p: 0 < p < _LEAST_PROBABILITY, 1e-12, 0.001),
    )


def _with_total(statement: Statement, total: float) -> Statement:
    shares = statement.args if any(statement.args) else (1.0, *statement.args[1:])
    return statement._replace(args=tuple(float(f"{p / sum(shares) * total:.3g}") for p in shares))


def _runs(count: int) -> Callable[[Statement], bool]:
    return lambda statement: statement.body is not None and repeat_count(statement) == count


def _depth(statement: Statement) -> int:
    return 1 + max(map(_depth, statement.body)) if statement.body else 0


def _opened(block: Statement) -> list[Program]:
    return [block.body or ()]


OF_BOTH_FORMATS = (
    Oddity("an empty loop", lambda s: s.body == (), dropped),
    Oddity("a loop that never runs", _runs(0), lambda s: [(), *_opened(s)]),
    Oddity("a loop that runs once", _runs(1), _opened),
    Oddity("loops nested very deep", lambda s: s.body and _depth(s) > _DEEPEST, _opened),
    Oddity(
        "an unusual tag",
        lambda s: s.tag and not _PLAIN_TAG.fullmatch(s.tag),
        lambda s: [(s._replace(tag="a"),), (s._replace(tag=""),)],
    ),
)
