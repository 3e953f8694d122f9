"""Leaving out parts of a model."""

from __future__ import annotations

from collections.abc import Iterator

from ...terms.text.syntax import Program, Statement, rewritten
from ..thinning import Thinning
from .moves import renumberings
from .words import tidy


def _kept(program: Program, marks: Iterator[bool]) -> Program:
    def thinner(statement: Statement) -> list[Statement]:
        if not statement.targets:
            return [statement] * next(marks)
        words = tidy([word for word in statement.targets if next(marks)])
        return [statement._replace(targets=words)] if words else []

    return rewritten(program, thinner)


THINNING = Thinning(
    groups=lambda statement: [(word,) for word in statement.targets],
    plain_arguments=lambda statement: (0.25,) if statement.name == "error" else (),
    kept=_kept,
    compacted=lambda program: next(renumberings(program)),
)
